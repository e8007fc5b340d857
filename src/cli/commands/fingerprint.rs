//! `grammalog fingerprint`: a hash that structurally equivalent grammars share.

use crate::cli::inputs::Inputs;
use crate::cli::rows::RowOptions;
use crate::cli::status::{Outcome, Status};
use crate::{Analysis, Grammar, Rules, Value};

/// Print a hash that grammars with the same trees share
///
/// The names of nonterminals, the order of rules, useless rules and the format do not matter. With a folder
/// or several files the first column is `grammar`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog fingerprint parser.y
  grammalog fingerprint grammars/ --format csv")]
pub(crate) struct Fingerprint {
    #[command(flatten)]
    rows: RowOptions,

    #[command(flatten)]
    inputs: Inputs,
}

impl Fingerprint {
    pub(super) fn run(self) -> Outcome {
        let many = self.inputs.are_many();
        let columns = Vec::from_iter(many.then_some("grammar").into_iter().chain(["fingerprint"]));
        // One grammar's table is the hash alone, for `$(…)`.
        let mut writer = if many { self.rows.open(&columns)? } else { self.rows.open_bare(&columns)? };
        writer.hold(true);
        let hash = |grammar: &Grammar| {
            Ok(Analysis::new(grammar, &Rules::builtin(), self.inputs.budget()).fingerprint()?.to_string())
        };
        let status = self.inputs.for_each(hash, |grammar, hash| {
            writer.hold(false);
            writer.row(many.then(|| grammar.file()).into_iter().chain([hash.as_str()]).map(Value::Symbol))?;
            writer.flush()?;
            Ok(Status::Yes)
        })?;
        writer.finish(status)
    }
}
