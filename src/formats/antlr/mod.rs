//! ANTLR 4: combined and split grammars.

mod characters;
mod checks;
mod cursor;
mod declarations;
mod elements;
mod imports;
mod lexer_rule;
mod parser;
mod precedence;
mod read;
mod vocabulary;

pub(crate) use elements::{Atom, Element, Sequence, sequence_at};
pub(super) use parser::excluded_by;
pub(super) use read::{read, read_lexer, sniff};
