//! Takes the end of the input out of the productions, for constructions that would move it or put text after it.
//!
//! `A_last` derives what `A` does when nothing comes after it. `A` itself keeps the trees that have no end in them.

use std::borrow::Cow;

use super::{Work, remove_useless};
use crate::grammar::Draft;
use crate::{Error, Grammar, SymbolId};

/// A grammar with the same sentences, none of whose productions has the end of the input.
pub(crate) fn without_ends<'g>(grammar: &'g Grammar, work: &Work) -> Result<Cow<'g, Grammar>, Error> {
    if !grammar.uses_end() {
        return Ok(Cow::Borrowed(grammar));
    }
    if grammar.ends_come_last() {
        return Ok(Cow::Owned(grammar.with_ends_erased()));
    }
    let (has_end, tokenless) = (grammar.symbols_with_end(), work.analyse(grammar).members("tokenless")?);
    let mut draft = Draft::of(grammar, work.meter, "taking out the end of the input");
    // What stands for each symbol when nothing comes after it.
    let last = Vec::from_iter(grammar.symbols().map(|it| match has_end[it.index()] {
        true => grammar.is_nonterminal(it).then(|| draft.fresh(&format!("{}_last", grammar.name(it)), it)),
        false => Some(it),
    }));
    let is_end = |it: &SymbolId| grammar.is_end(*it);
    for production in grammar.productions() {
        let rhs = production.rhs;
        if let Some(lhs) = last[production.lhs.index()].filter(|&it| it != production.lhs) {
            // The input ends in the symbol at `at`, and those after it match nothing.
            let earliest = rhs.iter().rposition(|it| !tokenless[it.index()]).unwrap_or(0);
            let latest = rhs.iter().position(is_end).unwrap_or(rhs.len().saturating_sub(1));
            for at in (earliest..=latest).filter(|&at| at == latest || has_end[rhs[at].index()]) {
                let ending = rhs.get(at).and_then(|it| last[it.index()]);
                draft.reshape(lhs, &[&rhs[..at], ending.as_slice()].concat(), grammar, production.id)?;
            }
        }
        if !rhs.iter().any(is_end) {
            draft.copy(grammar, production)?;
        }
    }
    let starts = Vec::from_iter(grammar.starts().iter().filter_map(|it| last[it.index()]));
    remove_useless(&draft.finish(&starts), &mut Work::new(work.meter)).map(Cow::Owned)
}

/// A grammar with the same sentences, in which a start symbol is nullable if the empty sentence is one of them.
pub(super) fn with_empty_sentence_nullable(grammar: Grammar, work: &Work) -> Result<Grammar, Error> {
    let tokenless = work.analyse(&grammar).members("tokenless")?;
    if grammar.starts().iter().any(|it| tokenless[it.index()]) {
        return Ok(without_ends(&grammar, work)?.into_owned());
    }
    Ok(grammar)
}
