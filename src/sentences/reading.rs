//! Turns what a user typed into the parser's input, and terminals back into words.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::chart::{Input, Prediction};
use crate::grammar::{Pattern, literal_text};
use crate::text::printable;
use crate::{Grammar, SymbolId};

/// Text, whose positions are bytes.
pub(super) struct Text<'a>(pub &'a str, pub &'a Alphabet);

impl Input for Text<'_> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn scan(&self, position: usize, expected: &Prediction, mut found: impl FnMut(SymbolId, usize)) {
        for &terminal in &expected.terminals {
            self.1
                .matches(terminal, &self.0[position..])
                .inspect(|length| found(terminal, position + length));
        }
    }
}

impl Input for Vec<SymbolId> {
    fn len(&self) -> usize {
        self.as_slice().len()
    }

    fn scan(&self, position: usize, expected: &Prediction, mut found: impl FnMut(SymbolId, usize)) {
        if expected.terminals.binary_search(&self[position]).is_ok() {
            found(self[position], position + 1);
        }
    }
}

/// A typed token, and the terminals that it can be. An unknown one has none.
pub(super) struct Token {
    pub span: Range<usize>,
    pub terminals: Vec<SymbolId>,
}

impl Input for Vec<Token> {
    fn len(&self) -> usize {
        self.as_slice().len()
    }

    fn scan(&self, position: usize, expected: &Prediction, mut found: impl FnMut(SymbolId, usize)) {
        let terminals = self[position].terminals.iter().filter(|it| expected.symbols.contains(it.index()));
        terminals.for_each(|&terminal| found(terminal, position + 1));
    }
}

/// The words for a grammar's terminals.
pub(super) struct Lexicon<'g> {
    grammar: &'g Grammar,
    /// The terminals by their text, in lower case.
    literals: FxHashMap<String, Vec<SymbolId>>,
    classes: Vec<SymbolId>,
    /// The tokens that the lexer makes of a literal under another name, as after ANTLR's `-> type(OP)`.
    retyped: FxHashMap<String, SymbolId>,
    /// The names that have white space in them, longest first.
    spaced: Vec<&'g str>,
    /// The most characters in a terminal's name or text.
    longest: usize,
    pub alphabet: Alphabet,
}

impl<'g> Lexicon<'g> {
    pub fn new(grammar: &'g Grammar, alphabet: Alphabet) -> Lexicon<'g> {
        let (mut literals, mut classes) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for terminal in grammar.terminals() {
            match grammar.pattern(terminal) {
                Some(Pattern::Literal(text) | Pattern::CaseBlind(text)) => {
                    literals.entry(text.to_lowercase()).or_default().push(terminal);
                }
                Some(Pattern::Class(_)) => classes.push(terminal),
                None => {}
            }
        }
        let retyped = grammar.lexer().rules.iter().rev().filter_map(|rule| {
            let (Pattern::Literal(text) | Pattern::CaseBlind(text)) = rule.body.as_literal()? else {
                return None;
            };
            let token = grammar.symbol(rule.token().filter(|&it| it != rule.name)?)?;
            (!grammar.is_nonterminal(token)).then_some((text, token))
        });
        let retyped = retyped.collect();
        let names = grammar.terminals().map(|it| grammar.shown_name(it));
        let longest = names.clone().map(str::len).chain(alphabet.places.iter().map(Vec::len)).max();
        let mut spaced: Vec<&str> = names.filter(|it| it.contains(char::is_whitespace)).collect();
        spaced.sort_by_key(|name| std::cmp::Reverse(name.len()));
        Lexicon { grammar, literals, classes, retyped, spaced, longest: longest.unwrap_or(0), alphabet }
    }

    pub fn named(&self, word: &str) -> Option<SymbolId> {
        self.grammar.symbol(word).filter(|&it| !self.grammar.is_nonterminal(it))
    }

    /// The terminal that `word` names; or else those that match it, as it stands or without its quotes. A set of
    /// tokens is meant only if nothing else is, since `.` may also be a token's text.
    fn meanings(&self, word: &str) -> Vec<SymbolId> {
        let matching = |text: &str| {
            let candidates =
                self.literals.get(&text.to_lowercase()).into_iter().flatten().chain(&self.classes);
            let matching =
                candidates.copied().filter(|&it| self.alphabet.matches(it, text) == Some(text.len()));
            let matching = Vec::from_iter(matching);
            if matching.is_empty() { Vec::from_iter(self.retyped.get(text).copied()) } else { matching }
        };
        let named = self.named(word);
        let token = named.filter(|&it| self.grammar.members(it).is_none());
        let meanings = token.map_or_else(|| matching(word), |terminal| vec![terminal]);
        if !meanings.is_empty() {
            return meanings;
        }
        let in_double_quotes = || Some(word.strip_prefix('"')?.strip_suffix('"')?.to_owned());
        literal_text(word)
            .or_else(in_double_quotes)
            .map_or_else(|| Vec::from_iter(named), |text| matching(&text))
    }

    /// The plainest word that means `terminal` alone: a literal loses its quotes if it can.
    pub fn word(&self, terminal: SymbolId) -> String {
        let name = self.grammar.name(terminal);
        match self.grammar.pattern(terminal) {
            Some(Pattern::Literal(text) | Pattern::CaseBlind(text))
                if name.starts_with('\'')
                    && !text.contains(|c: char| c.is_whitespace() || c.is_control() || c == '\'')
                    && self.meanings(&text) == [terminal] =>
            {
                text
            }
            _ => printable(name).into_owned(),
        }
    }

    pub fn tokens(&self, text: &str) -> Vec<Token> {
        self.tokens_while(text, |_| true)
    }

    /// The tokens of `text` up to the first that is no terminal, after which no parser would go on.
    pub fn tokens_until_unknown(&self, text: &str) -> Vec<Token> {
        self.tokens_while(text, |token| !token.terminals.is_empty())
    }

    /// Whether `text` is a list of tokens, and cannot be their text: it has a token's name or a quoted literal.
    pub fn names_tokens(&self, text: &str) -> bool {
        let tokens = self.tokens_until_unknown(text);
        let is_name = |token: &Token| {
            let word = &text[token.span.clone()];
            let is_its_text = |&it: &SymbolId| {
                self.grammar.pattern(it).is_some() && self.alphabet.matches(it, word) == Some(word.len())
            };
            self.named(word).is_some_and(|it| !is_its_text(&it) && self.grammar.members(it).is_none())
        };
        tokens.iter().all(|it| !it.terminals.is_empty()) && tokens.iter().any(is_name)
    }

    fn tokens_while(&self, text: &str, goes_on: impl Fn(&Token) -> bool) -> Vec<Token> {
        let mut tokens = Vec::new();
        let mut rest = text.trim_start();
        while !rest.is_empty() && tokens.last().is_none_or(&goes_on) {
            let ends_word = |after: &str| after.chars().next().is_none_or(char::is_whitespace);
            let spaced = self.spaced.iter().find(|&&name| rest.strip_prefix(name).is_some_and(ends_word));
            let length = spaced.map(|it| it.len()).or_else(|| rest.find(char::is_whitespace));
            let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
            let start = text.len() - rest.len();
            let whole = Token { span: start..start + word.len(), terminals: self.meanings(word) };
            match whole.terminals.is_empty().then(|| self.split(word, start)).flatten() {
                Some(parts) => tokens.extend(parts),
                None => tokens.push(whole),
            }
            rest = after.trim_start();
        }
        tokens
    }

    /// The tokens that are run together in `word`, as in `(id+id)` or `aabb`, each as long as it can be.
    /// Letters and digits are parted only if each is a token.
    fn split(&self, word: &str, offset: usize) -> Option<Vec<Token>> {
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let is_inside = |at| word[..at].ends_with(is_letter) && word[at..].starts_with(is_letter);
        let (mut tokens, mut start) = (Vec::new(), 0);
        while start < word.len() {
            let ends =
                word[start..].char_indices().take(self.longest).map(|(at, c)| start + at + c.len_utf8());
            let ends: Vec<usize> = ends.collect();
            let (end, terminals) = (ends.iter().rev())
                .filter(|&&end| end == ends[0] || !(is_inside(start) || is_inside(end)))
                .map(|&end| (end, self.meanings(&word[start..end])))
                .find(|(_, terminals)| !terminals.is_empty())?;
            tokens.push(Token { span: offset + start..offset + end, terminals });
            start = end;
        }
        Some(tokens)
    }
}
