//! From rule text to a syntax tree.

pub(super) mod ast;
mod body;
mod include;
mod item;
mod lexer;
mod parser;

pub(super) use body::{Question, parse_question};
pub(super) use include::{check_decoding, parse_files};
pub(super) use item::parse_file;
