//! What all readers share: a verdict on whether a text is theirs, and the ways to finish or refuse it.

use std::ops::Range;
use std::path::Path;

use crate::grammar::{Builder, SentenceMode, TerminalKind, literal_name};
use crate::{Diagnostic, Error, Grammar, Source, SymbolId};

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

/// The grammar that was read from `source`, unless it has neither a rule nor a start symbol. `mode` says what
/// its sentences are made of.
pub(super) fn finish(
    mut builder: Builder,
    source: &Source,
    mode: impl FnOnce(&Grammar) -> SentenceMode,
) -> Result<Grammar, Error> {
    builder.set_sentence_mode(mode(builder.grammar()));
    builder.finish().ok_or_else(|| not_a_grammar(source, "the file has no rules"))
}

/// The kind of a terminal in a notation that need not quote its literals: `a` and `+` in `S -> a + NUMBER` are
/// their own text, and `NUMBER` is a token.
pub(super) fn bare_kind(grammar: &Grammar, terminal: SymbolId) -> TerminalKind {
    let name = grammar.name(terminal);
    let is_word = name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'));
    let is_capitals = name.chars().nth(1).is_some()
        && name.contains(char::is_uppercase)
        && !name.contains(char::is_lowercase);
    let is_sign = !name.contains(|c: char| c.is_alphanumeric() || matches!(c, '\'' | '\\'));
    let is_own_text = (is_word && !is_capitals || is_sign)
        && grammar.pattern(terminal).is_none()
        && grammar.symbol(&literal_name(name)).is_none();
    if is_own_text { TerminalKind::Literal } else { grammar.spelled_kind(terminal) }
}
