//! A leaper that drops proposals whose output the join has just given.
//!
//! A join that projects variables away can give each tuple thousands of times, and sorting those is then
//! nearly all of its work. This remembers recent outputs in a small table, and forgets on a collision, so it
//! drops only true repeats. It starts once a join is large, and stops if it drops too few.

use std::hash::BuildHasher;

use datafrog::Leaper;
use rustc_hash::FxBuildHasher;

use super::tuple::{Cell, Tuple};

/// How many outputs are remembered, and how many proposals pass between two decisions.
const SLOTS: usize = 1 << 13;

/// Wider tuples would not fit the processor's cache.
const WIDEST: usize = 4;

pub(super) struct Repeats<const K: usize, F> {
    output: F,
    /// Empty while it is off.
    recent: Vec<Option<Tuple<K>>>,
    seen: usize,
    dropped: usize,
    /// At how many proposals it next decides whether to be on.
    decision: usize,
}

impl<const K: usize, F> Repeats<K, F> {
    pub fn new(output: F) -> Self {
        Repeats { output, recent: Vec::new(), seen: 0, dropped: 0, decision: 2 * SLOTS }
    }

    #[cold]
    fn decide(&mut self) {
        let is_on = self.recent.is_empty() || 3 * self.dropped > self.seen;
        self.recent.resize(if is_on { SLOTS } else { 0 }, None);
        (self.seen, self.dropped, self.decision) = (0, 0, if is_on { SLOTS } else { 16 * SLOTS });
    }
}

impl<'leap, const M: usize, const K: usize, F> Leaper<'leap, &[Cell], Tuple<M>> for Repeats<K, F>
where
    F: Fn(&[Cell], &Tuple<M>) -> Tuple<K>,
{
    fn count(&mut self, _: &&[Cell]) -> usize {
        usize::MAX
    }

    fn propose(&mut self, _: &&[Cell], _: &mut Vec<&'leap Tuple<M>>) {
        unreachable!("a filter never has the fewest proposals");
    }

    #[inline]
    fn intersect(&mut self, bound: &&[Cell], found: &mut Vec<&'leap Tuple<M>>) {
        if K > WIDEST || M > WIDEST {
            return;
        }
        let proposed = found.len();
        if !self.recent.is_empty() {
            found.retain(|tuple| {
                let output = (self.output)(bound, tuple);
                self.recent[FxBuildHasher.hash_one(output) as usize % SLOTS].replace(output) != Some(output)
            });
        }
        self.seen += proposed;
        self.dropped += proposed - found.len();
        if self.seen >= self.decision {
            self.decide();
        }
    }
}
