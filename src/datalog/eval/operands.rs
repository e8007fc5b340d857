//! Builds a tuple, a key or an output, from a binding and the tuple found for it.

use super::compute::Compute;
use crate::datalog::plan::Expr;
use crate::datalog::tuples::{Cell, Tuple};

/// An expression for each of `N` columns, laid out so that the usual ones take no branch.
pub(super) struct Operands<'a, const N: usize> {
    slots: [Slot; N],
    /// The columns that need a function.
    calls: Vec<(usize, &'a Expr)>,
    compute: &'a Compute<'a>,
}

/// The value `cell & mask + plus`, of a cell of the binding or of the tuple found.
#[derive(Clone, Copy, Default)]
struct Slot {
    is_found: bool,
    place: u32,
    mask: Cell,
    plus: Cell,
}

impl<'a, const N: usize> Operands<'a, N> {
    /// A column without an expression is 0.
    pub fn new(compute: &'a Compute<'a>, columns: impl Iterator<Item = Option<&'a Expr>>) -> Self {
        let (mut slots, mut calls) = ([Slot::default(); N], Vec::new());
        for (column, expr) in columns.enumerate().filter_map(|(column, expr)| Some((column, expr?))) {
            let cell = |is_found, place, plus| Slot { is_found, place: place as u32, mask: Cell::MAX, plus };
            match *expr {
                Expr::Bound(at, plus) => slots[column] = cell(false, at, plus),
                Expr::Found(at, plus) => slots[column] = cell(true, compute.place(at), plus),
                Expr::Number(_) | Expr::Text(_) => slots[column].plus = compute.value(expr, &[], &[]),
                Expr::Call(..) => calls.push((column, expr)),
            }
        }
        Operands { slots, calls, compute }
    }

    /// A binding has at least one cell.
    #[inline(always)]
    pub fn tuple(&self, bound: &[Cell], found: &[Cell]) -> Tuple<N> {
        let mut cells = [0; N];
        for (cell, slot) in cells.iter_mut().zip(&self.slots) {
            let source = if slot.is_found { found } else { bound };
            *cell = (source[slot.place as usize] & slot.mask).wrapping_add(slot.plus);
        }
        if self.calls.is_empty() { Tuple(cells) } else { self.with_calls(cells, bound, found) }
    }

    #[inline(never)]
    fn with_calls(&self, mut cells: [Cell; N], bound: &[Cell], found: &[Cell]) -> Tuple<N> {
        self.calls.iter().for_each(|&(column, call)| cells[column] = self.compute.value(call, bound, found));
        Tuple(cells)
    }
}
