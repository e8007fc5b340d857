//! Parsing, generating and the search for ambiguity, against naive versions and on real grammars.

mod commands;
mod corpus;
mod naive;
mod papers;
mod properties;
mod scale;
#[path = "../support/mod.rs"]
mod support;
mod textbook;
