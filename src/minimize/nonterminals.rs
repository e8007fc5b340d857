//! The fewest nonterminals: the fewest grids whose saturated grammar has all the trees.
//!
//! More grids derive more trees, so each failure gives a clause that every answer satisfies. The smallest
//! choice that satisfies the clauses so far is a lower bound, and that choice repaired is an upper one.

use fixedbitset::FixedBitSet;

use super::best::Best;
use super::check::{Check, Need};
use super::derive::{Deriver, Saturated};
use super::grids::{GridId, members};
use super::hitting::{Clause, Clauses};
use super::input::Input;
use super::repair::{prune, repair};
use super::space::{Rule, Space};
use crate::budget::Exhausted;

pub(super) fn search(input: &Input, space: &mut Space, best: &mut Best) -> Result<(), Exhausted> {
    if best.is_optimal() {
        return Ok(());
    }
    space.grids.complete(space.meter)?;
    let mut search = Search { input, clauses: cover_clauses(input, space)?, space };
    let mut chosen = search.space.grids.set(best.rules.iter().flat_map(Rule::grids));
    loop {
        search.shrink(&mut chosen)?;
        if chosen.count_ones(..) < best.size() {
            let rules = search.spell_out(&chosen)?;
            best.offer(input, search.space, rules)?;
        }
        if !best.is_optimal() {
            chosen = search.clauses.solve(search.space.meter, |bound| best.prove(bound))?;
        }
        if best.is_optimal() {
            return Ok(());
        }
        search.prefer_own(&mut chosen);
        while !search.passes_or_grows(&mut chosen)? {}
    }
}

/// A clause for each 1 of the matrix, with the grids that cover it, and one for the start symbol.
fn cover_clauses(input: &Input, space: &mut Space) -> Result<Clauses, Exhausted> {
    let grids = &mut space.grids;
    let mut clauses = Clauses::new(grids.ids().len());
    if !input.several_starts {
        clauses.add(vec![GridId::START]);
    }
    let mut literals = 0;
    for class in 0..grids.columns.len() {
        let holders = Vec::from_iter(grids.ids().filter(|&it| grids.classes(it).contains(class)));
        for row in grids.columns[class].ones() {
            let clause = Vec::from_iter(holders.iter().copied().filter(|&it| grids.rows(it).contains(row)));
            literals += clause.len();
            space.meter.check_time().and(space.meter.check_count(literals, "literals"))?;
            clauses.add(clause);
        }
    }
    Ok(clauses)
}

struct Search<'a, 's> {
    input: &'a Input<'a>,
    space: &'a mut Space<'s>,
    clauses: Clauses,
}

impl Search<'_, '_> {
    /// Swaps grids for the input's own where no clause minds: those have names, and tend to pass.
    fn prefer_own(&self, chosen: &mut FixedBitSet) {
        for grid in members(&chosen.clone()).filter(|&it| !self.input.has(it)) {
            let resting = Vec::from_iter(self.clauses.resting_on(grid, chosen));
            let mut own = resting.first().into_iter().copied().flatten().filter(|&&it| self.input.has(it));
            if let Some(&own) = own.find(|it| resting.iter().all(|clause| clause.contains(it))) {
                chosen.remove(grid.index());
                chosen.insert(own.index());
            }
        }
    }

    /// Says whether the grids pass. If not, each need gives a clause, and one of its grids is added.
    fn passes_or_grows(&mut self, chosen: &mut FixedBitSet) -> Result<bool, Exhausted> {
        let needs = Check::new(self.input, self.space, &Saturated(chosen))?.1;
        for need in &needs {
            if let Some(clause) = self.learn(need, chosen)? {
                // The input's grids have the lowest numbers.
                chosen.insert(clause[0].index());
                self.clauses.add(clause);
            }
        }
        Ok(needs.is_empty())
    }

    /// The grids outside a maximal set that includes `chosen` and fails `need`, if that still fails it.
    fn learn(&mut self, need: &Need, chosen: &FixedBitSet) -> Result<Option<Clause>, Exhausted> {
        let (trees, space) = (self.space.subtrees(need.tree), &mut *self.space);
        let meets = |space: &mut Space, grids: &FixedBitSet| {
            space.check_budget()?;
            let labels = Saturated(grids).label(space, &trees);
            Ok(need.is_met(&space.grids, &labels[&need.tree]))
        };
        if meets(space, chosen)? {
            return Ok(None);
        }
        let every = space.grids.set(space.grids.ids());
        let labels = Saturated(&every).label(space, &trees);
        let mut relevant = space.grids.set(labels.into_values().flatten());
        relevant.difference_with(chosen);
        let relevant = Vec::from_iter(members(&relevant));

        let (mut failing, mut clause, mut waiting) = (chosen.clone(), Vec::new(), vec![&relevant[..]]);
        while let Some(some) = waiting.pop() {
            some.iter().for_each(|it| failing.insert(it.index()));
            if meets(space, &failing)? {
                some.iter().for_each(|it| failing.remove(it.index()));
                match some {
                    [grid] => clause.push(*grid),
                    _ => waiting.extend(<[_; 2]>::from(some.split_at(some.len() / 2))),
                }
            }
        }
        clause.sort_unstable();
        Ok(Some(clause))
    }

    /// Drops each grid that can go from a choice that passes, the input's own last.
    fn shrink(&mut self, chosen: &mut FixedBitSet) -> Result<(), Exhausted> {
        for grid in Vec::from_iter(members(chosen)).into_iter().rev() {
            if self.clauses.resting_on(grid, chosen).next().is_none() {
                let mut fewer = chosen.clone();
                fewer.remove(grid.index());
                if self.passes_or_grows(&mut fewer)? {
                    *chosen = fewer;
                }
            }
        }
        Ok(())
    }

    /// The input's rules that use only these grids, with what they lack and without what they do not need.
    fn spell_out(&mut self, chosen: &FixedBitSet) -> Result<Vec<Rule>, Exhausted> {
        let survives = |rule: &&Rule| rule.grids().all(|it| chosen.contains(it.index()));
        let mut rules = Vec::from_iter(self.input.rules.keys().filter(survives).cloned());
        repair(self.input, self.space, &mut rules, chosen, usize::MAX)?;
        prune(self.input, self.space, rules)
    }
}
