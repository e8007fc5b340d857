//! `grammalog facts`: a grammar as Soufflé's `.facts` files.

use std::path::PathBuf;

use crate::Analysis;
use crate::cli::options::{GrammarFile, folder, list_item};
use crate::cli::output::write_files;
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::Outcome;

/// Write a grammar's base relations as `.facts` files, for Soufflé or `grammalog run`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog facts parser.y -o facts
  grammalog facts parser.y -o facts --relations nullable,first")]
pub(crate) struct Facts {
    #[command(flatten)]
    input: GrammarFile,

    /// The folder to write to
    #[arg(short, long, value_name = "DIR", value_parser = folder())]
    output: PathBuf,

    /// Write these derived relations too
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', value_parser = list_item)]
    relations: Vec<String>,

    #[command(flatten)]
    rules: RuleOptions,
}

impl Facts {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load(&[self.input.settings()?])?;
        let grammar = self.input.read()?;
        let files = Analysis::new(&grammar, &rules, self.input.budget()).fact_files(&self.relations)?;
        write_files(&self.output, files.into_iter().map(|(name, text)| (name, [text])))
    }
}
