//! The order in which Lark tries the alternatives of a token: the one that can match the most characters is first.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{RuleId, TokenRules};
use crate::grammar::{Expression, Strategy};

/// How many operators and rules deep the length of an alternative is followed.
const MAX_DEPTH: usize = 200;

/// The most and the fewest characters of what an expression matches.
pub(super) struct Widths<'a> {
    rules: &'a TokenRules,
    /// Whether alternatives are sorted at all.
    pub sorts: bool,
    known: FxHashMap<RuleId, [usize; 2]>,
}

impl<'a> Widths<'a> {
    pub fn new(rules: &'a TokenRules) -> Widths<'a> {
        Widths { rules, sorts: rules.strategy == Strategy::Priority, known: FxHashMap::default() }
    }

    /// `alternatives` in the order in which the tool tries them.
    pub fn in_order<'e>(&mut self, alternatives: &'e [Expression]) -> Vec<&'e Expression> {
        let mut in_order = Vec::from_iter(alternatives);
        if self.sorts {
            in_order.sort_by_cached_key(|it| Reverse(self.of(it, 0)));
        }
        in_order
    }

    fn of(&mut self, expression: &Expression, depth: usize) -> [usize; 2] {
        let parts = Vec::from_iter(expression.children().iter().map(|it| self.of(it, depth + 1))).into_iter();
        match expression {
            Expression::Text(text) => [text.chars().count(); 2],
            Expression::Class(_) | Expression::Property(_) | Expression::Not(_) => [1; 2],
            Expression::End => [0; 2],
            Expression::Regex { .. } | Expression::Library(_) => {
                expression.roughly_spelled_out().map_or([0; 2], |it| self.of(&it, depth))
            }
            Expression::Rule(name) => {
                let Some(rule) = self.rules.named(name).filter(|_| depth < MAX_DEPTH) else { return [0; 2] };
                if let Some(&known) = self.known.get(&rule) {
                    return known;
                }
                // A rule that leads back to itself meets this entry.
                self.known.insert(rule, [0; 2]);
                let widths = self.of(&self.rules[rule].definition.body, depth + 1);
                self.known.insert(rule, widths);
                widths
            }
            Expression::Sequence(_) | Expression::CaseBlind(_) => {
                parts.fold([0; 2], |sum, it| [sum[0].saturating_add(it[0]), sum[1].saturating_add(it[1])])
            }
            Expression::Choice(_) => {
                parts.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]).unwrap_or_default()
            }
            &Expression::Repeat { min, max, .. } => {
                let [most, fewest] = parts.last().unwrap_or_default();
                [
                    most.saturating_mul(max.map_or(usize::MAX, |it| it as usize)),
                    fewest.saturating_mul(min as usize),
                ]
            }
        }
    }
}
