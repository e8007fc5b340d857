//! Limits on the time and the size of a piece of work.

use std::time::{Duration, Instant};

use crate::Diagnostic;

/// How long one grammar's work may take, and how large its results may grow.
///
/// The default is 60 seconds and 50 million tuples.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    timeout: Duration,
    max_size: Option<usize>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { timeout: Duration::from_secs(60), max_size: None }
    }
}

impl Budget {
    const DEFAULT_TUPLES: usize = 50_000_000;

    /// Sets the time allowed.
    pub fn with_timeout(self, timeout: Duration) -> Budget {
        Budget { timeout, ..self }
    }

    /// Sets the size allowed.
    pub fn with_max_size(self, max_size: usize) -> Budget {
        Budget { max_size: Some(max_size), ..self }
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
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Exhausted::Time(self.budget.timeout)),
            _ => Ok(()),
        }
    }

    pub fn check_tuples(&self, tuples: usize) -> Result<(), Exhausted> {
        let limit = self.budget.max_size.unwrap_or(Budget::DEFAULT_TUPLES);
        if tuples > limit { Err(Exhausted::Size { limit, unit: "tuples" }) } else { Ok(()) }
    }
}

/// The limit that was passed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exhausted {
    Time(Duration),
    Size {
        limit: usize,
        unit: &'static str,
    },
    /// A limit that no flag raises.
    Fixed(&'static str),
}

impl Exhausted {
    /// The message for having run out while `doing` something.
    pub fn diagnostic(self, doing: &str) -> Diagnostic {
        let (limit, flag) = match self {
            Exhausted::Fixed(limit) => {
                return Diagnostic::error(format!("the limit of {limit} was passed while {doing}"));
            }
            Exhausted::Time(timeout) => (format!("{} s", timeout.as_secs_f64()), "--timeout"),
            Exhausted::Size { limit, unit } => (format!("{limit} {unit}"), "--max-size"),
        };
        Diagnostic::error(format!("the budget of {limit} ran out while {doing}"))
            .with_help(format!("`{flag}` raises the limit"))
    }
}
