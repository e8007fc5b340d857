//! Quoted text with C's backslash escapes, which several notations share.

use std::borrow::Cow;
use std::iter::Peekable;
use std::ops::Range;
use std::str::Chars;

use super::reader::fault;
use crate::grammar::literal_name;
use crate::{Diagnostic, Source};

/// Just past the quote that closes the one at `start`, if the line has one.
pub(crate) fn quoted_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        match *bytes.get(at)? {
            b'\n' => return None,
            b'\\' if bytes.get(at + 1) != Some(&b'\n') => at += 2,
            byte if byte == bytes[start] => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// What the quoted text at `range` stands for.
pub(super) fn unquote(source: &Source, range: Range<usize>) -> Result<Cow<'_, str>, Diagnostic> {
    let mut quoted = source.text()[range.clone()].chars();
    _ = (quoted.next(), quoted.next_back());
    let inside = quoted.as_str();
    if !inside.contains('\\') {
        return Ok(Cow::Borrowed(inside));
    }
    let mut text = String::with_capacity(inside.len());
    let mut chars = inside.chars().peekable();
    while let Some(c) = chars.next() {
        if c != '\\' {
            text.push(c);
            continue;
        }
        let letter = chars.peek().copied().unwrap_or(' ');
        text.push(escaped(&mut chars).ok_or_else(|| {
            fault(source, range.clone(), format!("the escape that starts `\\{letter}` is not valid"))
                .with_help("a backslash itself is written `\\\\`")
        })?);
    }
    Ok(Cow::Owned(text))
}

/// The name of the terminal that matches the quoted text at `range`.
pub(super) fn quoted_name(source: &Source, range: Range<usize>) -> Result<Cow<'_, str>, Diagnostic> {
    let written = &source.text()[range.clone()];
    if written.starts_with('\'') && written.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\\') {
        return Ok(Cow::Borrowed(written));
    }
    Ok(Cow::Owned(literal_name(&unquote(source, range)?)))
}

/// The character that an escape stands for; `chars` is past the backslash.
pub(super) fn escaped(chars: &mut Peekable<Chars<'_>>) -> Option<char> {
    if chars.peek()?.is_digit(8) {
        return number(chars, 8, 3);
    }
    match chars.next()? {
        'a' => Some('\x07'),
        'b' => Some('\x08'),
        'f' => Some('\x0c'),
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        'v' => Some('\x0b'),
        'x' => number(chars, 16, 2),
        'u' if chars.next_if_eq(&'{').is_some() => number(chars, 16, 6).filter(|_| chars.next() == Some('}')),
        'u' => number(chars, 16, 4),
        'U' => number(chars, 16, 8),
        c @ ('\\' | '\'' | '"' | '`' | '?') => Some(c),
        '‘' | '’' => Some('\''),
        '“' | '”' => Some('"'),
        _ => None,
    }
}

/// The character whose code is the next one to `most` digits.
fn number(chars: &mut Peekable<Chars<'_>>, radix: u32, most: usize) -> Option<char> {
    let digits = std::iter::from_fn(|| chars.next_if(|c| c.is_digit(radix))?.to_digit(radix));
    char::from_u32(digits.take(most).reduce(|code, digit| code * radix + digit)?)
}
