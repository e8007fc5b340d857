//! What a database holds for one relation.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crate::datalog::plan::{Lookup, Part};
use crate::datalog::tuples::{Index, Order, Table};

/// Looking through this many tuples costs little more than a search.
const FEW: usize = 32;

/// Sorting a tuple into another order costs about as much as passing over it this many times.
const PASSES: usize = 4;

#[derive(Default)]
pub(super) struct Store {
    pub facts: Option<Arc<Complete>>,
    pub complete: OnceLock<Arc<Complete>>,
}

/// Tuples to which nothing is added any more.
pub(super) struct Complete {
    pub declared: Index,
    /// How many tuples lookups may have passed over, for want of another order.
    passed: AtomicUsize,
    subsumed: Option<Box<Subsumed>>,
}

/// The tuples that a subsumption has removed. A proof may need them.
struct Subsumed {
    tuples: Table,
    /// Those together with the ones that are left.
    derived: OnceLock<Arc<Complete>>,
}

impl Complete {
    pub fn new(tuples: Table) -> Arc<Complete> {
        Arc::new(Complete { declared: tuples.trimmed().into(), passed: 0.into(), subsumed: None })
    }

    /// The tuples `derived`, but for those that are `subsumed`.
    pub fn without(derived: Table, subsumed: Table) -> Arc<Complete> {
        let subsumed = [Index::from(subsumed)];
        let declared = derived.without(&subsumed).trimmed().into();
        let [Index { table: tuples, .. }] = subsumed;
        let subsumed = Some(Box::new(Subsumed { tuples, derived: OnceLock::new() }));
        Arc::new(Complete { declared, passed: 0.into(), subsumed })
    }

    pub fn tuples(&self) -> &Table {
        &self.declared.table
    }

    /// The index in which to make a lookup at most `times` times. If none serves its key, the declared order has to
    /// do, until that has cost as much as making one.
    ///
    /// Which indexes there are depends on what other threads have done. If the `order_matters`, the matches come in
    /// the declared order of their other columns all the same.
    #[inline]
    pub fn index(&self, lookup: &Lookup, times: usize, order_matters: bool) -> &Index {
        let is_plain = self.tuples().cells().len() <= FEW || lookup.key.order() == Order::DECLARED;
        if is_plain && self.subsumed.is_none() {
            &self.declared
        } else {
            self.choose(lookup, times, order_matters)
        }
    }

    fn choose(&self, lookup: &Lookup, times: usize, order_matters: bool) -> &Index {
        if let Some(Subsumed { tuples, derived }) =
            self.subsumed.as_deref().filter(|_| lookup.part == Part::SoFar)
        {
            let derived = derived.get_or_init(|| Complete::new(self.tuples().clone().merge(tuples.clone())));
            return derived.index(lookup, times, order_matters);
        }
        let (order, declared, table) = (lookup.key.order(), &self.declared, self.tuples());
        if order == Order::DECLARED {
            return declared;
        }
        let serves = |index: &&Index| {
            index.order == order || !order_matters && index.order.serves(table.arity(), lookup.key.columns)
        };
        if let Some(index) = declared.orders().find(serves) {
            return index;
        }
        let directory = lookup.key.value(0).and_then(|_| declared.directory());
        let each_time = directory.map_or(table.len(), |it| it.widest()).saturating_sub(FEW);
        let passed = self.passed.load(Relaxed).saturating_add(each_time.saturating_mul(times));
        let is_due = passed > PASSES * table.len();
        self.passed.store(if is_due { 0 } else { passed }, Relaxed);
        if is_due { declared.in_order(order) } else { declared }
    }
}
