//! The rewrites against the papers, the corpus, and the sentences that brute force finds.

mod brute_force;
mod constructions;
mod corpus;
mod examples;
mod parsing;
mod steps;
#[path = "../support/mod.rs"]
mod support;

use grammalog::rewrite::Step;
use grammalog::{Budget, Grammar, Source};

use support::{analyse, compact};

fn transform(grammar: &Grammar, steps: &[Step]) -> Grammar {
    grammar.transform(steps, Budget::default()).unwrap()
}

/// Whether a query has a row.
fn holds(grammar: &Grammar, query: &str) -> bool {
    !analyse(grammar).rows(query).unwrap().is_empty()
}

/// Whether every symbol is useful, but for the start symbol of the empty language.
fn is_trim(grammar: &Grammar) -> bool {
    grammar.productions().len() == 0 && grammar.symbols().len() == 1 || !holds(grammar, "useless")
}

/// Checks that the printed grammar is read as the same one, without being told its format.
fn assert_reads_back(grammar: &Grammar) {
    let text = grammar.to_string();
    let again = Grammar::from_source(&Source::new("result", text.as_str()), None);
    assert!(
        again.as_ref().is_ok_and(|it| it == grammar),
        "{:?} from\n{text}",
        again.map(|it| it.to_string())
    );
}
