//! ANTLR 4: combined and split grammars.

mod cursor;
mod imports;
mod lexer_rule;
mod parser;
mod read;

pub(super) use read::{read, sniff};
