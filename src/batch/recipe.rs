//! All that decides a data set's rows, besides the grammars. A folder keeps to the recipe that began it.

use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::profile::Profile;
use super::store::stored_columns;
use super::table::{Table, TableFormat};
use super::{Shard, Stop, hex};
use crate::formats::Reading;
use crate::text::closest;
use crate::{Budget, ColumnKind, Diagnostic, Format, Query, RelationInfo, Rules, Source};

/// The version of the layout that docs/batch.md specifies.
const LAYOUT: u32 = 1;

/// The user's choices.
pub(crate) struct Options {
    pub reading: Reading,
    pub budget: Budget,
    pub fingerprint: bool,
    pub format: TableFormat,
    pub raw: bool,
    pub shard: Shard,
}

pub(crate) struct Recipe {
    pub(super) options: Options,
    pub(super) rules: Rules,
    pub(super) queries: Vec<Query>,
    /// The query for `finding`, if its table also has the line and the column of each.
    pub(super) findings: Option<usize>,
    /// A table for each query, and then `grammars`.
    pub(super) tables: Vec<Table>,
    /// The version and the built-in rules of this program. Rows that another edition made are made again.
    pub(super) edition: String,
}

impl Recipe {
    /// With no `relations`, they are `finding` and the outputs of the user's rules. The data set is to be in `root`.
    pub fn new(rules: Rules, relations: &[String], options: Options, root: &Path) -> Result<Recipe, Stop> {
        let mut names: Vec<&str> = relations.iter().map(String::as_str).collect();
        if names.is_empty() {
            names = rules.outputs().into_iter().chain(["finding"]).collect();
        }
        names.sort_unstable();
        names.dedup();
        let (mut queries, mut tables) = (Vec::new(), vec![Profile::table()]);
        let mut findings = None;
        for name in names {
            let relation = find(&rules, name, &tables).map_err(Stop::Refused)?;
            queries.push(rules.query(name).map_err(|error| Stop::Refused(error.diagnostic()))?);
            let mut table = Table::of(relation);
            // A data set that was begun without the places of findings keeps its columns.
            let lacks_places = || stored_columns(root, name) == Some(table.columns.len());
            if name == "finding" && relation.is_builtin() && !lacks_places() {
                table.columns.extend(["line", "column"].map(|it| (it.to_owned(), ColumnKind::Number)));
                findings = Some(queries.len() - 1);
            }
            tables.push(table);
        }
        tables.rotate_left(1);
        let edition = format!("{}+{}", env!("CARGO_PKG_VERSION"), &digest(&rules.texts().0)[..8]);
        Ok(Recipe { options, rules, queries, findings, tables, edition })
    }

    /// The content of `settings.json`.
    pub(super) fn settings(&self) -> Value {
        let settings = self.facets().into_iter().map(|(key, _, value)| (key.to_owned(), value));
        Value::Object(settings.collect())
    }

    /// How the `stored` settings differ from these, if they do, as the end of "it was made with…".
    pub(super) fn difference(&self, stored: &Value) -> Option<String> {
        // A larger budget changes no row that has an answer.
        let (timeout, max_size) = self.options.budget.limits();
        let is_raised = |key: &str| match key {
            "timeout" => stored[key].as_str().and_then(|it| it.parse().ok()) < Some(timeout.as_secs_f64()),
            "max_size" => Budget::is_size_larger(max_size, stored[key].as_u64().map(|it| it as usize)),
            _ => false,
        };
        let (key, what, value) =
            self.facets().into_iter().find(|(key, _, value)| stored[key] != *value && !is_raised(key))?;
        let is_telling = !matches!(key, "rules" | "columns");
        let show = |value: &Value| if value.is_null() { "the default".to_owned() } else { value.to_string() };
        Some(match is_telling {
            true => format!("{what}: {}, not {}", show(&stored[key]), show(&value)),
            false => what.to_owned(),
        })
    }

    /// The key, the description and the value of each setting.
    fn facets(&self) -> [(&'static str, &'static str, Value); 14] {
        let Options { reading, budget, fingerprint, format, raw, shard } = &self.options;
        let Reading { from, with, tokens, start } = reading;
        let with = Vec::from_iter(with.iter().map(|it| it.display().to_string()));
        let (_, own) = self.rules.texts();
        let relations: Vec<&str> = self.tables[..self.queries.len()].iter().map(|it| &*it.name).collect();
        let columns = self.tables.iter().map(|table| {
            let columns = table.columns.iter().map(|(name, kind)| json!([name, kind.to_string()]));
            (table.name.clone(), Value::Array(columns.collect()))
        });
        let (timeout, max_size) = budget.limits();
        [
            ("layout", "another version of the layout", json!(LAYOUT)),
            ("rules", "other rules, or other files that they include or read", json!(digest(&own))),
            ("relations", "other `--relations`", json!(relations)),
            ("columns", "other columns", Value::Object(columns.collect())),
            ("format", "another `--format`", json!(format.extension())),
            ("raw", "another choice of `--raw`", json!(*raw && *format == TableFormat::Csv)),
            ("fingerprint", "another choice of `--fingerprint`", json!(fingerprint)),
            ("from", "another `--from`", json!(from.map(Format::name))),
            ("start", "another `--start`", json!(start)),
            // These are null when empty, as they are in a data set from before they existed.
            ("with", "another `--with`", json!((!with.is_empty()).then_some(with))),
            ("tokens", "another `--token`", json!((!tokens.is_empty()).then_some(tokens))),
            ("timeout", "a larger `--timeout`", json!(timeout.as_secs_f64().to_string())),
            ("max_size", "a larger `--max-size`", json!(max_size)),
            ("shards", "another number of shards", json!(shard.count)),
        ]
    }
}

/// The relation `name`, if it can have a folder beside those of the `tables` so far.
fn find<'r>(rules: &'r Rules, name: &str, tables: &[Table]) -> Result<&'r RelationInfo, Diagnostic> {
    let relation = rules.relations().find(|it| it.name() == name).ok_or_else(|| {
        Diagnostic::error(format!("there is no relation `{name}`"))
            .with_help("`grammalog relations` lists them")
            .suggesting(closest(name, rules.relations().map(RelationInfo::name)))
    })?;
    let is_plain = !name.starts_with('_') && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let cause = match tables.iter().find(|it| it.name.to_lowercase() == name.to_lowercase()) {
        Some(table) => format!("it would clash with `{}`", table.name),
        None if !is_plain => "only letters, digits and inner underscores are safe there".to_owned(),
        None => return Ok(relation),
    };
    Err(Diagnostic::error(format!("the relation `{name}` cannot name a folder: {cause}"))
        .with_help("rename it, or leave it out with `--relations`"))
}

fn digest(sources: &[&Source]) -> String {
    let mut hash = Sha256::new();
    sources.iter().for_each(|source| hash.update(Sha256::digest(source.text())));
    hex(&hash.finalize())
}
