//! Finds the tuples with a given key in sorted batches.

use std::ops::Range;

use smallvec::SmallVec;

use super::batch::Batches;
use super::compute::Compute;
use super::operands::Operands;
use crate::datalog::plan::Key;
use crate::datalog::tuples::{Cell, Directory, Index, Tuple, gallop, with_width};

/// So few tuples are counted through rather than searched.
const SHORT: usize = 8;

/// It remembers where it was: a repeated key costs nothing, and a slightly larger one little.
pub(super) struct Cursor<'a, const N: usize> {
    key: Operands<'a, N>,
    /// The first columns of the batches, as far as the key has them. They are searched for.
    prefix: Mask<N>,
    /// Its later columns, if it has any. They are compared tuple by tuple.
    rest: Option<Mask<N>>,
    /// The last key.
    wanted: Option<Tuple<N>>,
    places: SmallVec<[Place<'a, N>; 2]>,
    /// How many tuples have its prefix.
    count: usize,
}

/// Some columns, in which it has all bits set.
#[derive(Clone, Copy)]
struct Mask<const N: usize>(Tuple<N>);

impl<const N: usize> Mask<N> {
    fn of(has: impl Fn(usize) -> bool) -> Mask<N> {
        Mask(Tuple::build(N, 0, |at| if has(at) { Cell::MAX } else { 0 }))
    }

    #[inline(always)]
    fn has(&self, column: usize) -> bool {
        column < N && self.0.0[column] != 0
    }

    /// `tuple` in these columns, and `other` in the others.
    #[inline(always)]
    fn pick(&self, tuple: &Tuple<N>, other: Cell) -> Tuple<N> {
        Tuple::build(N, 0, |at| tuple.0[at] & self.0.0[at] | other & !self.0.0[at])
    }
}

/// The cursor's state in one batch.
struct Place<'a, const N: usize> {
    tuples: &'a [Tuple<N>],
    directory: Option<&'a Directory>,
    /// The tuples that have the last prefix.
    found: Range<usize>,
}

impl<'a, const N: usize> Cursor<'a, N> {
    #[inline(always)]
    pub fn new(batches: Batches<'a>, key: &'a Key, compute: &'a Compute<'a>) -> Self {
        let mut values = [None; N];
        values.iter_mut().zip(batches.order.columns(batches.arity)).for_each(|(it, at)| *it = key.value(at));
        let prefix = values.iter().take_while(|value| value.is_some()).count();
        let place = |batch: &'a Index| {
            let tuples = batch.table.tuples();
            Place {
                tuples,
                directory: batch.existing_directory().filter(|_| prefix > 0),
                found: 0..tuples.len(),
            }
        };
        Cursor {
            key: Operands::new(compute, values.into_iter()),
            prefix: Mask::of(|at| at < prefix),
            rest: (prefix < key.values.len()).then(|| Mask::of(|at| at > prefix && values[at].is_some())),
            wanted: None,
            places: batches.iter().map(place).collect(),
            count: 0,
        }
    }

    /// Makes a cursor whose key lacks the first column find only `count` tuples, after the first `skipped`.
    pub fn restrict(&mut self, mut skipped: usize, mut count: usize) {
        self.wanted = None;
        for Place { tuples, found, .. } in &mut self.places {
            let start = skipped.min(tuples.len());
            *found = start..tuples.len().min(start + count);
            (skipped, count) = (skipped - start, count - found.len());
        }
    }

    /// Moves to the value that the key has for a binding and a tuple found. Returns how many tuples have its prefix,
    /// though without `ALL` it may find only one in each batch.
    #[inline(always)]
    pub fn seek<const ALL: bool>(&mut self, bound: &[Cell], found: &[Cell]) -> usize {
        let wanted = self.key.tuple(bound, found);
        if self.wanted != Some(wanted) {
            self.wanted = Some(wanted);
            self.count = 0;
            for place in &mut self.places {
                place.seek::<ALL>(&wanted, &self.prefix);
                self.count += place.found.len();
            }
        }
        self.count
    }

    /// The tuples of each batch that have the prefix of the last key.
    #[inline]
    pub fn stretches(&self) -> impl Iterator<Item = &'a [Tuple<N>]> {
        self.places.iter().map(|place| &place.tuples[place.found.clone()])
    }

    /// The tuples that have the whole of the last key, whose later columns are `rest`.
    fn fitting(&self, rest: Mask<N>) -> impl Iterator<Item = &'a Tuple<N>> {
        let wanted = self.wanted.map(|wanted| rest.pick(&wanted, 0));
        self.stretches().flatten().filter(move |tuple| Some(rest.pick(tuple, 0)) == wanted)
    }

    /// Appends the tuples that have the key of the last [`seek`](Self::seek).
    #[inline(always)]
    pub fn matches(&self, into: &mut Vec<&'a Tuple<N>>) {
        if let Some(rest) = self.rest {
            return self.fitting(rest).for_each(|tuple| into.push(tuple));
        }
        for tuples in self.stretches() {
            match tuples {
                [] => {}
                [one] => into.push(one),
                all => into.extend(all),
            }
        }
    }
}

impl<const N: usize> Place<'_, N> {
    /// Finds the tuples that agree with `wanted` on `prefix`.
    #[inline(always)]
    fn seek<const ALL: bool>(&mut self, wanted: &Tuple<N>, prefix: &Mask<N>) {
        let range = match self.directory {
            Some(directory) if !prefix.has(1) && directory.is_exact() => {
                self.found = directory.slot(wanted.0[0]);
                return;
            }
            Some(directory) => directory.slot(wanted.0[0]),
            None if prefix.has(0) => 0..self.tuples.len(),
            None => return,
        };
        let (low, high) = (prefix.pick(wanted, 0), prefix.pick(wanted, Cell::MAX));
        let (before, within) = (|tuple: &Tuple<N>| *tuple < low, |tuple: &Tuple<N>| *tuple <= high);
        if range.len() <= SHORT {
            let tally =
                |(start, end), tuple| (start + usize::from(before(tuple)), end + usize::from(within(tuple)));
            let (start, end) = self.tuples[range.clone()].iter().fold((range.start, range.start), tally);
            self.found = start..end;
            return;
        }
        let (tuples, last) = (&self.tuples[..range.end], self.found.end);
        let start = if range.start < last && last <= range.end && before(&tuples[last - 1]) {
            gallop(tuples, last, before)
        } else {
            range.start + tuples[range.start..].partition_point(before)
        };
        let end = match ALL {
            true => gallop(tuples, start, within),
            false => start + usize::from(tuples.get(start).is_some_and(within)),
        };
        self.found = start..end;
    }
}

/// A [`Cursor`] of any width, which does not say which tuples match.
pub(super) trait Probe {
    fn finds(&mut self, bound: &[Cell], found: &[Cell]) -> bool;
    fn count(&mut self, bound: &[Cell], found: &[Cell]) -> usize;
}

impl<const N: usize> Probe for Cursor<'_, N> {
    fn finds(&mut self, bound: &[Cell], found: &[Cell]) -> bool {
        match self.rest {
            Some(rest) => self.seek::<true>(bound, found) > 0 && self.fitting(rest).next().is_some(),
            None => self.seek::<false>(bound, found) > 0,
        }
    }

    fn count(&mut self, bound: &[Cell], found: &[Cell]) -> usize {
        let count = self.seek::<true>(bound, found);
        self.rest.map_or(count, |rest| self.fitting(rest).count())
    }
}

pub(super) fn probe<'a>(batches: Batches<'a>, key: &'a Key, compute: &'a Compute<'a>) -> Box<dyn Probe + 'a> {
    with_width!(batches.arity, N => Box::new(Cursor::<N>::new(batches, key, compute)))
}
