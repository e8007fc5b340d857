//! `grammalog report`: one HTML file about a grammar or a corpus.

use std::cell::RefCell;

use crate::cli::inputs::Inputs;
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
        output.write(Page::opening().as_bytes())?;
        let page = RefCell::new(Page::default());
        let has_row = std::cell::Cell::new(false);
        let status = self.inputs.for_each_or(
            |grammar| {
                let (entry, error) = Entry::new(grammar, &rules, self.inputs.budget(), is_corpus);
                output.write(page.borrow_mut().add(entry).as_bytes())?;
                has_row.set(error.is_some());
                error.map_or(Ok(Status::Yes), |error| Err(error.into()))
            },
            |error| {
                if !has_row.take() {
                    page.borrow_mut().add(Entry::unread(error.file().unwrap_or_default(), &error));
                }
            },
        )?;
        let page = page.into_inner();
        output.write(page.closing(is_corpus).as_bytes())?;
        // A page names the inputs that have no answer, so it is whole without them.
        output.finish(if page.has_grammar() { Status::Yes } else { status }).map(|_| status)
    }
}
