//! Tuples of a fixed width, which is what datafrog sorts and merges fast.

use std::cmp::Ordering;

use bytemuck::{Pod, Zeroable};

/// A value: a number's bits, or a string's index in [`Symbols`](super::Symbols).
pub type Cell = u32;

/// The most columns that a relation, or the bindings between two joins, can have.
pub const MAX_WIDTH: usize = 64;

/// The width of the tuples that hold `arity` columns. Spare columns are zero.
#[inline]
pub const fn width(arity: usize) -> usize {
    const WIDTHS: [u8; 13] = [1, 1, 2, 3, 4, 6, 6, 12, 12, 12, 12, 12, 12];
    if arity < WIDTHS.len() { WIDTHS[arity] as usize } else { MAX_WIDTH }
}

/// Evaluates `$body` with the constant `$width` set to the [`width`] for `$arity`.
macro_rules! with_width {
    ($arity:expr, $width:ident => $body:expr) => {
        $crate::datalog::tuples::with_width!(@each $arity, $width, $body, 1 2 3 4 6 12 64)
    };
    (@each $arity:expr, $width:ident, $body:expr, $($each:literal)*) => {
        match $crate::datalog::tuples::width($arity) {
            $($each => {
                const $width: usize = $each;
                $body
            })*
            _ => unreachable!("every width is listed"),
        }
    };
}
pub(in crate::datalog) use with_width;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Tuple<const N: usize>(pub [Cell; N]);

impl<const N: usize> Tuple<N> {
    /// The tuple whose first `length` columns come from `cell`, and whose others are `rest`.
    #[inline(always)]
    pub fn build(length: usize, rest: Cell, mut cell: impl FnMut(usize) -> Cell) -> Self {
        let mut cells = [rest; N];
        for (column, slot) in cells.iter_mut().enumerate().take(length) {
            *slot = cell(column);
        }
        Tuple(cells)
    }

    /// Up to four columns as one integer, so that a comparison has no branches.
    #[inline(always)]
    fn packed(&self) -> u128 {
        self.0.iter().fold(0, |packed, &cell| packed << 32 | u128::from(cell))
    }
}

/// Column by column.
impl<const N: usize> Ord for Tuple<N> {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        if N <= 4 { self.packed().cmp(&other.packed()) } else { self.0.cmp(&other.0) }
    }
}

impl<const N: usize> PartialOrd for Tuple<N> {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline(always)]
    fn lt(&self, other: &Self) -> bool {
        if N <= 4 { self.packed() < other.packed() } else { self.0 < other.0 }
    }

    #[inline(always)]
    fn le(&self, other: &Self) -> bool {
        !other.lt(self)
    }
}
