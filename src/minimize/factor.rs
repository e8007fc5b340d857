//! Fewer productions without a search: what two nonterminals share goes to a third.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::grids::GridId;
use super::input::Input;
use super::space::{Rule, Space};
use crate::budget::Exhausted;

type Rules = IndexSet<Rule, FxBuildHasher>;

/// Stands in a rule for the place in which others differ from it.
const BLANK: GridId = GridId(u32::MAX);

/// What a pair of grids has in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shared {
    /// Their meet takes these over, and can then stand wherever either does.
    RightSides,
    /// Their join stands in these, and gets the right sides of both.
    Places,
}

/// Rewrites a grammar, keeping its trees, for as long as that saves rules.
pub(super) fn factor(input: &Input, space: &mut Space, rules: Vec<Rule>) -> Result<Vec<Rule>, Exhausted> {
    let mut rules = Rules::from_iter(rules);
    loop {
        let before = rules.len();
        for (shared, pair) in promising(space, &rules)? {
            space.check_budget()?;
            let rewritten = match shared {
                Shared::RightSides => split(input, space, &rules, pair),
                Shared::Places => unite(space, &rules, pair),
            };
            let Some(mut rewritten) = rewritten else { continue };
            for grid in pair {
                let is_used = input.is_start(&space.grids, grid)
                    || rewritten.iter().any(|it| it.lhs != grid && it.children.contains(&grid));
                if !is_used || rewritten.iter().all(|it| it.lhs != grid) {
                    rewritten.retain(|rule| rule.grids().all(|it| it != grid));
                }
            }
            if rewritten.len() < rules.len() {
                rules = rewritten;
            }
        }
        if rules.len() == before {
            return Ok(Vec::from_iter(rules));
        }
    }
}

/// The pairs that seem to share more than the rewrite would add, the best first.
fn promising(space: &Space, rules: &Rules) -> Result<Vec<(Shared, [GridId; 2])>, Exhausted> {
    let mut groups = BTreeMap::<_, Vec<GridId>>::new();
    let mut totals = FxHashMap::<_, usize>::default();
    for rule in rules {
        space.check_budget()?;
        let places = (0..rule.children.len())
            .map(|hole| (Shared::Places, with_child(rule, hole, BLANK), rule.children[hole]));
        for (shared, rest, grid) in places.chain([(Shared::RightSides, with_lhs(rule, BLANK), rule.lhs)]) {
            groups.entry((shared, rest)).or_default().push(grid);
            *totals.entry((shared, grid)).or_default() += 1;
        }
    }
    let mut counts = FxHashMap::<_, usize>::default();
    for ((shared, _), grids) in groups {
        for (at, &a) in grids.iter().enumerate() {
            space.meter.check_time().and(space.meter.check_states(counts.len()))?;
            grids[..at].iter().for_each(|&b| *counts.entry((shared, [a.min(b), a.max(b)])).or_default() += 1);
        }
    }
    let total = |shared, grid| totals.get(&(shared, grid)).copied().unwrap_or(0);
    let mut gains = Vec::from_iter(counts.into_iter().filter_map(|((shared, [a, b]), count)| {
        let cost = |grid, other| match shared {
            _ if total(shared, grid) == count => 0,
            Shared::RightSides if !space.grids.is_within(grid, other) => total(Shared::Places, grid),
            Shared::Places if !space.grids.is_within(other, grid) => total(Shared::RightSides, grid),
            _ => 0,
        };
        Some((Reverse(count.checked_sub(cost(a, b) + cost(b, a) + 1)?), shared, [a, b]))
    }));
    gains.sort_unstable();
    Ok(gains.into_iter().map(|it| (it.1, it.2)).collect())
}

fn split(input: &Input, space: &mut Space, rules: &Rules, pair: [GridId; 2]) -> Option<Rules> {
    let meet = space.grids.meet(pair[0], pair[1])?;
    let is_start = |grid| input.is_start(&space.grids, grid);
    if pair.into_iter().any(is_start) && !is_start(meet) {
        return None;
    }
    let mut result = Rules::default();
    for rule in rules {
        let is_shared =
            pair.contains(&rule.lhs) && pair.iter().all(|&it| rules.contains(&with_lhs(rule, it)));
        let mut variants = vec![with_lhs(rule, if is_shared { meet } else { rule.lhs })];
        for (hole, _) in rule.children.iter().enumerate().filter(|it| pair.contains(it.1) && *it.1 != meet) {
            variants.extend(Vec::from_iter(variants.iter().map(|it| with_child(it, hole, meet))));
            if variants.len() > rules.len() {
                return None;
            }
        }
        result.extend(variants);
    }
    Some(result)
}

fn unite(space: &mut Space, rules: &Rules, pair: [GridId; 2]) -> Option<Rules> {
    let join = space.grids.join(pair[0], pair[1])?;
    let mut result = Rules::from_iter(rules.iter().map(|rule| {
        let is_shared = |&hole: &usize| {
            pair.contains(&rule.children[hole])
                && pair.iter().all(|&it| rules.contains(&with_child(rule, hole, it)))
        };
        (0..rule.children.len())
            .find(is_shared)
            .map_or_else(|| rule.clone(), |hole| with_child(rule, hole, join))
    }));
    let copies = result.iter().filter(|it| pair.contains(&it.lhs)).map(|it| with_lhs(it, join));
    result.extend(Vec::from_iter(copies));
    Some(result)
}

fn with_lhs(rule: &Rule, lhs: GridId) -> Rule {
    Rule { lhs, ..rule.clone() }
}

fn with_child(rule: &Rule, hole: usize, child: GridId) -> Rule {
    let mut rule = rule.clone();
    rule.children[hole] = child;
    rule
}
