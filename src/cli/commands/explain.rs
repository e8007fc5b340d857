//! `grammalog explain`: the page of a lint.

use crate::analysis::{LINT_PAGES, LintPage, unknown_code};
use crate::cli::output::OutputOptions;
use crate::cli::status::{Failure, Outcome};

/// Show what a lint finds, why that matters and how to fix it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog explain
  grammalog explain unreachable")]
pub(crate) struct Explain {
    /// The code that `check` shows in brackets [default: list the codes]
    code: Option<String>,

    #[command(flatten)]
    output: OutputOptions,
}

impl Explain {
    pub(super) fn run(self) -> Outcome {
        let Some(code) = &self.code else {
            let entry = |page: &LintPage| format!("{}\n    {}\n", page.code, page.summary());
            return self.output.write_whole(&String::from_iter(LINT_PAGES.iter().map(entry)));
        };
        match LintPage::of(code) {
            Some(page) => self.output.write_whole(page.markdown),
            None => Err(Failure::Usage(unknown_code(code, LINT_PAGES.iter().map(|it| it.code)))),
        }
    }
}
