//! The textbooks' methods of parsing, step by step. They only show their work: the verdict is the parser's.

mod cyk;
mod top_down;

use std::ops::Range;

use super::reading::Token;
use super::{Mode, Parser};
use crate::budget::Exhausted;
use crate::{Error, SymbolId};

/// The most tokens or characters of an input that is traced.
const LONGEST: usize = 200;

/// What was typed, as tokens or characters.
struct Input<'a> {
    parser: &'a Parser<'a>,
    typed: &'a str,
    mode: Mode,
    pieces: Vec<Token>,
}

impl<'a> Input<'a> {
    fn new(parser: &'a Parser<'a>, typed: &'a str, mode: Mode) -> Result<Input<'a>, Error> {
        let is_empty = typed.trim() == "ε" && parser.lexicon.tokens(typed)[0].terminals.is_empty();
        let character = |(at, c): (usize, char)| Token { span: at..at + c.len_utf8(), terminals: Vec::new() };
        let mut pieces = match mode {
            _ if is_empty => Vec::new(),
            Mode::Tokens => parser.lexicon.tokens(typed),
            Mode::Text if parser.has_lexer() => parser.lexed_tokens(typed)?,
            Mode::Text => typed.char_indices().map(character).collect(),
        };
        while pieces
            .pop_if(|last| matches!(last.terminals[..], [only] if parser.grammar().is_end(only)))
            .is_some()
        {}
        if pieces.len() > LONGEST {
            return Err(Exhausted::Fixed("200 tokens or characters").error("tracing a parse"));
        }
        Ok(Input { parser, typed, mode: if parser.has_lexer() { Mode::Tokens } else { mode }, pieces })
    }

    fn len(&self) -> usize {
        self.pieces.len()
    }

    /// The position after `terminal`, if it matches at the position `at`.
    fn after(&self, terminal: SymbolId, at: usize) -> Option<usize> {
        if self.parser.grammar().is_end(terminal) {
            return (at == self.len()).then_some(at);
        }
        let (piece, alphabet) = (self.pieces.get(at)?, &self.parser.lexicon.alphabet);
        match self.mode {
            Mode::Tokens => piece.terminals.contains(&terminal).then_some(at + 1),
            Mode::Text => alphabet
                .matches(terminal, &self.typed[piece.span.start..])
                .map(|_| at + alphabet.places[terminal.index()].len()),
        }
    }

    /// The pieces in `range` as they were typed, or `ε`.
    fn spell(&self, range: Range<usize>) -> String {
        let words = Vec::from_iter(self.pieces[range].iter().map(|it| &self.typed[it.span.clone()]));
        if words.is_empty() {
            "ε".to_owned()
        } else {
            words.join(if self.mode == Mode::Tokens { " " } else { "" })
        }
    }
}
