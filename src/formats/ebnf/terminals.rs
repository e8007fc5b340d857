//! Literals, classes and ranges, as EBNF and the extended kinds of BNF write them.

use std::borrow::Cow;

use super::escapes::{Escapes, class_member, decoded, inside, shorthand};
use crate::formats::class::{code, members};
use crate::formats::escape::quoted_end;
use crate::formats::scanner::{Scanned, Scanner, prefix_len};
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

/// What stands between the `[` that starts `text` and its `]`, if that is on the same line, and near but for
/// character codes.
pub fn bracketed(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('[')?;
    let codes =
        inside.bytes().take_while(|byte| byte.is_ascii_hexdigit() || b"#x-^\\u".contains(byte)).count();
    Some(&inside[..closing_bracket(inside, codes + FARTHEST)?])
}

/// Where the class whose members start `inside` ends, within its line and `limit` bytes. The `]` of `[^"\]` ends
/// it, and the first of `[\]a]` does not.
fn closing_bracket(inside: &str, limit: usize) -> Option<usize> {
    let bytes = &inside.as_bytes()[..inside.len().min(limit)];
    let mut at = 0;
    loop {
        at += match &bytes[at..] {
            [] | [b'\n', ..] => return None,
            [b']', ..] => return Some(at),
            [b'\\', b'\\', ..] => 2,
            [b'\\', b']', rest @ ..] if closes_later(rest) => 2,
            _ => 1,
        };
    }
}

/// Whether `rest` has a `]` before anything that looks like another item.
fn closes_later(rest: &[u8]) -> bool {
    let mut is_spaced = false;
    for (at, byte) in rest.iter().enumerate().take(FARTHEST) {
        match byte {
            b']' => return true,
            b'[' if at > 0 && rest[at - 1] == b'\\' => {}
            b'[' | b'\n' => return false,
            b'|' | b'"' | b'\'' | b'/' if is_spaced => return false,
            _ => is_spaced |= *byte == b' ',
        }
    }
    false
}

/// Whether `[inside]` can hardly be an option: it is negated, has codes or escapes, or has all its letters in
/// ranges.
pub fn is_surely_class(inside: &str) -> bool {
    let is_escaped =
        inside.trim_start().starts_with('\\') && inside.trim() != "\\" && angled_in(inside).is_none();
    if inside.starts_with('^') || inside.starts_with("#x") || is_escaped {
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
            [b'\\', b'u' | b'x', ..] => return ranges > 0,
            [b'\\', _, rest @ ..] => rest,
            [b' ' | b'"' | b'\'', rest @ ..] if ranges > 0 => rest,
            [other, rest @ ..] if other.is_ascii_punctuation() && !b"\"'<".contains(other) => rest,
            _ => return false,
        }
    }
}

fn angled_in(text: &str) -> Option<&str> {
    super::lexical::angled(&text[text.find('<')?..])
}

/// The characters and the length of the `['a'-'z' '_']` that starts `text`: quoted characters, with a range.
pub fn quoted_class(text: &str) -> Option<(CharSet, usize)> {
    let inside = bracketed(text)?;
    let character = |text: &str| {
        let length = quoted_length(text, true)?;
        Some((u32::from(decoded(&text[..length]).parse::<char>().ok()?), length))
    };
    let (mut rest, mut ranges) = (inside.trim_start(), Vec::new());
    while !rest.is_empty() {
        let (low, length) = character(rest)?;
        let mut high = low;
        rest = rest[length..].trim_start();
        if let Some(after) = rest.strip_prefix('-').map(str::trim_start) {
            let (last, length) = character(after).filter(|it| it.0 > low)?;
            (high, rest) = (last, &after[length..]);
        }
        ranges.push(low..=high);
        rest = rest.trim_start_matches([' ', ',']);
    }
    ranges.iter().any(|it| it.start() < it.end()).then(|| (CharSet::new(ranges), inside.len() + 2))
}

/// The class `[^a-z#x20]` that starts here.
pub fn class<'s>(
    scanner: &mut Scanner<'s>,
    escapes: &Escapes,
    document: &mut Document<'_>,
) -> Scanned<Expr<'s>> {
    let (start, rest) = (scanner.at, scanner.rest());
    if let Some((chars, length)) = quoted_class(rest) {
        scanner.at += length;
        return Ok(Expr::class(scanner.since(start), chars, scanner.span(start)));
    }
    scanner.expect("[")?;
    let is_escaped = closing_bracket(scanner.rest(), usize::MAX).is_some_and(|end| {
        escapes.apply_to(&rest[..end + 2], scanner.moved_to(start + end + 2).span(start), document)
    });
    let negated = !scanner.rest().starts_with("^]") && scanner.eat("^");
    let subset = |scanner: &mut Scanner<'_>| if is_escaped { shorthand(scanner) } else { Ok(None) };
    let member = |scanner: &mut Scanner<'_>| {
        let coded = code(scanner)?.or_else(|| is_escaped.then(|| class_member(scanner)).flatten());
        (coded.or_else(|| scanner.bump().filter(|&c| c != '\n').map(u32::from)))
            .ok_or_else(|| scanner.fault(start..start + 1, "this character class is never closed"))
    };
    let set = members(scanner, subset, member, "this range runs backwards")?;
    if set.ranges().is_empty() && !negated {
        return Err(scanner.fault(start..scanner.at, "this character class is empty"));
    }
    Ok(Expr::class(scanner.since(start), if negated { set.complement() } else { set }, scanner.span(start)))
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

/// Whether `[inside]` refers to another of the W3C's specifications.
pub fn is_reference(inside: &str) -> bool {
    inside.starts_with("http://") || inside.starts_with("https://")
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
