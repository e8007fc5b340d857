//! `grammalog batch`: the rows of a data set, and what becomes of them over many runs.

mod data;
mod duckdb;
#[cfg(unix)]
mod interruption;
mod refusals;
mod rows;
// The other binary that has this module uses the rest of it.
#[allow(dead_code)]
#[path = "../cli/sandbox.rs"]
mod sandbox;
#[path = "../support/mod.rs"]
mod support;
mod updates;
