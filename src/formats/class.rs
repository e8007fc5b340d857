//! Character classes with backslash escapes, `[^a-z\n]`: read for GBNF, Lark and the plain notation, and
//! spelled for the writers.

use super::scanner::{Scanned, Scanner};
use crate::Source;
use crate::grammar::{CharSet, Pattern, literal_text};

/// The class that opens here. With `hash_codes`, `#x20` is a character too, as in W3C's EBNF.
pub(super) fn class(scanner: &mut Scanner<'_>, hash_codes: bool) -> Scanned<CharSet> {
    let start = scanner.at;
    scanner.expect("[")?;
    let is_negated = scanner.eat("^");
    let member = |scanner: &mut Scanner<'_>| match scanner.rest().as_bytes() {
        [] => Err(scanner.fault(start..start + 1, "this character class is never closed")),
        [b'#', b'x', digit, ..] if hash_codes && digit.is_ascii_hexdigit() => {
            let start = scanner.at;
            scanner.at += 2;
            let digits = scanner.take_while(|c| c.is_ascii_hexdigit());
            code(scanner, digits, start)
        }
        _ => character(scanner),
    };
    let mut ranges = Vec::new();
    while !scanner.eat("]") {
        let from = scanner.at;
        let low = member(scanner)?;
        let high = if !scanner.rest().starts_with("-]") && scanner.eat("-") { member(scanner)? } else { low };
        if high < low {
            return Err(scanner.fault(from..scanner.at, "this range ends before it starts"));
        }
        ranges.push(low..=high);
    }
    let set = CharSet::new(ranges);
    Ok(if is_negated { set.complement() } else { set })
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
    code(scanner, digits, start)
}

fn code(scanner: &Scanner<'_>, digits: &str, start: usize) -> Scanned<u32> {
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
