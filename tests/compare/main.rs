//! Comparing two grammars, against enumeration, on worked examples and on real grammars.

mod base;
mod changes;
mod commands;
mod corpus;
mod edits;
mod examples;
mod listing;
mod markdown;
mod properties;
mod strict;
#[path = "../support/mod.rs"]
mod support;
mod textbook;
#[path = "../structure/witness.rs"]
mod witness;
