//! `choice-domain`: at most one tuple for each value of a domain.

use rustc_hash::FxHashSet;

use super::table::Table;
use super::tuple::Cell;

/// Admits a tuple only if it agrees with no admitted one on any domain. Tuples of an earlier round win, and
/// within a round the least does, so the choice depends on the facts alone and not on the join order.
pub(super) struct Chooser<'p> {
    domains: &'p [Vec<usize>],
    taken: Vec<FxHashSet<Box<[Cell]>>>,
}

impl<'p> Chooser<'p> {
    pub fn new(domains: &'p [Vec<usize>]) -> Chooser<'p> {
        Chooser { domains, taken: vec![FxHashSet::default(); domains.len()] }
    }

    pub fn admit(&mut self, candidates: Table) -> Table {
        if self.domains.is_empty() || candidates.is_empty() {
            return candidates;
        }
        let mut keys = vec![Vec::new(); self.domains.len()];
        candidates.filter(&mut |row| {
            for ((key, domain), taken) in keys.iter_mut().zip(self.domains).zip(&self.taken) {
                key.clear();
                key.extend(domain.iter().map(|&column| row[column]));
                if taken.contains(&key[..]) {
                    return false;
                }
            }
            self.taken.iter_mut().zip(&keys).for_each(|(taken, key)| _ = taken.insert(key[..].into()));
            true
        })
    }
}
