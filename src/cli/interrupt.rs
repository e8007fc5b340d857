//! Ctrl-C, for the commands that have more to do after it.

use std::process;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Budget;

/// The status of a process that Ctrl-C ended.
const KILLED: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The same budget, which the next Ctrl-C uses up. One more ends the process.
pub(super) fn until_ctrl_c(budget: Budget) -> Budget {
    static HANDLER: Once = Once::new();
    // Without the handler, Ctrl-C ends the process as it does in any other command.
    HANDLER.call_once(|| _ = ctrlc::set_handler(interrupt));
    INTERRUPTED.store(false, Ordering::Relaxed);
    budget.until(&INTERRUPTED)
}

fn interrupt() {
    if INTERRUPTED.swap(true, Ordering::Relaxed) {
        process::exit(KILLED);
    }
}
