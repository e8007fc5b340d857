//! Tells the plain notation from the compact one, and both from prose.

use rustc_hash::FxHashSet;

use super::Notation;
use super::layout::{DIRECTIVES, Layout};
use super::lexer::{Kind, Token, tokens};
use super::names::{compact_symbols, is_capital, is_textbook};
use super::opening::Opening;
use super::separators::set_opening_len;
use crate::formats::reader::Sniff;
use crate::{Diagnostic, Source};

/// How many lines are looked at to tell rules from prose.
const LINES_SNIFFED: usize = 40;

/// Words that textbooks use as one terminal, even among symbols that are run together.
const TOKEN_WORDS: [&str; 14] =
    ["id", "num", "int", "var", "if", "then", "else", "true", "false", "not", "and", "or", "number", "digit"];

pub(in crate::formats) fn sniff(source: &Source, notation: Notation) -> Sniff {
    if !has_rules(source.text()) {
        return Sniff::No;
    }
    match choose(source) {
        (chosen, _) if chosen != notation => Sniff::No,
        (_, None) => Sniff::Yes,
        (_, Some(word)) => {
            let written = word.text(source.text());
            let message = match notation {
                Notation::Plain => format!(
                    "read as `plain`, where `{written}` is one symbol; `--from compact` makes it several"
                ),
                Notation::Compact => format!(
                    "read as `compact`, where `{written}` is several symbols; `--from plain` makes it one"
                ),
            };
            Sniff::Guess(Diagnostic::note(message).at(source.locate(word.range())))
        }
    }
}

/// The first few tokens of each line that has any, below the title.
fn line_heads<'t>(text: &'t str, opening: &Opening) -> impl Iterator<Item = (&'t str, Vec<Token>)> {
    let head = |line| {
        let head = Vec::from_iter(tokens(line, 0, Notation::Plain, opening.double_arrow).take(5));
        head[set_opening_len(line, &head)..].iter().copied().take(4).collect::<Vec<_>>()
    };
    let heads = text[opening.end()..].lines().map(move |line| (line, head(line)));
    heads.filter(|(_, head)| !head.is_empty())
}

/// Whether the text starts with a rule or a declaration, or else is mostly rules.
fn has_rules(text: &str) -> bool {
    let (mut lines, mut rules, mut alternatives) = (0, 0, 0);
    let opening = Opening::of(text);
    for (line, head) in line_heads(text, &opening).take(LINES_SNIFFED) {
        let arrow = head.iter().position(|token| token.kind == Kind::Arrow);
        let declares = DIRECTIVES.iter().any(|(name, _)| *name == head[0].text(line));
        if lines == 0 && (declares || arrow == Some(1) && opening.title.is_empty()) {
            return true;
        }
        // What is above anything but a rule is more prose, not a title.
        lines += 1 + if lines == 0 && arrow != Some(1) { opening.title.len() } else { 0 };
        rules += usize::from(arrow.is_some_and(|arrow| arrow > 0));
        alternatives += usize::from(head[0].kind == Kind::Bar);
    }
    rules > 0 && 2 * (rules + alternatives) >= lines
}

/// The likelier notation and, if there is real doubt, a word that the other would read differently.
pub(super) fn choose(source: &Source) -> (Notation, Option<Token>) {
    let text = source.text();
    let opening = Opening::of(text);
    let rules = line_heads(text, &opening).filter(|(_, head)| head[0].kind != Kind::Directive);
    let mut letters =
        rules.map(|(line, head)| head[0].kind == Kind::Escaped || is_textbook(head[0].text(line)));
    let starts_with_letter = letters.next() == Some(true);
    if !starts_with_letter && !letters.take(LINES_SNIFFED).any(|it| it) {
        return (Notation::Plain, None);
    }
    let Ok(layout) = Layout::parse(source, Notation::Plain) else {
        let is_compact = starts_with_letter && Layout::parse(source, Notation::Compact).is_ok();
        return (if is_compact { Notation::Compact } else { Notation::Plain }, None);
    };
    let evidence = Evidence::gather(text, &layout);
    let is_token_word = |word: &&Token| TOKEN_WORDS.contains(&word.text(text));
    let token_word = evidence.words.iter().find(is_token_word).copied();
    match (evidence.mixed.first().copied(), evidence.words.first().copied()) {
        (None, None) => (Notation::Plain, None),
        (mixed, _) if !starts_with_letter => (Notation::Plain, mixed),
        (None, _) if evidence.long_names => (Notation::Plain, None),
        (Some(_), _) if !evidence.spaced && !evidence.long_names => (Notation::Compact, token_word),
        (Some(mixed), _) if evidence.long_names && (evidence.spaced || !evidence.contexts) => {
            (Notation::Plain, Some(mixed))
        }
        (Some(mixed), _) if evidence.mixed.len() >= evidence.words.len() || evidence.contexts => {
            (Notation::Compact, Some(mixed))
        }
        (Some(mixed), _) => (Notation::Plain, Some(mixed)),
        (None, _) if evidence.spaced || evidence.greek => {
            let from_alphabet = |word: &Token| word.text(text).chars().all(|c| "abc01".contains(c));
            (Notation::Plain, evidence.words.iter().copied().find(from_alphabet))
        }
        (None, _) if token_word.is_some() => (Notation::Plain, token_word),
        (None, word) => (Notation::Compact, word),
    }
}

/// What the plain reading of a file shows.
#[derive(Default)]
struct Evidence {
    /// Some alternative has a blank between two symbols.
    spaced: bool,
    /// Some left side is not a textbook nonterminal.
    long_names: bool,
    /// Each such left side is short and has a capital, as `aB` and `CB` do.
    contexts: bool,
    /// Some left side is a Greek letter, as in grammars of types, whose terminals are words.
    greek: bool,
    /// Undeclared words with a nonterminal inside: `aSb`.
    mixed: Vec<Token>,
    /// The other undeclared words of several characters: `ab`, `id`.
    words: Vec<Token>,
}

impl Evidence {
    fn gather(text: &str, layout: &Layout) -> Evidence {
        let left_sides =
            || layout.rules.iter().filter(|it| it.lhs.kind == Kind::Bare).map(|it| it.lhs.text(text));
        let defined: FxHashSet<&str> = left_sides().collect();
        let declared: FxHashSet<&str> = layout.declarations.iter().map(|(_, it)| it.text(text)).collect();
        let alternatives = || layout.rules.iter().flat_map(|rule| layout.alternatives(rule)).map(|it| it.1);
        let long_names = || left_sides().filter(|name| !is_textbook(name));
        let mut evidence = Evidence {
            spaced: alternatives().any(|tokens| tokens.windows(2).any(|pair| pair[0].end < pair[1].start)),
            long_names: long_names().next().is_some(),
            greek: left_sides().any(|name| is_textbook(name) && !is_capital(name)),
            ..Evidence::default()
        };
        evidence.contexts = evidence.long_names
            && long_names().all(|name| name.len() <= 3 && name.contains(char::is_uppercase));
        for &token in alternatives().flatten().filter(|token| token.kind == Kind::Bare) {
            let word = token.text(text);
            let parts = || compact_symbols(word, |name| defined.contains(name));
            let is_name =
                defined.contains(word) || declared.contains(word) || evidence.spaced && is_capital(word);
            if is_name || parts().nth(1).is_none() {
                continue;
            }
            let capitals = || {
                parts()
                    .filter(|part| is_capital(part) || is_textbook(part) && defined.contains(part))
                    .map(|part| defined.contains(part))
            };
            // Among spaced symbols, `END` is a token even if `E` has rules.
            if capitals().any(|defined| defined) && (!evidence.spaced || capitals().all(|defined| defined)) {
                evidence.mixed.push(token);
            } else {
                evidence.words.push(token);
            }
        }
        evidence
    }
}
