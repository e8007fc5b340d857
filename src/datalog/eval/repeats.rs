//! Strikes out the matches that repeat an output tuple, before those are built and sorted.
//!
//! In `path(x, z) :- path(x, y), path(y, z)`, most matches repeat another. The bindings with one `x` are next to each
//! other, so a small table of the values of `z` that this `x` has had finds the repeats.

use super::batch::Batches;
use super::compute::Compute;
use super::cursor::Cursor;
use crate::datalog::plan::{Expr, Join, Step};
use crate::datalog::tuples::{Cell, Columns, Tuple};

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

    /// Appends the matches of `cursor` that repeat none for the group of `bound`, and returns how many others it has.
    #[inline(never)]
    pub fn add_unseen<'t, const M: usize>(
        &mut self,
        bound: &[Cell],
        cursor: &Cursor<'t, M>,
        found: &mut Vec<&'t Tuple<M>>,
    ) -> usize {
        if self.group.iter().any(|&(column, value)| bound[column] != value) {
            self.group.iter_mut().for_each(|(column, value)| *value = bound[*column]);
            self.stamp = self.stamp.checked_add(1 << 32).unwrap_or_else(|| {
                self.slots.fill(0);
                1 << 32
            });
        }
        let (place, stamp, slots, mut repeats) = (self.place % M, self.stamp, &mut *self.slots, 0);
        for tuples in cursor.stretches() {
            let (start, mut kept) = (found.len(), 0);
            found.extend(tuples);
            // There is no branch here to mispredict.
            let room = &mut found[start..];
            for tuple in tuples {
                let entry = stamp | u64::from(tuple.0[place]);
                room[kept] = tuple;
                kept += usize::from(std::mem::replace(&mut slots[entry as usize % SLOTS], entry) != entry);
            }
            found.truncate(start + kept);
            repeats += tuples.len() - kept;
        }
        repeats
    }
}
