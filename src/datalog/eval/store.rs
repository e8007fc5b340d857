//! What a database holds for one relation.

use std::cell::{self, OnceCell, RefCell};
use std::rc::Rc;

use crate::datalog::plan::{Lookup, Part};
use crate::datalog::tuples::{Directory, Order, Table};

/// A small table has a slot for each value if they span no more than this.
const SLOTS: usize = 4096;

/// Looking through this many tuples costs little more than a search.
const FEW: usize = 32;

/// Sorting a tuple into another order costs about as much as passing over it this many times.
const PASSES: usize = 4;

#[derive(Default)]
pub(super) struct Store {
    pub facts: Option<Rc<Index>>,
    pub complete: OnceCell<Complete>,
}

/// A relation whose stratum has been evaluated.
#[derive(Clone)]
pub(super) struct Complete {
    tuples: Indexed,
    /// The tuples that a subsumption has removed. A proof may need them.
    subsumed: Option<Rc<Table>>,
    /// Both together.
    derived: OnceCell<Indexed>,
}

/// Tuples in their declared order, and in each other order that has been worth making.
#[derive(Clone)]
struct Indexed {
    declared: Rc<Index>,
    others: RefCell<Vec<Rc<Index>>>,
    /// How many tuples lookups may have passed over, for want of another order.
    passed: cell::Cell<usize>,
}

impl From<Rc<Index>> for Indexed {
    fn from(declared: Rc<Index>) -> Indexed {
        Indexed { declared, others: RefCell::default(), passed: 0.into() }
    }
}

impl From<Rc<Index>> for Complete {
    fn from(tuples: Rc<Index>) -> Complete {
        Complete { tuples: tuples.into(), subsumed: None, derived: OnceCell::new() }
    }
}

impl From<Table> for Complete {
    fn from(tuples: Table) -> Complete {
        Index::new(tuples).into()
    }
}

impl Complete {
    /// The tuples `derived`, but for those that are `subsumed`.
    pub fn without(derived: Table, subsumed: Table) -> Complete {
        let mut gone = subsumed.rows().peekable();
        let tuples = derived.filter(move |row| gone.next_if_eq(&row).is_none());
        Complete { subsumed: Some(Rc::new(subsumed)), ..tuples.into() }
    }

    pub fn tuples(&self) -> &Table {
        &self.tuples.declared.table
    }

    /// The index in which to make a lookup at most `times` times. If none serves its key, the declared order has to
    /// do, until that has cost as much as making one.
    pub fn index(&self, lookup: &Lookup, times: usize) -> Rc<Index> {
        let Indexed { declared, others, passed } = match &self.subsumed {
            Some(subsumed) if lookup.part == Part::SoFar => self
                .derived
                .get_or_init(|| Index::new(self.tuples().clone().merge(Table::clone(subsumed))).into()),
            _ => &self.tuples,
        };
        let (order, table) = (lookup.key.order(), &declared.table);
        if order == Order::DECLARED {
            return Rc::clone(declared);
        }
        let mut others = others.borrow_mut();
        if let Some(index) = others.iter().find(|it| it.order.serves(table.arity(), lookup.key.columns)) {
            return Rc::clone(index);
        }
        let directory = lookup.key.value(0).and_then(|_| declared.directory());
        let each_time = directory.map_or(table.len(), |it| it.widest()).saturating_sub(FEW);
        passed.set(passed.get().saturating_add(each_time.saturating_mul(times)));
        if passed.get() <= PASSES * table.len() {
            return Rc::clone(declared);
        }
        passed.set(0);
        let index = Index::in_order(order, order.sort(table.arity(), table.cells()));
        others.push(Rc::clone(&index));
        index
    }
}

/// Complete tuples in one order.
pub(super) struct Index {
    pub order: Order,
    pub table: Table,
    directory: OnceCell<Option<Rc<Directory>>>,
}

impl Index {
    pub fn new(table: Table) -> Rc<Index> {
        Index::in_order(Order::DECLARED, table)
    }

    fn in_order(order: Order, table: Table) -> Rc<Index> {
        Rc::new(Index { order, table: table.shrunk(), directory: OnceCell::new() })
    }

    pub fn directory(&self) -> Option<&Rc<Directory>> {
        let make = || Directory::new(self.table.arity(), self.table.cells(), SLOTS).map(Rc::new);
        self.directory.get_or_init(make).as_ref()
    }
}
