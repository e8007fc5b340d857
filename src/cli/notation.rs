//! A grammar as the result of a command.

use std::fs;
use std::path::Path;

use super::console;
use super::options::formats;
use super::output::{OutputOptions, write_files};
use super::status::{Failure, Outcome};
use crate::budget::Meter;
use crate::rewrite::Work;
use crate::text::printable;
use crate::{Budget, Diagnostic, Error, Format, Grammar, Written};

/// The options of every command whose result is a grammar.
#[derive(clap::Args)]
pub(super) struct NotationOptions {
    /// The format to write the grammar in [default: plain]
    #[arg(long, value_name = "FORMAT", value_parser = formats(|it| it.is_writable()))]
    to: Option<Format>,

    #[command(flatten)]
    pub output: OutputOptions,
}

impl NotationOptions {
    pub fn write(&self, grammar: &Grammar, budget: Budget) -> Outcome {
        self.deliver(self.text_for(grammar, self.output.path(), budget.start())?)
    }

    /// The text of `grammar` for the file at `path`, below the account of the `work`, as comments. In formats
    /// other than `plain` and `compact` the account goes to standard error.
    pub fn with_account(
        &self,
        grammar: &Grammar,
        path: Option<&Path>,
        work: &Work,
    ) -> Result<Written, Error> {
        let mut written = self.text_for(grammar, path, Budget::default().start())?;
        if self.format().holds_account() {
            let comment = |line| format!("# {}", printable(line)).trim_end().to_owned() + "\n";
            written.text.insert_str(0, &work.account().map(comment).collect::<String>());
        } else {
            work.account().for_each(|line| console::say(&printable(line)));
        }
        Ok(written)
    }

    /// A device or a pipe has no name that the text could depend on.
    fn text_for(&self, grammar: &Grammar, path: Option<&Path>, meter: Meter) -> Result<Written, Error> {
        let is_file = |path: &&Path| path.is_file() && !path.starts_with("/dev") || !path.exists();
        meter.watch(grammar.file(), "writing the grammar", || {
            grammar.write_for(self.format(), path.filter(is_file), meter)
        })
    }

    /// Writes a grammar's text and reports its losses, with a note if the name of the file promises another
    /// format than the default.
    pub fn deliver(&self, written: Written) -> Outcome {
        let status = match (self.output.path(), written.companion) {
            (Some(path), Some(companion)) => {
                let beside = path.with_file_name(&companion.name);
                if fs::read(&beside).is_ok_and(|it| !companion.may_replace(&String::from_utf8_lossy(&it))) {
                    let cause =
                        std::io::Error::other("the lexer belongs here, but another file has this name");
                    return Err(Failure::write(beside.display(), cause));
                }
                let files = [(path.to_owned(), [written.text]), (beside.clone(), [companion.text])];
                let status = write_files(Path::new(""), files)?;
                console::report(&Diagnostic::note(format!("the lexer is written to {}", beside.display())));
                status
            }
            _ => self.output.write_whole(&written.text)?,
        };
        written.losses.iter().for_each(console::report);
        if let (None, Some(path)) = (self.to, self.output.path())
            && let Some(promised) = Format::promised_by(path).filter(|&it| it != self.format())
        {
            let message = format!("{} is written as plain, but its name says {promised}", path.display());
            console::report(&Diagnostic::note(message).with_help("`--to` sets the format"));
        }
        Ok(status)
    }

    fn format(&self) -> Format {
        self.to.unwrap_or(Format::Plain)
    }
}
