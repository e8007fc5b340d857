//! Counts a plan's work, and chooses between the plans of a recursive rule by it. It counts tuples and not time,
//! so a run always makes the same choices.

use std::cell::Cell;

use super::Fault;
use crate::budget::Meter;

/// The work of looking a binding up, of proposing a tuple, and of keeping one.
const LOOKUP: usize = 4;
const PROPOSAL: usize = 1;
const MATCH: usize = 2;

/// How much work passes between two looks at the clock. Less is not worth choosing a plan for.
const STRETCH: usize = 1 << 14;

/// The work of one run of a plan, on one thread.
pub(super) struct Effort<'m> {
    meter: &'m Meter,
    /// The plan is given up past this.
    limit: usize,
    work: Cell<usize>,
    next_review: Cell<usize>,
    /// The matches of the latest step, repeats and all.
    matches: Cell<usize>,
}

/// An [`Effort`] at one moment, to pass between threads.
#[derive(Clone, Copy)]
pub(super) struct Tally<'m> {
    meter: &'m Meter,
    limit: usize,
    work: usize,
    matches: usize,
}

impl<'m> Tally<'m> {
    /// The effort of a thread that goes on from here.
    pub fn resume(self) -> Effort<'m> {
        Effort {
            work: self.work.into(),
            matches: self.matches.into(),
            ..Effort::new(self.meter, Some(self.limit))
        }
    }
}

impl<'m> Effort<'m> {
    #[inline]
    pub fn new(meter: &'m Meter, limit: Option<usize>) -> Effort<'m> {
        let limit = limit.unwrap_or(usize::MAX);
        Effort { meter, limit, work: 0.into(), next_review: STRETCH.into(), matches: 0.into() }
    }

    pub fn tally(&self) -> Tally<'m> {
        Tally { meter: self.meter, limit: self.limit, work: self.work.get(), matches: self.matches.get() }
    }

    /// Adds what another thread has done from `start` to `end`.
    pub fn add(&self, start: Tally<'_>, end: Tally<'_>) {
        self.work.set(self.work.get() + end.work - start.work);
        self.matches.set(self.matches.get() + end.matches.saturating_sub(start.matches));
    }

    #[inline]
    pub fn start_step(&self, bindings: usize) {
        self.work.set(self.work.get() + LOOKUP * bindings);
        self.matches.set(0);
    }

    /// Returns whether a [`review`](Self::review) is due.
    #[inline]
    pub fn count_matches(&self, proposed: usize, kept: usize) -> bool {
        self.work.set(self.work.get() + PROPOSAL * proposed + MATCH * kept);
        self.matches.set(self.matches.get() + kept);
        self.work.get() >= self.next_review.get()
    }

    /// Brings the next review closer, for `work` that is counted elsewhere.
    #[inline]
    pub fn hasten_review(&self, work: usize) {
        self.next_review.set(self.next_review.get().saturating_sub(work));
    }

    /// Whether the plan can go on.
    #[cold]
    pub fn review(&self) -> Result<(), Fault> {
        self.next_review.set(self.work.get() + STRETCH);
        if self.work.get() > self.limit {
            return Err(Fault::Abandoned);
        }
        Ok(self.meter.check_time()?)
    }
}

/// What the two plans of a recursive rule have cost.
///
/// Starting from the delta costs in proportion to it. The order that the user wrote goes through its first atom
/// in each round, but can be far cheaper for a large delta. It is tried when it promises to be, and given up when
/// it is not, so it never makes a rule more than a few times slower.
#[derive(Clone)]
pub(super) struct Record {
    /// The work of starting from the delta, for each of its tuples.
    rate: f64,
    /// The part of that which goes into the rule's output, and so is the same for both.
    output_rate: f64,
    /// The other work of the written order.
    overhead: usize,
}

/// The work of reading a tuple that a later step then looks up.
const READ: usize = PROPOSAL + MATCH + LOOKUP;

impl Default for Record {
    fn default() -> Record {
        Record { rate: (READ + PROPOSAL + MATCH) as f64, output_rate: MATCH as f64, overhead: 0 }
    }
}

impl Record {
    /// The work within which to try the written order, whose first atom has `first` tuples, if at all.
    pub fn trial(&self, delta: usize, first: impl FnOnce() -> usize) -> Option<usize> {
        let [usual, output] = [self.rate, self.output_rate].map(|rate| (rate * delta as f64) as usize);
        (usual > STRETCH && self.overhead.max(READ * first()) + output < usual - usual / 4)
            .then_some(2 * usual)
    }

    pub fn note_from_delta(&mut self, delta: usize, effort: &Effort<'_>) {
        self.rate = effort.work.get() as f64 / delta as f64;
        self.output_rate = (MATCH * effort.matches.get()) as f64 / delta as f64;
    }

    pub fn note_as_written(&mut self, delta: usize, effort: &Effort<'_>) {
        self.overhead = effort.work.get() - MATCH * effort.matches.get();
        self.output_rate = (MATCH * effort.matches.get()) as f64 / delta as f64;
    }

    pub fn note_failure(&mut self, effort: &Effort<'_>) {
        self.overhead = 2 * effort.limit;
    }
}
