//! Whether a grammar over grids has all the input's trees. Property SP sees to it that it has no others.
//!
//! Unlike [`missing_tree`](crate::structure::missing_tree), this works on grammars that are not spelled out,
//! finds many counterexamples at once, and can go on after a rule has been taken away.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::derive::{Deriver, Labels};
use super::grids::{GridId, Grids};
use super::input::Input;
use super::space::{Rule, Space, TreeId};
use crate::budget::Exhausted;
use crate::structure::is_subset;

/// What every grammar with the input's trees does, and the one that was checked does not: it derives `tree`
/// from a grid that can stand in some context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Need {
    pub tree: TreeId,
    /// The context's row, or `None` for the root of a grammar with one start symbol.
    row: Option<usize>,
    /// What the input derives the tree from.
    pub own: GridId,
}

impl Need {
    pub fn admits(&self, grids: &Grids, grid: GridId) -> bool {
        self.row.map_or(grid == GridId::START, |row| grids.rows(grid).contains(row))
    }

    pub fn is_met(&self, grids: &Grids, labels: &[GridId]) -> bool {
        labels.iter().any(|&it| self.admits(grids, it))
    }
}

/// Sets of which none is within another, each with something that has it.
type Antichain<M, T> = Vec<(Vec<M>, T)>;

fn is_subsumed<M: Ord, T>(antichain: &Antichain<M, T>, set: &[M]) -> bool {
    antichain.iter().any(|it| is_subset(&it.0, set))
}

fn enter<M: Ord, T>(antichain: &mut Antichain<M, T>, set: Vec<M>, holder: T) {
    antichain.retain(|it| !is_subset(&set, &it.0));
    antichain.push((set, holder));
}

/// Goes bottom-up through the input's rules, and keeps the trees that have the fewest labels.
pub(super) struct Check<'a> {
    input: &'a Input<'a>,
    /// For each grid of the input.
    hardest: Vec<Antichain<GridId, TreeId>>,
    /// What the latest run replaced.
    replaced: Vec<(GridId, Antichain<GridId, TreeId>)>,
}

impl<'a> Check<'a> {
    /// The check, and the needs that it found. If there are none, `grammar` has all the trees.
    pub fn new(
        input: &'a Input<'a>,
        space: &mut Space,
        grammar: &impl Deriver,
    ) -> Result<(Check<'a>, Vec<Need>), Exhausted> {
        let mut check = Check { input, hardest: vec![Vec::new(); input.users.len()], replaced: Vec::new() };
        let needs = check.run(space, grammar, (0..input.rules.len()).collect(), usize::MAX)?;
        Ok((check, needs))
    }

    /// Whether `grammar`, which passed and has since lost a rule, still passes. If not, the caller puts the
    /// rule back.
    ///
    /// Labels can only have shrunk, so the old ones are safe to start from: a need that they show is real,
    /// and once no rule gives smaller ones they bound those of every tree from below.
    pub fn passes_without(
        &mut self,
        space: &mut Space,
        grammar: &impl Deriver,
        lost: &Rule,
    ) -> Result<bool, Exhausted> {
        let is_affected = |&number: &usize| {
            let mut pairs = self.input.rule(number).children.iter().zip(&lost.children);
            pairs.all(|(&a, &b)| space.grids.overlap(a, b))
        };
        let affected =
            self.input.by_shape[lost.shape.0 as usize].iter().copied().filter(is_affected).collect();
        let passes = self.run(space, grammar, affected, 1)?.is_empty();
        if !passes {
            self.replaced.drain(..).rev().for_each(|(grid, old)| self.hardest[grid.index()] = old);
        }
        Ok(passes)
    }

    /// A tree that shows a need is not built upon, so the needs are small and in different places.
    fn run(
        &mut self,
        space: &mut Space,
        grammar: &impl Deriver,
        mut queue: VecDeque<usize>,
        enough: usize,
    ) -> Result<Vec<Need>, Exhausted> {
        self.replaced.clear();
        let mut queued = FixedBitSet::with_capacity(self.input.rules.len());
        queued.extend(queue.iter().copied());
        let mut needs = IndexSet::<_, FxBuildHasher>::default();
        while let Some(number) = queue.pop_front().filter(|_| needs.len() < enough) {
            queued.remove(number);
            let rule = self.input.rule(number);
            for (labels, subtrees) in self.apply(space, grammar, rule)? {
                if is_subsumed(&self.hardest[rule.lhs.index()], &labels) {
                    continue;
                }
                let tree = space.tree(rule.shape, subtrees);
                if let Some(need) = self.need(&space.grids, tree, rule.lhs, &labels) {
                    needs.insert(need);
                    continue;
                }
                let hardest = &mut self.hardest[rule.lhs.index()];
                if enough == 1 {
                    self.replaced.push((rule.lhs, hardest.clone()));
                }
                enter(hardest, labels, tree);
                queue.extend(self.input.users[rule.lhs.index()].iter().filter(|&&it| !queued.put(it)));
            }
        }
        Ok(Vec::from_iter(needs))
    }

    /// The labels and the subtrees of the hardest trees that `rule` makes of those so far.
    fn apply(
        &self,
        space: &mut Space,
        grammar: &impl Deriver,
        rule: &Rule,
    ) -> Result<Vec<(Labels, Vec<TreeId>)>, Exhausted> {
        if rule.children.iter().any(|it| self.hardest[it.index()].is_empty()) {
            return Ok(Vec::new());
        }
        space.check_budget()?;
        let mut layer = vec![(Vec::from_iter(grammar.begin(space, rule.shape)), None)];
        // Lists of subtrees, each as the number of a shorter list and one more tree.
        let mut lists: Vec<(Option<usize>, TreeId)> = Vec::new();
        for (hole, child) in rule.children.iter().enumerate() {
            let mut next = Vec::new();
            for (prefixes, list) in &layer {
                if layer.len() > 1 {
                    space.check_budget()?;
                }
                for (labels, tree) in &self.hardest[child.index()] {
                    let longer = grammar.read_any(space, prefixes, (rule.shape, hole), labels);
                    if !is_subsumed(&next, &longer) {
                        enter(&mut next, longer, Some(lists.len()));
                        lists.push((*list, *tree));
                    }
                }
            }
            layer = next;
        }
        let finished = layer.into_iter().map(|(wholes, list)| {
            let backwards = std::iter::successors(list, |&it| lists[it].0);
            let mut subtrees = Vec::from_iter(backwards.map(|it| lists[it].1));
            subtrees.reverse();
            (grammar.finish_any(space, &wholes), subtrees)
        });
        Ok(finished.collect())
    }

    /// A tree of `own` fits the contexts of all its rows. This is the narrowest that no label serves.
    fn need(&self, grids: &Grids, tree: TreeId, own: GridId, labels: &[GridId]) -> Option<Need> {
        if labels.contains(&own) {
            return None;
        }
        if own == GridId::START && !self.input.several_starts {
            return Some(Need { tree, row: None, own });
        }
        let mut rows = grids.rows(own).clone();
        labels.iter().for_each(|&it| rows.difference_with(grids.rows(it)));
        let row = rows.ones().min_by_key(|&row| grids.matrix[row].count_ones(..))?;
        Some(Need { tree, row: Some(row), own })
    }
}
