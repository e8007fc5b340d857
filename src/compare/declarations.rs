//! What a grammar declares for its parser, in terms that another grammar can share.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::SymbolId;
use crate::grammar::Level;
use crate::lr::{Augmented, Origin, Rule};

/// Two grammars, whose productions can be spelled so that they compare.
pub(super) struct Declarations<'a> {
    sides: &'a [Augmented<'a>; 2],
    /// For each side's helpers, a number that all share which have the same right sides.
    helpers: [FxHashMap<SymbolId, usize>; 2],
}

impl<'a> Declarations<'a> {
    pub fn of(sides: &'a [Augmented<'a>; 2]) -> Declarations<'a> {
        let mut numbers = FxHashMap::default();
        let helpers = [0, 1].map(|side| {
            let (own, mut bodies) = (&sides[side], BTreeMap::<_, BTreeSet<_>>::new());
            for rule in
                own.rules.iter().filter(|it| own.is_written(it.lhs) && own.grammar.owner(it.lhs).is_some())
            {
                let rhs = Vec::from_iter(rule.rhs.iter().map(|&it| name(sides, side, it)));
                bodies.entry(rule.lhs).or_default().insert(rhs);
            }
            FxHashMap::from_iter(bodies.into_iter().map(|(helper, body)| {
                let next = numbers.len();
                (helper, *numbers.entry(body).or_insert(next))
            }))
        });
        Declarations { sides, helpers }
    }

    /// Whether the same tokens and productions have a precedence on both sides, in the same order and with the same
    /// associativity.
    pub fn have_same_precedence(&self) -> bool {
        let [ours, theirs] = [0, 1].map(|side| precedence(&self.sides[side], |it| self.shape(side, it)));
        ours == theirs
    }

    /// Whether the two have the same productions and mid-rule actions, but for the names that only one side has.
    pub fn have_same_shapes(&self) -> bool {
        let shapes = |side: usize| {
            let mut shapes = Vec::from_iter(self.sides[side].rules.iter().map(|it| self.shape(side, it)));
            shapes.sort_unstable();
            shapes
        };
        shapes(0) == shapes(1)
    }

    /// A production as text, in which a helper stands for what it derives.
    fn shape(&self, side: usize, rule: &Rule<'_>) -> String {
        let name = |symbol| name(self.sides, side, symbol);
        let describe = |symbol: &SymbolId| self.helpers[side].get(symbol).ok_or_else(|| name(*symbol));
        format!("{} -> {:?}", name(rule.lhs), Vec::from_iter(rule.rhs.iter().map(describe)))
    }
}

/// The name of a symbol of one `side`. That of a helper, or of a nonterminal which the other side lacks, is blank.
fn name<'a>(sides: &'a [Augmented<'a>; 2], side: usize, symbol: SymbolId) -> &'a str {
    let (own, other) = (&sides[side], sides[1 - side].grammar);
    match own.name(symbol) {
        name if own.is_terminal(symbol) => name,
        _ if !own.is_written(symbol) => "{}",
        name if own.grammar.owner(symbol).is_none() && other.symbol(name).is_some() => name,
        _ => "_",
    }
}

/// Each token and production that has a precedence, with a description of that.
fn precedence(own: &Augmented<'_>, shape: impl Fn(&Rule<'_>) -> String) -> BTreeSet<(String, String)> {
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
        ordered.extend(level.map(|it| (None, it.level, shape(rule), "")));
        for rank in &rule.details.ranks {
            match rank.level {
                Level::Alternative(level) => {
                    ordered.push((Some(rule.lhs), level, shape(rule), rank.associativity.name()))
                }
                _ => _ = declared.insert((shape(rule), format!("{rank:?}"))),
            }
        }
    }
    let levels = Vec::from_iter(BTreeSet::from_iter(ordered.iter().map(|it| (it.0, it.1))));
    let before = |group, level| levels.partition_point(|&it| it < (group, level));
    let place = |group, level| before(group, level) - before(group, 0);
    declared.extend(
        ordered.into_iter().map(|(group, level, key, associativity)| {
            (key, format!("{} {associativity}", place(group, level)))
        }),
    );
    declared
}
