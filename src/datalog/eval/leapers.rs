//! The two leapers of a step's leapjoin: [`Extend`] proposes the tuples of an index that match a binding, and
//! [`Restrict`] strikes out those that a filter rejects.

use std::cell;
use std::slice::ChunksExact;

use datafrog::Leaper;
use smallvec::SmallVec;

use super::batch::Batches;
use super::compute::Compute;
use super::cursor::{Cursor, Probe, probe};
use super::effort::Effort;
use super::repeats::Seen;
use crate::datalog::operator::Test;
use crate::datalog::plan::{Expr, Filter, Key};
use crate::datalog::tuples::{Cell, Directory, Tuple};

pub(super) struct Extend<'leap, 'a, 'b, const M: usize> {
    pub rows: &'a mut ChunksExact<'b, Cell>,
    /// The binding in hand, which is the last that it has taken from the `rows`.
    pub bound: &'a cell::Cell<&'b [Cell]>,
    pub cursor: &'a mut Cursor<'leap, M>,
    pub compute: &'a Compute<'a>,
}

impl<'leap, const M: usize> Leaper<'leap, (), Tuple<M>> for Extend<'leap, '_, '_, M> {
    // Not inlined, since a leapjoin is compiled for each pair of widths.
    #[inline(never)]
    fn count(&mut self, (): &()) -> usize {
        let Some(bound) = self.rows.next().filter(|_| !self.compute.has_failed()) else { return 0 };
        self.bound.set(bound);
        self.cursor.seek::<true>(bound, &[])
    }

    #[inline(never)]
    fn propose(&mut self, (): &(), found: &mut Vec<&'leap Tuple<M>>) {
        self.cursor.matches(found);
    }

    fn intersect(&mut self, (): &(), _: &mut Vec<&'leap Tuple<M>>) {
        unreachable!("no other leaper proposes");
    }
}

/// A [`Filter`], ready to run.
pub(super) enum Check<'a> {
    Test {
        test: Test,
        wanted: bool,
        left: &'a Expr,
        right: &'a Expr,
    },
    /// A lookup that the directory alone answers.
    Listed {
        directory: &'a Directory,
        value: &'a Expr,
        wanted: bool,
    },
    Exists {
        probe: Box<dyn Probe + 'a>,
        wanted: bool,
    },
    Count {
        probe: Box<dyn Probe + 'a>,
        test: Test,
        wanted: bool,
        sides: &'a [Option<Expr>; 2],
    },
}

impl<'a> Check<'a> {
    /// Each filter that makes a lookup takes the next of `batches`.
    #[inline]
    pub fn add_all(
        filters: &'a [Filter],
        batches: &[Batches<'a>],
        compute: &'a Compute<'a>,
        checks: &mut SmallVec<[Check<'a>; 2]>,
    ) {
        let mut batches = batches.iter();
        let mut next = || *batches.next().expect("each lookup has its batches");
        for filter in filters {
            checks.push(match *filter {
                Filter::Test { test, wanted, ref left, ref right } => {
                    Check::Test { test, wanted, left, right }
                }
                Filter::Exists { ref lookup, wanted } => match next() {
                    batches if !wanted && batches.len() == 0 => continue,
                    batches => Check::exists(batches, &lookup.key, wanted, compute),
                },
                Filter::Count { ref lookup, test, wanted, ref sides } => {
                    Check::Count { probe: probe(next(), &lookup.key, compute), test, wanted, sides }
                }
            });
        }
    }

    fn exists(batches: Batches<'a>, key: &'a Key, wanted: bool, compute: &'a Compute<'a>) -> Check<'a> {
        if let ([index], [value]) = (batches.list, &key.values[..])
            && batches.are_sorted_by(key)
            && let Some(directory) =
                index.in_order(batches.order).existing_directory().filter(|it| it.is_exact())
        {
            return Check::Listed { directory, value, wanted };
        }
        Check::Exists { probe: probe(batches, key, compute), wanted }
    }

    #[inline(never)]
    fn strike<const M: usize>(&mut self, compute: &Compute<'_>, bound: &[Cell], found: &mut Vec<&Tuple<M>>) {
        let value = |expr, tuple: &[Cell]| compute.value(expr, bound, tuple);
        match *self {
            // An antichain makes this test for every pair of its sets. Its sides are plain values, which make no set.
            Check::Test { test: Test::Subset, wanted, left, right }
                if !matches!(left, Expr::Call(..)) && !matches!(right, Expr::Call(..)) =>
            {
                let symbols = compute.symbols();
                retain(found, |it| symbols.sets.is_subset(value(left, it), value(right, it)) == wanted);
            }
            Check::Test { test, wanted, left, right } => {
                retain(found, |it| compute.test(test, value(left, it), value(right, it)) == Some(wanted));
            }
            Check::Listed { directory, value: expr, wanted } => {
                retain(found, |it| directory.slot(value(expr, it)).is_empty() != wanted);
            }
            Check::Exists { ref mut probe, wanted } => {
                retain(found, |it| probe.finds(bound, it) == wanted);
            }
            Check::Count { ref mut probe, test, wanted, sides: [left, right] } => retain(found, |it| {
                let count = probe.count(bound, it) as Cell;
                let side =
                    |side: &Option<Expr>| side.as_ref().map_or(count, |expr| compute.value(expr, bound, it));
                compute.test(test, side(left), side(right)) == Some(wanted)
            }),
        }
    }
}

/// Like `Vec::retain`, but with no branch to mispredict.
#[inline(always)]
pub(super) fn retain<const M: usize>(tuples: &mut Vec<&Tuple<M>>, mut keep: impl FnMut(&[Cell]) -> bool) {
    let mut kept = 0;
    for at in 0..tuples.len() {
        let tuple = tuples[at];
        tuples[kept] = tuple;
        kept += usize::from(keep(&tuple.0));
    }
    tuples.truncate(kept);
}

/// It sees every proposal, so it also counts the work.
pub(super) struct Restrict<'a, 'b, 'c> {
    pub bound: &'a cell::Cell<&'b [Cell]>,
    pub checks: &'a mut [Check<'c>],
    pub seen: &'a mut Option<Seen>,
    pub compute: &'a Compute<'a>,
    pub effort: &'a Effort<'a>,
}

impl<'leap, const M: usize> Leaper<'leap, (), Tuple<M>> for Restrict<'_, '_, '_> {
    #[inline]
    fn count(&mut self, (): &()) -> usize {
        usize::MAX
    }

    fn propose(&mut self, (): &(), _: &mut Vec<&'leap Tuple<M>>) {
        unreachable!("a filter never has the fewest proposals");
    }

    #[inline]
    fn intersect(&mut self, (): &(), found: &mut Vec<&'leap Tuple<M>>) {
        let (bound, proposed) = (self.bound.get(), found.len());
        self.checks.iter_mut().for_each(|check| check.strike(self.compute, bound, found));
        if self.effort.count_matches(proposed, found.len()) {
            self.compute.fail_on(self.effort.review());
        }
        self.seen.iter_mut().for_each(|seen| seen.strike(bound, found));
    }
}
