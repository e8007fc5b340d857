//! Comparing two grammars, against enumeration, on worked examples and on real grammars.

mod commands;
mod corpus;
mod edits;
mod examples;
mod properties;
#[path = "../support/mod.rs"]
mod support;
mod textbook;
#[path = "../structure/witness.rs"]
mod witness;
