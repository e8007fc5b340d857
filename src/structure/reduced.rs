//! The reduced backwards-deterministic grammar (McNaughton's Theorem 4), as the minimal automaton.

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, ClassId, SmallestTrees, StateId};
use super::{Subsets, Trie};
use crate::budget::Meter;
use crate::datalog::{Standalone, Table, rule_files};
use crate::{Error, SymbolId};

static RULES: Standalone = Standalone::new(&rule_files!["automata/distinguishable", "automata/reduced"]);

/// The automaton in which no two classes and no two states fit the same contexts, canonically numbered.
pub(crate) struct Reduced<'t> {
    pub trie: &'t Trie<'t>,
    pub automaton: Automaton,
    pub trees: SmallestTrees,
    classes: Vec<Vec<ClassId>>,
}

impl<'t> Reduced<'t> {
    pub fn new(trie: &'t Trie<'t>, meter: Meter) -> Result<Reduced<'t>, Error> {
        let Subsets { automaton, members } = Subsets::new(trie, meter)?;
        let derived = RULES.on(automaton.facts(), meter);
        let [states, merged] = derived
            .tables(["merged_state", "merged_class"])
            .map_err(|it| it.error_in(trie.grammar.file(), "reducing the grammar"))?;
        let (states, merged) =
            (numbers(states, automaton.states().len(), StateId), numbers(merged, members.len(), ClassId));
        drop(derived);
        let (automaton, trees, numbers) = automaton.renumbered(&states, &merged).canonical();

        let mut classes = vec![Vec::new(); trie.grammar.symbols().len()];
        for (subset, class) in members.iter().zip(merged) {
            subset.iter().for_each(|&a| classes[a as usize].push(numbers[class.index()]));
        }
        for classes in &mut classes {
            classes.sort_unstable();
            classes.dedup();
        }
        Ok(Reduced { trie, automaton, trees, classes })
    }

    /// For each class, the nonterminals that derive some of its trees.
    pub fn nonterminals(&self) -> Vec<Vec<SymbolId>> {
        let mut members = vec![Vec::new(); self.automaton.classes().len()];
        for a in self.trie.grammar.nonterminals() {
            self.classes_of(a).iter().for_each(|class| members[class.index()].push(a));
        }
        members
    }

    /// The classes of a nonterminal's trees, in order: Taniguchi and Kasami's σ. A useless one has none.
    pub fn classes_of(&self, nonterminal: SymbolId) -> &[ClassId] {
        &self.classes[nonterminal.index()]
    }
}

/// A number for each of `count` states or classes, from 0 in order of appearance. Those with equal sets share one.
fn numbers<T>(merged: &Table, count: usize, id: fn(u32) -> T) -> Vec<T> {
    let mut sets = vec![None; count];
    merged.rows().for_each(|row| sets[row[0] as usize] = Some(row[1]));
    let mut numbers = FxHashMap::default();
    let number = |set| {
        let next = numbers.len() as u32;
        id(*numbers.entry(set).or_insert(next))
    };
    sets.into_iter().map(number).collect()
}
