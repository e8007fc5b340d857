//! The C matrix: a row for each distinguishable set, a column for each class.

use fixedbitset::FixedBitSet;

use super::Reduced;
use super::automaton::{Label, SmallestTrees};
use super::gauge::Gauge;
use super::sets::{SetId, Sets};
use super::walk::{Collector, Move, walk};
use crate::Error;
use crate::budget::Meter;

/// The distinguishable sets, without the empty one. Row 0 has the accepting classes, and the others follow
/// by the depth of their contexts' construction, then by their members.
pub(crate) struct Matrix {
    /// For each row, the classes whose trees complete its contexts.
    pub rows: Vec<FixedBitSet>,
    /// A context for each row. That of row 0 is the hole alone, which is `None`.
    pub contexts: Vec<Option<Context>>,
}

/// A node with a hole among its children, in the hole of an earlier row's context.
pub(crate) struct Context {
    pub before: Vec<Label>,
    pub after: Vec<Label>,
    pub outer: usize,
}

impl Matrix {
    pub fn new(reduced: &Reduced, meter: Meter) -> Result<Matrix, Error> {
        let gauge = Gauge::new(meter);
        let check = || gauge.check("finding the distinguishable sets", reduced.trie.grammar.file());
        let mut origins = Origins { trees: &reduced.trees, best: Vec::new() };
        let sets = walk(&reduced.automaton, &mut origins, &gauge);
        check()?;

        let (first_class, columns) = (reduced.automaton.states().len(), reduced.automaton.classes().len());
        let mut order =
            Vec::from_iter((0..).map(SetId).zip(sets.iter()).filter(|it| it.1[0] as usize >= first_class));
        order.sort_unstable_by_key(|&(id, members)| (origins.best[id.index()].rounds, members));
        let mut numbers = vec![0; origins.best.len()];
        let mut matrix = Matrix { rows: Vec::new(), contexts: Vec::new() };
        for (id, members) in order {
            numbers[id.index()] = matrix.rows.len();
            let mut row = FixedBitSet::with_capacity(columns);
            row.extend(members.iter().map(|&it| it as usize - first_class));
            let context = origins.context(id, &numbers);
            gauge.spend(0, columns / 32 + context.as_ref().map_or(0, |it| it.before.len() + it.after.len()));
            check()?;
            matrix.rows.push(row);
            matrix.contexts.push(context);
        }
        Ok(matrix)
    }
}

/// Takes every set, and remembers the best way to it: the first round, then the smallest context.
struct Origins<'a> {
    trees: &'a SmallestTrees,
    best: Vec<Origin>,
}

#[derive(Clone, Copy, Default)]
struct Origin {
    rounds: usize,
    size: u64,
    from: Option<(SetId, Move)>,
}

impl Collector for Origins<'_> {
    fn offer(
        &mut self,
        members: &[u32],
        from: Option<(SetId, Move)>,
        sets: &mut Sets,
        gauge: &Gauge,
    ) -> Option<SetId> {
        let origin = from.map_or(Origin::default(), |(set, how)| {
            let Origin { rounds, size, .. } = self.best[set.index()];
            let added = match how {
                Move::Enter => 1,
                Move::Prepend(label) => self.trees.size(label),
                Move::Hole(state) => self.trees.size_before(state),
            };
            Origin { rounds: rounds + 1, size: size.saturating_add(added), from }
        });
        let id = sets.intern(members, gauge);
        let Some(best) = self.best.get_mut(id.index()) else {
            self.best.push(origin);
            return Some(id);
        };
        let rank = |it: &Origin| (it.rounds, it.size, it.from.map(|(set, how)| (how, &sets[set])));
        if rank(&origin) < rank(best) {
            *best = origin;
        }
        None
    }
}

impl Origins<'_> {
    /// The context of a set of classes. `numbers` has the rows of those that were found in earlier rounds.
    fn context(&self, mut set: SetId, numbers: &[usize]) -> Option<Context> {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        loop {
            let how;
            (set, how) = self.best[set.index()].from?;
            match how {
                Move::Hole(state) => before = self.trees.children_before(state),
                Move::Prepend(label) => after.push(label),
                Move::Enter => return Some(Context { before, after, outer: numbers[set.index()] }),
            }
        }
    }
}
