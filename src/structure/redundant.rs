//! Redundant nonterminals: the facts for `rules/automata/redundant.dl`.

use super::automaton::{ClassId, Label};
use super::{Matrix, Reduced};
use crate::budget::Meter;
use crate::datalog::{Standalone, Table, rule_files};
use crate::{Error, Production, SymbolId};

static RULES: Standalone = Standalone::new(&rule_files!["automata/redundant"]);

/// The pairs of useful nonterminals that can be merged into one without a change to the trees, in both orders.
pub(crate) fn redundant(reduced: &Reduced, meter: Meter) -> Result<Table, Error> {
    let (trie, automaton, matrix) = (reduced.trie, &reduced.automaton, Matrix::new(reduced, meter)?);
    let (grammar, class) = (trie.grammar, |it: ClassId| Label::Class(it).number());
    let is_useful = |it: &Production<'_>| it.rhs.iter().chain([&it.lhs]).all(|it| trie.useful[it.index()]);
    let productions = grammar.productions().filter(is_useful);
    let labels = |x: SymbolId| {
        let terminal = trie.place(x).map(|it| Label::Terminal(it).number());
        reduced.classes_of(x).iter().map(move |&it| class(it)).chain(terminal).map(move |label| [x.0, label])
    };
    let yields = (0..).zip(&automaton.yields).filter_map(|(state, it)| Some([state, class((*it)?)]));
    let accepting = automaton.classes().filter(|it| automaton.accepting[it.index()]);
    let ones = (0..)
        .zip(&matrix.rows)
        .flat_map(|(row, it)| it.ones().map(move |it| [class(ClassId(it as u32)), row]));
    let facts = [
        (
            "production",
            Table::collect(3, productions.clone().map(|it| [it.id.0, it.lhs.0, it.rhs.len() as u32])),
        ),
        (
            "rhs",
            Table::collect(
                3,
                productions.flat_map(|it| (0..).zip(it.rhs).map(move |(at, x)| [it.id.0, at, x.0])),
            ),
        ),
        ("start", Table::collect(1, grammar.starts().iter().map(|it| [it.0]))),
        ("has", Table::collect(2, grammar.symbols().flat_map(labels))),
        (
            "step",
            Table::collect(3, automaton.steps().iter().map(|it| [it.from.0, it.label.number(), it.to.0])),
        ),
        ("yields", Table::collect(2, yields)),
        ("accepting", Table::collect(1, accepting.map(|it| [class(it)]))),
        ("in_row", Table::collect(2, ones)),
    ];
    let derived = RULES.on(facts, meter);
    let [pairs] = derived
        .tables(["redundant"])
        .map_err(|it| it.error_in(grammar.file(), "looking for redundant nonterminals"))?;
    Ok(pairs.clone())
}
