//! A grammar as the result of a command.

use std::path::Path;

use super::console;
use super::options::formats;
use super::output::OutputOptions;
use super::status::Outcome;
use crate::rewrite::Work;
use crate::text::printable;
use crate::{Diagnostic, Error, Format, Grammar, Source};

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
    pub fn write(&self, grammar: &Grammar) -> Outcome {
        self.write_text(&grammar.to_text(self.format())?)
    }

    /// The text of `grammar` below the account of the `work`, as comments. In formats other than `plain` and
    /// `compact` the account goes to standard error.
    pub fn with_account(&self, grammar: &Grammar, work: &Work) -> Result<String, Error> {
        let mut text = grammar.to_text(self.format())?;
        if matches!(self.format(), Format::Plain | Format::Compact) {
            let comment = |line| format!("# {}", printable(line)).trim_end().to_owned() + "\n";
            text.insert_str(0, &work.account().map(comment).collect::<String>());
        } else {
            work.account().for_each(|line| console::say(&printable(line)));
        }
        Ok(text)
    }

    /// Writes a grammar's text, with a note if the name of the file promises another format than the default.
    pub fn write_text(&self, text: &str) -> Outcome {
        let status = self.output.write_whole(text)?;
        if let (None, Some(path)) = (self.to, self.output.path())
            && let Some(promised) = promised_format(path).filter(|&it| it != Format::Plain)
        {
            let note = Diagnostic::note(format!(
                "{} is written as plain, but its name says {promised}",
                path.display()
            ));
            console::report(&note.with_help("`--to` sets the format"));
        }
        Ok(status)
    }

    fn format(&self) -> Format {
        self.to.unwrap_or(Format::Plain)
    }
}

/// The format that the name of a file stands for, if it stands for one.
fn promised_format(path: &Path) -> Option<Format> {
    let is_json = path.extension().is_some_and(|it| it == "json");
    is_json.then_some(Format::Json).or_else(|| Format::of(&Source::new(path.display().to_string(), "")))
}
