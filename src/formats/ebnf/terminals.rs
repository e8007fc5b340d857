//! Literals, classes and ranges, as EBNF and the extended kinds of BNF write them.

use std::borrow::Cow;
use std::ops::Range;

use crate::formats::class::{code, members};
use crate::formats::escape::{quoted_end, unquote};
use crate::formats::scanner::{Scanned, Scanner, prefix_len};
use crate::formats::tree::{Document, Expr, Kind};
use crate::grammar::{CharSet, literal_name, literal_text};
use crate::text::Span;

/// The ways to write "and so on", longest first.
pub const ELLIPSES: [&str; 3] = ["...", "…", ".."];

/// How far a guess looks for the end of a bracket or a literal, so that guessing stays linear.
const FARTHEST: usize = 400;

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
    if escapes && matches!(open, '"' | '\'') {
        return quoted_end(text.as_bytes(), 0);
    }
    let end =
        open.len_utf8() + prefix_len(&text[open.len_utf8()..], |c| c != close && c != open && c != '\n');
    text[end..].starts_with(close).then_some(end + close.len_utf8())
}

/// Whether the quoted text that starts `text` makes sense only if a backslash escapes a quote, as in `"\""`.
pub fn needs_escapes(text: &str) -> bool {
    let Some(length) = quoted_length(text, false) else { return false };
    let (quoted, after) = text.split_at(length);
    (quoted.ends_with("\\\"") || quoted.ends_with("\\'"))
        && after.starts_with(|c: char| c.is_alphanumeric() || c == '\\' || quoted.starts_with(c))
        && quoted_end(&text.as_bytes()[..text.len().min(FARTHEST)], 0).is_some_and(|escaped| escaped > length)
}

/// What the quoted text at `range` stands for.
pub fn unquoted<'s>(scanner: &Scanner<'s>, range: Range<usize>, escapes: bool) -> Scanned<Cow<'s, str>> {
    let written = &scanner.source.text()[range.clone()];
    if escapes && written.starts_with(['"', '\'']) {
        return unquote(scanner.source, range);
    }
    let mut chars = written.chars();
    chars.next();
    chars.next_back();
    Ok(chars.as_str().into())
}

/// What stands between the `[` that starts `text` and the next `]`, if that is on the same line, and near but
/// for character codes.
pub fn bracketed(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('[')?;
    let codes = inside.bytes().take_while(|byte| byte.is_ascii_hexdigit() || b"#x-^".contains(byte)).count();
    let end = inside.bytes().take(codes + FARTHEST).position(|byte| matches!(byte, b']' | b'\n'))?;
    inside[end..].starts_with(']').then_some(&inside[..end])
}

/// Whether `[inside]` can hardly be an option: it is negated, has codes, or has all its letters in ranges.
pub fn is_surely_class(inside: &str) -> bool {
    if inside.starts_with('^') || inside.starts_with("#x") {
        return true;
    }
    let (mut rest, mut ranges) = (inside.as_bytes(), 0);
    loop {
        rest = match rest {
            [] => return ranges > 0,
            [low, b'-', high, rest @ ..] if low.is_ascii_alphanumeric() && low < high => {
                ranges += 1;
                rest
            }
            [other, rest @ ..] if other.is_ascii_punctuation() && !b"\"'<".contains(other) => rest,
            _ => return false,
        }
    }
}

/// The class `[^a-z#x20]` that starts here. A backslash in it is a character like any other.
pub fn class<'s>(scanner: &mut Scanner<'s>) -> Scanned<Expr<'s>> {
    let start = scanner.at;
    scanner.expect("[")?;
    let negated = !scanner.rest().starts_with("^]") && scanner.eat("^");
    let member = |scanner: &mut Scanner<'_>| match code(scanner)? {
        Some(code) => Ok(code),
        None => (scanner.bump().filter(|&c| c != '\n').map(u32::from))
            .ok_or_else(|| scanner.fault(start..start + 1, "this character class is never closed")),
    };
    let set = members(scanner, member, "this range runs backwards")?;
    if set.ranges().is_empty() {
        return Err(scanner.fault(start..scanner.at, "this character class is empty"));
    }
    Ok(Expr::class(scanner.since(start), if negated { set.complement() } else { set }, scanner.span(start)))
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
