//! Finds the symbols of two grammars that correspond: by name, and else by what they derive and where they are used.
//!
//! It is a guess. A wrong one makes the list of changes longer, but nothing in it untrue.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::Outline;
use crate::compare::digest;
use crate::structure::Terminal;
use crate::{Grammar, Production, SymbolId};

/// Each round of matching looks at all of both grammars.
const MOST_ROUNDS: usize = 50;
/// The most rules with one alternative in common that are looked at.
const MOST_CANDIDATES: usize = 50;
/// A helper that is deeper in others than this goes by its name.
const DEEPEST: usize = 200;

/// A hash that a symbol or a right side shares with what corresponds to it on the other side.
pub(super) type Key = u64;

/// The key of all lone rules while they are being matched, and that of a symbol within itself.
const LONE: Key = 0;
const ITSELF: Key = 1;

pub(super) struct Alignment<'g> {
    pub sides: [Outline<'g>; 2],
    /// For each rule and terminal, that of the other side. Two rules that were merged have the same one.
    partners: [Vec<Option<SymbolId>>; 2],
    keys: [Vec<Key>; 2],
}

impl<'g> Alignment<'g> {
    pub fn new(grammars: [&'g Grammar; 2]) -> Alignment<'g> {
        let mut new = Alignment {
            sides: grammars.map(Outline::new),
            partners: grammars.map(|it| vec![None; it.symbols().len()]),
            keys: grammars.map(|it| vec![LONE; it.symbols().len()]),
        };
        new.pair_terminals();
        new.pair_unique(|it, side| {
            it.sides[side].rules().map(|x| (digest(grammars[side].name(x)), x)).collect()
        });
        for _ in 0..MOST_ROUNDS {
            new.key_helpers();
            let lone =
                |it: &Self, side| Vec::from_iter(it.lone(side).map(|x| (digest(it.content(side, x)), x)));
            if !(new.pair_unique(lone) || new.pair_by_use() || new.pair_similar() || new.pair_starts()) {
                break;
            }
        }
        for side in 0..2 {
            Vec::from_iter(new.lone(side))
                .into_iter()
                .for_each(|it| new.keys[side][it.index()] = digest((side, it)));
        }
        new.key_helpers();
        new.join_copies();
        new.key_helpers();
        new
    }

    pub fn grammars(&self) -> [&'g Grammar; 2] {
        self.sides.each_ref().map(|it| it.grammar)
    }

    pub fn partner(&self, side: usize, symbol: SymbolId) -> Option<SymbolId> {
        self.partners[side][symbol.index()]
    }

    pub fn key(&self, side: usize, symbol: SymbolId) -> Key {
        self.keys[side][symbol.index()]
    }

    pub fn form_key(&self, side: usize, form: &[SymbolId]) -> Key {
        digest(Vec::from_iter(form.iter().map(|&it| self.key(side, it))))
    }

    /// Whether `symbol` is a rule that only this `side` has.
    pub fn is_lone(&self, side: usize, symbol: SymbolId) -> bool {
        let outline = &self.sides[side];
        outline.grammar.is_nonterminal(symbol)
            && !outline.is_helper(symbol)
            && self.partner(side, symbol).is_none()
    }

    pub fn lone(&self, side: usize) -> impl Iterator<Item = SymbolId> {
        self.sides[side].rules().filter(move |&it| self.is_lone(side, it))
    }

    /// The helpers and lone rules that `form` leads to, short of any rule that both sides have.
    pub fn inner(&self, side: usize, form: &[SymbolId]) -> IndexSet<SymbolId> {
        self.sides[side].below(form, |it| self.sides[side].is_helper(it) || self.is_lone(side, it))
    }

    /// The rules of A and B that correspond.
    pub fn pairs(&self) -> BTreeSet<[SymbolId; 2]> {
        let of_a = self.sides[0].rules().filter_map(|a| Some([a, self.partner(0, a)?]));
        of_a.chain(self.sides[1].rules().filter_map(|b| Some([self.partner(1, b)?, b]))).collect()
    }

    /// The alternatives that both `rules` have.
    pub fn shared(&self, rules: [SymbolId; 2]) -> Vec<[Production<'g>; 2]> {
        let ours = FxHashMap::from_iter(
            self.sides[0].productions(rules[0]).map(|it| (self.form_key(0, it.rhs), it)),
        );
        let theirs = self.sides[1].productions(rules[1]);
        theirs.filter_map(|it| Some([*ours.get(&self.form_key(1, it.rhs))?, it])).collect()
    }

    /// The keys of the right sides of `symbol`, which do not depend on its own.
    fn content(&self, side: usize, symbol: SymbolId) -> BTreeSet<Key> {
        let key = |&it: &SymbolId| if it == symbol { ITSELF } else { self.key(side, it) };
        self.sides[side]
            .productions(symbol)
            .map(|it| digest(Vec::from_iter(it.rhs.iter().map(key))))
            .collect()
    }

    /// Makes two symbols partners, unless one has a partner.
    fn pair(&mut self, symbols: [SymbolId; 2]) -> bool {
        let is_free = (0..2).all(|side| self.partner(side, symbols[side]).is_none());
        for side in (0..2).filter(|_| is_free) {
            self.partners[side][symbols[side].index()] = Some(symbols[1 - side]);
            self.keys[side][symbols[side].index()] = digest(symbols);
        }
        is_free
    }

    /// Pairs the symbols whose key no other symbol of either side has. Tells whether there were any.
    fn pair_unique(&mut self, keyed: impl Fn(&Self, usize) -> Vec<(Key, SymbolId)>) -> bool {
        let pairs = unique_pairs([keyed(self, 0), keyed(self, 1)]);
        pairs.into_iter().fold(false, |any, it| self.pair(it) | any)
    }

    /// Terminals go by name, and then by what they match.
    fn pair_terminals(&mut self) {
        let grammars = self.grammars();
        let bodies =
            grammars.map(|it| FxHashMap::from_iter(it.lexer().rules.iter().map(|it| (&*it.name, &it.body))));
        let looks: [&dyn Fn(usize, SymbolId) -> Option<String>; 4] = [
            &|side, it| Some(grammars[side].name(it).to_owned()),
            &|side, it| Some(Terminal::new(grammars[side], it).key),
            &|side, it| Some(grammars[side].pattern(it)?.name()),
            &|side, it| Some(format!("{:?}", bodies[side].get(grammars[side].name(it))?)),
        ];
        for look in looks {
            self.pair_unique(|this, side| {
                let free = grammars[side].terminals().filter(|&it| this.partner(side, it).is_none());
                free.filter_map(|it| Some((digest(look(side, it)?), it))).collect()
            });
        }
        for (side, grammar) in grammars.iter().enumerate() {
            for terminal in grammar.terminals().filter(|it| self.partners[side][it.index()].is_none()) {
                self.keys[side][terminal.index()] = digest((side, terminal));
            }
        }
    }

    /// A helper goes by its content, since its name only counts the operators before it.
    fn key_helpers(&mut self) {
        for side in 0..2 {
            let mut is_seen = vec![false; self.keys[side].len()];
            self.sides[side].grammar.symbols().for_each(|it| self.key_helper(side, it, &mut is_seen, 0));
        }
    }

    fn key_helper(&mut self, side: usize, symbol: SymbolId, is_seen: &mut [bool], depth: usize) {
        if !self.sides[side].is_helper(symbol) || std::mem::replace(&mut is_seen[symbol.index()], true) {
            return;
        }
        self.keys[side][symbol.index()] = digest(self.sides[side].grammar.name(symbol));
        if depth < DEEPEST {
            let inner = Vec::from_iter(self.sides[side].productions(symbol).flat_map(|it| it.rhs));
            inner.into_iter().for_each(|&it| self.key_helper(side, it, is_seen, depth + 1));
            self.keys[side][symbol.index()] = digest(self.content(side, symbol));
        }
    }

    /// Pairs lone rules that stand in the same place of the same alternative, and have an alternative in common.
    fn pair_by_use(&mut self) -> bool {
        let (mut waiting, mut any) = (Vec::from_iter(self.pairs()), false);
        let mut seen = FxHashSet::default();
        while let Some(owners) = waiting.pop() {
            let keyed = [0, 1].map(|side| {
                self.sides[side]
                    .productions(owners[side])
                    .map(|it| (self.form_key(side, it.rhs), it.rhs))
                    .collect()
            });
            for [ours, theirs] in unique_pairs(keyed) {
                for symbols in ours.iter().zip(theirs).map(|(&a, &b)| [a, b]).filter(|&it| seen.insert(it)) {
                    if (0..2).all(|side| self.is_lone(side, symbols[side]))
                        && !self.content(0, symbols[0]).is_disjoint(&self.content(1, symbols[1]))
                    {
                        any |= self.pair(symbols);
                        waiting.push(symbols);
                    } else if (0..2).all(|side| self.sides[side].is_helper(symbols[side])) {
                        waiting.push(symbols);
                    }
                }
            }
        }
        any
    }

    /// Pairs lone rules that have most of their alternatives in common, the most similar first.
    fn pair_similar(&mut self) -> bool {
        let mut holders = FxHashMap::<Key, Vec<SymbolId>>::default();
        for rule in self.lone(1) {
            self.content(1, rule).into_iter().for_each(|key| holders.entry(key).or_default().push(rule));
        }
        let mut candidates = Vec::new();
        for a in self.lone(0) {
            let mut shared = FxHashMap::<SymbolId, usize>::default();
            for key in self.content(0, a) {
                let others = holders.get(&key).into_iter().flatten().take(MOST_CANDIDATES);
                others.for_each(|&b| *shared.entry(b).or_default() += 1);
            }
            let size = |side: usize, it: SymbolId| self.sides[side].alternatives[it.index()].len();
            let percents = shared.into_iter().map(|(b, count)| (200 * count / (size(0, a) + size(1, b)), b));
            candidates.extend(percents.filter(|it| it.0 > 50).map(|(percent, b)| (Reverse(percent), [a, b])));
        }
        candidates.sort_unstable();
        candidates.into_iter().fold(false, |any, it| self.pair(it.1) | any)
    }

    fn pair_starts(&mut self) -> bool {
        self.pair_unique(|this, side| {
            let starts = this.sides[side].grammar.starts().iter();
            starts.filter(|&&it| this.is_lone(side, it)).map(|&it| (LONE, it)).collect()
        })
    }

    /// Gives a partner to each lone rule that has just the alternatives of a rule of the other side, and is used
    /// in place of that.
    fn join_copies(&mut self) {
        for side in 0..2 {
            let theirs = self.sides[1 - side].rules().filter(|&it| !self.is_lone(1 - side, it));
            let by_content = FxHashMap::from_iter(theirs.map(|it| (self.content(1 - side, it), it)));
            let mut joined = Vec::new();
            for rule in Vec::from_iter(self.lone(side)) {
                if let Some(&host) = by_content.get(&self.content(side, rule)) {
                    self.partners[side][rule.index()] = Some(host);
                    self.keys[side][rule.index()] = self.key(1 - side, host);
                    joined.push(rule);
                }
            }
            self.key_helpers();
            let (outline, mut used) = (&self.sides[side], FxHashSet::default());
            for production in self.pairs().into_iter().flat_map(|it| self.shared(it)).map(|it| it[side]) {
                let symbols = outline.parts(production.rhs).flat_map(|it| it.rhs).chain(production.rhs);
                used.extend(symbols.copied().filter(|&it| it != production.lhs));
            }
            for rule in joined.into_iter().filter(|it| !used.contains(it)) {
                (self.partners[side][rule.index()], self.keys[side][rule.index()]) =
                    (None, digest((side, rule)));
            }
        }
    }
}

/// The items of A and B that have a key to themselves.
fn unique_pairs<T: Copy>(keyed: [Vec<(Key, T)>; 2]) -> Vec<[T; 2]> {
    let mut groups = IndexMap::<Key, [Vec<T>; 2]>::new();
    for (side, items) in keyed.into_iter().enumerate() {
        items.into_iter().for_each(|(key, item)| groups.entry(key).or_default()[side].push(item));
    }
    groups.into_values().filter(|it| it.iter().all(|it| it.len() == 1)).map(|it| it.map(|it| it[0])).collect()
}
