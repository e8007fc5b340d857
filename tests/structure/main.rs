//! Structural equivalence against the papers' explicit constructions, enumerated trees, and the corpus.

mod commands;
mod corpus;
mod examples;
mod explicit;
mod properties;
mod relations;
#[path = "../support/mod.rs"]
mod support;
mod witness;

use grammalog::rewrite::Step;
use grammalog::structure::Witness;
use grammalog::{Budget, Format, Grammar};
use serde_json::Value;

use support::{analyse, compact};
use witness::check_witness;

fn plain(text: &str) -> Grammar {
    Grammar::from_text(&text.replace("; ", "\n"), Format::Plain).unwrap()
}

fn fingerprint(grammar: &Grammar) -> String {
    analyse(grammar).fingerprint().unwrap().to_string()
}

fn missing(a: &Grammar, b: &Grammar) -> Option<Witness> {
    analyse(a).tree_missing_from(&analyse(b)).unwrap()
}

fn apply(step: Step, grammar: &Grammar) -> Grammar {
    grammar.transform(&[step], Budget::default()).unwrap()
}

/// The grammar after `edit` has changed its JSON.
fn edited(grammar: &Grammar, edit: impl FnOnce(&mut Value)) -> Grammar {
    let mut json = serde_json::from_str(&grammar.to_text(Format::Json).unwrap()).unwrap();
    edit(&mut json);
    Grammar::from_text(&json.to_string(), Format::Json).unwrap()
}

/// A copy with other names for its nonterminals, and everything in another order.
fn disguised(grammar: &Grammar, seed: u64) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(seed);
    let rename = |name: &mut Value| {
        let symbol = grammar.symbol(name.as_str().unwrap()).unwrap();
        if grammar.is_nonterminal(symbol) {
            *name = format!("renamed_{}", symbol.index()).into();
        }
    };
    edited(grammar, |json| {
        json.as_object_mut().unwrap().remove("helpers");
        for list in ["start", "nonterminals", "terminals", "productions"] {
            let list = json[list].as_array_mut().unwrap();
            rng.shuffle(list);
            for item in list {
                if item.is_object() {
                    rename(&mut item["lhs"]);
                    item["rhs"].as_array_mut().unwrap().iter_mut().for_each(rename);
                } else {
                    rename(item);
                }
            }
        }
    })
}
