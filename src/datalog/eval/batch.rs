//! Sorted tuples for a join to read, wherever they are kept.

use std::cell::Ref;
use std::ops::Deref;
use std::rc::Rc;

use super::store::Index;
use crate::datalog::tuples::{Cell, Order, Table};

pub(super) enum Batch<'a> {
    Complete(Rc<Index>),
    Growing(Ref<'a, [Cell]>),
    /// Made for one step.
    Own(Table),
}

impl Deref for Batch<'_> {
    type Target = [Cell];

    fn deref(&self) -> &[Cell] {
        match self {
            Batch::Complete(index) => index.table.cells(),
            Batch::Growing(cells) => cells,
            Batch::Own(table) => table.cells(),
        }
    }
}

/// The tuples of an atom, in one order. A relation that is still growing is several batches.
pub(super) struct Batches<'a> {
    pub arity: usize,
    pub order: Order,
    pub list: Vec<Batch<'a>>,
}

impl From<Rc<Index>> for Batches<'_> {
    fn from(index: Rc<Index>) -> Self {
        Batches { arity: index.table.arity(), order: index.order, list: vec![Batch::Complete(index)] }
    }
}

impl From<Table> for Batches<'_> {
    fn from(table: Table) -> Self {
        Batches { arity: table.arity(), order: Order::DECLARED, list: vec![Batch::Own(table)] }
    }
}
