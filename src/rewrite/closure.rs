//! The constructions under which the context-free languages are closed.

use super::{Work, names};
use crate::grammar::Draft;
use crate::{Error, Grammar};

/// The grammar with every right side reversed.
pub(crate) fn reverse(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, work.meter, "reversing the grammar");
    for production in grammar.productions() {
        let rhs: Vec<_> = production.rhs.iter().rev().copied().collect();
        draft.add(production.lhs, &rhs, grammar.span(production.id))?;
    }
    Ok(work.show("Reversed", draft.finish(grammar.starts())))
}

/// The grammar under a new start symbol, `S0 -> S S0 | ε`.
pub(crate) fn star(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, work.meter, "building the star");
    let first = grammar.starts()[0];
    let above = names::start_above(&mut draft, first);
    for &start in grammar.starts() {
        draft.add(above, &[start, above], grammar.symbol_span(start))?;
    }
    draft.add(above, &[], grammar.symbol_span(first))?;
    grammar.productions().try_for_each(|production| draft.copy(grammar, production))?;
    Ok(work.show("Repeated", draft.finish(&[above])))
}
