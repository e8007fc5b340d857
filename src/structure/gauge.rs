//! The budget of a `crepe!` program.

use std::cell::Cell;

use crate::Error;
use crate::budget::{Exhausted, Meter};

/// Counts work against the budget. crepe cannot be cancelled, so once the budget has run out the functions
/// that its rules call give nothing more, and the fixpoint ends by itself.
pub(super) struct Gauge {
    meter: Meter,
    words: Cell<usize>,
    since_clock: Cell<usize>,
    exhausted: Cell<Option<Exhausted>>,
}

impl Gauge {
    /// So many numbers in sets count as much as one step.
    const WORDS_PER_STEP: usize = 8;
    /// The clock is read after so many numbers were handled.
    const CLOCK_INTERVAL: usize = 1 << 14;

    pub fn new(meter: Meter) -> Gauge {
        Gauge { meter, words: 0.into(), since_clock: Gauge::CLOCK_INTERVAL.into(), exhausted: None.into() }
    }

    /// Counts states or steps, and numbers in sets. Says whether the work may go on.
    pub fn spend(&self, steps: usize, words: usize) -> bool {
        let words = steps * Gauge::WORDS_PER_STEP + words;
        self.words.set(self.words.get().saturating_add(words));
        self.note(self.meter.check_states(self.words.get() / Gauge::WORDS_PER_STEP));
        self.tick(words)
    }

    /// Counts work that takes time alone. Says whether the work may go on.
    pub fn tick(&self, words: usize) -> bool {
        self.since_clock.set(self.since_clock.get() + words + 1);
        if self.since_clock.get() > Gauge::CLOCK_INTERVAL {
            self.since_clock.set(0);
            self.note(self.meter.check_time());
        }
        self.is_running()
    }

    pub fn is_running(&self) -> bool {
        self.exhausted.get().is_none()
    }

    fn note(&self, checked: Result<(), Exhausted>) {
        self.exhausted.set(self.exhausted.get().or(checked.err()));
    }

    /// The error, if the budget ran out while `doing` something to the grammar in `file`.
    pub fn check(&self, doing: &str, file: &str) -> Result<(), Error> {
        self.exhausted.get().map_or(Ok(()), |it| Err(it.error_in(file, doing)))
    }
}
