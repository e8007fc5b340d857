//! Gathers tuples and tables into one table.

use datafrog::Relation;

use super::sort::sort;
use super::{Cell, Table, Tuple, absorb, merge, width, with_width};

/// Loose tuples are sorted when there are an eighth as many as are sorted already, but within these bounds. A
/// sort then runs in the processor's cache, and repeats never take much memory.
const FEWEST_LOOSE: usize = 1 << 12;
const MOST_LOOSE: usize = 1 << 16;

/// The union of tuples that come in any order, and of tables.
pub struct Union {
    arity: usize,
    loose: Vec<Cell>,
    /// How many cells can be loose.
    room: usize,
    /// Made when there is a second table.
    runs: Option<Box<dyn Runs>>,
    first: Option<Table>,
}

/// A stack of sorted runs, with its width erased.
trait Runs {
    fn add(&mut self, table: Table);
    fn len(&self) -> usize;
    fn merged(&mut self, arity: usize) -> Table;
}

impl<const N: usize> Runs for Vec<Relation<Tuple<N>>> {
    fn add(&mut self, table: Table) {
        absorb(self, table.into_relation(), 2);
    }

    fn len(&self) -> usize {
        self.iter().map(|run| run.len()).sum()
    }

    fn merged(&mut self, arity: usize) -> Table {
        self.drain(..).rev().reduce(merge).map_or(Table::empty(arity), |all| Table::new(arity, all))
    }
}

impl Union {
    pub fn new(arity: usize) -> Union {
        Union { arity, loose: Vec::new(), room: FEWEST_LOOSE * width(arity), runs: None, first: None }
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
        self.room = (self.len() / 8).clamp(FEWEST_LOOSE, MOST_LOOSE) * width(self.arity);
    }

    pub fn add(&mut self, table: Table) {
        if table.is_empty() {
            return;
        }
        if self.first.is_none() && self.runs.is_none() {
            self.first = Some(table);
            return;
        }
        let empty =
            || with_width!(self.arity, N => Box::<Vec<Relation<Tuple<N>>>>::default() as Box<dyn Runs>);
        let runs = self.runs.get_or_insert_with(empty);
        self.first.take().into_iter().chain([table]).for_each(|table| runs.add(table));
    }

    /// The tuples that are sorted, some perhaps twice.
    pub fn len(&self) -> usize {
        self.first.as_ref().map_or(0, Table::len) + self.runs.as_ref().map_or(0, |runs| runs.len())
    }

    /// The union so far. It starts again from nothing.
    pub fn take(&mut self) -> Table {
        if !self.loose.is_empty() {
            let mut loose = std::mem::take(&mut self.loose);
            sort(self.arity, &mut loose);
            self.add(Table::from_sorted(self.arity, loose));
        }
        match &mut self.runs {
            Some(runs) => runs.merged(self.arity),
            None => self.first.take().unwrap_or(Table::empty(self.arity)),
        }
    }
}
