//! What all readers share: a verdict on whether a text is theirs, and the ways to finish or refuse it.

use std::ops::Range;
use std::path::Path;

use crate::grammar::Builder;
use crate::{Diagnostic, Error, Grammar, Source};

/// Whether a text looks like a format. A malformed grammar still does, so that its reader can say what is wrong.
pub(super) enum Sniff {
    No,
    Yes,
    /// Probably; the note tells the user of the other reading.
    Guess(Diagnostic),
}

impl From<bool> for Sniff {
    fn from(looks_like_it: bool) -> Sniff {
        if looks_like_it { Sniff::Yes } else { Sniff::No }
    }
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// Whether textbooks write `name` for the empty string.
pub(super) fn is_empty_mark(name: &str) -> bool {
    matches!(name, "ε" | "ϵ" | "λ")
}

/// What is wrong with the bytes `range` of a grammar.
pub(super) fn fault(source: &Source, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(message).at(source.locate(range))
}

/// Gives a fault that has no help of its own the guess under which the text was read.
pub(super) fn blame_guess(fault: Diagnostic, guess: Option<&Diagnostic>) -> Diagnostic {
    match guess {
        Some(guess) if fault.help().is_none() => fault.with_help(guess.message()),
        _ => fault,
    }
}

pub(super) fn not_a_grammar(source: &Source, message: impl Into<String>) -> Error {
    Error::Unrecognised(Diagnostic::error(message).in_file(source.name()))
}

/// The grammar that was read from `source`, unless it has neither a rule nor a start symbol.
pub(super) fn finish(builder: Builder, source: &Source) -> Result<Grammar, Error> {
    builder.finish().ok_or_else(|| not_a_grammar(source, "the file has no rules"))
}
