//! The two leapers of a step's leapjoin: [`Extend`] proposes the tuples of an index that match some bindings, and
//! [`Restrict`] strikes out those that a filter rejects.
//!
//! A leap is a whole block of [`Matches`], which the leapers share, so that its fixed costs are paid once for hundreds.

use std::cell::RefCell;
use std::ops::Range;

use datafrog::Leaper;

use super::batch::Batches;
use super::compute::Compute;
use super::effort::Effort;
use super::matches::{Keys, Matches, Pair, Rows, SPARE};
use super::repeats::Seen;
use crate::datalog::plan::{Filter, Key};
use crate::datalog::tuples::{BLOCK, Stretch};

/// How far a join has come: to a block of its bindings, a batch of its tuples, and a binding of that block.
pub(super) struct Cursor<'a> {
    batches: Batches<'a>,
    key: &'a Key,
    /// If there is one binding, which meets every tuple: the tuples to take, counted through all the batches.
    scanned: Option<Range<usize>>,
    /// The bindings after the block.
    later: Rows<'a>,
    keys: Keys,
    /// How many batches the block has been looked up in.
    batch: usize,
    /// For each binding of the block, the tuples that are still to be proposed.
    stretches: [Stretch; BLOCK],
    /// The bindings that may still have some.
    left: Range<usize>,
}

impl<'a> Cursor<'a> {
    pub fn new(
        bindings: Rows<'a>,
        (batches, key): (Batches<'a>, &'a Key),
        scanned: Option<Range<usize>>,
    ) -> Self {
        let (keys, stretches) = (Keys::default(), [Stretch::default(); BLOCK]);
        Cursor {
            batches,
            key,
            scanned,
            later: bindings,
            keys,
            batch: batches.list.len(),
            stretches,
            left: 0..0,
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.left.is_empty() && self.batch == self.batches.list.len() && self.later.cells.is_empty()
    }

    /// Looks the block up in the next batch, or the next block in the first.
    fn advance(&mut self, matches: &mut Matches<'a>, compute: &Compute<'_>) {
        if self.batch == self.batches.list.len() {
            let (block, later) =
                self.later.cells.split_at(self.later.cells.len().min(BLOCK * self.later.stride));
            (self.later.cells, self.batch) = (later, 0);
            matches.start_with(Rows { cells: block, ..self.later });
            self.keys.evaluate(matches, compute, (self.batches, self.key));
        }
        let Some(index) = self.batches.list.get(self.batch).map(|it| it.in_order(self.batches.order)) else {
            return;
        };
        self.batch += 1;
        if index.table.is_empty() {
            return;
        }
        matches.tuples = Rows::of(index);
        let found = self.keys.find(index, true, &mut self.stretches);
        if let Some(Range { start, end }) = &mut self.scanned {
            let tuples = index.table.len();
            found[0] = Stretch { start: tuples.min(*start) as u32, end: tuples.min(*end) as u32 };
            (*start, *end) = (start.saturating_sub(tuples), end.saturating_sub(tuples));
        }
        self.left = 0..found.len();
    }

    /// Fills a block with the next matches.
    fn pair_up(&mut self, matches: &mut Matches<'_>) {
        let (pairs, mut len) = (&mut matches.pairs, 0);
        while self.left.start < self.left.end && len < BLOCK {
            let (binding, stretch) = (self.left.start as u32, &mut self.stretches[self.left.start % BLOCK]);
            let (start, taken) = (stretch.start, (stretch.len() as usize).min(BLOCK - len));
            let pair = |at: usize| Pair { binding, tuple: start.wrapping_add(at as u32) };
            if taken <= SPARE {
                pairs[len..len + SPARE].copy_from_slice(&std::array::from_fn::<_, SPARE, _>(pair));
            } else {
                pairs[len..len + taken].iter_mut().enumerate().for_each(|(at, slot)| *slot = pair(at));
            }
            (len, stretch.start) = (len + taken, start + taken as u32);
            if len < BLOCK {
                self.left.start += 1;
            }
        }
        matches.len = len;
    }
}

pub(super) struct Extend<'a, 'm> {
    pub matches: &'a RefCell<Matches<'m>>,
    pub cursor: &'a mut Cursor<'m>,
    pub seen: &'a mut Option<Seen>,
    pub compute: &'a Compute<'a>,
    pub effort: &'a Effort<'a>,
}

impl<'leap> Leaper<'leap, (), ()> for Extend<'_, '_> {
    /// No other leaper proposes, so it only has to say whether there is more to do.
    fn count(&mut self, (): &()) -> usize {
        usize::from(!self.cursor.is_at_end() && !self.compute.has_failed())
    }

    fn propose(&mut self, (): &(), blocks: &mut Vec<&'leap ()>) {
        let (matches, cursor) = (&mut *self.matches.borrow_mut(), &mut *self.cursor);
        if cursor.left.is_empty() {
            cursor.advance(matches, self.compute);
        }
        if let Some(seen) = self.seen {
            let repeats = seen.pair_up(&mut cursor.stretches, &mut cursor.left, matches);
            self.effort.count_matches(repeats, repeats);
        } else {
            cursor.pair_up(matches);
        }
        if cursor.keys.has_others() {
            let tuples = matches.tuples;
            matches.retain(|_, pair| cursor.keys.fits(pair.binding as usize, tuples.row(pair.tuple)));
        }
        // Lookups that find nothing take time too.
        self.effort.hasten_review(BLOCK);
        blocks.push(&());
    }

    fn intersect(&mut self, (): &(), _: &mut Vec<&'leap ()>) {
        unreachable!("no other leaper proposes");
    }
}

/// It sees every proposal, so it also counts the work.
pub(super) struct Restrict<'a, 'm> {
    pub matches: &'a RefCell<Matches<'m>>,
    pub filters: &'a [Filter],
    /// The tuples for each filter that makes a lookup.
    pub probed: &'a [Batches<'a>],
    pub keys: &'a mut Keys,
    pub compute: &'a Compute<'a>,
    pub effort: &'a Effort<'a>,
}

impl<'leap> Leaper<'leap, (), ()> for Restrict<'_, '_> {
    fn count(&mut self, (): &()) -> usize {
        usize::MAX
    }

    fn propose(&mut self, (): &(), _: &mut Vec<&'leap ()>) {
        unreachable!("a filter never has the fewest proposals");
    }

    fn intersect(&mut self, (): &(), blocks: &mut Vec<&'leap ()>) {
        let (matches, mut probed) = (&mut *self.matches.borrow_mut(), self.probed.iter().copied());
        let proposed = matches.len;
        for filter in self.filters {
            if matches.len > 0 {
                matches.filter(self.compute, filter, &mut probed, self.keys);
            }
        }
        if self.effort.count_matches(proposed, matches.len) {
            self.compute.fail_on(self.effort.review());
        }
        blocks.retain(|()| matches.len > 0);
    }
}
