//! The subset construction: the facts for `rules/automata/subsets.dl`, and its result.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, ClassId, Label, StateId, Step};
use super::sets::meet;
use super::trie::Trie;
use crate::budget::Meter;
use crate::datalog::{Standalone, Table, rule_files};
use crate::{Error, SymbolId};

static RULES: Standalone = Standalone::new(&rule_files!["automata/subsets"]);

/// The backwards-deterministic grammar before it is reduced. Its numbers are in no order.
pub(crate) struct Subsets {
    pub(super) automaton: Automaton,
    /// For each class, the nonterminals that derive its trees.
    pub(super) members: Vec<Vec<u32>>,
}

impl Subsets {
    pub fn new(trie: &Trie, meter: Meter) -> Result<Subsets, Error> {
        let [terminals, nonterminals, ends] = trie.facts(|terminal| terminal);
        let derived = RULES
            .on([("terminal_edge", terminals), ("nonterminal_edge", nonterminals), ("ends", ends)], meter);
        let [states, subsets, yielding, terminal_steps, subset_steps] = derived
            .tables(["state", "subset", "yields", "terminal_step", "subset_step"])
            .map_err(|it| it.error_in(trie.grammar.file(), "making the grammar backwards-deterministic"))?;

        // The first state is the first set that the rules make, so it becomes `StateId::START`.
        let numbers = |sets: &Table| FxHashMap::from_iter(sets.rows().map(|row| row[0]).zip(0..));
        let (state, class) = (numbers(states), numbers(subsets));
        let step =
            |row: &[u32], label| Step { from: StateId(state[&row[0]]), label, to: StateId(state[&row[2]]) };
        let steps = (terminal_steps.rows().map(|row| step(row, Label::Terminal(row[1]))))
            .chain(subset_steps.rows().map(|row| step(row, Label::Class(ClassId(class[&row[1]])))));
        let mut yields = vec![None; state.len()];
        yielding.rows().for_each(|row| yields[state[&row[0]] as usize] = Some(ClassId(class[&row[1]])));
        let members = Vec::from_iter(subsets.rows().map(|row| derived.members(row[0])));
        let accepting = members.iter().map(|subset| meet(subset, &trie.starts)).collect();
        Ok(Subsets { automaton: Automaton::new(steps.collect(), yields, accepting), members })
    }

    /// The useful nonterminals, in groups that derive the same trees: those that are in the same subsets.
    pub fn alike(&self) -> Vec<Vec<SymbolId>> {
        let mut subsets_of: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (class, members) in self.members.iter().enumerate() {
            members.iter().for_each(|&a| subsets_of.entry(a).or_default().push(class));
        }
        let mut groups: BTreeMap<Vec<usize>, Vec<SymbolId>> = BTreeMap::new();
        subsets_of.into_iter().for_each(|(a, subsets)| groups.entry(subsets).or_default().push(SymbolId(a)));
        let mut groups = Vec::from_iter(groups.into_values());
        groups.sort_unstable();
        groups
    }
}
