//! `grammalog facts`: a grammar as Soufflé's `.facts` files.

use std::path::PathBuf;

use crate::Analysis;
use crate::cli::options::{GrammarOptions, RuleOptions};
use crate::cli::output::write_files;
use crate::cli::status::Outcome;

/// Write a grammar's base relations as `.facts` files, for Soufflé or `grammalog run`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog facts parser.y -o facts
  grammalog facts parser.y -o facts --relations nullable,first")]
pub(crate) struct Facts {
    /// A grammar file, or `-` for standard input
    file: PathBuf,

    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// Write these derived relations too
    #[arg(long, value_name = "R,…", value_delimiter = ',')]
    relations: Vec<String>,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Facts {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load()?;
        let grammar = self.options.read(&self.file)?;
        let files = Analysis::new(&grammar, &rules, self.options.budget()).fact_files(&self.relations)?;
        write_files(&self.output, files.into_iter().map(|(name, text)| (name, [text])))
    }
}
