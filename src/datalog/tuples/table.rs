//! Sets of tuples whose arity is known only at run time.

use std::ops::RangeInclusive;

use bytemuck::allocation::cast_vec;
use datafrog::Relation;

use super::merge::{merge, subtract};
use super::sort::sort;
use super::{Cell, Index, Tuple, Union, width, with_width};

/// A datafrog [`Relation`] with its width erased: sorted, distinct tuples in one flat vector. Converting
/// either way copies nothing.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    arity: usize,
    cells: Vec<Cell>,
}

impl Table {
    pub fn empty(arity: usize) -> Table {
        Table { arity, cells: Vec::new() }
    }

    /// The table with one tuple, which has no columns.
    pub fn unit() -> Table {
        Table { arity: 0, cells: vec![0] }
    }

    /// The set of `rows`, each of which has `arity` cells.
    pub fn collect<R: AsRef<[Cell]>>(arity: usize, rows: impl IntoIterator<Item = R>) -> Table {
        let mut union = Union::new(arity);
        rows.into_iter().for_each(|row| union.push_row(row.as_ref().iter().copied()));
        union.take()
    }

    pub(in crate::datalog) fn from_sorted(arity: usize, cells: Vec<Cell>) -> Table {
        Table { arity, cells }
    }

    /// The set of the tuples in `cells`.
    #[inline]
    pub(in crate::datalog) fn from_unsorted(arity: usize, mut cells: Vec<Cell>) -> Table {
        if cells.len() > width(arity) {
            sort(arity, &mut cells);
        }
        Table { arity, cells }
    }

    pub(in crate::datalog) fn new<const N: usize>(arity: usize, relation: Relation<Tuple<N>>) -> Table {
        debug_assert_eq!(width(arity), N);
        Table { arity, cells: cast_vec(relation.elements) }
    }

    pub(in crate::datalog) fn into_relation<const N: usize>(self) -> Relation<Tuple<N>> {
        // Tuples can take over only an allocation that is a whole number of them.
        let table = if self.cells.capacity().is_multiple_of(N) { self } else { self.shrunk() };
        Relation { elements: cast_vec(table.cells) }
    }

    /// The same table, without room to grow unless that is little.
    pub(in crate::datalog) fn trimmed(self) -> Table {
        if self.cells.capacity() - self.cells.len() < 256 { self } else { self.shrunk() }
    }

    fn shrunk(self) -> Table {
        Table { cells: self.cells.into_boxed_slice().into_vec(), ..self }
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn len(&self) -> usize {
        Table::count(self.arity, &self.cells)
    }

    /// How many tuples with `arity` columns there are in `cells`.
    #[inline]
    pub(in crate::datalog) fn count(arity: usize, cells: &[Cell]) -> usize {
        // A division of 32 bits is the faster, and so much as a branch on the width would be mispredicted.
        u32::try_from(cells.len())
            .map_or_else(|_| cells.len() / width(arity), |it| (it / width(arity) as u32) as usize)
    }

    pub(in crate::datalog) fn tuples<const N: usize>(&self) -> &[Tuple<N>] {
        bytemuck::cast_slice(&self.cells)
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The tuples one after another, each as wide as [`width`] says.
    pub(in crate::datalog) fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub(in crate::datalog) fn into_cells(self) -> Vec<Cell> {
        self.cells
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Cell]> + DoubleEndedIterator + Clone {
        self.cells.chunks_exact(width(self.arity)).map(|row| &row[..self.arity])
    }

    /// The tuples that start with `first`.
    pub fn rows_with(&self, first: Cell) -> impl Iterator<Item = &[Cell]> {
        self.cells_in(first..=first).chunks_exact(width(self.arity)).map(|row| &row[..self.arity])
    }

    /// The first tuple that starts with these two values.
    pub fn row_with(&self, start: [Cell; 2]) -> Option<&[Cell]> {
        let at = with_width!(self.arity, N => {
            N * bytemuck::cast_slice::<_, Tuple<N>>(&self.cells).partition_point(|tuple| tuple.0[..2.min(N)] < start[..])
        });
        self.cells.get(at..at + self.arity).filter(|row| row[..2] == start)
    }

    pub fn contains(&self, row: &[Cell]) -> bool {
        with_width!(self.arity, N => {
            let tuples: &[Tuple<N>] = bytemuck::cast_slice(&self.cells);
            tuples.binary_search(&Tuple::build(self.arity, 0, |at| row[at])).is_ok()
        })
    }

    /// How many cells belong to the tuples whose first value is `before`, as that of the first few is.
    fn cells_while(&self, before: impl Fn(Cell) -> bool) -> usize {
        with_width!(self.arity, N => {
            N * bytemuck::cast_slice::<_, Tuple<N>>(&self.cells).partition_point(|tuple| before(tuple.0[0]))
        })
    }

    /// The cells of the tuples whose first value is in `firsts`.
    pub(in crate::datalog) fn cells_in(&self, firsts: RangeInclusive<Cell>) -> &[Cell] {
        &self.cells[self.cells_while(|it| it < *firsts.start())..self.cells_while(|it| it <= *firsts.end())]
    }

    pub fn merge(self, other: Table) -> Table {
        with_width!(self.arity, N => Table::new(self.arity, merge(self.into_relation::<N>(), other.into_relation())))
    }

    /// The union of `tables`.
    pub(in crate::datalog) fn merge_all(arity: usize, tables: impl IntoIterator<Item = Table>) -> Table {
        let mut union = Union::new(arity);
        tables.into_iter().for_each(|table| union.add(table));
        union.take()
    }

    /// Whether merging `later` into this table moves at most `ratio` tuples for each of its own.
    #[inline]
    pub(in crate::datalog) fn takes_cheaply(&self, later: &Table, ratio: usize) -> bool {
        let width = width(self.arity);
        let first_unmoved = self.cells.len().checked_sub(ratio * later.cells.len());
        first_unmoved.is_none_or(|at| self.cells[at..at + width] <= later.cells[..width])
    }

    /// Adds the tuples of `other`.
    #[inline]
    pub(in crate::datalog) fn absorb(&mut self, other: Table) {
        if self.precedes(&other) {
            self.append(&other);
        } else {
            *self = self.take().merge(other);
        }
    }

    /// Adds the tuples of `other`, which it [precedes](Self::precedes).
    #[inline]
    pub(super) fn append(&mut self, other: &Table) {
        self.cells.extend_from_slice(&other.cells);
    }

    /// Whether each of its tuples comes before each of `other`. Neither may be empty.
    #[inline]
    pub(in crate::datalog) fn precedes(&self, other: &Table) -> bool {
        let mut pairs = self.cells[self.cells.len() - width(self.arity)..].iter().zip(&other.cells);
        pairs.find(|(last, first)| last != first).is_some_and(|(last, first)| last < first)
    }

    /// The tuples that none of the batches `known` has.
    pub(in crate::datalog) fn without(self, known: &[Index]) -> Table {
        with_width!(self.arity, N => {
            let (arity, mut tuples) = (self.arity, self.into_relation::<N>());
            subtract(&mut tuples.elements, known);
            Table::new(arity, tuples)
        })
    }

    /// Takes its tuples away.
    #[inline]
    pub(in crate::datalog) fn take(&mut self) -> Table {
        Table { arity: self.arity, cells: std::mem::take(&mut self.cells) }
    }

    /// Keeps the tuples that `keep` accepts. It sees them in order.
    pub(in crate::datalog) fn filter(mut self, mut keep: impl FnMut(&[Cell]) -> bool) -> Table {
        let (width, mut kept) = (width(self.arity), 0);
        for at in (0..self.cells.len()).step_by(width) {
            if keep(&self.cells[at..at + self.arity]) {
                self.cells.copy_within(at..at + width, kept);
                kept += width;
            }
        }
        self.cells.truncate(kept);
        self
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fastrand::Rng;

    use super::*;
    use crate::datalog::tuples::Order;

    /// Sizes and spreads that lead to each way of sorting, and to merges of runs that overlap a little or a lot.
    fn random_rows(rng: &mut Rng, arity: usize) -> Vec<Vec<Cell>> {
        let spreads =
            Vec::from_iter((0..arity).map(|_| Cell::MAX >> [0, 12, 20, 24, 28, 31][rng.usize(..6)]));
        let (base, drift) = (rng.u32(..), rng.u32(..2));
        let row = |at: u32| {
            spreads.iter().map(|&it| rng.u32(..=it).wrapping_add(base).wrapping_add(drift * at / 8)).collect()
        };
        let count = if base % 32 == 0 { 100_000 } else { [0, 3, 100, 1000, 10_000][base as usize % 5] };
        (0..count).map(row).collect()
    }

    #[test]
    fn tables_are_the_sets_of_their_rows() {
        for seed in 0..200 {
            let mut rng = Rng::with_seed(seed);
            let arity = [0, 1, 2, 2, 3, 3, 4, 5, 13][rng.usize(..9)];
            let (first, mut second) = (random_rows(&mut rng, arity), random_rows(&mut rng, arity));
            second.extend(first.iter().step_by(3).cloned());
            let table = Table::collect(arity, &first).merge(Table::collect(arity, &second));
            let expected = BTreeSet::from_iter(first.iter().chain(&second).map(Vec::as_slice));
            assert!(table.rows().eq(expected.iter().copied()), "seed {seed}");

            let known = Table::collect(arity, &first);
            let unknown = expected.iter().copied().filter(|row| !known.contains(row));
            assert!(table.clone().without(&[known.clone().into()]).rows().eq(unknown), "seed {seed}");

            let leading = rng.u64(..1 << arity);
            let (ahead, behind): (Vec<_>, Vec<_>) = (0..arity).partition(|column| leading >> column & 1 == 1);
            let permute = |row: &&[Cell]| Vec::from_iter(ahead.iter().chain(&behind).map(|&it| row[it]));
            let permuted = Order::leading(leading).sort(arity, table.cells());
            assert!(permuted.rows().eq(&BTreeSet::from_iter(expected.iter().map(permute))), "seed {seed}");
        }
    }
}
