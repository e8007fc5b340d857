//! Limits on the time and the size of a piece of work.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Diagnostic, Error};

/// How long one grammar's work may take, and how large its results may grow.
///
/// The default is 60 seconds, 50 million tuples, 5 million productions, and 5 million states and steps of
/// an automaton.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    timeout: Duration,
    max_size: Option<usize>,
    interrupt: Option<&'static AtomicBool>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { timeout: Duration::from_secs(60), max_size: None, interrupt: None }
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

    /// The same budget, whose time is also up once `interrupt` is set.
    pub(crate) fn until(self, interrupt: &'static AtomicBool) -> Budget {
        Budget { interrupt: Some(interrupt), ..self }
    }

    /// The time, and the size unless it is the default.
    pub(crate) fn limits(self) -> (Duration, Option<usize>) {
        (self.timeout, self.max_size)
    }

    /// Starts the clock.
    pub(crate) fn start(self) -> Meter {
        Meter { budget: self, deadline: Instant::now().checked_add(self.timeout) }
    }
}

/// A [`Budget`] whose clock is running.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meter {
    budget: Budget,
    deadline: Option<Instant>,
}

impl Meter {
    pub fn check_time(&self) -> Result<(), Exhausted> {
        if self.budget.interrupt.is_some_and(|it| it.load(Ordering::Relaxed)) {
            return Err(Exhausted::Interrupted);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Exhausted::Time(self.budget.timeout)),
            _ => Ok(()),
        }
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

    /// The result of optional work, or `None` if it has grown too large. Running out of time stays an error.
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
            Allowance::EachCall(budget) => budget.start(),
            Allowance::Shared(meter) => meter,
        }
    }
}

/// The limit that was passed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exhausted {
    Time(Duration),
    Interrupted,
    Size {
        limit: usize,
        unit: &'static str,
    },
    /// A limit that no flag raises.
    Fixed(&'static str),
}

impl Exhausted {
    fn states(limit: usize) -> Exhausted {
        Exhausted::Size { limit, unit: "states and steps" }
    }

    /// The error for having run out while `doing` something.
    pub fn error(self, doing: &str) -> Error {
        Error::Budget(self.diagnostic(doing))
    }

    /// The same, for work on the grammar in `file`.
    pub fn error_in(self, file: &str, doing: &str) -> Error {
        Error::Budget(self.diagnostic(doing).in_file(file))
    }

    /// The message for having run out while `doing` something.
    pub fn diagnostic(self, doing: &str) -> Diagnostic {
        let (limit, flag) = match self {
            Exhausted::Fixed(limit) => {
                return Diagnostic::error(format!("the limit of {limit} was passed while {doing}"));
            }
            Exhausted::Interrupted => return Diagnostic::error(format!("interrupted while {doing}")),
            Exhausted::Time(timeout) => (format!("{} s", timeout.as_secs_f64()), "--timeout"),
            Exhausted::Size { limit, unit } => (format!("{limit} {unit}"), "--max-size"),
        };
        Diagnostic::error(format!("the budget of {limit} ran out while {doing}"))
            .with_help(format!("`{flag}` raises the limit"))
    }
}
