//! Multiplies a body out into alternatives that are plain conjunctions.

use crate::datalog::operator::Test;
use crate::datalog::syntax::ast::{Atom, Expr, Formula};
use crate::datalog::{Checked, Flaw};
use crate::text::Span;

const MAX_ALTERNATIVES: usize = 1024;
const MAX_LITERALS: usize = 256;

/// A member of a conjunction.
#[derive(Clone, Copy)]
pub(super) enum Leaf<'a> {
    Atom { atom: &'a Atom, wanted: bool },
    Test { test: Test, wanted: bool, left: &'a Expr, right: &'a Expr },
}

/// The disjunctive normal form of `body`, which belongs to the clause at `span`.
pub(super) fn alternatives(body: &Formula, span: Span) -> Checked<Vec<Vec<Leaf<'_>>>> {
    expand(body, true).map_err(|limit| {
        Flaw::new(span, format!("this rule has more than {limit}")).help("split it into smaller rules")
    })
}

/// What it takes for `formula` to hold, or not to, if that is one leaf.
fn leaf(formula: &Formula, holds: bool) -> Option<Leaf<'_>> {
    match formula {
        Formula::Atom(atom) => Some(Leaf::Atom { atom, wanted: holds }),
        &Formula::Test { test, wanted, ref left, ref right } => {
            Some(Leaf::Test { test, wanted: wanted == holds, left, right })
        }
        Formula::Not(inner) => leaf(inner, !holds),
        Formula::All(_) | Formula::Any(_) => None,
    }
}

fn expand(formula: &Formula, holds: bool) -> Result<Vec<Vec<Leaf<'_>>>, String> {
    let too_many = || format!("{MAX_ALTERNATIVES} alternatives once its `;` are multiplied out");
    match (formula, holds) {
        (Formula::Not(inner), _) => expand(inner, !holds),
        (Formula::Atom(_) | Formula::Test { .. }, _) => Ok(vec![Vec::from_iter(leaf(formula, holds))]),
        (Formula::Any(parts), true) | (Formula::All(parts), false) => {
            let mut all = Vec::new();
            for part in parts {
                all.extend(expand(part, holds)?);
                if all.len() > MAX_ALTERNATIVES {
                    return Err(too_many());
                }
            }
            Ok(all)
        }
        (Formula::All(parts), true) | (Formula::Any(parts), false) => {
            let mut all = vec![Vec::new()];
            for part in parts {
                if let Some(leaf) = leaf(part, holds) {
                    all.iter_mut().for_each(|first| first.push(leaf));
                } else {
                    let next = expand(part, holds)?;
                    if all.len() * next.len() > MAX_ALTERNATIVES {
                        return Err(too_many());
                    }
                    let pairs = all.iter().flat_map(|first| next.iter().map(move |rest| [&first[..], rest]));
                    all = pairs.map(|pair| pair.concat()).collect();
                }
                if all.iter().any(|it| it.len() > MAX_LITERALS) {
                    return Err(format!("{MAX_LITERALS} premises"));
                }
            }
            Ok(all)
        }
    }
}
