//! Sets of numbers as ascending lists.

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
