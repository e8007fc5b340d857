//! Lower bounds without a search: things that every grammar covers, no two of them in the same way.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::grids::{GridId, Grids};
use super::space::{Rule, ShapeId, Space};
use crate::budget::{Exhausted, Meter};

/// The most rows, and classes for each hole, that are tried for one rule.
const VARIANTS: usize = 12;

/// How many 1s of the matrix were found of which no two are in one grid.
pub(super) fn cells(grids: &Grids, meter: Meter) -> Result<usize, Exhausted> {
    let heights = Vec::from_iter(grids.columns.iter().map(|it| it.count_ones(..)));
    let mut rows = Vec::from_iter(grids.matrix);
    rows.sort_by_cached_key(|it| it.count_ones(..));
    let mut chosen = Vec::<(&FixedBitSet, usize)>::new();
    for row in rows {
        meter.check_time()?;
        let mut free = row.clone();
        chosen.iter().filter(|it| row.contains(it.1)).for_each(|it| free.difference_with(it.0));
        chosen.extend(free.ones().min_by_key(|&class| heights[class]).map(|class| (row, class)));
    }
    Ok(chosen.len())
}

/// A node of some tree: the least grid of each child's class, and the row of its context. The rule at that
/// node has children that contain those grids, and a left side within that row.
#[derive(Clone)]
pub(super) struct Occurrence {
    pub children: Vec<GridId>,
    pub row: usize,
}

/// For each shape, occurrences of which no two can have the same rule. They are sought among those of `rules`.
pub(super) fn occurrences(space: &mut Space, rules: &[Rule]) -> Result<Vec<Vec<Occurrence>>, Exhausted> {
    let least = Vec::from_iter((0..space.grids.columns.len()).map(|class| space.grids.around([class])));
    let mut typical = FxHashMap::default();
    let mut candidates = Vec::new();
    for rule in rules {
        space.check_budget()?;
        let grids = &space.grids;
        // Narrow rows and wide children leave a rule the least freedom.
        let mut rows = Vec::from_iter(grids.rows(rule.lhs).ones());
        rows.sort_by_cached_key(|&row| grids.matrix[row].count_ones(..));
        for &child in &rule.children {
            typical.entry(child).or_insert_with(|| {
                let mut within = Vec::from_iter(grids.classes(child).ones().filter_map(|class| least[class]));
                within.sort_by_cached_key(|&it| Reverse(grids.width(it)));
                within
            });
        }
        let first =
            Occurrence { children: rule.children.iter().map(|it| typical[it][0]).collect(), row: rows[0] };
        for (rank, &row) in rows.iter().enumerate().take(VARIANTS) {
            candidates.push((rank, rule.shape, Occurrence { row, ..first.clone() }));
        }
        for (hole, child) in rule.children.iter().enumerate().take(VARIANTS) {
            for (rank, &grid) in typical[child].iter().enumerate().take(VARIANTS).skip(1) {
                let mut variant = first.clone();
                variant.children[hole] = grid;
                candidates.push((rank, rule.shape, variant));
            }
        }
    }
    candidates.sort_by_key(|it| it.0);
    let mut chosen = vec![Vec::new(); space.shapes.len()];
    for (_, shape, candidate) in candidates {
        space.check_budget()?;
        let others = &mut chosen[shape.0 as usize];
        if others.iter().all(|other| common_rule(space, shape, &candidate, other).is_none()) {
            others.push(candidate);
        }
    }
    Ok(chosen)
}

/// The least left side of a rule that serves both.
fn common_rule(space: &mut Space, shape: ShapeId, a: &Occurrence, b: &Occurrence) -> Option<GridId> {
    if space.grids.matrix[a.row].is_disjoint(&space.grids.matrix[b.row]) {
        return None;
    }
    let mut prefix = space.begin(shape)?;
    for (hole, (&x, &y)) in a.children.iter().zip(&b.children).enumerate() {
        let both = space.grids.join(x, y)?;
        prefix = space.read(prefix, shape, hole, both)?;
    }
    space.result(prefix).filter(|&it| [a.row, b.row].iter().all(|&row| space.grids.rows(it).contains(row)))
}
