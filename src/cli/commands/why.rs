//! `grammalog why`: a proof of a fact, or the reason that there is none.

use crate::Analysis;
use crate::cli::console;
use crate::cli::options::GrammarFile;
use crate::cli::output::{VerdictFormat, VerdictOptions};
use crate::cli::queries::{as_argument, check_symbols, unquoted_rule};
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::{Outcome, Status};

/// Show a shortest proof of a fact, or why there is none
///
/// Exits with 1 if the fact does not hold.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog why 'nullable(\"args\")' parser.y
  grammalog why 'implies(\"RETURN\", \"function\")' parser.y
  grammalog why 'finding(\"cycle\", _, _, _)' parser.y --format json")]
pub(crate) struct Why {
    /// An atom whose arguments are constants, or `_` for any value
    fact: String,

    #[command(flatten)]
    input: GrammarFile,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    verdict: VerdictOptions,
}

impl Why {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load(&[self.input.settings()?])?;
        let fact = as_argument(rules.fact(&self.fact), &self.fact)?;
        let grammar = self.input.read()?;
        let analysis = Analysis::new(&grammar, &rules, self.input.budget());
        let why = analysis.why(&fact)?;
        check_symbols(&analysis, &fact)?;
        unquoted_rule(&self.fact, &fact, &grammar).inspect(console::report);
        let text = match self.verdict.format {
            VerdictFormat::Human => why.to_text(),
            VerdictFormat::Json => format!("{}\n", why.to_json()),
        };
        self.verdict.output.write_verdict(&text, Status::of(why.holds()))
    }
}
