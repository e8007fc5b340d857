//! Keeps a panic on one grammar from ending the run.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static CAUGHT: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Runs `work`. If it panics, nothing is printed, and the error is a message for the user.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| match IS_GUARDED.get() {
            true => CAUGHT.set(panic.to_string().replace('\n', " ")),
            false => usual(panic),
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    result.map_err(|_| format!("this is a bug in Grammalog, which {}", CAUGHT.take()))
}

#[cfg(test)]
mod tests {
    use super::catch_panic;

    #[test]
    fn a_panic_becomes_a_message_with_its_place() {
        let message = catch_panic(|| panic!("no {}", "luck")).unwrap_err();
        assert!(message.contains("guard.rs") && message.ends_with("no luck"), "{message}");
        assert_eq!(catch_panic(|| 1), Ok(1));
    }
}
