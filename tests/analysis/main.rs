//! The built-in relations against the corpus, the papers, and naive versions of their definitions.

mod comments;
mod corpus;
mod de_bakker;
mod definitions;
mod findings;
mod format_lints;
mod naive;
mod noise;
mod papers;
#[path = "../support/mod.rs"]
mod support;
mod tools;
mod typed;

use std::collections::BTreeSet;

use grammalog::Analysis;

/// The rows of `query`, each as its values with spaces between.
fn answer(analysis: &Analysis, query: &str) -> BTreeSet<String> {
    let rows = analysis.rows(query).unwrap_or_else(|error| panic!("{query}: {error}"));
    let spelled: BTreeSet<String> =
        rows.iter().map(|row| row.values().map(|it| it.to_string()).collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(spelled.len(), rows.len(), "{query} repeats a row");
    spelled
}
