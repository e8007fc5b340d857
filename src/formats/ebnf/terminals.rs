//! Literals, ranges and regular expressions, as EBNF and the extended kinds of BNF write them.

use std::borrow::Cow;

use super::escapes::{Escapes, decoded, inside};
use crate::formats::escape::quoted_end;
use crate::formats::scanner::prefix_len;
use crate::formats::tree::{Document, Expr, Kind};
use crate::grammar::{CharSet, TerminalKind, literal_name, literal_text};
use crate::text::Span;

/// The ways to write "and so on", longest first.
pub const ELLIPSES: [&str; 3] = ["...", "…", ".."];

/// How far a guess looks for the end of a bracket or a literal, so that guessing stays linear.
pub const FARTHEST: usize = 400;

/// The quote that closes `open`, if that is a quote.
pub fn closing_quote(open: char) -> Option<char> {
    match open {
        '"' | '\'' | '`' => Some(open),
        '“' => Some('”'),
        '‘' => Some('’'),
        _ => None,
    }
}

/// The length of the quoted text that starts `text` and closes on its line.
pub fn quoted_length(text: &str, escapes: bool) -> Option<usize> {
    let open = text.chars().next()?;
    let close = closing_quote(open)?;
    if escapes && matches!(open, '"' | '\'') && !is_lone_backslash(text) {
        return quoted_end(text.as_bytes(), 0);
    }
    let end =
        open.len_utf8() + prefix_len(&text[open.len_utf8()..], |c| c != close && c != open && c != '\n');
    text[end..].starts_with(close).then_some(end + close.len_utf8())
}

/// Whether `text` starts with `'\'`, and the rest of its line has that quote in pairs.
fn is_lone_backslash(text: &str) -> bool {
    let [open, b'\\', close, rest @ ..] = text.as_bytes() else { return false };
    let line = rest.iter().take(FARTHEST).take_while(|&&it| it != b'\n');
    open == close && rest.first() != Some(open) && line.filter(|&it| it == open).count() % 2 == 0
}

/// Whether the quoted text that starts `text` makes sense only if a backslash escapes a quote, as in `"\""`.
pub fn needs_escapes(text: &str) -> bool {
    let Some(length) = quoted_length(text, false) else { return false };
    let (quoted, after) = text.split_at(length);
    (quoted.ends_with("\\\"") || quoted.ends_with("\\'"))
        && after.starts_with(|c: char| c.is_alphanumeric() || c == '\\' || quoted.starts_with(c))
        && quoted_end(&text.as_bytes()[..text.len().min(FARTHEST)], 0).is_some_and(|escaped| escaped > length)
}

/// What the quoted text `written` at `span` stands for.
pub fn unquoted<'s>(
    written: &'s str,
    span: Span,
    escapes: &Escapes,
    document: &mut Document<'_>,
) -> Cow<'s, str> {
    if escapes.apply_to(written, span, document) { decoded(written) } else { inside(written).into() }
}

/// The length of the regular expression that starts `text`: `/[a-z]+/`, `r"[a-z]+"`, or Instaparse's `#'[a-z]+'`.
/// Unless it `opens` an alternative, `/a/` is a name between two bars.
pub fn regex_length(text: &str, opens: bool) -> Option<usize> {
    let bytes = &text.as_bytes()[..text.len().min(FARTHEST)];
    match bytes {
        [b'#' | b'r', b'"' | b'\'', ..] => quoted_end(bytes, 1),
        [b'/', first, ..] if !b" \t\n/*)".contains(first) => {
            let (mut at, mut in_class) = (1, false);
            while in_class || *bytes.get(at)? != b'/' {
                match bytes.get(at)? {
                    b'\n' => return None,
                    b'\\' => at += 1,
                    b'[' | b']' => in_class = bytes[at] == b'[',
                    _ => {}
                }
                at += 1;
            }
            let is_marked =
                bytes[..at].iter().any(|it| b"\\[".contains(it)) && !matches!(first, b'"' | b'\'');
            let is_apart =
                bytes.get(at + 1).is_none_or(|it| it.is_ascii_whitespace() || b",;.|)]}".contains(it));
            (bytes[at - 1] != b' ' && (opens || is_marked && is_apart)).then_some(at + 1)
        }
        _ => None,
    }
}

/// The terminal for the regular expression `written` at `span`.
pub fn regex<'s>(written: &'s str, span: Span, document: &mut Document<'s>) -> Expr<'s> {
    document.note_each("a regular expression is read as one terminal", span);
    document.terminal(written, TerminalKind::Pattern, span)
}

/// The character of a literal that has just one.
pub fn only_char(expr: &Expr<'_>) -> Option<char> {
    let Kind::Terminal(name, None) = &expr.kind else { return None };
    literal_text(name)?.parse().ok()
}

/// Whether `expr` is the placeholder that a reader leaves for an alternative `...`.
fn is_ellipsis(expr: &Expr<'_>) -> bool {
    matches!(&expr.kind, Kind::Terminal(name, None) if ELLIPSES.contains(&&**name))
}

/// The choice among `alternatives`. The `...` in `"a" | ... | "z"` stands for the characters between its
/// neighbours; any other is prose.
pub fn choice<'s>(mut alternatives: Vec<Expr<'s>>, span: Span, document: &mut Document<'s>) -> Expr<'s> {
    for at in 1..alternatives.len().saturating_sub(1) {
        if is_ellipsis(&alternatives[at])
            && let Some(before) = only_char(&alternatives[at - 1])
            && let Some(after) = only_char(&alternatives[at + 1])
            && let Some(low) = (before..after).nth(1)
        {
            let high = (low..after).next_back().unwrap_or(low);
            let name = [low, high].map(|c| literal_name(&c.to_string())).join("..");
            alternatives[at] =
                Expr::class(name, CharSet::new([low as u32..=high as u32]), alternatives[at].span);
        }
    }
    if alternatives.iter().any(is_ellipsis) {
        document.note_prose(span);
    }
    Expr::choice(alternatives, span)
}
