//! The shapes of alternatives that ANTLR tells apart, and that the productions do not show.

use super::Objections;
use crate::formats::antlr::cursor::Name;
use crate::formats::tree::{Expr, Kind};

/// Whether ANTLR turns these alternatives into one set of tokens.
pub(in crate::formats::antlr) fn is_set<'e, 's: 'e>(
    mut alternatives: impl ExactSizeIterator<Item = &'e Expr<'s>>,
) -> bool {
    let is_token =
        |it: &Expr<'_>| matches!(&it.kind, Kind::Terminal(name, _) if !name.starts_with(['.', '~']));
    alternatives.len() > 1 && alternatives.all(|it| is_token(it) && it.marks.is_empty())
}

/// ANTLR rewrites the alternatives that start with their own `rule` and nothing else. Each alternative comes with
/// whether it is written so. `has_extras` says that the rule has parameters or `throws`.
pub(in crate::formats::antlr) fn check_left_recursion<'e, 's: 'e>(
    rule: Name<'_>,
    alternatives: impl Iterator<Item = (&'e Expr<'s>, bool)>,
    has_extras: bool,
    objections: &mut Objections,
) {
    let (name, mut has_direct, mut has_other) = (rule.text, false, false);
    for (alternative, is_direct) in alternatives {
        has_direct |= is_direct;
        has_other |= !is_direct;
        if !is_direct && has_side_that_starts_with(alternative, name) {
            let message = format!("`{name}` is left-recursive behind a bracket, an operator or an action");
            objections.add(alternative.span, 119, message);
        }
    }
    if !has_other {
        objections.add(rule.span, 147, format!("each alternative of `{name}` is left-recursive"));
    } else if has_direct && has_extras {
        objections.add(
            rule.span,
            169,
            format!("the left-recursive `{name}` cannot have parameters or `throws`"),
        );
    }
}

/// Whether one of the productions that `expr` gives its rule starts with `name`. What is behind a helper is left to
/// the lint `left-recursion`, which sees it.
fn has_side_that_starts_with(expr: &Expr<'_>, name: &str) -> bool {
    match &expr.kind {
        Kind::Choice(alternatives) => alternatives.iter().any(|it| has_side_that_starts_with(it, name)),
        _ => starts_with(expr, name),
    }
}

fn starts_with(expr: &Expr<'_>, name: &str) -> bool {
    match &expr.kind {
        Kind::Rule(own) => own == name,
        Kind::Sequence(items) => items.first().is_some_and(|it| starts_with(it, name)),
        Kind::Repeat { item, min: 1, .. } => matches!(&item.kind, Kind::Rule(own) if own == name),
        _ => false,
    }
}
