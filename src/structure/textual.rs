//! What two grammars have in common as they are written: nonterminals by name, and terminals by key.

use rustc_hash::{FxHashMap, FxHashSet};

use super::terminal::Terminal;
use crate::{Grammar, Production, ProductionId, SymbolId};

/// The productions of `ours` that `theirs` does not have, in order. Useless ones count on both sides.
pub(crate) fn unshared(ours: &Grammar, theirs: &Grammar) -> Vec<ProductionId> {
    let mut numbers = FxHashMap::default();
    let [our_numbers, their_numbers] = [ours, theirs].map(|grammar| {
        let number = |symbol| {
            let next = numbers.len();
            *numbers
                .entry((grammar.is_nonterminal(symbol), Terminal::new(grammar, symbol).key))
                .or_insert(next)
        };
        Vec::from_iter(grammar.symbols().map(number))
    });
    let spell = |production: &Production<'_>, numbers: &[usize]| {
        Vec::from_iter([&production.lhs].into_iter().chain(production.rhs).map(|it| numbers[it.index()]))
    };
    let written = FxHashSet::from_iter(theirs.productions().map(|it| spell(&it, &their_numbers)));
    ours.productions().filter(|it| !written.contains(&spell(it, &our_numbers))).map(|it| it.id).collect()
}

/// Whether `theirs` has all the start symbols and productions of `ours`, and so all its trees.
pub(crate) fn is_part_of(ours: &Grammar, theirs: &Grammar) -> bool {
    let starts = FxHashSet::from_iter(theirs.starts().iter().map(|&it| theirs.name(it)));
    let is_start = |&it: &SymbolId| starts.contains(ours.name(it));
    ours.starts().iter().all(is_start) && unshared(ours, theirs).is_empty()
}
