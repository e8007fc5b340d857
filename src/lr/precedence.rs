//! A grammar's precedence as the facts of `rules/lr/settle.dl`.

use super::augmented::{Augmented, Origin, Reading, Rule};
use crate::datalog::Table;
use crate::grammar::{Associativity, Level, Rank};
use crate::{Grammar, ProductionId, SymbolId};

/// What precedence makes of a shift and a reduction, numbered as in the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Choice {
    Reduce = 1,
    Shift = 2,
    Error = 3,
}

impl Choice {
    pub(super) fn from_number(number: u32) -> Choice {
        [Choice::Reduce, Choice::Shift, Choice::Error][number as usize - 1]
    }
}

fn side(associativity: Associativity) -> u32 {
    match associativity {
        Associativity::None => 0,
        Associativity::Left => Choice::Reduce as u32,
        Associativity::Right => Choice::Shift as u32,
        Associativity::Nonassoc => Choice::Error as u32,
    }
}

/// Whether a token or a production has a precedence.
pub(crate) fn has_precedence(grammar: &Grammar) -> bool {
    grammar.terminals().any(|it| grammar.precedence(it).is_some()) || has_ranks(grammar)
}

/// Whether a production gives a precedence to its own symbols, as in ANTLR and tree-sitter.
pub(crate) fn has_ranks(grammar: &Grammar) -> bool {
    grammar.all_details().any(|it| !it.ranks.is_empty())
}

/// Whether the precedence is the order of the alternatives, as in ANTLR.
pub(crate) fn has_operator_order(grammar: &Grammar) -> bool {
    grammar.productions().any(|it| rank_of(grammar, it.id).is_some())
}

/// The level and the associativity that a production has by its place among the alternatives.
pub(crate) fn rank_of(grammar: &Grammar, id: ProductionId) -> Option<(u32, Associativity)> {
    grammar.details(id).ranks.iter().find_map(|rank| match rank.level {
        Level::Alternative(level) => Some((level, rank.associativity)),
        _ => None,
    })
}

impl Augmented<'_> {
    /// The terminal whose precedence a production has in Yacc: that after `%prec`, or else its last one.
    pub(crate) fn precedence_token(&self, rule: &Rule<'_>) -> Option<SymbolId> {
        let last = rule.rhs.iter().copied().rfind(|&it| self.is_terminal(it));
        let token = rule.details.prec.or(last.filter(|_| !self.grammar.settings().no_default_prec));
        token.filter(|&it| rule.origin != Origin::Accept && self.is_written(it))
    }

    pub(super) fn precedence_facts(&self) -> Vec<(&'static str, Table)> {
        if self.reading != Reading::Whole {
            return Vec::new();
        }
        let grammar = self.grammar;
        let tokens = grammar
            .terminals()
            .filter_map(|t| grammar.precedence(t).map(|it| [t.0, it.level, side(it.associativity)]));
        let level =
            |rule| Some([Rule::last(rule).0, grammar.precedence(self.precedence_token(rule)?)?.level]);
        let is_ranked = has_ranks(grammar);
        let by_order = has_operator_order(grammar);
        let ranks = self.rules.iter().filter(|_| is_ranked).flat_map(|rule| match by_order {
            true => self.operator_ranks(rule),
            false => self.step_ranks(rule),
        });
        vec![
            ("token_level", Table::collect(3, tokens)),
            ("production_level", Table::collect(2, self.rules.iter().filter_map(level))),
            ("rank", Table::collect(4, ranks)),
            ("tiebreak", Table::collect(1, grammar.settings().tiebreaks.iter().map(|&it| [it as u32]))),
            (
                "keeps_unreachable_states",
                Table::collect(0, grammar.settings().keep_unreachable_states.then_some([])),
            ),
        ]
    }

    /// ANTLR ranks an operator after its left operand, and after its right one.
    fn operator_ranks(&self, rule: &Rule<'_>) -> Vec<[u32; 4]> {
        let Origin::Written(id) = rule.origin else { return Vec::new() };
        let Some((level, associativity)) = rank_of(self.grammar, id) else { return Vec::new() };
        let edges = [(rule.rhs.first(), rule.first.0 + 1), (rule.rhs.last(), rule.last().0)];
        let items = edges.into_iter().filter(|it| it.0 == Some(&rule.lhs));
        items.map(|(_, item)| [item, !rule.lhs.0, level, side(associativity)]).collect()
    }

    /// In tree-sitter an item has the innermost precedence around the symbol before its dot, or else 0. A helper would
    /// have that of the place where it is used, so it gets only its own.
    fn step_ranks(&self, rule: &Rule<'_>) -> Vec<[u32; 4]> {
        let (length, orders) = (rule.rhs.len() as u32, &self.grammar.settings().precedence_orders);
        let has_default = matches!(rule.origin, Origin::Written(_)) && self.grammar.owner(rule.lhs).is_none();
        let rank = |dot: u32| {
            let covers = |it: &&Rank| it.from < dot && (dot < it.to || it.to == length);
            let Some(rank) = rule.details.ranks.iter().find(covers) else {
                return has_default.then_some([rule.first.0 + dot, 0, 0, 0]);
            };
            let (group, level) = match &rank.level {
                Level::Number(level) => (0, level.cast_unsigned()),
                Level::Name(name) => (1..).zip(orders).find_map(|(group, order)| {
                    Some((group, !(order.iter().position(|it| it == name)? as u32)))
                })?,
                Level::Alternative(_) => return None,
            };
            Some([rule.first.0 + dot, group, level, side(rank.associativity)])
        };
        (1..=length).filter_map(rank).collect()
    }
}
