//! `merge`: one tuple for each key, whose set is the union of all that is derived for that key.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::{Database, Fault};
use crate::datalog::tuples::{Cell, Order, Table, Union};

/// How many keys are merged between two looks at the clock.
const KEYS_UNTIMED: usize = 1024;

pub(super) struct Merger {
    column: usize,
    /// Each key and then its set, one after another.
    entries: Vec<Cell>,
    /// Where each entry starts.
    starts: HashTable<usize>,
    /// The tuples whose sets have grown since.
    outgrown: Union,
}

impl Merger {
    pub fn new(arity: usize, column: usize) -> Merger {
        Merger { column, entries: Vec::new(), starts: HashTable::new(), outgrown: Union::new(arity) }
    }

    /// The tuple of each key that is new, or whose set `derived` adds to.
    pub fn admit(&mut self, derived: Table, database: &Database) -> Result<Table, Fault> {
        let Merger { column, ref mut entries, ref mut starts, ref mut outgrown } = *self;
        let (arity, keys) = (derived.arity(), derived.arity() - 1);
        let by_key = match column == keys {
            true => derived,
            false => Order::leading(!(1 << column) & (u64::MAX >> (64 - arity))).sort(arity, derived.cells()),
        };
        let (mut grown, mut sets) = (Union::new(arity), Vec::new());
        let mut rows = by_key.rows().peekable();
        for number in 1.. {
            let Some(key) = rows.peek().map(|row| &row[..keys]) else { break };
            if number % KEYS_UNTIMED == 0 {
                database.meter.check_time()?;
            }
            sets.clear();
            sets.extend(std::iter::from_fn(|| rows.next_if(|row| row[..keys] == *key)).map(|row| row[keys]));
            let key_at = |start: &usize| &entries[*start..][..keys];
            let entry = starts.entry(
                FxBuildHasher.hash_one(key),
                |it| key_at(it) == key,
                |it| FxBuildHasher.hash_one(key_at(it)),
            );
            let place = if let Entry::Occupied(start) = &entry { Some(start.get() + keys) } else { None };
            sets.extend(place.map(|place| entries[place]));
            let union = database.make_set(|all| all.union(&sets))?;
            let tuple = |set| key[..column].iter().copied().chain([set]).chain(key[column..].iter().copied());
            match place {
                Some(place) if entries[place] == union => continue,
                Some(place) => outgrown.push_row(tuple(std::mem::replace(&mut entries[place], union))),
                None => {
                    entry.insert(entries.len());
                    entries.extend(key.iter().copied().chain([union]));
                }
            }
            grown.push_row(tuple(union));
        }
        Ok(grown.take())
    }

    /// The tuples that those admitted since the last call have replaced.
    pub fn take_outgrown(&mut self) -> Table {
        self.outgrown.take()
    }
}
