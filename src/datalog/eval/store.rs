//! What a database holds for one relation.

use std::sync::{Arc, Mutex, OnceLock};

use crate::cells::locked;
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
    /// Those of the readers that are not [repeatable](super::join::Reader::is_repeatable), and of those that are.
    choices: Mutex<[Choices; 2]>,
    subsumed: Option<Box<Subsumed>>,
}

/// The orders that some readers have found worth having.
#[derive(Default)]
struct Choices {
    orders: Vec<Order>,
    /// How many tuples their lookups may have passed over, for want of another.
    passed: usize,
}

/// The tuples that a subsumption has removed. A proof may need them.
struct Subsumed {
    tuples: Table,
    /// Those together with the ones that are left.
    derived: OnceLock<Arc<Complete>>,
}

impl Complete {
    pub fn new(tuples: Table) -> Arc<Complete> {
        Arc::new(Complete { declared: tuples.trimmed().into(), choices: Mutex::default(), subsumed: None })
    }

    /// The tuples `derived`, but for those that are `subsumed`.
    pub fn without(derived: Table, subsumed: Table) -> Arc<Complete> {
        let subsumed = [Index::from(subsumed)];
        let declared = derived.without(&subsumed).trimmed().into();
        let [Index { table: tuples, .. }] = subsumed;
        let subsumed = Some(Box::new(Subsumed { tuples, derived: OnceLock::new() }));
        Arc::new(Complete { declared, choices: Mutex::default(), subsumed })
    }

    pub fn tuples(&self) -> &Table {
        &self.declared.table
    }

    /// The index in which to make a lookup at most `times` times. If none serves its key, the declared order has to
    /// do, until that has cost as much as making one.
    #[inline]
    pub fn index(&self, lookup: &Lookup, times: usize, is_repeatable: bool) -> &Index {
        let is_plain = self.tuples().cells().len() <= FEW || lookup.key.order() == Order::DECLARED;
        if is_plain && self.subsumed.is_none() {
            &self.declared
        } else {
            self.choose(lookup, times, is_repeatable)
        }
    }

    fn choose(&self, lookup: &Lookup, times: usize, is_repeatable: bool) -> &Index {
        if let Some(Subsumed { tuples, derived }) =
            self.subsumed.as_deref().filter(|_| lookup.part == Part::SoFar)
        {
            let derived = derived.get_or_init(|| Complete::new(self.tuples().clone().merge(tuples.clone())));
            return derived.index(lookup, times, is_repeatable);
        }
        let (order, declared, table) = (lookup.key.order(), &self.declared, self.tuples());
        if order == Order::DECLARED {
            return declared;
        }
        let mut choices = locked(&self.choices);
        let Choices { orders, passed } = &mut choices[usize::from(is_repeatable)];
        let mut chosen = orders.iter().copied().find(|it| it.serves(table.arity(), lookup.key.columns));
        if chosen.is_none() {
            let directory = lookup.key.value(0).and_then(|_| declared.directory());
            let each_time = directory.map_or(table.len(), |it| it.widest()).saturating_sub(FEW);
            *passed = passed.saturating_add(each_time.saturating_mul(times));
            if *passed > PASSES * table.len() {
                orders.push(order);
                (*passed, chosen) = (0, Some(order));
            }
        }
        drop(choices);
        declared.in_order(chosen.unwrap_or(Order::DECLARED))
    }
}
