//! Yacc and the LR parser generators that are like it. A reader for each notation builds one [tree], and one
//! resolver makes the grammar of that.

pub(super) mod bison;
pub(super) mod cup;
mod cursor;
pub(super) mod happy;
mod host;
pub(super) mod jison;
pub(super) mod lalrpop;
pub(super) mod lemon;
pub(super) mod menhir;
pub(super) mod ply;
pub(super) mod racc;
mod resolve;
mod signs;
mod templates;
mod tree;

pub(super) use signs::relative;
