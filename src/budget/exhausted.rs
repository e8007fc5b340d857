//! The limit that has stopped some work, and the message about it.

use std::time::Duration;

use super::Bytes;
use crate::{Diagnostic, Error};

/// The limit that was passed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exhausted {
    Time(Duration),
    Memory(Bytes),
    Interrupted,
    Size {
        limit: usize,
        unit: &'static str,
    },
    /// A limit that no flag raises.
    Fixed(&'static str),
}

impl Exhausted {
    pub(super) fn states(limit: usize) -> Exhausted {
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
            Exhausted::Memory(limit) => (format!("{limit} of memory"), "--max-memory"),
            Exhausted::Size { limit, unit } => (format!("{limit} {unit}"), "--max-size"),
        };
        Diagnostic::error(format!("the budget of {limit} ran out while {doing}"))
            .with_help(format!("`{flag}` raises the limit"))
    }
}
