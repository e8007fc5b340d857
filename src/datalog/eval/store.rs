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
pub(super) struct Complete {
    tuples: Indexed,
    /// If it has a subsumption: every tuple that was derived, since a proof may need one that was removed.
    derived: Option<Indexed>,
}

/// Tuples in their declared order, and in each other order that a plan has asked for.
struct Indexed {
    declared: Rc<Table>,
    others: RefCell<Vec<(Order, Rc<Table>)>>,
}

impl Complete {
    pub fn new(tuples: Table, derived: Option<Table>) -> Complete {
        let indexed = |table| Indexed { declared: Rc::new(table), others: RefCell::default() };
        Complete { tuples: indexed(tuples), derived: derived.map(indexed) }
    }

    pub fn tuples(&self) -> &Table {
        &self.tuples.declared
    }

    pub fn index(&self, Lookup { part, order, .. }: &Lookup) -> Rc<Table> {
        let Indexed { declared, others } =
            self.derived.as_ref().filter(|_| *part == Part::SoFar).unwrap_or(&self.tuples);
        if order.is_declared() {
            return Rc::clone(declared);
        }
        let mut others = others.borrow_mut();
        let at = others.iter().position(|(it, _)| it == order).unwrap_or_else(|| {
            others.push((order.clone(), Rc::new(Table::permuted(declared.cells(), order.columns()))));
            others.len() - 1
        });
        Rc::clone(&others[at].1)
    }
}
