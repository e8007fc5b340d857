//! Access to values that are shared between threads, or made when they are first needed.

use std::cell::OnceCell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Error;

/// The value in `mutex`, even if a thread has panicked while it held it.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The value in `cell`, which `make` gives the first time.
pub(crate) fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T, Error>) -> Result<&T, Error> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}
