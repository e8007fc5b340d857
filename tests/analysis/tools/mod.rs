//! `check` gives an error just where a format's own tool refuses the grammar.

mod antlr;
mod gbnf;
mod python;
mod tree_sitter;

use std::path::Path;

use grammalog::{Grammar, Severity};

use crate::support::analyse;
use crate::support::sandbox::Sandbox;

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

/// Each case is the severity, and perhaps the code, of all the gravest findings, or nothing, and the text of the file `name`.
#[track_caller]
fn assert_verdicts(name: &str, cases: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for &(verdict, text) in cases {
        let folder = Sandbox::new().with(name, text);
        let mut found = findings(&folder.path(name), Severity::Warning);
        if found.iter().any(|it| it.starts_with("error")) {
            found.retain(|it| it.starts_with("error"));
        }
        if found.is_empty() != verdict.is_empty() || found.iter().any(|it| !it.starts_with(verdict)) {
            wrong.push((verdict, text, found));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
