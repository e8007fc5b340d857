//! Chomsky normal form. Splitting before the empty productions go keeps it quadratic at worst.

use super::empty::remove_empty;
use super::names::Proxies;
use super::split::split;
use super::units::remove_units_of_useful;
use super::{Empty, Work, remove_useless};
use crate::grammar::Draft;
use crate::{Error, Grammar};

/// A grammar of productions `A -> B C` and `A -> a`.
pub(super) fn chomsky(grammar: &Grammar, empty: Empty, work: &mut Work) -> Result<Grammar, Error> {
    let mut grammar = remove_useless(grammar, work)?;
    if let Some(split) = split(&grammar, 2, |_| true, "_", work.meter)? {
        grammar = work.show("With long productions split", split);
    }
    let grammar = remove_useless(&remove_empty(&grammar, empty, work)?, work)?;
    remove_units_of_useful(&lift_terminals(&grammar, work)?, work)
}

/// Puts a nonterminal in the place of each terminal that is not alone on its right side.
fn lift_terminals(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, work.meter, "building the CNF").keeping_weights();
    let mut proxies = Proxies::default();
    for production in grammar.productions() {
        if let &[left, right] = production.rhs {
            let pair = [left, right].map(|symbol| proxies.of(symbol, grammar, &mut draft));
            draft.reshape(production.lhs, &pair, grammar, production.id)?;
        } else {
            draft.copy(grammar, production)?;
        }
    }
    proxies.define(grammar, &mut draft)?;
    Ok(work.show("With each terminal alone", draft.finish(grammar.starts())))
}
