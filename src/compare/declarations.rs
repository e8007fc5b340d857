//! What a grammar declares for its parser, in terms that another grammar can share.

use std::collections::{BTreeMap, BTreeSet};

use crate::grammar::Level;
use crate::lr::{Augmented, Origin, Rule};
use crate::{Grammar, SymbolId};

/// Whether the same tokens and productions have a precedence on both sides, in the same order and with the same
/// associativity.
pub(super) fn have_same_precedence(sides: &[Augmented<'_>; 2]) -> bool {
    precedence(&sides[0], sides[1].grammar) == precedence(&sides[1], sides[0].grammar)
}

/// Whether the two have the same productions and mid-rule actions, but for the names that only one side has.
pub(super) fn have_same_shapes(sides: &[Augmented<'_>; 2]) -> bool {
    let shapes = |side: usize| {
        let mut shapes = Vec::from_iter(
            sides[side].rules.iter().map(|it| shape(&sides[side], it, sides[1 - side].grammar)),
        );
        shapes.sort_unstable();
        shapes
    };
    shapes(0) == shapes(1)
}

/// A production as text. A nonterminal that `other` lacks is blank, and a helper is what it derives.
fn shape(own: &Augmented<'_>, rule: &Rule<'_>, other: &Grammar) -> String {
    let name = |symbol: SymbolId| match own.name(symbol) {
        name if own.is_terminal(symbol) => name,
        name if own.is_written(symbol)
            && own.grammar.owner(symbol).is_none()
            && other.symbol(name).is_some() =>
        {
            name
        }
        _ if own.is_written(symbol) => "_",
        _ => "{}",
    };
    let describe = |symbol: SymbolId| match own.is_written(symbol) && own.grammar.owner(symbol).is_some() {
        true => {
            let sides = own
                .rules
                .iter()
                .filter(|it| it.lhs == symbol)
                .map(|it| Vec::from_iter(it.rhs.iter().map(|&it| name(it))));
            format!("{:?}", BTreeSet::from_iter(sides))
        }
        false => name(symbol).to_owned(),
    };
    format!("{} -> {:?}", name(rule.lhs), Vec::from_iter(rule.rhs.iter().map(|&it| describe(it))))
}

/// Each token and production that has a precedence, with a description of that.
fn precedence(own: &Augmented<'_>, other: &Grammar) -> BTreeSet<(String, String)> {
    let grammar = own.grammar;
    // The levels that only have an order: those of Yacc, and those of each rule in ANTLR.
    let mut ordered = Vec::new();
    let settings = grammar.settings();
    let tiebreaks = Some(&settings.tiebreaks).filter(|it| !it.is_empty() && grammar.declares_precedence());
    let mut declared =
        BTreeSet::from([(String::new(), format!("{:?} {tiebreaks:?}", settings.precedence_orders))]);
    for rule in own.rules.iter().filter(|it| matches!(it.origin, Origin::Written(_))) {
        for &token in rule.rhs.iter().filter(|&&it| own.is_written(it)) {
            ordered.extend(
                grammar
                    .precedence(token)
                    .map(|it| (None, it.level, own.name(token).to_owned(), it.associativity.name())),
            );
        }
        let level = own.precedence_token(rule).and_then(|it| grammar.precedence(it));
        ordered.extend(level.map(|it| (None, it.level, shape(own, rule, other), "")));
        for rank in &rule.details.ranks {
            match rank.level {
                Level::Alternative(level) => {
                    ordered.push((Some(rule.lhs), level, shape(own, rule, other), rank.associativity.name()))
                }
                _ => _ = declared.insert((shape(own, rule, other), format!("{rank:?}"))),
            }
        }
    }
    let mut levels = BTreeMap::<_, BTreeSet<u32>>::new();
    ordered.iter().for_each(|it| _ = levels.entry(it.0).or_default().insert(it.1));
    let place = |group, level| levels[&group].range(..level).count();
    declared.extend(
        ordered.into_iter().map(|(group, level, key, associativity)| {
            (key, format!("{} {associativity}", place(group, level)))
        }),
    );
    declared
}
