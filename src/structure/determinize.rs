//! The subset construction: the tables behind `rules/subsets.rs`, and its result.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::automaton::{Automaton, ClassId, Label, StateId, Step};
use super::gauge::Gauge;
use super::sets::{SetId, Sets, for_each_group, meet};
use super::subset_rules;
use super::trie::{ROOT, Trie};
use crate::budget::Meter;
use crate::{Error, SymbolId};

/// The backwards-deterministic grammar before it is reduced. Its numbers are in no order.
pub(crate) struct Subsets {
    pub(super) automaton: Automaton,
    /// For each class, the nonterminals that derive its trees.
    pub(super) members: Sets,
}

impl Subsets {
    pub fn new(trie: &Trie, meter: Meter) -> Result<Subsets, Error> {
        let symbols = trie.grammar.symbols().len();
        let tables = Construction {
            trie,
            gauge: Gauge::new(meter),
            states: RefCell::default(),
            subsets: RefCell::default(),
            yields: RefCell::default(),
            readers: vec![Vec::new(); symbols].into(),
            holders: vec![Vec::new(); symbols].into(),
        };
        let steps = subset_rules::steps(&tables);
        tables.gauge.check("making the grammar backwards-deterministic", trie.grammar.file())?;

        let steps = steps.map(|(from, input, to)| {
            let label = match input {
                Input::Terminal(terminal) => Label::Terminal(terminal),
                Input::Subset(subset) => Label::Class(ClassId(subset.0)),
            };
            Step { from: StateId(from.0), label, to: StateId(to.0) }
        });
        let mut yields = vec![None; tables.states.into_inner().iter().len()];
        for (state, subset) in tables.yields.into_inner() {
            yields[state.index()] = Some(ClassId(subset.0));
        }
        let members = tables.subsets.into_inner();
        let accepting = members.iter().map(|subset| meet(subset, &trie.starts)).collect();
        Ok(Subsets { automaton: Automaton::new(steps.collect(), yields, accepting), members })
    }

    /// The useful nonterminals, in groups that derive the same trees: those that are in the same subsets.
    pub fn alike(&self) -> Vec<Vec<SymbolId>> {
        let pairs = self.members.iter().zip(0..).flat_map(|(set, id)| set.iter().map(move |&a| (a, id)));
        let mut groups: BTreeMap<Vec<u32>, Vec<SymbolId>> = BTreeMap::new();
        for_each_group(pairs.collect(), |a, subsets| {
            groups.entry(subsets.to_vec()).or_default().push(SymbolId(a))
        });
        let mut groups = Vec::from_iter(groups.into_values());
        groups.sort_unstable();
        groups
    }
}

/// What a step reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Terminal(u32),
    Subset(SetId),
}

/// The functions that the rules call, each once for a state or a subset.
pub(super) struct Construction<'a> {
    trie: &'a Trie<'a>,
    gauge: Gauge,
    states: RefCell<Sets>,
    subsets: RefCell<Sets>,
    yields: RefCell<Vec<(SetId, SetId)>>,
    /// For each nonterminal, the states so far that can read it, with the trie nodes that it leads to.
    readers: RefCell<Vec<Vec<(SetId, u32)>>>,
    /// For each nonterminal, the subsets so far that have it.
    holders: RefCell<Vec<Vec<SetId>>>,
}

impl Construction<'_> {
    pub fn root(&self) -> SetId {
        self.states.borrow_mut().intern(&[ROOT], &self.gauge)
    }

    pub fn finish(&self, state: SetId) -> Option<SetId> {
        let members = self.gauge.is_running().then(|| self.trie.left_sides(&self.states.borrow()[state]))?;
        let subset =
            (!members.is_empty()).then(|| self.subsets.borrow_mut().intern(&members, &self.gauge))?;
        self.yields.borrow_mut().push((state, subset));
        Some(subset)
    }

    pub fn terminals_read_by(&self, state: SetId) -> Vec<(u32, SetId)> {
        let mut edges = Vec::new();
        for &node in &self.states.borrow()[state] {
            self.gather(&mut edges, self.trie.node(node).terminals.iter().copied());
        }
        self.targets(edges)
    }

    pub fn subsets_read_by(&self, state: SetId) -> Vec<(SetId, SetId)> {
        let (mut readers, holders) = (self.readers.borrow_mut(), self.holders.borrow());
        let mut edges = Vec::new();
        for &node in &self.states.borrow()[state] {
            let next = &self.trie.node(node).nonterminals;
            if !self.gauge.spend(0, 2 * next.len()) {
                break;
            }
            for &(a, child) in next {
                readers[a as usize].push((state, child));
                self.gather(&mut edges, holders[a as usize].iter().map(|&subset| (subset, child)));
            }
        }
        self.targets(edges)
    }

    pub fn states_reading(&self, subset: SetId) -> Vec<(SetId, SetId)> {
        let (readers, mut holders) = (self.readers.borrow(), self.holders.borrow_mut());
        let mut edges = Vec::new();
        for &a in &self.subsets.borrow()[subset] {
            holders[a as usize].push(subset);
            self.gather(&mut edges, readers[a as usize].iter().copied());
        }
        self.targets(edges)
    }

    fn gather<T>(&self, edges: &mut Vec<T>, more: impl ExactSizeIterator<Item = T>) {
        if self.gauge.spend(0, more.len()) {
            edges.extend(more);
        }
    }

    /// Each key, with the state of all the trie nodes that it leads to.
    fn targets<K: Copy + Ord>(&self, edges: Vec<(K, u32)>) -> Vec<(K, SetId)> {
        let mut steps = Vec::new();
        for_each_group(edges, |key, nodes| {
            if self.gauge.spend(1, 0) {
                steps.push((key, self.states.borrow_mut().intern(nodes, &self.gauge)));
            }
        });
        steps
    }
}
