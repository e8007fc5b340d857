//! The precedence that ANTLR takes from the order of a left-recursive rule's alternatives.

use super::parser::Alternative;
use crate::formats::tree::{Expr, Kind, Mark};
use crate::grammar::{Associativity, Level};

/// Ranks the operators among the `alternatives` of `rule`. The order decides something only if one starts with
/// the rule and one ends with it.
pub(super) fn rank_alternatives(rule: &str, alternatives: &mut [Alternative<'_>]) {
    let is_own =
        |item: Option<&Expr<'_>>| item.is_some_and(|it| matches!(&it.kind, Kind::Rule(name) if name == rule));
    let edges = Vec::from_iter(alternatives.iter().map(|it| match &it.expr.kind {
        Kind::Sequence(items) => (is_own(items.first()), is_own(items.last())),
        _ => (false, false),
    }));
    if !edges.iter().any(|it| it.0) || !edges.iter().any(|it| it.1) {
        return;
    }
    for ((Alternative { expr, is_right, .. }, edges), level) in
        alternatives.iter_mut().zip(edges).rev().zip(1..)
    {
        let associativity = match edges {
            (false, false) => continue,
            (true, true) if *is_right => Associativity::Right,
            (true, true) => Associativity::Left,
            _ => Associativity::None,
        };
        expr.marks.push(Mark::Rank(Level::Alternative(level), associativity));
    }
}
