//! Sorted tuples for a join to read, wherever they are kept.

use crate::budget::Exhausted;
use crate::datalog::plan::Key;
use crate::datalog::tuples::{Index, Order};

/// The tuples of an atom, in one order. A relation that is still growing is several batches.
#[derive(Clone, Copy)]
pub(super) struct Batches<'a> {
    pub arity: usize,
    pub order: Order,
    pub list: &'a [Index],
}

impl<'a> From<&'a Index> for Batches<'a> {
    fn from(index: &'a Index) -> Self {
        Batches { arity: index.table.arity(), order: index.order, list: std::slice::from_ref(index) }
    }
}

impl<'a> Batches<'a> {
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = &'a Index> {
        self.list.iter().map(move |index| index.in_order(self.order))
    }

    /// Sorts the batches that lack this order, and gives the number of tuples. A search needs it to fit in 32 bits.
    pub fn make(self) -> Result<usize, Exhausted> {
        let tuples = self.iter().map(|index| index.table.len()).sum();
        if tuples < u32::MAX as usize {
            Ok(tuples)
        } else {
            Err(Exhausted::Fixed("2³² tuples in one relation"))
        }
    }

    /// Whether `key` has the first column, so that its tuples can be searched for.
    #[inline]
    pub fn are_sorted_by(self, key: &Key) -> bool {
        key.columns >> self.order.first() & 1 == 1
    }

    /// Gets ready for so many `lookups` of `key`.
    #[inline]
    pub fn expect(self, key: &Key, lookups: usize) {
        if self.list.first().is_some_and(|it| it.table.cells().len() > Index::FEW_CELLS)
            && self.are_sorted_by(key)
        {
            self.iter().for_each(|index| index.expect(lookups));
        }
    }
}
