//! Limits on the time, the memory and the size of a piece of work.

mod account;
mod allocator;
mod checkpoint;
mod clock;
mod exhausted;
mod memory;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

pub(crate) use account::Account;
pub use allocator::CountingAllocator;
pub(crate) use checkpoint::{checkpoint, checkpoint_before};
pub(crate) use clock::Moment;
pub(crate) use exhausted::Exhausted;
pub(crate) use memory::{Bytes, MemoryLimit};

/// How long one grammar's work may take, and how large its results may grow.
///
/// The default is 60 seconds, 50 million tuples, 5 million productions, and 5 million states and steps of
/// an automaton. Time in which the process is paused does not count.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    timeout: Duration,
    max_size: Option<usize>,
    max_memory: Option<MemoryLimit>,
    interrupt: Option<&'static AtomicBool>,
    /// When the clock was started, if that was before [`start`](Self::start).
    begun: Option<Moment>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget {
            timeout: Duration::from_secs(60),
            max_size: None,
            max_memory: None,
            interrupt: None,
            begun: None,
        }
    }
}

impl Budget {
    const DEFAULT_TUPLES: usize = 50_000_000;
    const DEFAULT_PRODUCTIONS: usize = 5_000_000;
    const DEFAULT_STATES: usize = 5_000_000;
    /// How many tuples rules may derive for each state or step of the automaton that they build.
    const TUPLES_PER_STATE: usize = 2;
    /// The mean length of a right side that a limit on productions allows for.
    const SYMBOLS_PER_PRODUCTION: usize = 40;

    /// Sets the time allowed. [`Duration::MAX`] is no limit.
    pub fn with_timeout(self, timeout: Duration) -> Budget {
        Budget { timeout, ..self }
    }

    /// Sets one limit for all the sizes: tuples, productions, states, and the nodes of a forest or a tree.
    pub fn with_max_size(self, max_size: usize) -> Budget {
        Budget { max_size: Some(max_size), ..self }
    }

    /// Bounds the memory of the [`Account`] in which the work is done.
    pub(crate) fn with_max_memory(self, limit: MemoryLimit) -> Budget {
        Budget { max_memory: Some(limit), ..self }
    }

    /// The same budget, whose clock has run since the current [`Account`] was opened.
    pub(crate) fn on_account(self) -> Budget {
        Budget { begun: Account::current().opened(), ..self }
    }

    /// The same budget, with all of its time still to come.
    pub(crate) fn afresh(self) -> Budget {
        Budget { begun: None, ..self }
    }

    /// The same budget, whose time is also up once `interrupt` is set.
    pub(crate) fn until(self, interrupt: &'static AtomicBool) -> Budget {
        Budget { interrupt: Some(interrupt), ..self }
    }

    /// The time, and the size unless it is the default.
    pub(crate) fn limits(self) -> (Duration, Option<usize>) {
        (self.timeout, self.max_size)
    }

    /// The bytes that the work may hold.
    pub(crate) fn max_memory(self) -> usize {
        self.max_memory.map_or(usize::MAX, MemoryLimit::bytes)
    }

    /// Whether the limit on `size` allows more of anything than the `other` does. `None` is the default.
    pub(crate) fn is_size_larger(size: Option<usize>, other: Option<usize>) -> bool {
        let defaults = [Budget::DEFAULT_TUPLES, Budget::DEFAULT_PRODUCTIONS, Budget::DEFAULT_STATES];
        defaults.into_iter().any(|default| size.unwrap_or(default) > other.unwrap_or(default))
    }

    /// Starts the clock.
    pub(crate) fn start(self) -> Meter {
        Meter { budget: self, deadline: self.begun.unwrap_or_else(Moment::now).after(self.timeout) }
    }
}

/// A [`Budget`] whose clock is running.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meter {
    budget: Budget,
    deadline: Moment,
}

impl Meter {
    /// Fails if the work must stop: its time is up, it was interrupted, or it has passed its memory. Once it has
    /// failed it always does, which tells these from a limit on one thing's size.
    pub fn check_time(&self) -> Result<(), Exhausted> {
        if self.budget.interrupt.is_some_and(|it| it.load(Ordering::Relaxed)) {
            return Err(Exhausted::Interrupted);
        }
        self.check_room(0)?;
        if Moment::now() >= self.deadline { Err(Exhausted::Time(self.budget.timeout)) } else { Ok(()) }
    }

    /// Checks the memory alone, before a step that is about to take so many more `bytes`.
    #[inline]
    pub fn check_room(&self, bytes: usize) -> Result<(), Exhausted> {
        self.budget.max_memory.map_or(Ok(()), |limit| limit.check(bytes))
    }

    pub fn check_tuples(&self, tuples: usize) -> Result<(), Exhausted> {
        self.check_count(tuples, "tuples")
    }

    /// Checks a count of things that are about as small as tuples.
    pub fn check_count(&self, count: usize, unit: &'static str) -> Result<(), Exhausted> {
        let limit = self.budget.max_size.unwrap_or(Budget::DEFAULT_TUPLES);
        if count > limit { Err(Exhausted::Size { limit, unit }) } else { Ok(()) }
    }

    /// Checks an automaton that is being built, in which a large state counts as several.
    pub fn check_states(&self, states: usize) -> Result<(), Exhausted> {
        let limit = self.most_states();
        if states > limit { Err(Exhausted::states(limit)) } else { Ok(()) }
    }

    /// The result of optional work, or `None` if it has grown too large. Running out of time or memory stays an error.
    pub fn unless_too_large<T, E>(&self, outcome: Result<T, E>) -> Result<Option<T>, E> {
        match outcome {
            Err(_) if self.check_time().is_ok() => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn most_states(&self) -> usize {
        self.budget.max_size.unwrap_or(Budget::DEFAULT_STATES)
    }

    /// The same clock for rules that build an automaton, with the limit on states as one on tuples.
    pub fn for_states(self) -> Meter {
        self.with_max_size(self.most_states().saturating_mul(Budget::TUPLES_PER_STATE))
    }

    /// The limit that has stopped such rules.
    pub fn states_exhausted(&self) -> Exhausted {
        self.check_time().err().unwrap_or(Exhausted::states(self.most_states()))
    }

    /// The same clock, with another limit on size.
    pub fn with_max_size(self, max_size: usize) -> Meter {
        Meter { budget: self.budget.with_max_size(max_size), ..self }
    }

    /// Checks a grammar that is being built, whose right sides have `symbols` in all.
    pub fn check_productions(&self, productions: usize, symbols: usize) -> Result<(), Exhausted> {
        let limit = self.budget.max_size.unwrap_or(Budget::DEFAULT_PRODUCTIONS);
        let most_symbols =
            limit.max(Budget::DEFAULT_PRODUCTIONS).saturating_mul(Budget::SYMBOLS_PER_PRODUCTION);
        if productions > limit {
            Err(Exhausted::Size { limit, unit: "productions" })
        } else if symbols > most_symbols {
            Err(Exhausted::Size { limit: most_symbols, unit: "symbols in right sides" })
        } else if symbols > i32::MAX as usize {
            Err(Exhausted::Fixed("2³¹ symbols in right sides"))
        } else {
            Ok(())
        }
    }

    /// The same clock, with room for at least the default number of tuples. A limit that is meant for a
    /// result must not starve the analyses that lead to it.
    pub fn with_default_tuples(self) -> Meter {
        let max_size = self.budget.max_size.map(|size| size.max(Budget::DEFAULT_TUPLES));
        Meter { budget: Budget { max_size, ..self.budget }, ..self }
    }
}

/// The budget of something that is built once and then asked many times.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Allowance {
    /// Every call has the whole of it, as a library's user expects.
    EachCall(Budget),
    /// All calls are on one clock, as those of a command are.
    Shared(Meter),
}

impl Allowance {
    /// The clock for a call that begins now.
    pub fn meter(self) -> Meter {
        match self {
            Allowance::EachCall(budget) => budget.afresh().start(),
            Allowance::Shared(meter) => meter,
        }
    }
}
