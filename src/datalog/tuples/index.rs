//! What makes tuples quick to look up: an order of their columns, and a directory of the first.

use std::ops::Range;

use super::sort::counts_to_starts;
use super::{Cell, Table, Tuple, Union, width, with_width};

/// A set of columns, one bit each.
pub type Columns = u64;

/// An order of a relation's columns: some of them, and then the others. Each part keeps the declared order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order(Columns);

impl Order {
    pub const DECLARED: Order = Order(0);

    pub fn leading(columns: Columns) -> Order {
        if columns.trailing_ones() == columns.count_ones() { Order::DECLARED } else { Order(columns) }
    }

    /// The declared number of each of `arity` columns, in this order.
    pub fn columns(self, arity: usize) -> impl Iterator<Item = usize> {
        let leads = move |column: &usize| self.0 >> column & 1 == 1;
        (0..arity).filter(leads).chain((0..arity).filter(move |column| !leads(column)))
    }

    /// Whether the tuples that agree on `key` are next to each other.
    pub fn serves(self, arity: usize, key: Columns) -> bool {
        self.columns(arity).take(key.count_ones() as usize).all(|column| key >> column & 1 == 1)
    }

    /// The sorted tuples in `cells`, with their columns in this order.
    pub fn sort(self, arity: usize, cells: &[Cell]) -> Table {
        with_width!(arity, N => self.sort_tuples::<N>(arity, bytemuck::cast_slice(cells)))
    }

    fn sort_tuples<const N: usize>(self, arity: usize, tuples: &[Tuple<N>]) -> Table {
        // A spare column stays where it is.
        let mut columns = self.columns(N);
        let columns = [(); N].map(|()| columns.next().unwrap_or(0));
        let permuted = tuples.iter().map(|tuple| Tuple(columns.map(|column| tuple.0[column])));
        let firsts = tuples.iter().map(|tuple| tuple.0[columns[0]]);
        let (least, most) = firsts.clone().fold((Cell::MAX, 0), |(a, b), it| (a.min(it), b.max(it)));
        let span = most.saturating_sub(least) as usize;
        if self.0.count_ones() != 1 || span > 8 * tuples.len() || u32::try_from(tuples.len()).is_err() {
            let mut union = Union::new(arity);
            permuted.for_each(|tuple| _ = union.push(&tuple.0));
            return union.take();
        }
        // The other columns are in order already, so one stable pass by the first will do.
        let mut places = vec![0; span + 1];
        firsts.for_each(|first| places[(first - least) as usize] += 1);
        counts_to_starts(&mut places);
        let mut cells = vec![0; N * tuples.len()];
        let sorted: &mut [Tuple<N>] = bytemuck::cast_slice_mut(&mut cells);
        for tuple in permuted {
            let place = &mut places[(tuple.0[0] - least) as usize];
            sorted[*place as usize] = tuple;
            *place += 1;
        }
        Table::from_sorted(arity, cells)
    }
}

/// Where the sorted tuples with each first value are. Symbols and most numbers are dense, and then it takes the
/// place of a search. If they are sparse, neighbouring values share a slot.
pub struct Directory {
    least: Cell,
    shift: u32,
    /// Where each slot starts. The last slot is empty, and stands for all the values that lie outside.
    starts: Vec<u32>,
    widest: usize,
}

impl Directory {
    /// The directory of the tuples in `cells`, with about as many slots as tuples or else `slots`. There is none
    /// if they are too many.
    pub fn new(arity: usize, cells: &[Cell], slots: usize) -> Option<Directory> {
        let firsts = cells.chunks_exact(width(arity)).map(|tuple| tuple[0]);
        u32::try_from(firsts.len()).ok()?;
        let (least, most) = (firsts.clone().next()?, firsts.clone().next_back()?);
        let slot = |first: Cell, shift: u32| ((first - least) >> shift) as usize;
        let shift = (0..Cell::BITS).find(|&shift| slot(most, shift) <= slots.max(4 * firsts.len()))?;
        // Each slot's end, which the empty slots then take from those before them.
        let mut starts = vec![0; slot(most, shift) + 3];
        firsts.zip(1..).for_each(|(first, end)| starts[slot(first, shift) + 1] = end);
        let (mut previous, mut widest) = (0, 0);
        for end in &mut starts {
            *end = previous.max(*end);
            widest = widest.max(*end - previous);
            previous = *end;
        }
        Some(Directory { least, shift, starts, widest: widest as usize })
    }

    /// Whether each value has a slot of its own.
    #[inline]
    pub fn is_exact(&self) -> bool {
        self.shift == 0
    }

    /// The most tuples in one slot.
    pub fn widest(&self) -> usize {
        self.widest
    }

    /// The tuples in the slot of `first`.
    #[inline]
    pub fn slot(&self, first: Cell) -> Range<usize> {
        let slot = ((first.wrapping_sub(self.least) >> self.shift) as usize).min(self.starts.len() - 2);
        self.starts[slot] as usize..self.starts[slot + 1] as usize
    }
}
