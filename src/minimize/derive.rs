//! Grammars over grids, as what they say of a tree: which of their grids derive it.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::grids::GridId;
use super::space::{Prefix, Rule, ShapeId, Space, TreeId};

/// The grids that derive a tree, in order.
pub(super) type Labels = Vec<GridId>;

/// A grammar that reads a right side hole by hole.
pub(super) trait Deriver {
    fn begin(&self, space: &mut Space, shape: ShapeId) -> Option<Prefix>;

    fn read(&self, space: &mut Space, prefix: Prefix, hole: (ShapeId, usize), grid: GridId)
    -> Option<Prefix>;

    /// Adds the left sides of a whole right side to `labels`.
    fn finish(&self, space: &mut Space, whole: Prefix, labels: &mut Labels);

    /// The prefixes, in order, after a subtree that has `labels`.
    fn read_any(
        &self,
        space: &mut Space,
        prefixes: &[Prefix],
        hole: (ShapeId, usize),
        labels: &[GridId],
    ) -> Vec<Prefix> {
        let mut next = Vec::new();
        for &prefix in prefixes {
            next.extend(labels.iter().filter_map(|&grid| self.read(space, prefix, hole, grid)));
        }
        next.sort_unstable();
        next.dedup();
        next
    }

    fn finish_any(&self, space: &mut Space, wholes: &[Prefix]) -> Labels {
        let mut labels = Vec::new();
        wholes.iter().for_each(|&whole| self.finish(space, whole, &mut labels));
        labels.sort_unstable();
        labels.dedup();
        labels
    }

    /// The labels of trees whose subtrees are all among them.
    fn label(&self, space: &mut Space, trees: &BTreeSet<TreeId>) -> BTreeMap<TreeId, Labels> {
        let mut labels = BTreeMap::<_, Labels>::new();
        for &tree in trees {
            let (shape, subtrees) = space.parts(tree);
            let mut prefixes = Vec::from_iter(self.begin(space, shape));
            for (hole, subtree) in subtrees.iter().enumerate() {
                prefixes = self.read_any(space, &prefixes, (shape, hole), &labels[subtree]);
            }
            labels.insert(tree, self.finish_any(space, &prefixes));
        }
        labels
    }
}

/// The grammar with every rule over these grids that has property SP. It is never spelled out.
pub(super) struct Saturated<'a>(pub &'a FixedBitSet);

impl Deriver for Saturated<'_> {
    fn begin(&self, space: &mut Space, shape: ShapeId) -> Option<Prefix> {
        space.begin(shape)
    }

    fn read(
        &self,
        space: &mut Space,
        prefix: Prefix,
        hole: (ShapeId, usize),
        grid: GridId,
    ) -> Option<Prefix> {
        space.read(prefix, hole.0, hole.1, grid)
    }

    fn finish(&self, space: &mut Space, whole: Prefix, labels: &mut Labels) {
        if let Some(least) = space.result(whole) {
            labels.extend(space.grids.above(least).iter().filter(|it| self.0.contains(it.index())));
        }
    }
}

/// The grammar of some rules, with a trie of right sides for each shape.
pub(super) struct Listed {
    edges: FxHashMap<(Prefix, GridId), Prefix>,
    /// For each node, the left sides of the rules that end there. The first nodes are the shapes' roots.
    left_sides: Vec<Vec<GridId>>,
}

impl Listed {
    pub fn new(space: &Space, rules: &[Rule]) -> Listed {
        let mut listed = Listed { edges: FxHashMap::default(), left_sides: vec![vec![]; space.shapes.len()] };
        rules.iter().for_each(|rule| _ = listed.insert(rule));
        listed
    }

    /// Says whether the rule is new.
    pub fn insert(&mut self, rule: &Rule) -> bool {
        let left_sides = self.left_sides_mut(rule);
        let is_new = !left_sides.contains(&rule.lhs);
        left_sides.extend(is_new.then_some(rule.lhs));
        is_new
    }

    pub fn remove(&mut self, rule: &Rule) {
        self.left_sides_mut(rule).retain(|&it| it != rule.lhs);
    }

    fn left_sides_mut(&mut self, rule: &Rule) -> &mut Vec<GridId> {
        let end = rule.children.iter().fold(Prefix(rule.shape.0), |node, &child| {
            *self.edges.entry((node, child)).or_insert_with(|| {
                self.left_sides.push(Vec::new());
                Prefix(self.left_sides.len() as u32 - 1)
            })
        });
        &mut self.left_sides[end.0 as usize]
    }
}

impl Deriver for Listed {
    fn begin(&self, _: &mut Space, shape: ShapeId) -> Option<Prefix> {
        Some(Prefix(shape.0))
    }

    fn read(&self, _: &mut Space, prefix: Prefix, _: (ShapeId, usize), grid: GridId) -> Option<Prefix> {
        self.edges.get(&(prefix, grid)).copied()
    }

    fn finish(&self, _: &mut Space, whole: Prefix, labels: &mut Labels) {
        labels.extend(&self.left_sides[whole.0 as usize]);
    }
}
