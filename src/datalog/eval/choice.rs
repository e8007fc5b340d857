//! `choice-domain`: at most one tuple for each value of a domain.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use crate::datalog::tuples::{Cell, Table};

/// Admits a tuple only if it agrees with no admitted one on any domain. Tuples of an earlier round win, and
/// within a round the least does, so the choice depends on the facts alone and not on the join order.
pub(super) struct Chooser<'p> {
    domains: Vec<Domain<'p>>,
}

/// The values that are taken in one set of columns.
struct Domain<'p> {
    columns: &'p [usize],
    /// One after another.
    values: Vec<Cell>,
    /// Where each starts.
    starts: HashTable<usize>,
}

fn hash(value: impl Iterator<Item = Cell>) -> u64 {
    let mut hasher = FxHasher::default();
    value.for_each(|cell| hasher.write_u32(cell));
    hasher.finish()
}

impl Domain<'_> {
    fn is_taken(&self, row: &[Cell]) -> bool {
        let value = self.columns.iter().map(|&column| row[column]);
        let is_same = |&start: &usize| value.clone().zip(&self.values[start..]).all(|(a, &b)| a == b);
        self.starts.find(hash(value.clone()), is_same).is_some()
    }

    fn take(&mut self, row: &[Cell]) {
        let start = self.values.len();
        self.values.extend(self.columns.iter().map(|&column| row[column]));
        let hash_at = |&start: &usize| hash(self.values[start..][..self.columns.len()].iter().copied());
        self.starts.insert_unique(hash_at(&start), start, hash_at);
    }
}

impl<'p> Chooser<'p> {
    pub fn new(domains: &'p [Vec<usize>]) -> Chooser<'p> {
        let domain =
            |columns: &'p Vec<usize>| Domain { columns, values: Vec::new(), starts: HashTable::new() };
        Chooser { domains: domains.iter().map(domain).collect() }
    }

    pub fn chooses(&self) -> bool {
        !self.domains.is_empty()
    }

    pub fn admit(&mut self, candidates: Table) -> Table {
        if !self.chooses() {
            return candidates;
        }
        candidates.filter(|row| {
            let is_free = !self.domains.iter().any(|domain| domain.is_taken(row));
            if is_free {
                self.domains.iter_mut().for_each(|domain| domain.take(row));
            }
            is_free
        })
    }
}
