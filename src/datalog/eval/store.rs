//! What a database holds for one relation.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::table::Table;
use crate::datalog::plan::{Lookup, Order, Part};

#[derive(Default)]
pub(super) struct Store {
    pub facts: Option<Table>,
    pub complete: OnceCell<Complete>,
}

/// A relation whose stratum has been evaluated.
#[derive(Clone)]
pub(super) struct Complete {
    tuples: Indexed,
    /// If it has a subsumption: every tuple that was derived, since a proof may need one that was removed.
    derived: Option<Indexed>,
}

/// Tuples in their declared order, and in each other order that a plan has asked for.
#[derive(Clone)]
struct Indexed {
    declared: Rc<Index>,
    others: RefCell<Vec<(Order, Rc<Index>)>>,
}

impl Complete {
    pub fn new(tuples: Table, derived: Option<Table>) -> Complete {
        let indexed = |table| Indexed { declared: Index::new(table), others: RefCell::default() };
        Complete { tuples: indexed(tuples), derived: derived.map(indexed) }
    }

    pub fn tuples(&self) -> &Table {
        &self.tuples.declared.table
    }

    pub fn index(&self, Lookup { part, order, .. }: &Lookup) -> Rc<Index> {
        let Indexed { declared, others } =
            self.derived.as_ref().filter(|_| *part == Part::SoFar).unwrap_or(&self.tuples);
        if order.is_declared() {
            return Rc::clone(declared);
        }
        let mut others = others.borrow_mut();
        let at = others.iter().position(|(it, _)| it == order).unwrap_or_else(|| {
            others
                .push((order.clone(), Index::new(Table::permuted(declared.table.cells(), order.columns()))));
            others.len() - 1
        });
        Rc::clone(&others[at].1)
    }
}

/// Complete tuples in one order.
pub(super) struct Index {
    pub table: Table,
    directory: OnceCell<Vec<u32>>,
}

impl Index {
    pub fn new(table: Table) -> Rc<Index> {
        Rc::new(Index { table, directory: OnceCell::new() })
    }

    /// For each value up to two past the greatest, how many tuples have a smaller one in their first column.
    /// Symbols and most numbers are small and dense, so this takes the place of a search. It is empty if the
    /// values are too sparse.
    pub fn directory(&self) -> &[u32] {
        self.directory.get_or_init(|| {
            let count = self.table.len();
            let greatest = self.table.rows().next_back().map_or(usize::MAX, |row| row[0] as usize);
            if greatest > 4 * count + 4096 || u32::try_from(count).is_err() {
                return Vec::new();
            }
            let mut directory = Vec::with_capacity(greatest + 3);
            self.table.rows().zip(0..).for_each(|(row, at)| directory.resize(row[0] as usize + 1, at));
            directory.resize(greatest + 3, count as u32);
            directory
        })
    }
}
