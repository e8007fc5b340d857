//! The plain and compact notations. They share their layout, and differ in where one symbol ends.

mod detect;
mod empty;
mod extents;
mod layout;
mod lexer;
mod names;
mod opening;
mod read;
mod separators;
mod terminals;
mod write;

pub(super) use detect::sniff;
pub(super) use names::is_capital;
pub(super) use read::read;
pub(super) use write::write;

use crate::Grammar;
use crate::grammar::SentenceMode;

/// Where one symbol ends and the next begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    /// A run of letters is one symbol.
    Plain,
    /// Each letter is a symbol.
    Compact,
}

impl Notation {
    /// What the sentences of `grammar` are made of, unless `%sentences` says otherwise.
    fn default_mode(self, grammar: &Grammar) -> SentenceMode {
        match self {
            Notation::Plain => SentenceMode::symbols_or_text(grammar),
            Notation::Compact => SentenceMode::preferring_characters(grammar),
        }
    }
}
