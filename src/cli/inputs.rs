//! From `PATH…` to grammars: walks folders, and keeps going past a bad file.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use super::console;
use super::options::{GrammarOptions, is_dash};
use super::status::{Failure, Outcome, Status};
use crate::formats::may_be_grammar;
use crate::{Budget, Diagnostic, Error, Grammar};

/// The arguments of every command that takes any number of grammars.
#[derive(clap::Args)]
pub(super) struct Inputs {
    /// Grammar files, folders to search for them, or `-` for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Inputs {
    /// Whether there may be several grammars. The arguments decide, not what a folder happens to hold,
    /// so that a script always gets the same columns.
    pub fn are_many(&self) -> bool {
        self.paths.len() > 1 || self.paths.iter().any(|path| is_folder(path))
    }

    pub fn budget(&self) -> Budget {
        self.options.budget()
    }

    /// Calls `visit` on each grammar in turn, and gives the greatest status. An input that cannot be read,
    /// or for which `visit` has no answer, is reported and the rest go on.
    pub fn for_each(&self, visit: impl FnMut(&Grammar) -> Outcome) -> Outcome {
        self.for_each_or(visit, |_| {})
    }

    /// Like [`for_each`](Self::for_each), and also gives `unanswered` each error that is reported.
    pub fn for_each_or(
        &self,
        mut visit: impl FnMut(&Grammar) -> Outcome,
        mut unanswered: impl FnMut(Diagnostic),
    ) -> Outcome {
        let mut answer = |grammar: Result<Grammar, Error>| match grammar {
            Ok(grammar) => visit(&grammar).or_else(|failure| {
                let Failure::Input(error) = failure else { return Err(failure) };
                unanswered(report_unanswered(&grammar, &error));
                Ok(Status::of_error(&error))
            }),
            Err(error) => {
                unanswered(match &error {
                    Error::Io { path, cause } => {
                        Diagnostic::error(cause.to_string()).in_file(path.display().to_string())
                    }
                    _ => error.diagnostic(),
                });
                Ok(Failure::Input(error).report())
            }
        };
        let mut status = Status::Yes;
        for path in &self.paths {
            if !is_folder(path) {
                status = status.max(answer(self.options.read(path))?);
                continue;
            }
            let mut grammars = walk(path)
                .map(|file| self.options.read(&file?))
                .filter(|grammar| !grammar.as_ref().is_err_and(pass_over));
            let first = grammars.next().unwrap_or_else(|| Err(no_grammar_in(path)));
            for grammar in std::iter::once(first).chain(grammars) {
                status = status.max(answer(grammar)?);
            }
        }
        Ok(status)
    }
}

/// Whether a file in a folder is passed over for `error`. One that comes close to being a grammar gets a note.
fn pass_over(error: &Error) -> bool {
    let Error::Unrecognised(cause) = error else { return false };
    if let Some(place) = cause.location() {
        console::report(&Diagnostic::note(format!("skipped {}: {}", place.file(), cause.message())));
    }
    true
}

/// Reports an error that concerns `grammar` alone, naming the grammar, and gives what was reported.
fn report_unanswered(grammar: &Grammar, error: &Error) -> Diagnostic {
    let diagnostic = error.diagnostic().in_file(grammar.file());
    console::report(&diagnostic);
    if diagnostic.location().is_some_and(|place| place.file() != grammar.file()) {
        console::report(&Diagnostic::note(format!("this happened on the grammar {}", grammar.file())));
    }
    diagnostic
}

fn is_folder(path: &Path) -> bool {
    !is_dash(path) && path.is_dir()
}

/// The files under `folder` that may be grammars and are neither hidden nor ignored, in sorted order.
fn walk(folder: &Path) -> impl Iterator<Item = Result<PathBuf, Error>> {
    // A `.gitignore` counts outside a repository too, but one above a repository does not reach into it.
    let in_repository =
        folder.canonicalize().is_ok_and(|folder| folder.ancestors().any(|it| it.join(".git").exists()));
    let entries = WalkBuilder::new(folder).require_git(in_repository).sort_by_file_name(Ord::cmp).build();
    entries.filter_map(|entry| match entry {
        Ok(entry) => Some(entry.into_path()).filter(|path| may_be_grammar(path) && path.is_file()).map(Ok),
        Err(cause) => Some(Err(Error::Grammar(Diagnostic::error(format!("cannot search {cause}"))))),
    })
}

fn no_grammar_in(folder: &Path) -> Error {
    let diagnostic = Diagnostic::error("there is no grammar in this folder")
        .in_file(folder.display().to_string())
        .with_help(
            "hidden files, ignored files and unknown extensions are passed over; name such a file to read it",
        );
    Error::Unrecognised(diagnostic)
}
