//! What a terminal stands for, and what a grammar's sentences are made of.

use serde::{Deserialize, Serialize};

use super::{Grammar, Pattern, SymbolId, literal_name, literal_text};

/// The kinds of terminal. Their names are those of the relation `terminal_kind` and of grammar JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TerminalKind {
    /// A name that a lexer gives, whether or not the grammar defines it.
    Token,
    /// A fixed text. One without a [`Pattern`] is written bare, and its name is its text.
    Literal,
    /// One character from a set.
    Class,
    /// A regular expression that has no name.
    Pattern,
    /// A description in words.
    Prose,
    /// The end of the input. It matches there, any number of times, and has no length.
    End,
    /// The token that a parser makes up when it recovers from an error.
    Error,
    /// Any one of a set of other terminals, as ANTLR's `.` and `~X` are.
    Tokens,
}

impl TerminalKind {
    pub fn name(self) -> &'static str {
        match self {
            TerminalKind::Token => "token",
            TerminalKind::Literal => "literal",
            TerminalKind::Class => "class",
            TerminalKind::Pattern => "pattern",
            TerminalKind::Prose => "prose",
            TerminalKind::End => "end",
            TerminalKind::Error => "error",
            TerminalKind::Tokens => "tokens",
        }
    }

    /// Whether a terminal of this kind can be in a set of tokens.
    pub fn is_single_token(self) -> bool {
        !matches!(self, TerminalKind::End | TerminalKind::Tokens)
    }
}

/// What a grammar's sentences are made of. The names are those of grammar JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SentenceMode {
    /// Tokens, which a lexer cuts from text. A name and a literal are never the same token.
    Lexed,
    /// The words of a natural language.
    Words,
    /// Symbols, of which nothing says where they end in text.
    #[default]
    Symbols,
    /// Symbols of one character each, which are written without spaces between them.
    Letters,
    /// Text that the grammar describes down to its white space, so that none may be added.
    Text,
}

impl SentenceMode {
    /// Whether a sentence is a string of characters.
    pub fn is_characters(self) -> bool {
        matches!(self, SentenceMode::Letters | SentenceMode::Text)
    }

    /// Whether `'ab'` is surely another sentence than `'a' 'b'`.
    pub fn has_firm_boundaries(self) -> bool {
        matches!(self, SentenceMode::Lexed | SentenceMode::Words)
    }

    /// The mode of a grammar that states none: text if it describes characters and has no named token.
    pub fn symbols_or_text(grammar: &Grammar) -> SentenceMode {
        let is_known = |it| grammar.is_end(it) || grammar.pattern(it).is_some();
        match grammar.terminals().all(is_known) && grammar.describes_characters() {
            true => SentenceMode::Text,
            false => SentenceMode::Symbols,
        }
    }

    /// The mode of a grammar in a notation that is mostly used for characters.
    pub fn preferring_characters(grammar: &Grammar) -> SentenceMode {
        let is_short = |terminal| match grammar.pattern(terminal) {
            Some(Pattern::Literal(text)) if !text.is_empty() => text.chars().nth(1).is_none(),
            _ => grammar.is_end(terminal) || grammar.name(terminal).chars().nth(1).is_none(),
        };
        if grammar.describes_characters() {
            SentenceMode::Text
        } else if grammar.terminals().all(is_short) {
            SentenceMode::Letters
        } else {
            SentenceMode::Symbols
        }
    }
}

impl Grammar {
    pub(crate) fn sentence_mode(&self) -> SentenceMode {
        self.sentence_mode
    }

    /// The kind of a terminal; a nonterminal has none.
    pub(crate) fn kind(&self, symbol: SymbolId) -> Option<TerminalKind> {
        let data = &self.symbols[symbol.index()];
        (!data.nonterminal).then(|| data.kind.unwrap_or_else(|| self.spelled_kind(symbol)))
    }

    /// The kind that a terminal has if nothing but its name and its pattern is known.
    pub(crate) fn spelled_kind(&self, terminal: SymbolId) -> TerminalKind {
        let name = self.name(terminal);
        let is_word = || name.chars().all(|c| c.is_alphanumeric() || c == '_');
        match self.symbols[terminal.index()].pattern.as_deref() {
            None if literal_text(name).is_some() => TerminalKind::Literal,
            None => TerminalKind::Token,
            Some(_) if is_word() => TerminalKind::Token,
            Some(Pattern::Class(_)) => TerminalKind::Class,
            Some(Pattern::Literal(_) | Pattern::CaseBlind(_)) => TerminalKind::Literal,
        }
    }

    /// Whether `symbol` is a literal that is written without quotes, as `a` is in `S -> a S`.
    pub(crate) fn is_bare_literal(&self, symbol: SymbolId) -> bool {
        self.kind(symbol) == Some(TerminalKind::Literal) && self.pattern(symbol).is_none()
    }

    /// The symbol called `name`, or else the literal that it spells with its quotes left off or put on.
    pub(crate) fn symbol_or_literal(&self, name: &str) -> Option<SymbolId> {
        let bare = || self.symbol(&literal_text(name)?).filter(|&it| self.is_bare_literal(it));
        self.symbol(name).or_else(|| self.symbol(&literal_name(name))).or_else(bare)
    }

    /// The nonterminal that a terminal of [`with_forms`](Self::with_forms) stands for.
    pub(crate) fn stands_for(&self, symbol: SymbolId) -> Option<SymbolId> {
        self.owner(symbol).filter(|_| !self.is_nonterminal(symbol))
    }

    /// The name by which a user knows `symbol`.
    pub(crate) fn shown_name(&self, symbol: SymbolId) -> &str {
        self.name(self.stands_for(symbol).unwrap_or(symbol))
    }

    /// Whether `symbol` is the end of the input.
    pub(crate) fn is_end(&self, symbol: SymbolId) -> bool {
        self.symbols[symbol.index()].kind == Some(TerminalKind::End)
    }

    /// Whether a production has the end of the input.
    pub(crate) fn uses_end(&self) -> bool {
        self.symbols().any(|it| self.is_end(it)) && self.right_sides.iter().any(|&it| self.is_end(it))
    }

    /// The terminals that a set of tokens matches, in order; `None` for any other symbol.
    pub(crate) fn members(&self, symbol: SymbolId) -> Option<&[SymbolId]> {
        self.symbols[symbol.index()].members.as_deref()
    }

    /// What a terminal matches in plain text, if that is one literal or class.
    pub(crate) fn pattern(&self, terminal: SymbolId) -> Option<Pattern> {
        let stated = self.symbols[terminal.index()].pattern.as_deref().cloned();
        stated.or_else(|| literal_text(self.name(terminal)).map(Pattern::Literal))
    }

    /// Whether a terminal is a class, a case-blind literal or white space.
    pub(crate) fn describes_characters(&self) -> bool {
        self.terminals().filter_map(|it| self.pattern(it)).any(|it| match it {
            Pattern::Literal(text) => text.trim().is_empty(),
            Pattern::CaseBlind(_) | Pattern::Class(_) => true,
        })
    }
}
