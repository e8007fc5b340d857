//! The two leapers of a step's leapjoin: [`Extend`] proposes the tuples of an index that match some bindings, and
//! [`Restrict`] strikes out those that a filter rejects.
//!
//! Most bindings have a match or two, so each leap takes as many bindings as give some hundred matches. Every pass
//! over those is then a short loop, whose reads of memory overlap.

use std::cell::RefCell;
use std::slice::ChunksExact;

use datafrog::Leaper;
use smallvec::SmallVec;

use super::batch::Batches;
use super::compute::Compute;
use super::cursor::{Cursor, Probe, probe};
use super::effort::Effort;
use super::operands::Operands;
use super::repeats::Seen;
use crate::datalog::operator::Test;
use crate::datalog::plan::{Expr, Filter, Key};
use crate::datalog::tuples::{Cell, Directory, Tuple};

/// A leap ends once it has this many matches, or has looked up this many bindings.
const LEAP: usize = 256;

/// The binding of each tuple that is proposed.
type Owners<'b> = Vec<&'b [Cell]>;

pub(super) struct Extend<'leap, 'a, 'b, const M: usize> {
    pub rows: &'a mut ChunksExact<'b, Cell>,
    pub owners: &'a RefCell<Owners<'b>>,
    pub cursor: &'a mut Cursor<'leap, M>,
    pub seen: &'a mut Option<Seen>,
    pub compute: &'a Compute<'a>,
    pub effort: &'a Effort<'a>,
}

impl<'leap, const M: usize> Leaper<'leap, (), Tuple<M>> for Extend<'leap, '_, '_, M> {
    /// No other leaper proposes, so it only has to say whether there is more to do.
    #[inline]
    fn count(&mut self, (): &()) -> usize {
        usize::from(self.rows.len() > 0 && !self.compute.has_failed())
    }

    // Not inlined, since a leapjoin is compiled for each pair of widths.
    #[inline(never)]
    fn propose(&mut self, (): &(), found: &mut Vec<&'leap Tuple<M>>) {
        let (owners, mut repeats) = (&mut *self.owners.borrow_mut(), 0);
        let expected = LEAP.min(2 * self.rows.len());
        owners.clear();
        owners.reserve(expected);
        found.reserve(expected);
        for bound in self.rows.by_ref().take(LEAP) {
            self.cursor.seek::<true>(bound, &[]);
            match self.seen {
                Some(seen) => repeats += seen.add_unseen(bound, self.cursor, found),
                None => self.cursor.matches(found),
            }
            match found.len() - owners.len() {
                1 => owners.push(bound),
                _ => owners.resize(found.len(), bound),
            }
            if found.len() >= LEAP {
                break;
            }
        }
        self.effort.count_matches(repeats, repeats);
        // Lookups that find nothing take time too.
        self.effort.hasten_review(LEAP);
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
    fn strike<const M: usize>(
        &mut self,
        compute: &Compute<'_>,
        matches: (&mut Owners<'_>, &mut Vec<&Tuple<M>>),
    ) {
        match *self {
            // An antichain makes this test for every pair of its sets. Its sides are plain values, which make no set.
            Check::Test { test: Test::Subset, wanted, left, right }
                if !matches!(left, Expr::Call(..)) && !matches!(right, Expr::Call(..)) =>
            {
                let sets = &compute.symbols().sets;
                retain(matches, |bound, it| {
                    sets.is_subset(compute.value(left, bound, it), compute.value(right, bound, it)) == wanted
                });
            }
            Check::Test { test, wanted, left, right } => retain(matches, |bound, it| {
                compute.test(test, compute.value(left, bound, it), compute.value(right, bound, it))
                    == Some(wanted)
            }),
            Check::Listed { directory, value, wanted } => {
                let value = Operands::<1>::new(compute, [Some(value)].into_iter());
                retain(matches, |bound, it| directory.slot(value.tuple(bound, it).0[0]).is_empty() != wanted);
            }
            Check::Exists { ref mut probe, wanted } => {
                retain(matches, |bound, it| probe.finds(bound, it) == wanted)
            }
            Check::Count { ref mut probe, test, wanted, sides: [left, right] } => {
                retain(matches, |bound, it| {
                    let count = probe.count(bound, it) as Cell;
                    let side = |side: &Option<Expr>| {
                        side.as_ref().map_or(count, |expr| compute.value(expr, bound, it))
                    };
                    compute.test(test, side(left), side(right)) == Some(wanted)
                })
            }
        }
    }
}

/// Like `Vec::retain` on both lists at once, but with no branch to mispredict.
#[inline(always)]
fn retain<const M: usize>(
    (owners, tuples): (&mut Owners<'_>, &mut Vec<&Tuple<M>>),
    mut keep: impl FnMut(&[Cell], &[Cell]) -> bool,
) {
    let (mut kept, all_owners, all_tuples) = (0, &mut owners[..tuples.len()], &mut tuples[..]);
    for at in 0..all_tuples.len() {
        let (bound, tuple) = (all_owners[at], all_tuples[at]);
        (all_owners[kept], all_tuples[kept]) = (bound, tuple);
        kept += usize::from(keep(bound, &tuple.0));
    }
    owners.truncate(kept);
    tuples.truncate(kept);
}

/// It sees every proposal, so it also counts the work.
pub(super) struct Restrict<'a, 'b, 'c> {
    pub owners: &'a RefCell<Owners<'b>>,
    pub checks: &'a mut [Check<'c>],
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

    #[inline(never)]
    fn intersect(&mut self, (): &(), found: &mut Vec<&'leap Tuple<M>>) {
        let (owners, proposed) = (&mut *self.owners.borrow_mut(), found.len());
        self.checks.iter_mut().for_each(|check| check.strike(self.compute, (owners, found)));
        if self.effort.count_matches(proposed, found.len()) {
            self.compute.fail_on(self.effort.review());
        }
        // The output takes them from the end.
        owners.reverse();
    }
}
