//! Cuts a line of the plain or compact notation into tokens.

use std::ops::Range;

use super::Notation;
use super::names::{braced_len, is_name_char, is_prime, raised_len, textbook_len};
use crate::formats::escape::quoted_end;
use crate::text::is_invisible;

/// After the first five come what word processors make of them. The last two are in Wingdings and Symbol.
pub(super) const ARROWS: [&str; 14] =
    ["->", "→", "::=", "-->", "⟶", "–>", "—>", "−>", "➔", "➝", "➞", "🡪", "\u{f0e0}", "\u{f0ae}"];

/// Word processors choose a quote by what is before it, so any of a family opens and any closes.
const CURLY_QUOTES: [[char; 4]; 2] = [['‘', '’', '‚', '\''], ['“', '”', '„', '"']];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A symbol without quotes.
    Bare,
    Literal,
    /// Any name, in backquotes.
    Escaped,
    Empty,
    Arrow,
    Bar,
    Semicolon,
    /// `%` and a word.
    Directive,
    /// A quote that its line does not close.
    Unclosed,
    Invisible,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn text(self, text: &str) -> &str {
        &text[self.range()]
    }
}

/// The tokens of `line`, which starts at the byte `offset` of its file, up to its comment.
pub(super) fn tokens(
    line: &str,
    offset: usize,
    mut notation: Notation,
    double_arrow: Option<&str>,
) -> impl Iterator<Item = Token> {
    let mut rest = line.trim_start();
    if rest.starts_with('#') || rest.starts_with("//") {
        rest = "";
    } else if rest.starts_with('%') {
        notation = Notation::Plain;
    }
    std::iter::from_fn(move || {
        let text = rest.trim_start();
        if text.is_empty() || (text.len() < rest.len() && starts_comment(text, notation)) {
            return None;
        }
        let (kind, length) = match double_arrow {
            Some(arrow) if text.starts_with(arrow) => (Kind::Arrow, arrow.len()),
            _ => token(text, notation),
        };
        let start = offset + line.len() - text.len();
        rest = &text[length..];
        Some(Token { kind, start, end: start + length })
    })
}

/// Whether `text`, which follows a blank, is a comment. Textbooks also use `#` as a terminal.
fn starts_comment(text: &str, notation: Notation) -> bool {
    text.strip_prefix('#').is_some_and(|after| {
        let words = after.trim_start();
        let ends_alternative = words.is_empty() || words.starts_with(['|', ';']);
        !ends_alternative && (notation == Notation::Plain || words.len() < after.len())
    })
}

/// The kind and length of the token that `text` starts with.
pub(super) fn token(text: &str, notation: Notation) -> (Kind, usize) {
    let first = text.chars().next().unwrap_or('\0');
    if let Some(length) = arrow_len(text) {
        return (Kind::Arrow, length);
    }
    let length = match (first, notation) {
        ('|', _) => return (Kind::Bar, 1),
        (';', _) => return (Kind::Semicolon, 1),
        ('\'' | '"' | '`', _) => {
            return match quoted_end(text.as_bytes(), 0) {
                None => (Kind::Unclosed, text.len()),
                Some(2) => (Kind::Empty, 2),
                Some(end) if first != '`' && notation == Notation::Plain && is_case_flag(&text[end..]) => {
                    (Kind::Literal, end + 1)
                }
                Some(end) => (if first == '`' { Kind::Escaped } else { Kind::Literal }, end),
            };
        }
        ('‘' | '’' | '‚' | '“' | '”' | '„', _) => return curly_literal(text, first),
        (c, _) if c.is_control() || !c.is_ascii() && is_invisible(c) => {
            return (Kind::Invisible, c.len_utf8());
        }
        ('%', Notation::Compact) if text.starts_with("%empty") => "%empty".len(),
        (c, Notation::Compact) => textbook_len(text).max(c.len_utf8()),
        (c, _) if is_name_char(c) => word_len(text),
        ('%' | '$' | '@', _) if text[1..].starts_with(is_name_char) => 1 + word_len(&text[1..]),
        ('[', _) => class_len(text).unwrap_or(1),
        ('<', _) => angled_len(text).unwrap_or_else(|| operator_len(text)),
        _ => operator_len(text),
    };
    match &text[..length] {
        // Those after `%empty` are the mathematical letters that come from a copy of a typeset page.
        "ε" | "ϵ" | "ɛ" | "λ" | "Λ" | "%empty" | "𝜀" | "𝜖" | "𝛆" | "𝛜" | "𝜺" | "𝝐" | "𝜆" => {
            (Kind::Empty, length)
        }
        _ if first == '%' && text[1..length].starts_with(is_name_char) => (Kind::Directive, length),
        _ => (Kind::Bare, length),
    }
}

/// The kind and length of the literal that the typographic quote `open` starts.
fn curly_literal(text: &str, open: char) -> (Kind, usize) {
    let family = CURLY_QUOTES[usize::from(CURLY_QUOTES[1].contains(&open))];
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        if family.contains(&c) {
            return (if at == open.len_utf8() { Kind::Empty } else { Kind::Literal }, at + c.len_utf8());
        } else if c == '\\' {
            chars.next();
        }
    }
    (Kind::Unclosed, text.len())
}

/// Whether `text`, which follows a literal, starts with the `i` of `'select'i`.
fn is_case_flag(text: &str) -> bool {
    text.starts_with('i') && word_len(text) == 1
}

fn arrow_len(text: &str) -> Option<usize> {
    if !text.starts_with(|c| matches!(c, '-' | ':' | '–'..)) {
        return None;
    }
    ARROWS.iter().find(|&arrow| text.starts_with(arrow)).map(|arrow| arrow.len())
}

/// A name: `expr`, `num-list`, `a.b`, `E'`, `A_{ij}`.
fn word_len(text: &str) -> usize {
    let mut end = 0;
    loop {
        end +=
            text.as_bytes()[end..].iter().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'_').count();
        let rest = &text[end..];
        end += match rest.chars().next() {
            Some(c) if is_name_char(c) || is_prime(c) => c.len_utf8(),
            Some('-' | '.') if rest[1..].starts_with(is_name_char) => 1,
            Some('{') if text[..end].ends_with('_') => match braced_len(rest) {
                Some(length) => length,
                None => return end,
            },
            Some('^' | '⁽') => return end + raised_len(rest).unwrap_or(0),
            _ => return end,
        };
    }
}

/// A character class: `[a-z ]`, but not `[ a ]` or `[]`.
fn class_len(text: &str) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        match c {
            ']' => return (at > 1).then_some(at + 1),
            '\\' => _ = chars.next().filter(|&(_, c)| c != '[' && !c.is_control())?,
            c if c == '[' || c.is_control() || (at == 1 && c.is_whitespace()) => return None,
            _ => {}
        }
    }
    None
}

/// A name in angle brackets: `<if statement>`, but not `< a >`.
fn angled_len(text: &str) -> Option<usize> {
    let end = 1 + text[1..].find(|c| !is_name_char(c) && c != ' ' && c != '-')?;
    let inside = &text[1..end];
    (text[end..].starts_with('>') && inside.starts_with(is_name_char) && inside.ends_with(is_name_char))
        .then_some(end + 1)
}

/// Punctuation. Operator characters stick together (`<=`, `:=`); each other character stands alone.
fn operator_len(text: &str) -> usize {
    let sticks = |at: usize| {
        b"+-*/<>=!&^~?:.".contains(&text.as_bytes()[at])
            && (at == 0 || arrow_len(&text[at..]).is_none() && !starts_angled(&text[at..]))
    };
    let run = (0..text.len()).take_while(|&at| sticks(at)).count();
    run.max(text.chars().next().map_or(0, char::len_utf8))
}

fn starts_angled(text: &str) -> bool {
    text.starts_with('<') && angled_len(text).is_some()
}
