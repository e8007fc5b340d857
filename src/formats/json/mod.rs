//! The JSON form of a grammar.

pub(super) mod raw;
mod read;
mod write;

pub(super) use read::{read, sniff};
pub(super) use write::write;
