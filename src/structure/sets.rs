//! What the `crepe!` programs share: sets as `Copy` values, a way to reach tables, and the budget.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Index};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::Error;
use crate::budget::{Exhausted, Meter};

/// A set in some [`Sets`]. Its number depends on the order of evaluation, so no result may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SetId(pub u32);

impl SetId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Interned sets of numbers, each in ascending order.
#[derive(Default)]
pub(super) struct Sets(IndexSet<Box<[u32]>, FxBuildHasher>);

impl Sets {
    pub fn intern(&mut self, members: &[u32], gauge: &Gauge) -> SetId {
        let index = self.0.get_index_of(members).unwrap_or_else(|| {
            gauge.spend(2, members.len());
            self.0.insert_full(members.into()).0
        });
        SetId(index as u32)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.0.iter().map(|members| &**members)
    }
}

impl Index<SetId> for Sets {
    type Output = [u32];

    fn index(&self, id: SetId) -> &[u32] {
        &self.0[id.index()]
    }
}

/// The numbers as a set.
pub(super) fn set_of(members: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut members = Vec::from_iter(members);
    members.sort_unstable();
    members.dedup();
    members
}

pub(super) fn is_subset(small: &[u32], large: &[u32]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|member| rest.find(|it| *it >= member) == Some(member))
}

pub(super) fn meet(a: &[u32], b: &[u32]) -> bool {
    a.iter().any(|member| b.binary_search(member).is_ok())
}

/// Calls `visit` with each key in turn and the set of the numbers that it is paired with.
pub(super) fn for_each_group<K: Copy + Ord>(mut pairs: Vec<(K, u32)>, mut visit: impl FnMut(K, &[u32])) {
    pairs.sort_unstable();
    let mut members = Vec::new();
    for group in pairs.chunk_by(|a, b| a.0 == b.0) {
        members.clear();
        members.extend(group.iter().map(|pair| pair.1));
        visit(group[0].0, &members);
    }
}

/// A reference as the one tuple of an input relation, through which rules call functions.
pub(super) struct Shared<'a, T>(pub &'a T);

impl<T> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Shared<'_, T> {}

impl<T> PartialEq for Shared<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Shared<'_, T> {}

impl<T> Hash for Shared<'_, T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl<T> Deref for Shared<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}

/// Counts work against the budget. crepe cannot be cancelled, so once the budget has run out the functions
/// that its rules call give nothing more, and the fixpoint ends by itself.
pub(super) struct Gauge {
    meter: Meter,
    words: Cell<usize>,
    since_clock: Cell<usize>,
    exhausted: Cell<Option<Exhausted>>,
}

impl Gauge {
    /// So many numbers in sets count as much as one step.
    const WORDS_PER_STEP: usize = 8;
    /// The clock is read after so many numbers were handled.
    const CLOCK_INTERVAL: usize = 1 << 14;

    pub fn new(meter: Meter) -> Gauge {
        Gauge { meter, words: 0.into(), since_clock: Gauge::CLOCK_INTERVAL.into(), exhausted: None.into() }
    }

    /// Counts states or steps, and numbers in sets. Says whether the work may go on.
    pub fn spend(&self, steps: usize, words: usize) -> bool {
        let words = steps * Gauge::WORDS_PER_STEP + words;
        self.words.set(self.words.get().saturating_add(words));
        self.note(self.meter.check_states(self.words.get() / Gauge::WORDS_PER_STEP));
        self.tick(words)
    }

    /// Counts work that takes time alone. Says whether the work may go on.
    pub fn tick(&self, words: usize) -> bool {
        self.since_clock.set(self.since_clock.get() + words + 1);
        if self.since_clock.get() > Gauge::CLOCK_INTERVAL {
            self.since_clock.set(0);
            self.note(self.meter.check_time());
        }
        self.is_running()
    }

    pub fn is_running(&self) -> bool {
        self.exhausted.get().is_none()
    }

    fn note(&self, checked: Result<(), Exhausted>) {
        self.exhausted.set(self.exhausted.get().or(checked.err()));
    }

    /// The error, if the budget ran out while `doing` something to the grammar in `file`.
    pub fn check(&self, doing: &str, file: &str) -> Result<(), Error> {
        self.exhausted.get().map_or(Ok(()), |it| Err(Error::Budget(it.diagnostic(doing).in_file(file))))
    }
}
