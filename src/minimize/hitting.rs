//! The fewest grids that include one from each of some clauses.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::grids::GridId;
use super::sat::Optimizer;
use crate::budget::{Exhausted, Meter};
use crate::structure::is_subset;

/// Grids in ascending order.
pub(super) type Clause = Vec<GridId>;

pub(super) struct Clauses {
    all: IndexSet<Clause, FxBuildHasher>,
    /// For each grid, the numbers of the clauses that have it.
    holders: Vec<Vec<usize>>,
    /// The parts of the latest solution, most of which are the same in the next.
    solved: FxHashMap<Vec<usize>, Vec<GridId>>,
}

impl Clauses {
    pub fn new(grids: usize) -> Clauses {
        Clauses { all: IndexSet::default(), holders: vec![Vec::new(); grids], solved: FxHashMap::default() }
    }

    pub fn add(&mut self, clause: Clause) {
        if let (number, true) = self.all.insert_full(clause) {
            self.all[number].iter().for_each(|grid| self.holders[grid.index()].push(number));
        }
    }

    /// The clauses in which `grid` is the only one of the `chosen`.
    pub fn resting_on(&self, grid: GridId, chosen: &FixedBitSet) -> impl Iterator<Item = &Clause> {
        let clauses = self.holders[grid.index()].iter().map(|&number| &self.all[number]);
        clauses.filter(move |clause| clause.iter().all(|&it| it == grid || !chosen.contains(it.index())))
    }

    /// A smallest choice. `proved` hears of lower bounds on the way.
    pub fn solve(&mut self, meter: Meter, mut proved: impl FnMut(usize)) -> Result<FixedBitSet, Exhausted> {
        let mut chosen = FixedBitSet::with_capacity(self.holders.len());
        chosen.extend(self.all.iter().filter(|it| it.len() == 1).map(|it| it[0].index()));
        let parts = self.parts(&chosen, meter)?;
        let mut bound = chosen.count_ones(..) + parts.len();
        let mut known = std::mem::take(&mut self.solved);
        for part in parts {
            bound -= 1;
            let grids = match known.remove(&part) {
                Some(grids) => grids,
                None => self.solve_part(&part, meter, |more| proved(bound + more))?,
            };
            bound += grids.len();
            chosen.extend(grids.iter().map(|it| it.index()));
            self.solved.insert(part, grids);
        }
        proved(bound);
        Ok(chosen)
    }

    /// The clauses that have no forced grid and no other clause within them, in groups that share no grid.
    /// The smallest group is first.
    fn parts(&self, forced: &FixedBitSet, meter: Meter) -> Result<Vec<Vec<usize>>, Exhausted> {
        let is_open = |&number: &usize| !self.all[number].iter().any(|it| forced.contains(it.index()));
        let mut open = Vec::from_iter((0..self.all.len()).filter(is_open));
        open.sort_by_key(|&number| self.all[number].len());
        let mut by_first = vec![Vec::<usize>::new(); self.holders.len()];
        let mut linked = UnionFind::new(self.holders.len());
        for number in open {
            meter.check_time()?;
            let clause = &self.all[number];
            let mut shorter = clause.iter().flat_map(|it| &by_first[it.index()]);
            if !shorter.any(|&it| is_subset(&self.all[it], clause)) {
                by_first[clause[0].index()].push(number);
                clause.iter().for_each(|it| _ = linked.union(clause[0].0, it.0));
            }
        }
        let mut parts = BTreeMap::<_, Vec<usize>>::new();
        for (first, numbers) in (0..).zip(by_first).filter(|it| !it.1.is_empty()) {
            parts.entry(linked.find(first)).or_default().extend(numbers);
        }
        let mut parts = Vec::from_iter(parts.into_values());
        parts.sort_by_key(Vec::len);
        Ok(parts)
    }

    fn solve_part(
        &self,
        part: &[usize],
        meter: Meter,
        mut proved: impl FnMut(usize),
    ) -> Result<Vec<GridId>, Exhausted> {
        let mut optimizer = Optimizer::new(meter);
        let grids = BTreeSet::from_iter(part.iter().flat_map(|&number| &self.all[number]));
        let variables = BTreeMap::from_iter(grids.into_iter().map(|&it| (it, optimizer.costly_variable())));
        for &number in part {
            optimizer.clause(self.all[number].iter().map(|it| variables[it]));
        }
        while !optimizer.advance()? {
            proved(optimizer.bound);
        }
        Ok(variables.into_iter().filter(|it| optimizer.holds(it.1)).map(|it| it.0).collect())
    }
}
