//! `grammalog convert`: the same grammar in another notation.

use std::path::PathBuf;

use crate::cli::options::{GrammarOptions, NotationOptions};
use crate::cli::output::OutputOptions;
use crate::cli::status::Outcome;

/// Write a grammar in another notation
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog convert parser.y
  grammalog convert expr.cfg --to yacc -o expr.y")]
pub(crate) struct Convert {
    /// A grammar file, or `-` for standard input
    file: PathBuf,

    #[command(flatten)]
    notation: NotationOptions,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Convert {
    pub(super) fn run(self) -> Outcome {
        self.output.write_whole(&self.options.read(&self.file)?.to_text(self.notation.to)?)
    }
}
