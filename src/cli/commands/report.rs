//! `grammalog report`: one HTML file about a grammar or a corpus.

use crate::cli::config::Settings;
use crate::cli::console;
use crate::cli::inputs::{Answer, Inputs};
use crate::cli::levels::{Grading, Levels};
use crate::cli::output::OutputOptions;
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::{Outcome, Status};
use crate::pictures::{Entry, Page};
use crate::{Grammar, Severity};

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
        self.rules.load(&[self.inputs.first_settings()?])?;
        let is_corpus = self.inputs.are_many();
        let mut output = self.output.open()?;
        let mut page = Page::default();
        let entry = |grammar: &Grammar, settings: &Settings| {
            let (rules, no_flags) = (self.rules.load_for_findings(settings)?, Levels::default());
            let grading = Grading::new(settings, &no_flags);
            let analysis = grading.analysis(grammar, &rules, self.inputs.budget());
            let findings = grading.findings(&analysis).map(|it| it.shown);
            let entry = || Ok(Entry::new(grammar, &rules, &analysis, findings, is_corpus));
            Ok((analysis.meter().watch(grammar.file(), "drawing the diagrams", entry)?, rules))
        };
        let status = self.inputs.for_each_input(entry, |answer| match answer {
            Answer::Given(grammar, ((entry, error, omissions), rules)) => {
                self.rules.show_notes(&rules);
                output.write(page.add(entry).as_bytes())?;
                let Some(error) = error else {
                    let is_cut_short = omissions.iter().any(|it| it.severity() == Severity::Error);
                    omissions.into_iter().for_each(|it| console::report(&it.in_file(grammar.file())));
                    return Ok(if is_cut_short { Status::OutOfBudget } else { Status::Yes });
                };
                console::report(&error.diagnostic().in_file(grammar.file()));
                Ok(Status::of_error(&error))
            }
            Answer::Missing(error) => {
                page.add_unread(&error);
                Ok(Status::Yes)
            }
            Answer::Unsupported(_) => Ok(Status::Yes),
        })?;
        let Some(closing) = page.closing(is_corpus) else { return output.finish(status) };
        output.write(closing.as_bytes())?;
        output.keep().map(|()| status)
    }
}
