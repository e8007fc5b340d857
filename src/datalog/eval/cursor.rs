//! Finds the tuples with a given prefix in sorted batches.

use std::ops::Range;

use super::compute::Compute;
use super::growing::Batch;
use super::tuple::{Cell, Tuple, with_width};
use crate::datalog::plan::Expr;

/// It remembers where it was: a repeated key costs nothing, and a slightly larger one little.
pub(super) struct Cursor<'a, const N: usize> {
    key: &'a [Expr],
    /// Each batch, and its tuples that have the last key.
    batches: Vec<(&'a [Tuple<N>], Range<usize>)>,
    /// The [directory](super::store::Index::directory) of the only batch, or nothing.
    directory: &'a [u32],
    last: Option<Tuple<N>>,
    count: usize,
}

impl<'a, const N: usize> Cursor<'a, N> {
    pub fn new(batches: &'a [Batch<'_>], key: &'a [Expr]) -> Self {
        let directory = match batches {
            [Batch::Complete(index)] if !key.is_empty() => index.directory(),
            _ => &[],
        };
        let batches = batches.iter().map(|batch| (bytemuck::cast_slice(batch), 0..0)).collect();
        Cursor { key, batches, directory, last: None, count: 0 }
    }

    /// Moves to the value that the key has for a binding and a tuple found. Returns how many tuples have it,
    /// though without `ALL` it finds at most one in each batch.
    #[inline]
    pub fn seek<const ALL: bool>(&mut self, compute: &Compute<'_>, bound: &[Cell], found: &[Cell]) -> usize {
        let low = Tuple::<N>::build(self.key.len(), 0, |at| compute.value(&self.key[at], bound, found));
        if self.last == Some(low) {
            return self.count;
        }
        let high = Tuple::<N>::build(self.key.len(), Cell::MAX, |at| low.0[at]);
        let (before, within) = (|tuple: &Tuple<N>| *tuple < low, |tuple: &Tuple<N>| *tuple <= high);
        let end = |tuples: &[Tuple<N>], start: usize| match ALL {
            true => gallop(tuples, start, within),
            false => start + usize::from(tuples.get(start).is_some_and(within)),
        };
        let is_forwards = self.last.replace(low).is_some_and(|last| last < low);
        self.count = 0;
        for (tuples, range) in &mut self.batches {
            if self.directory.is_empty() {
                let start = if is_forwards {
                    gallop(tuples, range.end, before)
                } else {
                    tuples.partition_point(before)
                };
                *range = start..end(tuples, start);
            } else {
                let first = (low.0[0] as usize).min(self.directory.len() - 2);
                *range = self.directory[first] as usize..self.directory[first + 1] as usize;
                if self.key.len() > 1 {
                    let start = range.start + tuples[range.clone()].partition_point(before);
                    *range = start..end(tuples, start);
                }
            }
            self.count += range.len();
        }
        self.count
    }

    /// Appends the tuples that the last [`seek`](Self::seek) found.
    #[inline]
    pub fn matches(&self, into: &mut Vec<&'a Tuple<N>>) {
        for (tuples, range) in &self.batches {
            into.extend(&tuples[range.clone()]);
        }
    }
}

/// The first index from `from` on whose item is not `before`, in time logarithmic in the distance.
#[inline]
fn gallop<T>(items: &[T], mut from: usize, before: impl Fn(&T) -> bool) -> usize {
    let mut stride = 1;
    while items.get(from + stride - 1).is_some_and(&before) {
        from += stride;
        stride *= 2;
    }
    from + items[from..items.len().min(from + stride - 1)].partition_point(before)
}

/// A [`Cursor`] of any width, which only says whether there is a match.
pub(super) trait Probe {
    fn finds(&mut self, compute: &Compute<'_>, bound: &[Cell], found: &[Cell]) -> bool;
}

impl<const N: usize> Probe for Cursor<'_, N> {
    fn finds(&mut self, compute: &Compute<'_>, bound: &[Cell], found: &[Cell]) -> bool {
        self.seek::<false>(compute, bound, found) > 0
    }
}

pub(super) fn probe<'a>(arity: usize, batches: &'a [Batch<'_>], key: &'a [Expr]) -> Box<dyn Probe + 'a> {
    with_width!(arity, N => Box::new(Cursor::<N>::new(batches, key)))
}
