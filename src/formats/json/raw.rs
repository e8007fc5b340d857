//! JSON whose values and errors know their places in the source.

use std::borrow::Cow;
use std::ops::Range;

use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::budget::checkpoint;
use crate::formats::reader::{fault, not_a_grammar};
use crate::{Diagnostic, Error, Source};

/// `source` with a space for each blank between tokens that JSON does not allow, such as a no-break space.
pub fn with_ascii_blanks(source: &Source) -> Source {
    let text = source.text();
    let is_foreign = |c: char| c.is_whitespace() && !matches!(c, ' ' | '\t' | '\n');
    if text.is_ascii() && memchr::memchr2(0x0b, 0x0c, text.as_bytes()).is_none() || !text.contains(is_foreign)
    {
        return source.clone();
    }
    let (mut in_string, mut escaped) = (false, false);
    let mend = |c| {
        in_string ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        if !in_string && is_foreign(c) { ' ' } else { c }
    };
    source.with_text(text.chars().map(mend).collect())
}

/// What `error` means for a text that is to be in the JSON format which `sniff` recognises.
pub fn refusal(source: &Source, error: &serde_json::Error, sniff: fn(&str) -> bool) -> Error {
    let text = source.text();
    if !sniff(text) && serde_json::from_str::<IgnoredAny>(text).is_ok() {
        return not_a_grammar(source, format!("this JSON is not a grammar: {}", cause(error)));
    }
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let at = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    Error::Grammar(fault(source, at..at + 1, cause(error)))
}

/// The string `raw`. `what` says what it was to be.
pub fn string<'s>(source: &Source, raw: &'s RawValue, what: &str) -> Result<Cow<'s, str>, Diagnostic> {
    let fail = |message: String| fault(source, range(source, raw), message);
    match raw.get().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        None => Err(fail(format!("expected {what}"))),
        Some(text) if !text.contains('\\') => Ok(Cow::Borrowed(text)),
        Some(_) => serde_json::from_str(raw.get()).map(Cow::Owned).map_err(|error| fail(cause(&error))),
    }
}

/// Where `raw`, which borrows from `source`, is.
pub fn range(source: &Source, raw: &RawValue) -> Range<usize> {
    let start = raw.get().as_ptr().addr() - source.text().as_ptr().addr();
    start..start + raw.get().len()
}

/// The message of `error`, without its line and column.
fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).to_owned()
}

/// Refuses a text that is nested more than `limit` deep, so that every recursion over its values is bounded.
pub fn check_nesting(source: &Source, limit: u32, message: &str) -> Result<(), Diagnostic> {
    let (mut depth, mut in_string) = (0, false);
    let mut bytes = source.text().bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => _ = bytes.next(),
            b'{' | b'[' if !in_string && depth == limit => return Err(fault(source, at..at + 1, message)),
            b'{' | b'[' if !in_string => depth += 1,
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            b',' => checkpoint(),
            _ => {}
        }
    }
    Ok(())
}

/// Reads a field as usual. Each entry of a long list has one such field, so that the budget can stop the reading.
pub fn at_checkpoint<'de, T: serde::Deserialize<'de>, D: serde::Deserializer<'de>>(
    from: D,
) -> Result<T, D::Error> {
    checkpoint();
    T::deserialize(from)
}
