//! `check` gives an error just where a format's own tool refuses the grammar.

mod antlr;

use std::path::Path;

use grammalog::{Grammar, Severity};

use crate::support::analyse;

/// The findings on the grammar at `path` that are as grave as `least`, each as `severity code: message`. A grammar
/// that cannot be read has one.
fn findings(path: &Path, least: Severity) -> Vec<String> {
    let grammar = match Grammar::from_file(path) {
        Ok(grammar) => grammar,
        Err(error) => return vec![format!("error unread: {error}")],
    };
    let found = analyse(&grammar).findings().unwrap().into_iter().filter(|it| it.severity() >= least);
    found.map(|it| format!("{} {}: {}", it.severity().name(), it.code(), it.message())).collect()
}
