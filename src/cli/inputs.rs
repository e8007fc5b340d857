//! From `PATH…` to answers: walks folders, works on all cores, and keeps going past a bad file.

use std::iter::once;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::config::Settings;
use super::console;
use super::options::{GrammarOptions, is_dash, read_source, watch_reading};
use super::status::{Failure, Outcome, Status};
use crate::batch::{Found, Pool, catch_panic, walk_sorted};
use crate::budget::{Account, Moment};
use crate::formats::Reading;
use crate::{Budget, Diagnostic, Error, Grammar};

/// How many answers, for each job, may wait behind a slow grammar.
const ANSWERS_AHEAD: usize = 16;

/// How many bytes they may hold, unless one alone has more.
const BYTES_AHEAD: usize = 32 << 20;

/// The arguments of every command that takes any number of grammars.
#[derive(clap::Args)]
pub(super) struct Inputs {
    /// Grammar files, folders to search for them, or `-` for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    options: GrammarOptions,

    /// Whether a named file that is no grammar is passed over, as one in a folder is.
    #[arg(skip)]
    pub ignores_unknown: bool,

    /// How many grammars may be in work at once.
    #[arg(skip)]
    at_once: OnceLock<usize>,
}

/// What came of one input.
pub(super) enum Answer<'g, T> {
    Given(&'g Grammar, T),
    /// The error that was reported in its place, with the name of the file.
    Missing(Diagnostic),
    /// The note that was reported for a grammar that is passed over, since its notation is not read.
    Unsupported(Diagnostic),
}

/// A step through the arguments.
enum Step<'a> {
    Named(&'a Path),
    Found(Found),
    EndOfFolder(&'a Path),
}

/// What came of a [`Step`]. Nothing is printed until its turn.
enum Visit<'a, T> {
    Read(Box<Grammar>, Result<T, Error>),
    Failed(Error),
    PassedOver,
    Unsupported(Diagnostic),
    EndOfFolder(&'a Path),
}

/// A [`Visit`] that waits for its turn.
struct Waiting<'a, T> {
    visit: Visit<'a, T>,
    notes: Vec<Diagnostic>,
    is_found: bool,
    account: Account,
    since: Moment,
}

impl Inputs {
    /// Whether there may be several grammars. The arguments decide, not what a folder happens to hold,
    /// so that a script always gets the same columns.
    pub fn are_many(&self) -> bool {
        self.paths.len() > 1 || self.paths.iter().any(|path| is_folder(path))
    }

    /// What the configuration file says about each argument.
    pub fn settings(&self) -> impl Iterator<Item = Result<Settings, Error>> {
        self.paths.iter().map(|path| self.options.settings(path))
    }

    pub fn first_settings(&self) -> Result<Settings, Error> {
        self.options.settings(&self.paths[0])
    }

    pub fn reading(&self, settings: &Settings) -> Reading {
        self.options.reading_with(settings)
    }

    pub fn budget(&self) -> Budget {
        let at_once = || match self.paths.iter().any(|path| is_folder(path)) {
            true => self.options.pool().jobs(),
            false if self.paths.len() == 1 => 1,
            false => self.options.pool().jobs().min(self.paths.len()),
        };
        self.options.budget_among(*self.at_once.get_or_init(at_once))
    }

    /// Calls `work` on the grammars in parallel, and `take` on each answer in the order of the arguments, and
    /// gives the greatest status. An input that cannot be read, or that has no answer, is reported and the
    /// rest go on. Only `take` may print, and a grammar's [budget](Self::budget) goes on there.
    pub fn for_each<T: Send>(
        &self,
        work: impl Fn(&Grammar) -> Result<T, Error> + Sync,
        mut take: impl FnMut(&Grammar, T) -> Outcome + Send,
    ) -> Outcome {
        self.for_each_input(
            |grammar, _| work(grammar),
            |answer| match answer {
                Answer::Given(grammar, answer) => take(grammar, answer),
                Answer::Missing(_) | Answer::Unsupported(_) => Ok(Status::Yes),
            },
        )
    }

    /// Like [`for_each`](Self::for_each), for a command that needs each grammar's settings, and also records the
    /// answers that are missing.
    pub fn for_each_input<T: Send>(
        &self,
        work: impl Fn(&Grammar, &Settings) -> Result<T, Error> + Sync,
        mut take: impl FnMut(Answer<'_, T>) -> Outcome + Send,
    ) -> Outcome {
        let mut status = Status::Yes;
        let mut is_folder_empty = true;
        // A fault in a file that many grammars share, such as their configuration, is reported once.
        let mut faults = FxHashSet::default();
        let visit = |step| {
            let (mut notes, is_found) = (Vec::new(), matches!(step, Step::Found(_)));
            let account = Account::open();
            let visit = account.enter(|| self.visit(step, &work, &mut notes));
            Waiting { visit, notes, is_found, account, since: Moment::now() }
        };
        let report = |Waiting { visit, notes, is_found, account, since }| {
            notes.iter().for_each(console::report);
            is_folder_empty &= !is_found || matches!(visit, Visit::PassedOver);
            let (diagnostic, error) = match visit {
                Visit::Read(grammar, Ok(answer)) => {
                    account.excuse(since.elapsed());
                    match account.enter(|| take(Answer::Given(&grammar, answer))) {
                        Err(Failure::Input(error @ Error::Budget(_))) => {
                            (report_unanswered(&grammar, &error), error)
                        }
                        taken => return taken.map(|taken| status = status.max(taken)),
                    }
                }
                Visit::Read(grammar, Err(error)) => (report_unanswered(&grammar, &error), error),
                Visit::Unsupported(note) => {
                    console::report(&note);
                    return take(Answer::Unsupported(note)).map(drop);
                }
                Visit::Failed(error) if !faults.insert(error.to_string()) => return Ok(()),
                Visit::Failed(error) => (report_unread(&error), error),
                Visit::EndOfFolder(folder) if std::mem::replace(&mut is_folder_empty, true) => {
                    let error = no_grammar_in(folder);
                    (report_unread(&error), error)
                }
                Visit::EndOfFolder(_) | Visit::PassedOver => return Ok(()),
            };
            status = status.max(Status::of_error(&error));
            take(Answer::Missing(diagnostic)).map(drop)
        };
        // Standard input goes to the first `-`, which threads would race for.
        let is_serial = !self.are_many() || self.paths.iter().filter(|path| is_dash(path)).count() > 1;
        let pool = if is_serial { Pool::SERIAL } else { self.options.pool() };
        let steps = self.paths.iter().flat_map(|path| steps(path, &self.options));
        let weight = |it: &Waiting<'_, T>| {
            (it.account.held() / (BYTES_AHEAD / Pool::LOOK_AHEAD)).max(Pool::LOOK_AHEAD / ANSWERS_AHEAD)
        };
        pool.run(steps, visit, weight, report)?;
        Ok(status)
    }

    fn visit<'a, T>(
        &self,
        step: Step<'a>,
        work: impl Fn(&Grammar, &Settings) -> Result<T, Error>,
        notes: &mut Vec<Diagnostic>,
    ) -> Visit<'a, T> {
        let path = match &step {
            Step::Named(path) => *path,
            Step::Found(Found::File(path)) => path,
            Step::Found(Found::BrokenLink(_)) => return Visit::PassedOver,
            Step::Found(Found::Obstacle(cause)) => {
                return Visit::Failed(Error::Grammar(Diagnostic::error(format!("cannot search {cause}"))));
            }
            Step::EndOfFolder(folder) => return Visit::EndOfFolder(folder),
        };
        let visit = catch_panic(|| {
            // A hook names every file that has changed, and the configuration those that it gives a format.
            let is_found = self.ignores_unknown || matches!(step, Step::Found(_));
            let (grammar, settings) = watch_reading(self.budget(), path, || {
                let (source, settings) = (read_source(path)?, self.options.settings(path)?);
                let source = source.found(is_found && !settings.names_format());
                Ok((self.reading(&settings).read(&source, |it| notes.push(it.clone()))?, settings))
            })?;
            let answer = work(&grammar, &settings);
            Ok(Visit::Read(Box::new(grammar), answer))
        });
        match visit {
            Ok(Err(Error::Unrecognised(cause))) if self.ignores_unknown || matches!(step, Step::Found(_)) => {
                if let Some(notation) = cause.notation() {
                    let note = Diagnostic::note(format!("skipped {}: {}", path.display(), cause.message()));
                    return Visit::Unsupported(note.about_notation(notation));
                }
                // A file that comes close to being a grammar gets a note.
                let note = |file| Diagnostic::note(format!("skipped {file}: {}", cause.message()));
                notes.extend(cause.location().map(|place| note(place.file())));
                Visit::PassedOver
            }
            Ok(visit) => visit.unwrap_or_else(Visit::Failed),
            Err(panic) => {
                Visit::Failed(Error::Grammar(Diagnostic::error(panic).in_file(path.display().to_string())))
            }
        }
    }
}

fn steps<'a>(path: &'a Path, options: &'a GrammarOptions) -> Box<dyn Iterator<Item = Step<'a>> + Send + 'a> {
    if is_folder(path) {
        let has_format = |file: &Path| options.settings(file).is_ok_and(|it| it.names_format());
        Box::new(walk_sorted(path, has_format).map(Step::Found).chain(once(Step::EndOfFolder(path))))
    } else {
        Box::new(once(Step::Named(path)))
    }
}

/// Reports why there is no grammar, and gives that with its file.
fn report_unread(error: &Error) -> Diagnostic {
    console::report(&error.diagnostic());
    match error {
        Error::Io { path, cause } => Diagnostic::error(cause.to_string()).in_file(path.display().to_string()),
        _ => error.diagnostic(),
    }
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

fn no_grammar_in(folder: &Path) -> Error {
    let diagnostic = Diagnostic::error("there is no grammar in this folder")
        .in_file(folder.display().to_string())
        .with_help(
            "hidden files, ignored files and unknown extensions are passed over; name such a file to read it",
        );
    Error::Unrecognised(diagnostic)
}
