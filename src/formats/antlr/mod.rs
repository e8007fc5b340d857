//! ANTLR 4: combined and split grammars.

mod characters;
mod checks;
mod cursor;
mod declarations;
mod imports;
mod lexer_rule;
mod parser;
mod precedence;
mod read;
mod vocabulary;

pub(super) use parser::excluded_by;
pub(super) use read::{read, read_lexer, sniff};
