//! `grammalog batch`: the rows of a data set, and what becomes of them over many runs.

mod data;
mod duckdb;
#[cfg(unix)]
mod interruption;
mod limits;
mod refusals;
mod rows;
#[path = "../support/mod.rs"]
mod support;
mod updates;
