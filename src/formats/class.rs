//! Character classes, `[^a-z\n]`, and the escapes and codes that stand for their characters.

use super::scanner::{Scanned, Scanner};
use crate::Source;
use crate::grammar::{CharSet, Pattern, literal_text};

/// The class with backslash escapes that opens here. With `hash_codes`, `#x20` is a character too, as in W3C's EBNF.
pub(super) fn class(scanner: &mut Scanner<'_>, hash_codes: bool) -> Scanned<CharSet> {
    let start = scanner.at;
    scanner.expect("[")?;
    let is_negated = scanner.eat("^");
    let member = |scanner: &mut Scanner<'_>| match scanner.rest() {
        "" => Err(scanner.fault(start..start + 1, "this character class is never closed")),
        _ if hash_codes => code(scanner)?.map_or_else(|| character(scanner), Ok),
        _ => character(scanner),
    };
    let set = members(scanner, |_| Ok(None), member, "this range ends before it starts")?;
    Ok(if is_negated { set.complement() } else { set })
}

/// The characters and ranges from here to the `]`, which is passed too. `subset` reads what stands for
/// several, if that is next, and `member` one character. `backwards` is the message for `z-a`.
pub(super) fn members(
    scanner: &mut Scanner<'_>,
    subset: impl Fn(&mut Scanner<'_>) -> Scanned<Option<CharSet>>,
    member: impl Fn(&mut Scanner<'_>) -> Scanned<u32>,
    backwards: &str,
) -> Scanned<CharSet> {
    let mut ranges = Vec::new();
    while !scanner.eat("]") {
        if let Some(subset) = subset(scanner)? {
            ranges.extend_from_slice(subset.ranges());
            continue;
        }
        let from = scanner.at;
        let low = member(scanner)?;
        let high = if !scanner.rest().starts_with("-]") && scanner.eat("-") { member(scanner)? } else { low };
        if high < low {
            return Err(scanner.fault(from..scanner.at, backwards));
        }
        ranges.push(low..=high);
    }
    Ok(CharSet::new(ranges))
}

pub(super) fn at_code(text: &str) -> bool {
    text.strip_prefix("#x").is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_hexdigit()))
}

/// The code point `#x20` that stands here, if one does.
pub(super) fn code(scanner: &mut Scanner<'_>) -> Scanned<Option<u32>> {
    let start = scanner.at;
    if !at_code(scanner.rest()) {
        return Ok(None);
    }
    scanner.eat("#x");
    match u32::from_str_radix(scanner.take_while(|c| c.is_ascii_hexdigit()), 16) {
        Ok(code) if code <= char::MAX as u32 => Ok(Some(code)),
        _ => Err(scanner.fault(start..scanner.at, "this is past the last code point, #x10FFFF")),
    }
}

/// The code of the character or escape that stands here. Escaped punctuation stands for itself.
pub(super) fn character(scanner: &mut Scanner<'_>) -> Scanned<u32> {
    let start = scanner.at;
    let first = scanner.bump().ok_or_else(|| scanner.expected("a character"))?;
    if first != '\\' {
        return Ok(first.into());
    }
    let length = match scanner.bump() {
        Some('x') => 2,
        Some('u') => 4,
        Some('U') => 8,
        Some('f') => return Ok(0xc),
        Some('n') => return Ok('\n'.into()),
        Some('r') => return Ok('\r'.into()),
        Some('t') => return Ok('\t'.into()),
        Some(c) if c.is_ascii_punctuation() => return Ok(c.into()),
        _ => {
            let fault = scanner.fault(start..scanner.at, "this escape is not valid");
            return Err(fault.with_help("a backslash itself is written `\\\\`"));
        }
    };
    let digits = scanner.rest().get(..length).filter(|it| it.bytes().all(|byte| byte.is_ascii_hexdigit()));
    let digits = digits.ok_or_else(|| {
        scanner.fault(start..scanner.at, format!("this escape needs {length} hexadecimal digits"))
    })?;
    scanner.at += length;
    let code = u32::from_str_radix(digits, 16).ok().filter(|&code| code <= char::MAX.into());
    code.ok_or_else(|| scanner.fault(start..scanner.at, "this is past the last Unicode character"))
}

/// The characters of `text`, if the whole of it is one class with something between its brackets.
pub(super) fn whole_class(text: &str, hash_codes: bool) -> Option<CharSet> {
    if !text.starts_with('[') || !text.ends_with(']') || matches!(text, "[]" | "[^]") {
        return None;
    }
    let source = Source::new("", text);
    let mut scanner = Scanner::new(&source, 0);
    class(&mut scanner, hash_codes).ok().filter(|_| scanner.at == text.len())
}

/// What a terminal matches by its name alone: `[a-z]` or `'select'i`.
pub(super) fn spelled_pattern(name: &str) -> Option<Pattern> {
    match name.strip_suffix('i') {
        Some(quoted) => literal_text(quoted).filter(|text| !text.is_empty()).map(Pattern::CaseBlind),
        None => whole_class(name, true).map(Pattern::Class),
    }
}
