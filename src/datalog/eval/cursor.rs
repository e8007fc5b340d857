//! Finds the tuples with a given key in sorted batches.

use std::ops::Range;
use std::rc::Rc;

use super::batch::{Batch, Batches};
use super::compute::Compute;
use crate::datalog::plan::{Expr, Key};
use crate::datalog::tuples::{Cell, Directory, Tuple, with_width};

/// A search costs about as much as entering this many tuples in a directory.
const SEARCH: usize = 16;

/// So few tuples are counted through rather than searched.
const SHORT: usize = 8;

/// It remembers where it was: a repeated key costs nothing, and a slightly larger one little.
pub(super) struct Cursor<'a, const N: usize> {
    /// The key's value for each column of the batches, if it has one.
    key: [Option<&'a Expr>; N],
    /// How many of the first columns have one. They are searched for.
    prefix: usize,
    /// Whether a later column has one. Those are compared tuple by tuple.
    has_rest: bool,
    /// The last key, with 0 in the other columns.
    wanted: Tuple<N>,
    /// Its prefix.
    last: Option<Tuple<N>>,
    places: Vec<Place<'a, N>>,
    count: usize,
}

/// The cursor's state in one batch.
struct Place<'a, const N: usize> {
    tuples: &'a [Tuple<N>],
    directory: Option<Rc<Directory>>,
    /// After so many more searches, a directory would have paid.
    patience: usize,
    /// The tuples that have the last prefix.
    found: Range<usize>,
}

impl<'a, const N: usize> Cursor<'a, N> {
    pub fn new(batches: &'a Batches<'_>, key: &'a Key) -> Self {
        let mut values = [None; N];
        values.iter_mut().zip(batches.order.columns(batches.arity)).for_each(|(it, at)| *it = key.value(at));
        let prefix = values.iter().take_while(|value| value.is_some()).count();
        let place = |batch: &'a Batch<'_>| {
            let tuples: &[Tuple<N>] = bytemuck::cast_slice(batch);
            let directory = match batch {
                Batch::Complete(index) if prefix > 0 => index.directory().cloned(),
                _ => None,
            };
            Place { tuples, directory, patience: tuples.len() / SEARCH + SEARCH, found: 0..tuples.len() }
        };
        let places = batches.list.iter().map(place).collect();
        let has_rest = prefix < key.values.len();
        Cursor { key: values, prefix, has_rest, wanted: Tuple([0; N]), last: None, places, count: 0 }
    }

    /// If every key finds all the tuples: their number.
    pub fn scans(&self) -> Option<usize> {
        (self.prefix == 0).then(|| self.places.iter().map(|place| place.tuples.len()).sum())
    }

    /// Makes a cursor that [scans](Self::scans) find only `count` tuples, after the first `skipped`.
    pub fn restrict(&mut self, mut skipped: usize, mut count: usize) {
        for Place { tuples, found, .. } in &mut self.places {
            let start = skipped.min(tuples.len());
            *found = start..tuples.len().min(start + count);
            (skipped, count) = (skipped - start, count - found.len());
        }
    }

    /// Moves to the value that the key has for a binding and a tuple found. Returns how many tuples have its prefix,
    /// though without `ALL` it finds at most one in each batch.
    #[inline(always)]
    pub fn seek<const ALL: bool>(&mut self, compute: &Compute<'_>, bound: &[Cell], found: &[Cell]) -> usize {
        let wanted = Tuple::<N>::build(
            N,
            0,
            #[inline(always)]
            |at| match self.key[at] {
                Some(value) => compute.value(value, bound, found),
                None => 0,
            },
        );
        self.wanted = wanted;
        if self.prefix == 0 {
            return self.places.iter().map(|place| place.found.len()).sum();
        }
        let low = Tuple::<N>::build(self.prefix, 0, |at| wanted.0[at]);
        if self.last == Some(low) {
            return self.count;
        }
        self.last = Some(low);
        self.count = 0;
        for place in &mut self.places {
            place.seek::<ALL>(low, self.prefix);
            self.count += place.found.len();
        }
        self.count
    }

    #[inline]
    fn fits(&self, tuple: &Tuple<N>) -> bool {
        (0..N).fold(true, |fits, at| fits & (self.key[at].is_none() | (tuple.0[at] == self.wanted.0[at])))
    }

    /// Appends the tuples that have the key of the last [`seek`](Self::seek).
    #[inline]
    pub fn matches(&self, into: &mut Vec<&'a Tuple<N>>) {
        for Place { tuples, found, .. } in &self.places {
            match &tuples[found.clone()] {
                some if self.has_rest => into.extend(some.iter().filter(|tuple| self.fits(tuple))),
                [one] => into.push(one),
                all => into.extend(all),
            }
        }
    }
}

impl<const N: usize> Place<'_, N> {
    /// Finds the tuples that agree with `low` on `prefix` columns.
    #[inline(always)]
    fn seek<const ALL: bool>(&mut self, low: Tuple<N>, prefix: usize) {
        let range = match &self.directory {
            Some(directory) if prefix == 1 && directory.is_exact() => {
                self.found = directory.slot(low.0[0]);
                return;
            }
            Some(directory) => directory.slot(low.0[0]),
            None => self.lose_patience(),
        };
        let high = Tuple::<N>::build(prefix, Cell::MAX, |at| low.0[at]);
        let (before, within) = (|tuple: &Tuple<N>| *tuple < low, |tuple: &Tuple<N>| *tuple <= high);
        let tuples = &self.tuples[..range.end];
        let start = if range.len() <= SHORT {
            range.start + tuples[range.start..].iter().take_while(|tuple| before(tuple)).count()
        } else if (range.start + 1..=range.end).contains(&self.found.end)
            && before(&tuples[self.found.end - 1])
        {
            gallop(tuples, self.found.end, before)
        } else {
            range.start + tuples[range.start..].partition_point(before)
        };
        let end = match ALL {
            true => gallop(tuples, start, within),
            false => start + usize::from(tuples.get(start).is_some_and(within)),
        };
        self.found = start..end;
    }

    /// The range to search for want of a directory.
    #[inline]
    fn lose_patience(&mut self) -> Range<usize> {
        self.patience = self.patience.wrapping_sub(1);
        if self.patience == 0 {
            let slots = SEARCH * SEARCH * SEARCH;
            self.directory = Directory::new(N, bytemuck::cast_slice(self.tuples), slots).map(Rc::new);
        }
        0..self.tuples.len()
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
        if !self.has_rest {
            return self.seek::<false>(compute, bound, found) > 0;
        }
        self.seek::<true>(compute, bound, found);
        self.places.iter().any(|it| it.tuples[it.found.clone()].iter().any(|tuple| self.fits(tuple)))
    }
}

pub(super) fn probe<'a>(batches: &'a Batches<'_>, key: &'a Key) -> Box<dyn Probe + 'a> {
    with_width!(batches.arity, N => Box::new(Cursor::<N>::new(batches, key)))
}
