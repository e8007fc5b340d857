//! Guesses which nonterminals of one grammar do the work of the other's. The proof by inlining tests each guess.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::both;
use crate::budget::Meter;
use crate::{Analysis, Error, Grammar, SymbolId};

/// The most guesses that are made for a nonterminal by likeness.
const MOST_GUESSES: usize = 32;

/// For each symbol of ours, those of theirs that it may be read as.
pub(super) type Readings = Vec<Vec<SymbolId>>;

/// A hash for each symbol of a grammar. Those that have the same one are alike.
type Looks = Vec<u64>;

/// For each symbol of `ours`, the one of the same name and kind in `theirs`.
pub(super) fn namesakes(ours: &Grammar, theirs: &Grammar) -> Vec<Option<SymbolId>> {
    let namesake = |symbol| {
        let same_kind = |it: &SymbolId| theirs.is_nonterminal(*it) == ours.is_nonterminal(symbol);
        theirs.symbol(ours.name(symbol)).filter(same_kind)
    };
    ours.symbols().map(namesake).collect()
}

/// For each side, the readings of each symbol as its namesake.
pub(super) fn by_name(grammars: [&Grammar; 2]) -> [Readings; 2] {
    [0, 1].map(|side| namesakes(grammars[side], grammars[1 - side]).into_iter().map(Vec::from_iter).collect())
}

/// Readings that also go by likeness where a name is no guide: first a few likely ones, and then many. A wrong
/// guess costs a parse or more, so the first are much cheaper to test.
pub(super) fn by_likeness(grammars: [&Grammar; 2], meter: Meter) -> Result<Vec<[Readings; 2]>, Error> {
    let loose = both(|side| looks(grammars[side], meter))?;
    let mut attempts = Vec::from_iter([twins(grammars, &loose), loose].map(|looks| {
        let mut readings = by_name(grammars);
        for (side, readings) in readings.iter_mut().enumerate() {
            add_lookalikes(readings, (grammars[side], &looks[side]), (grammars[1 - side], &looks[1 - side]));
        }
        readings
    }));
    attempts.dedup();
    Ok(attempts)
}

/// What two nonterminals of the same language share: their shortest length and their first terminals.
fn looks(grammar: &Grammar, meter: Meter) -> Result<Looks, Error> {
    let own = |it| if grammar.is_nonterminal(it) { 0 } else { FxBuildHasher.hash_one(grammar.name(it)) };
    let mut looks = Vec::from_iter(grammar.symbols().map(own));
    let analysis = Analysis::within(grammar, meter);
    analysis
        .table("shortest")?
        .rows()
        .for_each(|row| looks[row[0] as usize] = FxBuildHasher.hash_one(row[1]));
    analysis.table("first")?.rows().for_each(|row| looks[row[0] as usize] ^= looks[row[1] as usize]);
    Ok(looks)
}

/// Narrower looks. A nonterminal whose productions look like those of one on the other side is alike with
/// those twins alone. The rest, which an edit has touched, keep their looks.
fn twins(grammars: [&Grammar; 2], looks: &[Looks; 2]) -> [Looks; 2] {
    let portraits = [0, 1].map(|side| {
        let mut sides = vec![BTreeSet::new(); looks[side].len()];
        for production in grammars[side].productions() {
            let rhs = Vec::from_iter(production.rhs.iter().map(|it| looks[side][it.index()]));
            sides[production.lhs.index()].insert(rhs);
        }
        Vec::from_iter(sides.iter().map(|it| FxBuildHasher.hash_one(it)))
    });
    [0, 1].map(|side| {
        let theirs = FxHashSet::from_iter(&portraits[1 - side]);
        let pairs = portraits[side].iter().zip(&looks[side]);
        pairs.map(|(portrait, look)| if theirs.contains(portrait) { *portrait } else { *look }).collect()
    })
}

fn add_lookalikes(
    readings: &mut Readings,
    (ours, our_looks): (&Grammar, &Looks),
    (theirs, their_looks): (&Grammar, &Looks),
) {
    let is_loose = |symbol: SymbolId, grammar: &Grammar, other: &Grammar| {
        grammar.owner(symbol).is_some() || other.symbol(grammar.name(symbol)).is_none()
    };
    // For each look: all that have it, and those whose name is no guide.
    let mut alike: FxHashMap<u64, [Vec<SymbolId>; 2]> = FxHashMap::default();
    // For each look and owner. The helpers of a rule are the likeliest for those of its namesake.
    let mut by_owner: FxHashMap<(u64, Option<&str>), Vec<SymbolId>> = FxHashMap::default();
    for symbol in theirs.nonterminals() {
        let look = their_looks[symbol.index()];
        let [all, loose] = alike.entry(look).or_default();
        all.push(symbol);
        loose.extend(is_loose(symbol, theirs, ours).then_some(symbol));
        by_owner.entry((look, owner(theirs, symbol))).or_default().push(symbol);
    }
    for symbol in ours.nonterminals() {
        let look = our_looks[symbol.index()];
        let Some([all, loose]) = alike.get(&look) else { continue };
        let others = if is_loose(symbol, ours, theirs) { all } else { loose };
        let likeliest = by_owner.get(&(look, owner(ours, symbol))).into_iter().flatten();
        let readings = &mut readings[symbol.index()];
        for other in likeliest.take(MOST_GUESSES).filter(|it| others.binary_search(it).is_ok()).chain(others)
        {
            if readings.len() > MOST_GUESSES {
                break;
            }
            readings.extend((!readings.contains(other)).then_some(other));
        }
    }
}

fn owner(grammar: &Grammar, symbol: SymbolId) -> Option<&str> {
    grammar.owner(symbol).map(|it| grammar.name(it))
}
