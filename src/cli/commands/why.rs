//! `grammalog why`: a proof of a fact, or the reason that there is none.

use std::path::PathBuf;

use crate::cli::options::{GrammarOptions, RuleOptions, VerdictFormat};
use crate::cli::output::OutputOptions;
use crate::cli::status::{Outcome, Status};
use crate::{Analysis, Error};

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

    /// A grammar file, or `-` for standard input
    file: PathBuf,

    #[command(flatten)]
    rules: RuleOptions,

    /// The shape of the answer
    #[arg(long, value_enum, default_value = "human")]
    format: VerdictFormat,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Why {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load()?;
        let fact = rules.query(&self.fact)?;
        let grammar = self.options.read(&self.file)?;
        let analysis = Analysis::new(&grammar, &rules, self.options.budget());
        let why = analysis.why(&fact)?;
        if let Some(unknown) = analysis.unknown_symbols(&fact).into_iter().next() {
            return Err(Error::Rules(unknown).into());
        }
        let text = match self.format {
            VerdictFormat::Human => why.to_text(),
            VerdictFormat::Json => format!("{}\n", why.to_json()),
        };
        self.output.write_verdict(&text, Status::of(why.holds()))
    }
}
