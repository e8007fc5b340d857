//! Relations while their stratum is evaluated: datafrog variables, with their width erased.

use std::cell::Ref;
use std::ops::Deref;
use std::rc::Rc;

use datafrog::{Iteration, Variable};

use super::store::Index;
use super::table::Table;
use super::tuple::{Cell, Tuple, with_width};
use crate::datalog::plan::Part;

/// Sorted tuples to read. A relation that is still growing is several batches.
pub(super) enum Batch<'a> {
    Complete(Rc<Index>),
    Growing(Ref<'a, [Cell]>),
}

impl Deref for Batch<'_> {
    type Target = [Cell];

    fn deref(&self) -> &[Cell] {
        match self {
            Batch::Complete(index) => index.table.cells(),
            Batch::Growing(cells) => cells,
        }
    }
}

pub(super) trait Growing {
    /// Offers tuples. Those that are new will be the recent ones of the next round.
    fn insert(&self, tuples: Table);

    fn is_empty(&self, part: Part) -> bool;

    fn recent(&self) -> Ref<'_, [Cell]>;

    fn batches(&self, part: Part) -> Vec<Batch<'_>>;

    /// All the tuples, once a round has added none.
    fn complete(self: Box<Self>, arity: usize) -> Table;
}

/// A variable of `iteration`. If it is not `distinct`, it trusts that what it is offered is new.
pub(super) fn variable(iteration: &mut Iteration, arity: usize, distinct: bool) -> Box<dyn Growing> {
    with_width!(arity, N => {
        Box::new(if distinct { iteration.variable::<Tuple<N>>("") } else { iteration.variable_indistinct("") })
    })
}

impl<const N: usize> Growing for Variable<Tuple<N>> {
    fn insert(&self, tuples: Table) {
        Variable::insert(self, tuples.into_relation());
    }

    fn is_empty(&self, part: Part) -> bool {
        (part == Part::Stable || self.recent.borrow().is_empty())
            && (part == Part::Recent || self.stable.borrow().is_empty())
    }

    fn recent(&self) -> Ref<'_, [Cell]> {
        Ref::map(self.recent.borrow(), |recent| bytemuck::cast_slice(recent))
    }

    fn batches(&self, part: Part) -> Vec<Batch<'_>> {
        let stable = if part == Part::Recent { 0 } else { self.stable.borrow().len() };
        let stable =
            (0..stable).map(|at| Ref::map(self.stable.borrow(), |all| bytemuck::cast_slice(&all[at])));
        stable.chain((part != Part::Stable).then(|| Growing::recent(self))).map(Batch::Growing).collect()
    }

    fn complete(self: Box<Self>, arity: usize) -> Table {
        Table::new(arity, Variable::complete(*self))
    }
}
