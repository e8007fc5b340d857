//! `grammalog report`: one HTML file about a grammar or a corpus.

use crate::Grammar;
use crate::cli::console;
use crate::cli::inputs::{Answer, Inputs};
use crate::cli::options::RuleOptions;
use crate::cli::output::OutputOptions;
use crate::cli::status::{Outcome, Status};
use crate::pictures::{Entry, Page};

/// Write an HTML page with findings, railroad diagrams and derived facts
///
/// The page is one file, and needs no network. With a folder or several files it opens on a table of them
/// all, those that could not be read included.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog report parser.y -o parser.html
  grammalog report grammars/ --rules style.dl -o grammars.html")]
#[command(mut_arg("output", |it| it.required(true).help("The file to write, whole or not at all, or `-`")))]
pub(crate) struct Report {
    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    inputs: Inputs,
}

impl Report {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load()?;
        let is_corpus = self.inputs.are_many();
        let mut output = self.output.open()?;
        let mut page = Page::default();
        let entry = |grammar: &Grammar| Ok(Entry::new(grammar, &rules, self.inputs.budget(), is_corpus));
        let status = self.inputs.for_each_input(entry, |answer| match answer {
            Answer::Given(grammar, (entry, error)) => {
                output.write(page.add(entry).as_bytes())?;
                let Some(error) = error else { return Ok(Status::Yes) };
                console::report(&error.diagnostic().in_file(grammar.file()));
                Ok(Status::of_error(&error))
            }
            Answer::Missing(error) => {
                page.add_unread(&error);
                Ok(Status::Yes)
            }
        })?;
        let Some(closing) = page.closing(is_corpus) else { return output.finish(status) };
        output.write(closing.as_bytes())?;
        output.keep().map(|()| status)
    }
}
