//! The fewest productions: the fewest rules with property SP that meet every need.
//!
//! The needs so far are a SAT problem with a costly variable for each rule that could serve one. Its optimum
//! is a lower bound, and its solution repaired is an upper one. A node at which there are too many such rules
//! is taken to be derivable for nothing, which keeps the bound true; the limit rises when that stalls the search.

use std::rc::Rc;

use batsat::Lit;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::best::Best;
use super::check::Need;
use super::derive::{Deriver, Labels, Saturated};
use super::factor::factor;
use super::fooling::{self, Occurrence};
use super::grids::GridId;
use super::input::Input;
use super::repair::{prune, repair};
use super::sat::Optimizer;
use super::space::{Rule, ShapeId, Space, TreeId};
use crate::budget::Exhausted;

/// The first limit on the right sides that are weighed for one node.
const FIRST_LIMIT: usize = 256;

pub(super) fn search(input: &Input, space: &mut Space, best: &mut Best) -> Result<(), Exhausted> {
    polish(input, space, best, best.rules.clone())?;
    let occurrences = fooling::occurrences(space, &best.rules)?;
    best.prove(occurrences.iter().map(Vec::len).sum());
    if !best.is_optimal() {
        space.grids.complete(space.meter)?;
    }
    let mut limit = FIRST_LIMIT;
    while !best.is_optimal() {
        Problem::new(space, &occurrences, limit)?.refine(input, space, best)?;
        limit = limit.saturating_mul(8);
    }
    Ok(())
}

fn polish(input: &Input, space: &mut Space, best: &mut Best, rules: Vec<Rule>) -> Result<(), Exhausted> {
    let rules = factor(input, space, rules)?;
    let rules = prune(input, space, rules)?;
    best.offer(input, space, rules)
}

/// Children with property SP, and the least left side that they allow.
type RightSide = (Vec<GridId>, GridId);

/// Each way to pick from the `choices` of every hole, unless there are more than `limit`.
fn right_sides(
    space: &mut Space,
    shape: ShapeId,
    choices: &[&[GridId]],
    limit: usize,
) -> Option<Vec<RightSide>> {
    let mut layer = Vec::from_iter(space.begin(shape).map(|it| (it, Vec::new())));
    for (hole, choice) in choices.iter().enumerate() {
        for (prefix, children) in std::mem::take(&mut layer) {
            for &grid in *choice {
                let longer = space.read(prefix, shape, hole, grid);
                layer.extend(longer.map(|it| (it, [&children[..], &[grid]].concat())));
            }
            if layer.len() > limit || space.meter.check_states(layer.len()).and(space.check_budget()).is_err()
            {
                return None;
            }
        }
    }
    Some(layer.into_iter().filter_map(|(whole, children)| Some((children, space.result(whole)?))).collect())
}

struct Problem {
    optimizer: Optimizer,
    limit: usize,
    /// The shapes that are left out, and the rules that those are known to take.
    waived: FxHashSet<ShapeId>,
    waived_cost: usize,
    /// Whether the grammar has a rule.
    rules: IndexMap<Rule, Lit, FxBuildHasher>,
    /// Whether a grid derives a tree. Only "true" has consequences.
    derives: FxHashMap<(TreeId, GridId), Lit>,
    /// The right sides that could be at the root of a tree, unless they are left out.
    roots: FxHashMap<TreeId, Option<Rc<[RightSide]>>>,
    needs: FxHashSet<Need>,
}

impl Problem {
    /// Starts from the fooling set: no rule serves two of its occurrences, so each is a core.
    fn new(space: &mut Space, occurrences: &[Vec<Occurrence>], limit: usize) -> Result<Problem, Exhausted> {
        let (waived, rules, derives, roots, needs) = Default::default();
        let optimizer = Optimizer::new(space.meter);
        let mut problem = Problem { optimizer, limit, waived, waived_cost: 0, rules, derives, roots, needs };
        for (shape, occurrences) in (0..).map(ShapeId).zip(occurrences) {
            let sides = occurrences.iter().map(|occurrence| {
                let above = Vec::from_iter(occurrence.children.iter().map(|&it| space.grids.above(it)));
                right_sides(space, shape, &Vec::from_iter(above.iter().map(|it| &**it)), limit)
            });
            let Some(sides) = sides.collect::<Option<Vec<_>>>() else {
                problem.waived.insert(shape);
                problem.waived_cost += occurrences.len();
                continue;
            };
            for (occurrence, sides) in occurrences.iter().zip(sides) {
                let mut core = Vec::new();
                for (children, least) in sides {
                    let above = space.grids.above(least);
                    for &lhs in above.iter().filter(|&&it| space.grids.rows(it).contains(occurrence.row)) {
                        core.push(problem.rule(Rule { lhs, shape, children: children.clone() }));
                    }
                }
                problem.optimizer.core(core);
                problem.optimizer.check_budget()?;
            }
        }
        Ok(problem)
    }

    /// Solves and adds needs in turn, until the bounds meet or only what is left out keeps them apart.
    fn refine(&mut self, input: &Input, space: &mut Space, best: &mut Best) -> Result<(), Exhausted> {
        loop {
            while !best.is_optimal() && !self.optimizer.advance()? {
                best.prove(self.optimizer.bound + self.waived_cost);
            }
            if best.is_optimal() {
                return Ok(());
            }
            let chosen = self.rules.iter().filter(|it| self.optimizer.holds(*it.1)).map(|it| it.0);
            let waived = best.rules.iter().filter(|it| self.waived.contains(&it.shape));
            let mut rules = Vec::from_iter(waived.chain(chosen).cloned());
            let grids = space.grids.set(rules.iter().chain(&best.rules).flat_map(Rule::grids));
            // Repairing a poor solution can take exponentially many rules, and would lead to nothing better.
            let most = 2 * best.size();
            let mut needs = repair(input, space, &mut rules, &grids, most)?;
            if rules.len() <= most {
                let rules = prune(input, space, rules)?;
                polish(input, space, best, rules)?;
            }
            needs.retain(|&it| self.needs.insert(it));
            if needs.is_empty() {
                return Ok(());
            }
            needs.iter().try_for_each(|need| self.demand(space, need))?;
        }
    }

    fn rule(&mut self, rule: Rule) -> Lit {
        *self.rules.entry(rule).or_insert_with(|| self.optimizer.costly_variable())
    }

    /// Adds that a grid which `need` admits derives its tree, and from the root down what that takes.
    fn demand(&mut self, space: &mut Space, need: &Need) -> Result<(), Exhausted> {
        let (every, trees) = (space.grids.set(space.grids.ids()), space.subtrees(need.tree));
        let labels = Saturated(&every).label(space, &trees);
        let mut waiting = Vec::new();
        let admitted = labels[&need.tree].iter().filter(|&&it| need.admits(&space.grids, it));
        let clause = Vec::from_iter(admitted.map(|&grid| self.derives(need.tree, grid, &mut waiting)));
        self.optimizer.clause(clause);

        while let Some((tree, lhs)) = waiting.pop() {
            self.optimizer.check_budget()?;
            let (shape, subtrees) = space.parts(tree);
            let choices = Vec::from_iter(subtrees.iter().map(|it| Labels::as_slice(&labels[it])));
            let sides = self.roots.entry(tree).or_insert_with(|| {
                let limit = (!self.waived.contains(&shape)).then_some(self.limit)?;
                right_sides(space, shape, &choices, limit).map(Rc::from)
            });
            let Some(sides) = sides.clone() else { continue };
            let mut ways = vec![!self.derives[&(tree, lhs)]];
            for (children, _) in sides.iter().filter(|it| space.grids.is_within(it.1, lhs)) {
                let (way, rule) =
                    (self.optimizer.variable(), Rule { lhs, shape, children: children.clone() });
                let mut conditions = vec![self.rule(rule)];
                conditions
                    .extend(subtrees.iter().zip(children).map(|it| self.derives(*it.0, *it.1, &mut waiting)));
                conditions.into_iter().for_each(|it| self.optimizer.clause([!way, it]));
                ways.push(way);
            }
            self.optimizer.clause(ways);
        }
        Ok(())
    }

    /// The variable for a tree and a grid. A new one is left `waiting` for its clauses.
    fn derives(&mut self, tree: TreeId, grid: GridId, waiting: &mut Vec<(TreeId, GridId)>) -> Lit {
        *self.derives.entry((tree, grid)).or_insert_with(|| {
            waiting.push((tree, grid));
            self.optimizer.variable()
        })
    }
}
