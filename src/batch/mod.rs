//! Many grammars at once: finding them, and working on them in parallel.

mod guard;
mod pool;
mod walk;

pub(crate) use guard::catch_panic;
pub(crate) use pool::Pool;
pub(crate) use walk::{Found, walk_sorted};
