//! Minimisation against the papers' examples, a search that knows no grids, and the corpus.

mod commands;
mod corpus;
mod examples;
mod oracle;
mod properties;
#[path = "../support/mod.rs"]
mod support;

use grammalog::minimize::{Goal, Minimized};
use grammalog::{Budget, Format, Grammar};

use support::{analyse, compact};

fn have_same_trees(a: &Grammar, b: &Grammar) -> bool {
    analyse(a).fingerprint().unwrap() == analyse(b).fingerprint().unwrap()
}

/// A result that is proved optimal, has the input's trees, and reads back.
fn smallest(grammar: &Grammar, goal: Goal) -> Minimized {
    let result = grammar.minimize(goal, Budget::default()).unwrap();
    assert!(result.is_optimal(), "{grammar}");
    assert!(have_same_trees(grammar, &result.grammar), "{grammar}");
    assert_eq!(Grammar::from_text(&result.grammar.to_string(), Format::Plain).unwrap(), result.grammar);
    result
}
