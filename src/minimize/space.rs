//! What the searches work in: productions over grids, property SP, and the trees that have been met.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::grids::{GridId, Grids};
use crate::budget::{Exhausted, Meter};
use crate::structure::{Automaton, ClassId, Label, StateId};

/// A right side with holes for its nonterminals: the terminals before each hole, and those after the last.
pub(super) type Shape = Vec<Vec<u32>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ShapeId(pub u32);

/// A production whose nonterminals are grids. Every rule that is made has property SP.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Rule {
    pub lhs: GridId,
    pub shape: ShapeId,
    pub children: Vec<GridId>,
}

impl Rule {
    pub fn grids(&self) -> impl Iterator<Item = GridId> {
        self.children.iter().copied().chain([self.lhs])
    }
}

/// What is known of a right side up to some hole. Each [`Deriver`](super::derive::Deriver) has its own numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Prefix(pub u32);

/// A tree. Its subtrees have lower numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TreeId(u32);

/// What a step reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Child {
    Terminal(u32),
    Grid(GridId),
}

/// A prefix here is the set of states that the automaton reaches, with any class of each hole's grid. If one
/// such choice has no step, then no rule with that prefix has property SP.
pub(super) struct Space<'a> {
    pub grids: Grids<'a>,
    pub shapes: &'a IndexSet<Shape, FxBuildHasher>,
    pub meter: Meter,
    automaton: &'a Automaton,
    prefixes: IndexSet<Vec<StateId>, FxBuildHasher>,
    steps: FxHashMap<(Prefix, Child), Option<Prefix>>,
    results: FxHashMap<Prefix, Option<GridId>>,
    trees: IndexSet<(ShapeId, Vec<TreeId>), FxBuildHasher>,
}

impl<'a> Space<'a> {
    pub fn new(
        grids: Grids<'a>,
        shapes: &'a IndexSet<Shape, FxBuildHasher>,
        automaton: &'a Automaton,
        meter: Meter,
    ) -> Space<'a> {
        let prefixes = IndexSet::from_iter([vec![StateId::START]]);
        let (steps, results, trees) = Default::default();
        Space { grids, shapes, meter, automaton, prefixes, steps, results, trees }
    }

    pub fn check_budget(&self) -> Result<(), Exhausted> {
        self.meter.check_states(self.steps.len() / 4 + self.prefixes.len() + self.trees.len())?;
        self.meter.check_time()
    }

    /// The prefix before the first hole.
    pub fn begin(&mut self, shape: ShapeId) -> Option<Prefix> {
        self.read_terminals(Prefix(0), shape, 0)
    }

    /// Goes on with `grid` in a hole, up to the next one.
    pub fn read(&mut self, prefix: Prefix, shape: ShapeId, hole: usize, grid: GridId) -> Option<Prefix> {
        let prefix = self.step(prefix, Child::Grid(grid))?;
        self.read_terminals(prefix, shape, hole + 1)
    }

    /// The least left side with which a whole right side has property SP.
    pub fn result(&mut self, whole: Prefix) -> Option<GridId> {
        *self.results.entry(whole).or_insert_with(|| {
            let class = |state: &StateId| self.automaton.yields[state.index()].map(ClassId::index);
            self.grids.around(self.prefixes[whole.0 as usize].iter().map(class).collect::<Option<Vec<_>>>()?)
        })
    }

    pub fn tree(&mut self, shape: ShapeId, subtrees: Vec<TreeId>) -> TreeId {
        TreeId(self.trees.insert_full((shape, subtrees)).0 as u32)
    }

    /// The shape of a tree's root, and the subtrees in its holes.
    pub fn parts(&self, tree: TreeId) -> (ShapeId, Vec<TreeId>) {
        self.trees[tree.0 as usize].clone()
    }

    /// The distinct subtrees of `root`, each after its own.
    pub fn subtrees(&self, root: TreeId) -> BTreeSet<TreeId> {
        let (mut found, mut waiting) = (BTreeSet::from([root]), vec![root]);
        while let Some(tree) = waiting.pop() {
            waiting.extend(self.trees[tree.0 as usize].1.iter().filter(|&&it| found.insert(it)));
        }
        found
    }

    fn read_terminals(&mut self, prefix: Prefix, shape: ShapeId, run: usize) -> Option<Prefix> {
        let terminals = &self.shapes[shape.0 as usize][run];
        terminals.iter().try_fold(prefix, |prefix, &it| self.step(prefix, Child::Terminal(it)))
    }

    fn step(&mut self, prefix: Prefix, child: Child) -> Option<Prefix> {
        *self.steps.entry((prefix, child)).or_insert_with(|| {
            let mut next = Vec::new();
            for &state in &self.prefixes[prefix.0 as usize] {
                let steps = self.automaton.steps_from(state);
                let step = |label| Some(steps[steps.binary_search_by_key(&label, |it| it.label).ok()?].to);
                match child {
                    Child::Terminal(terminal) => next.push(step(Label::Terminal(terminal))?),
                    Child::Grid(grid) => {
                        for class in self.grids.classes(grid).ones() {
                            next.push(step(Label::Class(ClassId(class as u32)))?);
                        }
                    }
                }
            }
            next.sort_unstable();
            next.dedup();
            next.shrink_to_fit();
            Some(Prefix(self.prefixes.insert_full(next).0 as u32))
        })
    }
}
