//! The JSON form of a grammar.

mod details;
pub(super) mod raw;
mod read;
mod stale;
mod stored;
mod write;

pub(super) use read::{read, sniff};
pub(super) use write::write;
