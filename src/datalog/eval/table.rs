//! Sets of tuples whose arity is known only at run time.

use bytemuck::allocation::cast_vec;
use datafrog::Relation;

use super::tuple::{Cell, Tuple, width, with_width};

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
        let mut cells = Vec::new();
        for row in rows {
            debug_assert_eq!(row.as_ref().len(), arity);
            cells.extend_from_slice(row.as_ref());
            cells.resize(cells.len() + width(arity) - arity, 0);
        }
        // Tuples can take over only an allocation that is a whole number of them.
        Table { arity, cells: cells.into_boxed_slice().into_vec() }.sorted()
    }

    /// A copy of a batch.
    pub(super) fn from_sorted(arity: usize, cells: &[Cell]) -> Table {
        Table { arity, cells: cells.to_vec() }
    }

    fn sorted(self) -> Table {
        with_width!(self.arity, N => Table::new(self.arity, Relation::from_vec(self.into_relation::<N>().elements)))
    }

    pub(super) fn new<const N: usize>(arity: usize, relation: Relation<Tuple<N>>) -> Table {
        debug_assert_eq!(width(arity), N);
        Table { arity, cells: cast_vec(relation.elements) }
    }

    pub(super) fn into_relation<const N: usize>(self) -> Relation<Tuple<N>> {
        Relation { elements: cast_vec(self.cells) }
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn len(&self) -> usize {
        self.cells.len() / width(self.arity)
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The tuples one after another, each as wide as [`width`] says.
    pub(super) fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Cell]> + DoubleEndedIterator + Clone {
        self.cells.chunks_exact(width(self.arity)).map(|row| &row[..self.arity])
    }

    pub fn contains(&self, row: &[Cell]) -> bool {
        with_width!(self.arity, N => {
            let tuples: &[Tuple<N>] = bytemuck::cast_slice(&self.cells);
            tuples.binary_search(&Tuple::build(self.arity, 0, |at| row[at])).is_ok()
        })
    }

    pub fn merge(self, other: Table) -> Table {
        with_width!(self.arity, N => Table::new(self.arity, self.into_relation::<N>().merge(other.into_relation())))
    }

    /// Keeps the tuples that `keep` accepts. It sees them in order.
    pub(super) fn filter(self, keep: &mut dyn FnMut(&[Cell]) -> bool) -> Table {
        let arity = self.arity;
        with_width!(arity, N => {
            let mut relation = self.into_relation::<N>();
            relation.elements.retain(|tuple| keep(&tuple.0[..arity]));
            Table::new(arity, relation)
        })
    }

    /// The table with each cell replaced by what `change` makes of its column and its value.
    pub fn map(&self, change: impl Fn(usize, Cell) -> Cell) -> Table {
        let mut table = self.clone();
        for row in table.cells.chunks_exact_mut(width(self.arity)) {
            row[..self.arity].iter_mut().enumerate().for_each(|(column, cell)| *cell = change(column, *cell));
        }
        table.sorted()
    }

    /// The tuples in `cells`, with their columns in the order `columns`.
    pub(super) fn permuted(cells: &[Cell], columns: &[usize]) -> Table {
        with_width!(columns.len(), N => {
            let tuples: &[Tuple<N>] = bytemuck::cast_slice(cells);
            let permute = |tuple: &Tuple<N>| Tuple::<N>::build(columns.len(), 0, |at| tuple.0[columns[at]]);
            Table::new(columns.len(), tuples.iter().map(permute).collect())
        })
    }
}

/// The union of many tables. It merges those of like size, so that each tuple is copied a few times only.
pub(super) struct Union {
    arity: usize,
    /// Each is less than half the size of the one before.
    tables: Vec<Table>,
}

impl Union {
    pub fn new(arity: usize) -> Union {
        Union { arity, tables: Vec::new() }
    }

    pub fn add(&mut self, mut table: Table) {
        if table.is_empty() {
            return;
        }
        while let Some(last) = self.tables.pop_if(|last| last.cells.len() <= 2 * table.cells.len()) {
            table = last.merge(table);
        }
        self.tables.push(table);
    }

    /// The tuples held, some perhaps twice.
    pub fn len(&self) -> usize {
        self.tables.iter().map(Table::len).sum()
    }

    /// The union so far. It starts again from nothing.
    pub fn take(&mut self) -> Table {
        self.tables.drain(..).rev().reduce(Table::merge).unwrap_or(Table::empty(self.arity))
    }
}
