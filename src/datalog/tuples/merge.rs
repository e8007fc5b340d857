//! Unions and differences of sorted sets. They work in place, so that a large set is never held twice.

use std::ops::Range;

use datafrog::Relation;

use super::{BLOCK, Index, Stretch, Tuple, gallop};
use crate::parallel;

/// The fewest tuples that are worth giving to another thread.
const SHARE: usize = 1 << 13;

/// How many tuples are compared one by one, before looking again for a stretch that moves as a whole.
const STRETCH: usize = 8;

/// In a set that is so many times as large, tuples are searched for. A search costs about as much as moving a few.
const SPARSE: usize = 12;
const SEARCH: usize = 4;

/// The union of two sets. It takes time for the smaller, and for the part of the larger that follows its start.
pub fn merge<T: Copy + Ord + Send + Sync>(a: Relation<T>, b: Relation<T>) -> Relation<T> {
    let (mut all, few) = if a.len() < b.len() { (b.elements, a.elements) } else { (a.elements, b.elements) };
    let length = all.len();
    all.extend_from_slice(&few);
    if few.is_empty() || all[length - 1] < few[0] {
        return Relation { elements: all };
    }
    let parts = count_parts(few.len() + length / STRETCH);
    if parts == 1 {
        let gap = merge_from_back(&mut all, &few);
        all.drain(gap);
        return Relation { elements: all };
    }
    // Each part of `all` moves up, until there is room behind it for the part of `few` that belongs in it.
    let (mut pairs, mut front, mut end) = (Vec::new(), &mut all[..], length);
    for (before, part) in few.chunks(few.len().div_ceil(parts)).enumerate().rev() {
        let before = before * few.len().div_ceil(parts);
        let start = if before == 0 { 0 } else { front[..end].partition_point(|it| *it < part[0]) };
        front.copy_within(start..end, start + before);
        let (rest, room) = front.split_at_mut(start + before);
        pairs.push((start + before, room, part));
        (front, end) = (rest, start);
    }
    let gaps = parallel::map(pairs.into_iter().rev(), |(offset, room, part)| {
        let gap = merge_from_back(room, part);
        offset + gap.start..offset + gap.end
    });
    close(&mut all, &gaps);
    Relation { elements: all }
}

fn count_parts(tuples: usize) -> usize {
    if tuples >= 2 * SHARE && parallel::can_share(tuples / SHARE) {
        (tuples / SHARE).min(4 * parallel::threads())
    } else {
        1
    }
}

/// Merges `few` into `all`, which ends with room for them. Returns the gap that the repeats leave.
fn merge_from_back<T: Copy + Ord>(all: &mut [T], few: &[T]) -> Range<usize> {
    // What is left of each set ends at `own` and `other`, and the merged tuples start at `merged`.
    let (mut own, mut other, mut merged) = (all.len() - few.len(), few.len(), all.len());
    while own > 0 && other > 0 {
        if own >= STRETCH && few[other - 1] < all[own - STRETCH] {
            let start = start_of_those_above(&all[..own], few[other - 1]);
            all.copy_within(start..own, merged - (own - start));
            (own, merged) = (start, merged - (own - start));
        } else if other >= STRETCH && all[own - 1] < few[other - STRETCH] {
            let start = start_of_those_above(&few[..other], all[own - 1]);
            all[merged - (other - start)..merged].copy_from_slice(&few[start..other]);
            (other, merged) = (start, merged - (other - start));
        } else {
            // There is no branch here to mispredict.
            for _ in 0..STRETCH.min(own).min(other) {
                let (a, b) = (all[own - 1], few[other - 1]);
                merged -= 1;
                all[merged] = std::hint::select_unpredictable(a < b, b, a);
                (own, other) = (own - usize::from(b <= a), other - usize::from(a <= b));
            }
        }
    }
    all[merged - other..merged].copy_from_slice(&few[..other]);
    own..merged - other
}

/// Where the tuples above `limit` start, in time logarithmic in their number.
fn start_of_those_above<T: Copy + Ord>(sorted: &[T], limit: T) -> usize {
    let (mut end, mut stride) = (sorted.len(), STRETCH);
    while end >= stride && limit < sorted[end - stride] {
        (end, stride) = (end - stride, 2 * stride);
    }
    let start = end.saturating_sub(stride);
    start + sorted[start..end].partition_point(|it| *it <= limit)
}

/// Removes the `gaps`, which are in ascending order.
fn close<T: Copy>(all: &mut Vec<T>, gaps: &[Range<usize>]) {
    let mut kept = gaps[0].start;
    for (gap, next) in gaps.iter().zip(gaps[1..].iter().map(|it| it.start).chain([all.len()])) {
        if kept < gap.end {
            all.copy_within(gap.end..next, kept);
        }
        kept += next - gap.end;
    }
    all.truncate(kept);
}

/// Removes from `all` the tuples that one of the batches `known` has.
pub fn subtract<const N: usize>(all: &mut Vec<Tuple<N>>, known: &[Index]) {
    if all.is_empty() {
        return;
    }
    let count = all.len();
    let is_searched = |known: &&Index| known.table.len() / SPARSE > count;
    known.iter().filter(is_searched).for_each(|it| it.expect(count));
    let size = count.div_ceil(count_parts(SEARCH * count * known.len()));
    let gaps = parallel::map(all.chunks_mut(size).enumerate(), |(number, part)| {
        let kept = known.iter().fold(part.len(), |kept, known| match is_searched(&known) {
            true => keep_unfound(&mut part[..kept], known),
            false => keep_unknown(&mut part[..kept], known.table.tuples()),
        });
        number * size + kept..number * size + part.len()
    });
    close(all, &gaps);
}

/// Like [`keep_unknown`], for a few tuples among many.
fn keep_unfound<const N: usize>(tuples: &mut [Tuple<N>], known: &Index) -> usize {
    let (mut keys, mut found, mut kept) = (Vec::new(), [Stretch::default(); BLOCK], 0);
    for start in (0..tuples.len()).step_by(BLOCK) {
        let block = start..tuples.len().min(start + BLOCK);
        keys.clear();
        (0..known.table.arity())
            .for_each(|column| keys.extend(tuples[block.clone()].iter().map(|it| it.0[column])));
        known.find(&keys, false, &mut found[..block.len()]);
        for (at, stretch) in block.zip(&found) {
            tuples[kept] = tuples[at];
            kept += usize::from(stretch.len() == 0);
        }
    }
    kept
}

/// Moves the tuples that `known` lacks to the front, and returns their number.
fn keep_unknown<T: Copy + Ord>(tuples: &mut [T], known: &[T]) -> usize {
    let (mut kept, mut next, mut other) = (0, 0, 0);
    while next < tuples.len() && other < known.len() {
        let tuple = tuples[next];
        if known.get(other + STRETCH).is_some_and(|it| *it < tuple) {
            other = gallop(known, other + STRETCH, |it| *it < tuple);
            continue;
        }
        for _ in 0..STRETCH.min(tuples.len() - next).min(known.len() - other) {
            let (a, b) = (tuples[next], known[other]);
            tuples[kept] = a;
            kept += usize::from(a < b);
            (next, other) = (next + usize::from(a <= b), other + usize::from(b <= a));
        }
    }
    tuples.copy_within(next.., kept);
    kept + tuples.len() - next
}
