//! An order of a table's columns, and a directory of the first.

use super::sort::counts_to_starts;
use super::{Cell, Stretch, Table, Tuple, Union, width, with_width};
use crate::parallel;

/// The fewest tuples that are worth giving to another thread to sort.
const SHARE: usize = 1 << 13;

/// A set of columns, one bit each.
pub type Columns = u64;

/// An order of a relation's columns: some of them, and then the others. Each part keeps the declared order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order(Columns);

impl Order {
    pub const DECLARED: Order = Order(0);

    #[inline]
    pub fn leading(columns: Columns) -> Order {
        if columns & columns.wrapping_add(1) == 0 { Order::DECLARED } else { Order(columns) }
    }

    /// The declared number of each of `arity` columns, in this order.
    pub fn columns(self, arity: usize) -> impl Iterator<Item = usize> {
        let leads = move |column: &usize| self.0 >> column & 1 == 1;
        (0..arity).filter(leads).chain((0..arity).filter(move |column| !leads(column)))
    }

    /// The declared number of the first column.
    #[inline]
    pub fn first(self) -> u32 {
        self.0.trailing_zeros() % Columns::BITS
    }

    /// Where the column with this declared number is.
    #[inline]
    pub fn place(self, column: u32) -> usize {
        if self == Order::DECLARED { column as usize } else { self.moved_place(column) }
    }

    fn moved_place(self, column: u32) -> usize {
        let (before, is_leading) = ((self.0 & ((1 << column) - 1)).count_ones(), self.0 >> column & 1 == 1);
        (if is_leading { before } else { self.0.count_ones() + column - before }) as usize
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
        let permuted = |tuple: &Tuple<N>| Tuple(columns.map(|column| tuple.0[column]));
        let firsts = tuples.iter().map(|tuple| tuple.0[columns[0]]);
        let (least, most) = firsts.clone().fold((Cell::MAX, 0), |(a, b), it| (a.min(it), b.max(it)));
        let span = most.saturating_sub(least) as usize;
        if self.0.count_ones() != 1 || span > 8 * tuples.len() || u32::try_from(tuples.len()).is_err() {
            return Table::merge_all(
                arity,
                parallel::share(tuples.len(), SHARE, |parts| {
                    let mut union = Union::new(arity);
                    parts.flat_map(|part| &tuples[part]).for_each(|it| _ = union.push(&permuted(it).0));
                    union.take()
                }),
            );
        }
        // The other columns are in order already, so one stable pass by the first will do.
        let mut places = vec![0; span + 1];
        firsts.for_each(|first| places[(first - least) as usize] += 1);
        counts_to_starts(&mut places);
        let mut cells = vec![0; N * tuples.len()];
        // Each thread looks at all the tuples, and places those of its own first values.
        let is_shared = tuples.len() >= 8 * SHARE && parallel::can_share(tuples.len() / SHARE);
        let (mut places, mut sorted) = (&mut places[..], bytemuck::cast_slice_mut::<_, Tuple<N>>(&mut cells));
        let mut parts = Vec::new();
        for before in (1..if is_shared { parallel::threads().min(8) } else { 1 }).rev() {
            let first = places.partition_point(|&it| (it as usize) < sorted.len() / (before + 1) * before);
            let start = places.get(first).map_or(sorted.len(), |&it| it as usize);
            let ((places_before, own_places), (rest, own)) =
                (places.split_at_mut(first), sorted.split_at_mut(start));
            parts.push((least.wrapping_add(first as Cell), own_places, start, own));
            (places, sorted) = (places_before, rest);
        }
        parts.push((least, places, 0, sorted));
        parallel::map(parts, |(least, places, start, sorted)| {
            for tuple in tuples.iter().map(permuted) {
                if let Some(place) = places.get_mut(tuple.0[0].wrapping_sub(least) as usize) {
                    sorted[*place as usize - start] = tuple;
                    *place += 1;
                }
            }
        });
        Table::from_sorted(arity, cells)
    }

    /// The tuples in `cells`, sorted by their columns in this order, but with each column left in its place.
    pub fn arrange(self, arity: usize, cells: &[Cell]) -> Vec<Cell> {
        let mut cells = self.sort(arity, cells).into_cells();
        with_width!(arity, N => {
            let places: [usize; N] = std::array::from_fn(|column| self.place(column as u32));
            for tuple in bytemuck::cast_slice_mut::<_, Tuple<N>>(&mut cells) {
                *tuple = Tuple(places.map(|place| tuple.0[place]));
            }
        });
        cells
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
    pub fn slot(&self, first: Cell) -> Stretch {
        let slot = ((first.wrapping_sub(self.least) >> self.shift) as usize).min(self.starts.len() - 2);
        Stretch { start: self.starts[slot], end: self.starts[slot + 1] }
    }
}
