//! Proves that a small grammar has the sentences of another, with lemmas that are guessed and then proved by induction.

mod chart;
mod lemmas;

use indexmap::IndexSet;

use crate::budget::Meter;
use crate::rewrite::{Empty, Work, simplify};
use crate::{Analysis, Error, Grammar, SymbolId};
use chart::{Symbol, Symbols};
use lemmas::Prover;

/// The most productions that a side may have once it is simplified.
const MOST_PRODUCTIONS: usize = 400;

/// For each side, whether it is proved that the other has all its sentences. One that is `known` needs no proof.
pub(super) fn included(grammars: [&Grammar; 2], known: [bool; 2], meter: Meter) -> Result<[bool; 2], Error> {
    let mut work = Work::new(meter.with_max_size(MOST_PRODUCTIONS));
    let [Ok(a), Ok(b)] = grammars.map(|it| simplify(it, Empty::Drop, &mut work)) else { return Ok(known) };
    if a.productions().len().min(b.productions().len()) == 0 {
        return Ok(known);
    }
    // The first two symbols derive all of each side. A terminal is known by its name alone.
    let mut symbols = IndexSet::from([(Some(0), None), (Some(1), None)]);
    let mut sides = vec![Vec::new(); Symbols::BITS as usize];
    for (side, grammar) in [&a, &b].into_iter().enumerate() {
        let mut number = |it: SymbolId| {
            let (number, _) =
                symbols.insert_full((grammar.is_nonterminal(it).then_some(side), Some(grammar.name(it))));
            (number < Symbols::BITS as usize).then_some(number as Symbol)
        };
        for production in grammar.productions() {
            let rhs: Option<Vec<Symbol>> = production.rhs.iter().map(|&it| number(it)).collect();
            let Some((lhs, rhs)) = number(production.lhs).zip(rhs) else { return Ok(known) };
            sides[side].extend(grammar.starts().contains(&production.lhs).then(|| rhs.clone()));
            sides[usize::from(lhs)].push(rhs);
        }
    }
    sides.truncate(symbols.len());

    let has_empty = super::both(|side| {
        Analysis::within(grammars[side], meter).rows("start(a), nullable(a)").map(|it| !it.is_empty())
    })?;
    let open = Vec::from_iter((0..2).filter(|&side| !known[side] && has_empty[side] <= has_empty[1 - side]));
    let goals = Vec::from_iter(open.iter().map(|&side| [side, 1 - side].map(|it| it as Symbol)));
    let mut included = known;
    let proved = Prover::new(sides, &|| meter.check_time().is_ok()).prove(&goals);
    open.into_iter().zip(proved).for_each(|(side, proved)| included[side] = proved);
    meter.check_time().map_err(|limit| limit.error("looking for a proof by induction"))?;
    Ok(included)
}
