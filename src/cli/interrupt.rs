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
    listen(budget, || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            process::exit(KILLED);
        }
    })
}

/// The same for a prompt, which no number of them ends.
pub(super) fn until_ctrl_c_at_prompt(budget: Budget) -> Budget {
    listen(budget, || INTERRUPTED.store(true, Ordering::Relaxed))
}

fn listen(budget: Budget, handler: fn()) -> Budget {
    static HANDLER: Once = Once::new();
    // Without the handler, Ctrl-C ends the process as it does in any other command.
    HANDLER.call_once(|| _ = ctrlc::set_handler(handler));
    INTERRUPTED.store(false, Ordering::Relaxed);
    budget.until(&INTERRUPTED)
}
