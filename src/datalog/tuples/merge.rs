//! Merges sorted sets in place, so that a large one is never held twice.

use datafrog::Relation;

/// The union of two sets. It takes time for the smaller, and for the part of the larger that follows its start.
pub fn merge<T: Copy + Ord>(a: Relation<T>, b: Relation<T>) -> Relation<T> {
    let (mut all, few) = if a.len() < b.len() { (b.elements, a.elements) } else { (a.elements, b.elements) };
    let mut unmoved = all.len();
    all.extend_from_slice(&few);
    if unmoved == all.len() || all[unmoved - 1] < few[0] {
        return Relation { elements: all };
    }
    // From the back. The merged tuples start at `merged`, and each repeat leaves a gap before them.
    let mut merged = all.len();
    for &tuple in few.iter().rev() {
        while unmoved > 0 && tuple < all[unmoved - 1] {
            (unmoved, merged) = (unmoved - 1, merged - 1);
            all[merged] = all[unmoved];
        }
        all[merged - 1] = tuple;
        merged -= usize::from(unmoved == 0 || all[unmoved - 1] != tuple);
    }
    all.drain(unmoved..merged);
    Relation { elements: all }
}

/// Adds `run` to a stack of sets. It merges with those on top while that moves at most `ratio` tuples for each
/// of its own, so the stack stays low and a tuple is moved a few times only.
pub fn absorb<T: Copy + Ord>(stack: &mut Vec<Relation<T>>, mut run: Relation<T>, ratio: usize) {
    if run.is_empty() {
        return;
    }
    while let Some(top) =
        stack.pop_if(|top| top.len().checked_sub(ratio * run.len()).is_none_or(|at| top[at] <= run[0]))
    {
        run = merge(top, run);
    }
    stack.push(run);
}
