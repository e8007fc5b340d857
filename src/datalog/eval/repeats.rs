//! Strikes out the matches that repeat an output tuple, before those are built and sorted.
//!
//! In `path(x, z) :- path(x, y), path(y, z)`, most matches repeat another. The bindings with one `x` are next to each
//! other, so a small table of the values of `z` that this `x` has had finds the repeats.

use std::ops::Range;

use super::batch::Batches;
use super::compute::Compute;
use super::matches::{Matches, Pair};
use crate::datalog::plan::{Expr, Join, Step};
use crate::datalog::tuples::{BLOCK, Cell, Columns, Stretch};

/// The table fits the processor's second cache. A repeat that it has forgotten is left to the sort.
const SLOTS: usize = 1 << 14;

/// How a step's output can repeat: it has some columns of the binding, and one of the tuple found.
#[derive(Clone, Copy)]
pub(super) struct Repeats {
    pub group: Columns,
    found: usize,
}

impl Repeats {
    /// There are none if the output is of another form or drops no column, or if a match may yet be rejected. The
    /// bindings have `arity` columns.
    pub fn of(step: &Step, arity: usize, batches: Batches<'_>) -> Option<Repeats> {
        let Join::Lookup(lookup) = &step.join else { return None };
        if !step.filters.is_empty() || !batches.order.serves(batches.arity, lookup.key.columns) {
            return None;
        }
        let (mut group, mut found): (Columns, _) = (0, None);
        for expr in &step.output {
            match *expr {
                Expr::Bound(column, _) => group |= 1 << column,
                Expr::Found(column, _) if found.is_none_or(|it| it == column) => found = Some(column),
                Expr::Found(..) | Expr::Call(..) => return None,
                Expr::Number(_) | Expr::Text(_) => {}
            }
        }
        let drops = (group.count_ones() as usize) < arity || lookup.key.values.len() + 1 < batches.arity;
        Some(Repeats { group, found: found.filter(|_| drops)? })
    }
}

/// The values that have been found for the group in hand.
pub(super) struct Seen {
    /// The group's columns in a binding, each with its value.
    group: Vec<(usize, Cell)>,
    /// Where the value is in a tuple found.
    place: usize,
    /// The number of the group, in the upper half. A slot has a value in the lower half, and is stale for the next group.
    stamp: u64,
    slots: Box<[u64; SLOTS]>,
}

impl Seen {
    pub fn new(Repeats { group, found }: Repeats, compute: &Compute<'_>) -> Seen {
        let columns = (0..Columns::BITS as usize).filter(|column| group >> column & 1 == 1);
        let slots = bytemuck::allocation::zeroed_box();
        Seen {
            group: columns.map(|it| (it, 0)).collect(),
            place: compute.place(found),
            stamp: 1 << 32,
            slots,
        }
    }

    /// Fills a block with the next tuples of the `stretches` that are `left`, but for those that repeat another. Returns
    /// how many of those it has met.
    pub fn pair_up(
        &mut self,
        stretches: &mut [Stretch],
        left: &mut Range<usize>,
        matches: &mut Matches<'_>,
    ) -> usize {
        let Matches { bindings, tuples, ref mut pairs, .. } = *matches;
        let (mut len, mut met) = (0, 0);
        while left.start < left.end && len < BLOCK - BLOCK / 4 && met < SLOTS {
            let (binding, stretch) = (left.start as u32, &mut stretches[left.start]);
            let taken = stretch.len().min((BLOCK - len) as u32);
            if taken > 0 {
                self.enter(bindings.row(binding));
                let (stamp, slots) = (self.stamp, &mut *self.slots);
                let mut at = stretch.start as usize * tuples.stride + self.place;
                // There is no branch here to mispredict.
                for tuple in stretch.start..stretch.start + taken {
                    let entry = stamp | u64::from(tuples.cells[at]);
                    pairs[len % BLOCK] = Pair { binding, tuple };
                    len += usize::from(std::mem::replace(&mut slots[entry as usize % SLOTS], entry) != entry);
                    at += tuples.stride;
                }
            }
            (stretch.start, met) = (stretch.start + taken, met + taken as usize);
            left.start += usize::from(stretch.len() == 0);
        }
        matches.len = len;
        met - len
    }

    /// Makes the group of `bound` the one in hand.
    #[inline]
    fn enter(&mut self, bound: &[Cell]) {
        if self.group.iter().any(|&(column, value)| bound[column] != value) {
            self.group.iter_mut().for_each(|(column, value)| *value = bound[*column]);
            self.stamp = self.stamp.checked_add(1 << 32).unwrap_or_else(|| {
                self.slots.fill(0);
                1 << 32
            });
        }
    }
}
