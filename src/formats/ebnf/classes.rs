//! Square brackets that hold a character class, as EBNF and the extended kinds of BNF write them.

use super::escapes::{Escapes, class_member, decoded, shorthand};
use super::terminals::{FARTHEST, quoted_length};
use crate::formats::class::{code, members};
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::{Document, Expr};
use crate::grammar::CharSet;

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

/// Whether `[inside]` refers to another of the W3C's specifications.
pub fn is_reference(inside: &str) -> bool {
    inside.starts_with("http://") || inside.starts_with("https://")
}
