//! A grammar as the base relations of `rules/base.dl`.

use std::sync::Arc;

use super::rules::builtin;
use crate::budget::Meter;
use crate::datalog::{Database, Program, Symbols, Table};
use crate::text::Location;
use crate::{Grammar, ProductionId, SymbolId};

/// In the database, a symbol of the grammar has the number of its [`SymbolId`].
pub(super) fn load(grammar: &Grammar, program: Arc<Program>, meter: Meter) -> Database {
    let mut symbols = Symbols::default();
    grammar.symbols().for_each(|symbol| _ = symbols.intern(grammar.name(symbol)));

    let productions = grammar.productions();
    let positions =
        grammar.productions().flat_map(|it| (0..).zip(it.rhs).map(move |(at, x)| [it.id.0, at, x.0]));
    let repeated =
        grammar.repeats().iter().zip(productions.len() as u32..).map(|(&(id, _), place)| {
            [grammar.production(id).lhs.0, symbols.intern(&grammar.spell(id)), place]
        });
    let tables = [
        ("nonterminal", set(grammar.nonterminals())),
        ("terminal", set(grammar.terminals())),
        ("start", set(grammar.starts().iter().copied())),
        ("production", Table::collect(3, productions.map(|it| [it.id.0, it.lhs.0, it.rhs.len() as u32]))),
        ("rhs", Table::collect(3, positions)),
        ("used_outside", set(grammar.symbols().filter(|&symbol| grammar.is_used_outside(symbol)))),
        ("repeated", Table::collect(3, repeated)),
    ];
    let mut database = Database::new(Arc::clone(&program), symbols, meter);
    for (name, table) in tables {
        database.insert(builtin(&program, name), table);
    }
    database
}

fn set(symbols: impl Iterator<Item = SymbolId>) -> Table {
    Table::collect(1, symbols.map(|symbol| [symbol.0]))
}

/// What a `place` in the rules stands for: a production, or past those a repeat of one.
pub(super) fn locate(grammar: &Grammar, place: usize) -> Option<Location> {
    match place.checked_sub(grammar.productions().len()) {
        None => grammar.production_location(ProductionId(place as u32)),
        Some(repeat) => grammar.locate(grammar.repeats().get(repeat)?.1),
    }
}
