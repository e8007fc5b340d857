//! Stops code that has no way to return an error, as the readers' scanners and the grammar's builder have not.
//!
//! [`Meter::watch`] sets a thread's meter, and a [`checkpoint`] that finds it exhausted unwinds to there. Only the
//! commands set one, so nothing unwinds through a user of the library.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use super::{Exhausted, Meter};
use crate::Error;

/// How many checkpoints are passed for each look at the meter.
const INTERVAL: u32 = 4096;

thread_local! {
    static WATCHING: Cell<Option<Meter>> = const { Cell::new(None) };
    static PASSED: Cell<u32> = const { Cell::new(0) };
}

impl Meter {
    /// Runs `work`, which is `doing` something to `file`, and stops it at a [`checkpoint`] once the budget is used up.
    pub fn watch<T>(
        self,
        file: &str,
        doing: &str,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        let outer = WATCHING.replace(Some(self));
        PASSED.set(0);
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        WATCHING.set(outer);
        let checked = match outcome {
            Ok(result) => result.map(|done| self.check_room(0).map(|()| done))?,
            Err(cause) => Err(*cause.downcast().unwrap_or_else(|panic| panic::resume_unwind(panic))),
        };
        checked.map_err(|limit: Exhausted| limit.error_in(file, doing))
    }
}

/// Marks a small step of work, such as one token.
#[inline]
pub(crate) fn checkpoint() {
    let passed = PASSED.get().wrapping_add(1);
    PASSED.set(passed);
    if passed.is_multiple_of(INTERVAL) {
        stop_unless(Meter::check_time);
    }
}

/// Marks a step that is about to take so many `bytes`.
pub(crate) fn checkpoint_before(bytes: usize) {
    stop_unless(|meter| meter.check_room(bytes));
}

#[cold]
fn stop_unless(check: impl FnOnce(&Meter) -> Result<(), Exhausted>) {
    if let Some(Err(limit)) = WATCHING.get().as_ref().map(check)
        && !std::thread::panicking()
    {
        panic::resume_unwind(Box::new(limit));
    }
}
