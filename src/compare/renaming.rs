//! Matches the nonterminals of two grammars that have the same trees, by the classes of the trees that they derive.

use std::collections::{BTreeMap, BTreeSet};

use super::{Renaming, both};
use crate::budget::Meter;
use crate::structure::{ClassId, Reduced, Trie, is_part_of};
use crate::{Grammar, ProductionId, SymbolId};

/// The states and steps that the matching is worth, since no verdict depends on it.
const MOST_STATES: usize = 1_000_000;

/// The most comparisons of two groups that are spent on finding what a nonterminal was split into.
const MOST_COMPARISONS: usize = 10_000_000;

/// Nonterminals of each side.
type Group = [Vec<SymbolId>; 2];

/// What was renamed, merged or split, in the order of the source; `None` if that is too much work.
pub(super) fn renamed(tries: &[Trie; 2], meter: Meter) -> Option<Vec<Renaming>> {
    let grammars = tries.each_ref().map(|it| it.grammar);
    if is_part_of(grammars[0], grammars[1]) && is_part_of(grammars[1], grammars[0]) {
        return Some(Vec::new());
    }
    let reduced = both(|side| Reduced::new(&tries[side], meter.with_max_size(MOST_STATES))).ok()?;
    let mut groups: BTreeMap<&[ClassId], Group> = BTreeMap::new();
    for (side, grammar) in grammars.iter().enumerate() {
        for symbol in grammar.nonterminals().filter(|&it| grammar.owner(it).is_none()) {
            groups.entry(reduced[side].classes_of(symbol)).or_default()[side].push(symbol);
        }
    }
    groups.remove(&[][..]);

    let (matched, lone): (Vec<_>, Vec<_>) =
        groups.into_iter().partition(|it| it.1.iter().all(|it| !it.is_empty()));
    let alternatives = grammars.map(Grammar::alternatives);
    let mut changes =
        Vec::from_iter(matched.into_iter().flat_map(|it| pair_off(it.1, grammars, &alternatives)));
    if lone.len().pow(2) > MOST_COMPARISONS {
        return None;
    }
    changes.extend(splits(lone));
    let names =
        |side: usize, it: &Group| BTreeSet::from_iter(it[side].iter().map(|&it| grammars[side].name(it)));
    let is_kept = |side: usize, it: &Group| {
        it[1 - side].is_empty()
            && names(side, it).iter().all(|name| grammars[1 - side].symbol(name).is_some())
    };
    changes.retain(|it| names(0, it) != names(1, it) && !is_kept(0, it) && !is_kept(1, it));
    changes.sort_by_cached_key(|it| (it[0].is_empty(), it.clone()));
    Some(changes.into_iter().map(|[a, b]| Renaming { a, b }).collect())
}

/// Divides nonterminals that have the same classes: first by name, then by the look of their productions.
fn pair_off(group: Group, grammars: [&Grammar; 2], alternatives: &[Vec<Vec<ProductionId>>; 2]) -> Vec<Group> {
    let name = |side: usize, symbol| grammars[side].name(symbol);
    let look = |side: usize, symbol: SymbolId| {
        let grammar = grammars[side];
        let terminal = |&it: &SymbolId| (!grammar.is_nonterminal(it)).then(|| grammar.name(it));
        let sides = alternatives[side][symbol.index()].iter().map(|&id| grammar.production(id).rhs);
        BTreeSet::from_iter(sides.map(|rhs| Vec::from_iter(rhs.iter().map(terminal))))
    };
    let (kept, others) = match_by(group, name);
    let (mut pairs, rest) = match_by(others, look);
    match rest.iter().position(Vec::is_empty) {
        None => pairs.push(rest),
        Some(_) if rest.iter().all(Vec::is_empty) => {}
        // What is left over on one side was merged into a nonterminal that has its match.
        Some(_) => {
            let host = pairs.pop().or_else(|| kept.into_iter().next()).unwrap_or_default();
            pairs.push([0, 1].map(|side| [&host[side][..], &rest[side]].concat()));
        }
    }
    pairs
}

/// The parts of `group` in which both sides have one `key`, and the rest.
fn match_by<K: Ord>(group: Group, key: impl Fn(usize, SymbolId) -> K) -> (Vec<Group>, Group) {
    let mut parts: BTreeMap<K, Group> = BTreeMap::new();
    for (side, symbols) in group.into_iter().enumerate() {
        symbols.into_iter().for_each(|it| parts.entry(key(side, it)).or_default()[side].push(it));
    }
    let (matched, rest): (Vec<_>, Vec<_>) =
        parts.into_values().partition(|it| it.iter().all(|it| !it.is_empty()));
    let rest = [0, 1].map(|side| BTreeSet::from_iter(rest.iter().flat_map(|it| it[side].iter().copied())));
    (matched, rest.map(Vec::from_iter))
}

/// Joins each group that only one side has to those of the other side that share its classes out among them.
fn splits(mut lone: Vec<(&[ClassId], Group)>) -> Vec<Group> {
    lone.sort_by_key(|it| std::cmp::Reverse(it.0.len()));
    let mut is_part = vec![false; lone.len()];
    let mut groups = Vec::new();
    for (at, (classes, whole)) in lone.iter().enumerate() {
        let other = usize::from(whole[1].is_empty());
        let is_within = |part: &[ClassId]| part.iter().all(|it| classes.binary_search(it).is_ok());
        let parts = (at + 1..lone.len()).filter(|&it| !lone[it].1[other].is_empty() && is_within(lone[it].0));
        let parts = Vec::from_iter(parts);
        let mut group = whole.clone();
        if BTreeSet::from_iter(parts.iter().flat_map(|&it| lone[it].0)).len() == classes.len() {
            group[other] = parts.iter().flat_map(|&it| lone[it].1[other].iter().copied()).collect();
            group[other].sort_unstable();
            parts.iter().for_each(|&it| is_part[it] = true);
        } else if is_part[at] {
            continue;
        }
        groups.push(group);
    }
    groups
}
