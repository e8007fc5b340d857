//! `grammalog relations`: the catalogue of what can be queried.

use std::path::Path;

use crate::cli::config::ConfigOptions;
use crate::cli::rows::{RowFormat, RowOptions};
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::{Outcome, Status};
use crate::text::printable;
use crate::{RelationInfo, Value};

/// List the relations that queries and rules can use
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog relations
  grammalog relations --rules mine.dl --format jsonl")]
pub(crate) struct Relations {
    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    rows: RowOptions,

    #[command(flatten)]
    config: ConfigOptions,
}

impl Relations {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load(&[self.config.settings(Path::new("."))?])?;
        if self.rows.format == RowFormat::Table {
            return self.rows.output.write_whole(&rules.relations().map(entry).collect::<String>());
        }
        let mut writer = self.rows.open(&["name", "columns", "origin", "doc"])?;
        for relation in rules.relations() {
            let columns: Vec<String> = relation.columns().iter().map(ToString::to_string).collect();
            let origin = if relation.is_builtin() { "built-in" } else { "user" };
            writer.row([relation.name(), &columns.join(", "), origin, relation.doc()].map(Value::Symbol))?;
        }
        writer.finish(Status::Yes)
    }
}

/// A relation's declaration above its meaning. Side by side they would be too wide for a terminal.
pub(super) fn entry(relation: &RelationInfo) -> String {
    let meaning: String = relation.doc().lines().map(|line| format!("    {}\n", printable(line))).collect();
    format!("{relation}\n{meaning}")
}
