//! Cuts long productions into chains of short ones. Productions that end alike share the end of their chains.

use rustc_hash::FxHashMap;

use crate::budget::Meter;
use crate::grammar::Draft;
use crate::{Error, Grammar, SymbolId};

/// Splits each production that has more than `most` symbols that are `costly`, into pieces that have no more
/// than two, the link to the next piece included. The links of `A` are `A`, `infix` and a number from 1.
/// Every other symbol keeps its number. There is no result if there is nothing to split.
pub(super) fn split(
    grammar: &Grammar,
    most: usize,
    costly: impl Fn(SymbolId) -> bool,
    infix: &str,
    meter: Meter,
) -> Result<Option<Grammar>, Error> {
    let is_long = |rhs: &[SymbolId]| rhs.iter().filter(|&&symbol| costly(symbol)).count() > most;
    if !grammar.productions().any(|production| is_long(production.rhs)) {
        return Ok(None);
    }
    let mut draft = Draft::of(grammar, meter, "splitting long productions").keeping_weights();
    // The link whose one production is a piece, followed by a link unless the piece is the last.
    let mut links = FxHashMap::<(&[SymbolId], Option<SymbolId>), SymbolId>::default();
    let mut made = vec![0; grammar.symbols().len()];
    for production in grammar.productions() {
        if !is_long(production.rhs) {
            draft.copy(grammar, production)?;
            continue;
        }
        let mut pieces = pieces(production.rhs, &costly);
        let mut shared = None;
        while let [_, .., last] = pieces[..]
            && let Some(&link) = links.get(&(last, shared))
        {
            shared = Some(link);
            pieces.pop();
        }
        let mut lhs = production.lhs;
        for (at, &piece) in pieces.iter().enumerate() {
            let next = if at + 1 == pieces.len() {
                shared
            } else {
                let number = &mut made[production.lhs.index()];
                *number += 1;
                Some(draft.fresh(&format!("{}{infix}{number}", grammar.name(production.lhs)), production.lhs))
            };
            let rhs = [piece, next.as_slice()].concat();
            if at == 0 {
                draft.reshape(lhs, &rhs, grammar, production.id)?;
            } else {
                links.insert((piece, next), lhs);
                draft.add(lhs, &rhs, grammar.span(production.id))?;
            }
            lhs = next.unwrap_or(lhs);
        }
    }
    Ok(Some(draft.finish(grammar.starts())))
}

/// A right side, cut after each costly symbol but the last two.
fn pieces(rhs: &[SymbolId], costly: impl Fn(SymbolId) -> bool) -> Vec<&[SymbolId]> {
    let last_cut = (0..rhs.len()).rev().filter(|&at| costly(rhs[at])).nth(2).map_or(0, |at| at + 1);
    let (front, last) = rhs.split_at(last_cut);
    front.split_inclusive(|&symbol| costly(symbol)).chain([last]).collect()
}
