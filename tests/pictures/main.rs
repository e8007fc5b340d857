//! `graph` and `report`: what they write, and what Graphviz and a browser make of it.

#[cfg(unix)]
mod browser;
mod graph;
#[cfg(unix)]
mod page;
mod report;
#[path = "../support/mod.rs"]
mod support;
