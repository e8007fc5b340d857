//! Relations that have one tuple for each key: that with the union of all the sets that are derived for the key, or
//! that with the least or the greatest number.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::{Database, Fault};
use crate::datalog::program::Lattice;
use crate::datalog::tuples::{Cell, Order, Table, Union};

/// How many keys are merged between two looks at the clock.
const KEYS_UNTIMED: usize = 1024;

pub(super) struct Merger {
    column: usize,
    lattice: Lattice,
    /// Each key and then its value, one after another.
    entries: Vec<Cell>,
    /// Where each entry starts.
    starts: HashTable<usize>,
    /// The tuples that have been replaced.
    outgrown: Union,
}

impl Merger {
    pub fn new(arity: usize, (column, lattice): (usize, Lattice)) -> Merger {
        Merger { column, lattice, entries: Vec::new(), starts: HashTable::new(), outgrown: Union::new(arity) }
    }

    /// The tuple of each key that is new, or whose value `derived` improves on.
    pub fn admit(&mut self, derived: Table, database: &Database) -> Result<Table, Fault> {
        let Merger { column, lattice, ref mut entries, ref mut starts, ref mut outgrown } = *self;
        let (arity, keys) = (derived.arity(), derived.arity() - 1);
        let by_key = match column == keys {
            true => derived,
            false => Order::leading(!(1 << column) & (u64::MAX >> (64 - arity))).sort(arity, derived.cells()),
        };
        let (mut grown, mut values) = (Union::new(arity), Vec::new());
        let mut rows = by_key.rows().peekable();
        for number in 1.. {
            let Some(key) = rows.peek().map(|row| &row[..keys]) else { break };
            if number % KEYS_UNTIMED == 0 {
                database.meter.check_time()?;
            }
            values.clear();
            values.extend(
                std::iter::from_fn(|| rows.next_if(|row| row.iter().zip(key).all(|(a, b)| a == b)))
                    .map(|row| row[keys]),
            );
            let key_at = |start: &usize| &entries[*start..][..keys];
            let entry = starts.entry(
                FxBuildHasher.hash_one(key),
                |it| key_at(it).iter().zip(key).all(|(a, b)| a == b),
                |it| FxBuildHasher.hash_one(key_at(it)),
            );
            let place = if let Entry::Occupied(start) = &entry { Some(start.get() + keys) } else { None };
            values.extend(place.map(|place| entries[place]));
            let numbers = values.iter().map(|it| it.cast_signed());
            let best = match lattice {
                Lattice::Union => database.make_set(|all| all.union(&values))?,
                Lattice::Least => numbers.fold(i32::MAX, i32::min).cast_unsigned(),
                Lattice::Greatest => numbers.fold(i32::MIN, i32::max).cast_unsigned(),
            };
            let tuple =
                |value| key[..column].iter().copied().chain([value]).chain(key[column..].iter().copied());
            match place {
                Some(place) if entries[place] == best => continue,
                Some(place) => outgrown.push_row(tuple(std::mem::replace(&mut entries[place], best))),
                None => {
                    entry.insert(entries.len());
                    entries.extend(key.iter().copied().chain([best]));
                }
            }
            grown.push_row(tuple(best));
        }
        Ok(grown.take())
    }

    /// The tuples that those admitted since the last call have replaced.
    pub fn take_outgrown(&mut self) -> Table {
        self.outgrown.take()
    }
}
