//! What became of each nonterminal of the input.

use serde_json::{Value, json};

use crate::cli::console::abridged;
use crate::minimize::{Fate, Minimized};
use crate::{Grammar, SymbolId};

/// The most names in a line that says what replaces a nonterminal.
const MOST_NAMES: usize = 6;

/// A line for each nonterminal that is gone.
pub(super) fn to_lines(grammar: &Grammar, result: &Minimized) -> impl Iterator<Item = String> {
    in_source_order(grammar).filter_map(|a| fate_as_text(grammar, a, result))
}

/// An object for each nonterminal.
pub(super) fn to_json(grammar: &Grammar, result: &Minimized) -> Value {
    in_source_order(grammar).map(|a| fate_as_json(grammar, a, result)).collect()
}

fn in_source_order(grammar: &Grammar) -> impl Iterator<Item = SymbolId> {
    let mut nonterminals = Vec::from_iter(grammar.nonterminals());
    nonterminals.sort_by_key(|&a| grammar.symbol_span(a));
    nonterminals.into_iter()
}

fn fate_as_text(grammar: &Grammar, a: SymbolId, result: &Minimized) -> Option<String> {
    let what = match result.fates.get(grammar.name(a))? {
        Fate::Useless => "is useless".to_owned(),
        Fate::Merged(other) => {
            let place = grammar.symbol(other).and_then(|it| grammar.symbol_location(it));
            let line = place.map_or(String::new(), |it| format!(" (line {})", it.line()));
            format!("is merged into `{other}`{line}")
        }
        Fate::Replaced(others) => {
            let names = abridged(others.iter().map(|it| format!("`{it}`")), MOST_NAMES);
            format!("is replaced by {}", names.join(", "))
        }
    };
    let place =
        grammar.symbol_location(a).map_or(String::new(), |it| format!("{}:{}: ", it.file(), it.line()));
    Some(format!("{place}`{}` {what}", grammar.name(a)))
}

fn fate_as_json(grammar: &Grammar, a: SymbolId, result: &Minimized) -> Value {
    let name = grammar.name(a);
    let (fate, into) = match result.fates.get(name) {
        None => ("kept", json!([name])),
        Some(Fate::Useless) => ("useless", json!([])),
        Some(Fate::Merged(other)) => ("merged", json!([other])),
        Some(Fate::Replaced(others)) => ("replaced", json!(others)),
    };
    json!({"name": name, "line": grammar.symbol_location(a).map(|it| it.line()), "fate": fate, "into": into})
}
