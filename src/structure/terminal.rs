//! When two terminals are the same, in one grammar or in two. Fingerprints depend on every spelling here.

use crate::grammar::{CharSet, Pattern, literal_text};
use crate::{Grammar, SymbolId};

/// A terminal, whichever way it is written.
#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    /// A token's name, or the one spelling of what a literal or a class matches.
    pub key: String,
    pub pattern: Option<Pattern>,
    /// The first symbol of the grammar that has this key.
    pub symbol: SymbolId,
}

impl Terminal {
    pub(crate) fn new(grammar: &Grammar, symbol: SymbolId) -> Terminal {
        let name = grammar.name(symbol);
        let is_named = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        // An option of the lexer, such as ANTLR's `caseInsensitive`, is no part of the productions.
        let written = literal_text(name).map(Pattern::Literal).or_else(|| grammar.pattern(symbol));
        let pattern = written.filter(|_| !is_named).map(simplest);
        let key = pattern.as_ref().map_or_else(|| name.to_owned(), Pattern::name);
        Terminal { key, pattern, symbol }
    }
}

/// Only ASCII is folded, since Unicode's case tables change from version to version.
fn simplest(pattern: Pattern) -> Pattern {
    match pattern {
        Pattern::CaseBlind(text) if text.chars().all(|c| c.is_ascii() && !c.is_ascii_alphabetic()) => {
            Pattern::Literal(text)
        }
        Pattern::CaseBlind(text) if text.len() == 1 => Pattern::Class(CharSet::of_chars(
            text.chars().flat_map(|c| [c.to_ascii_lowercase(), c.to_ascii_uppercase()]),
        )),
        Pattern::CaseBlind(text) => Pattern::CaseBlind(text.to_ascii_lowercase()),
        Pattern::Class(set) => {
            let only = match set.ranges() {
                [range] if range.start() == range.end() => char::from_u32(*range.start()),
                _ => None,
            };
            only.map_or(Pattern::Class(set), |c| Pattern::Literal(c.to_string()))
        }
        literal @ Pattern::Literal(_) => literal,
    }
}
