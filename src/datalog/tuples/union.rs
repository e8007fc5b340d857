//! Gathers tuples and tables into one table.

use super::sort::sort;
use super::{Cell, Table, Tuple, width, with_width};

/// Loose cells are sorted when there are a quarter as many as are sorted already, but within these bounds. A sort then runs in
/// the processor's caches, and repeats never take much memory.
const FEWEST_LOOSE: usize = 1 << 13;
const MOST_LOOSE: usize = 1 << 17;

/// The union of tuples that come in any order, and of tables.
pub struct Union {
    arity: usize,
    loose: Vec<Cell>,
    /// How many cells can be loose.
    room: usize,
    /// Sorted runs, each several times as large as the next. The last is empty only if there is none.
    earlier: Vec<Table>,
    last: Table,
}

impl Union {
    pub fn new(arity: usize) -> Union {
        Union { arity, loose: Vec::new(), room: FEWEST_LOOSE, earlier: Vec::new(), last: Table::empty(arity) }
    }

    /// Adds a tuple, which is as wide as [`width`] says. Returns whether [`len`](Self::len) has changed.
    #[inline(always)]
    pub fn push(&mut self, tuple: &[Cell]) -> bool {
        self.loose.extend_from_slice(tuple);
        let is_full = self.loose.len() >= self.room;
        if is_full {
            self.settle();
        }
        is_full
    }

    /// Adds `count` tuples, whose cells are zero until `fill` has written them. Returns the same as [`push`](Self::push).
    #[inline]
    pub fn push_many(&mut self, count: usize, fill: impl FnOnce(&mut [Cell])) -> bool {
        let start = self.loose.len();
        self.loose.resize(start + count * width(self.arity), 0);
        fill(&mut self.loose[start..]);
        self.push(&[])
    }

    /// Adds a tuple, given a value for each column.
    #[inline]
    pub fn push_row(&mut self, row: impl IntoIterator<Item = Cell>) {
        let end = self.loose.len() + width(self.arity);
        self.loose.extend(row);
        debug_assert_eq!(self.loose.len() + width(self.arity) - self.arity, end);
        self.loose.resize(end, 0);
        self.push(&[]);
    }

    /// Adds the tuples in `cells`, with each value replaced by what `change` makes of its column and itself.
    pub fn push_mapped(&mut self, cells: &[Cell], change: impl Fn(usize, Cell) -> Cell) {
        with_width!(self.arity, N => for tuple in bytemuck::cast_slice::<_, Tuple<N>>(cells) {
            self.push(&Tuple::<N>::build(self.arity, 0, |column| change(column, tuple.0[column])).0);
        });
    }

    #[cold]
    fn settle(&mut self) {
        sort(self.arity, &mut self.loose);
        self.add(Table::from_sorted(self.arity, self.loose.clone()));
        self.loose.clear();
        self.room = (self.len() / 4 * width(self.arity)).clamp(FEWEST_LOOSE, MOST_LOOSE);
    }

    #[inline]
    pub fn add(&mut self, table: Table) {
        if self.last.is_empty() {
            self.last = table;
        } else if !table.is_empty() {
            self.add_run(table);
        }
    }

    fn add_run(&mut self, mut table: Table) {
        self.earlier.push(self.last.take());
        while let Some(mut top) = self.earlier.pop_if(|top| top.takes_cheaply(&table, 2)) {
            top.absorb(table);
            table = top;
        }
        self.last = table;
    }

    /// The tuples that are sorted, some perhaps twice.
    #[inline]
    pub fn len(&self) -> usize {
        self.earlier.iter().map(Table::len).sum::<usize>() + self.last.len()
    }

    /// The union so far. It starts again from nothing.
    #[inline]
    pub fn take(&mut self) -> Table {
        if !self.loose.is_empty() || !self.earlier.is_empty() {
            self.gather();
        }
        self.last.take()
    }

    fn gather(&mut self) {
        let loose = Table::from_unsorted(self.arity, std::mem::take(&mut self.loose));
        self.add(loose);
        self.last = self.earlier.drain(..).rev().fold(self.last.take(), Table::merge);
    }
}
