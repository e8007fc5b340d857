//! Sets of numbers as ascending lists, and as the `Copy` values that `crepe!` programs need.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::gauge::Gauge;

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

/// Whether one ascending list is within another.
pub(crate) fn is_subset<T: Ord>(small: &[T], large: &[T]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|member| rest.find(|it| *it >= member) == Some(member))
}

/// Whether two sets have a member in common.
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
