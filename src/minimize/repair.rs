//! Adds the rules that a grammar lacks, and drops those that it can do without.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::check::{Check, Need};
use super::derive::{Deriver, Labels, Listed, Saturated};
use super::grids::GridId;
use super::input::Input;
use super::space::{Prefix, Rule, Space, TreeId};
use crate::budget::Exhausted;

/// Adds rules over `grids` until the grammar has all the trees, as their [`Saturated`] grammar must. Gives up
/// once there are more than `most`. The result is the needs that showed on the way.
pub(super) fn repair(
    input: &Input,
    space: &mut Space,
    rules: &mut Vec<Rule>,
    grids: &FixedBitSet,
    most: usize,
) -> Result<Vec<Need>, Exhausted> {
    let (mut listed, mut all) = (Listed::new(space, rules), Vec::new());
    while rules.len() <= most {
        let needs = Check::new(input, space, &listed)?.1;
        if needs.is_empty() {
            break;
        }
        for need in &needs {
            space.check_budget()?;
            rules.extend(rules_for(space, need, &listed, grids).into_iter().filter(|it| listed.insert(it)));
        }
        all.extend(needs);
    }
    Ok(all)
}

/// The rules of one derivation that meets `need`, down to the subtrees that `listed` derives already.
fn rules_for(space: &mut Space, need: &Need, listed: &Listed, grids: &FixedBitSet) -> Vec<Rule> {
    let trees = space.subtrees(need.tree);
    let mut present = listed.label(space, &trees);
    if need.is_met(&space.grids, &present[&need.tree]) {
        return Vec::new();
    }
    let possible = Saturated(grids).label(space, &trees);
    let root = possible[&need.tree]
        .iter()
        .filter(|&&it| need.admits(&space.grids, it))
        .max_by_key(|&&it| (space.grids.is_within(it, need.own), space.grids.width(it)))
        .expect("the saturated grammar meets every need");
    let (mut rules, mut waiting) = (Vec::new(), vec![(need.tree, *root)]);
    while let Some((tree, lhs)) = waiting.pop() {
        if !present[&tree].contains(&lhs) {
            let (shape, subtrees) = space.parts(tree);
            let children = best_children(space, tree, lhs, &present, &possible);
            waiting.extend(subtrees.into_iter().zip(children.iter().copied()));
            rules.push(Rule { lhs, shape, children });
            present.entry(tree).or_default().push(lhs);
        }
    }
    rules
}

/// Labels for the subtrees under which `lhs` derives `tree`: the fewest that are not present, then the widest.
fn best_children(
    space: &mut Space,
    tree: TreeId,
    lhs: GridId,
    present: &BTreeMap<TreeId, Labels>,
    possible: &BTreeMap<TreeId, Labels>,
) -> Vec<GridId> {
    type Choice = ((usize, isize), Vec<GridId>);
    let (shape, subtrees) = space.parts(tree);
    let mut layer =
        BTreeMap::<Prefix, Choice>::from_iter(space.begin(shape).map(|it| (it, Choice::default())));
    for (hole, subtree) in subtrees.iter().enumerate() {
        for (prefix, ((absent, narrowness), children)) in std::mem::take(&mut layer) {
            for &grid in &possible[subtree] {
                let Some(longer) = space.read(prefix, shape, hole, grid) else { continue };
                let absent = absent + usize::from(!present[subtree].contains(&grid));
                let cost = (absent, narrowness - space.grids.width(grid) as isize);
                if layer.get(&longer).is_none_or(|it| cost < it.0) {
                    layer.insert(longer, (cost, [&children[..], &[grid]].concat()));
                }
            }
        }
    }
    layer.retain(|&whole, _| space.result(whole).is_some_and(|it| space.grids.is_within(it, lhs)));
    layer.into_values().min().expect("the saturated grammar derives the tree").1
}

/// Drops rules, the last first, until none can go. The grammar must have all the trees.
pub(super) fn prune(input: &Input, space: &mut Space, rules: Vec<Rule>) -> Result<Vec<Rule>, Exhausted> {
    let mut listed = Listed::new(space, &rules);
    let (mut check, needs) = Check::new(input, space, &listed)?;
    debug_assert!(needs.is_empty());
    let mut kept = Vec::new();
    for rule in rules.into_iter().rev() {
        listed.remove(&rule);
        if !check.passes_without(space, &listed, &rule)? {
            listed.insert(&rule);
            kept.push(rule);
        }
    }
    kept.reverse();
    Ok(kept)
}
