//! No standard of EBNF or BNF has backslash escapes, and most authors write them. The terminals of the whole
//! file decide what a backslash is.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

use crate::formats::escape::escaped;
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::{Document, words};
use crate::grammar::{CharSet, Expression};
use crate::text::Span;

/// What the backslashes of one terminal suggest. Of several, the last in this order counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    /// It has none.
    Absent,
    /// `\\` or `\"`.
    Punctuation,
    /// `\n`, `\u0400`, or `\d` in a class.
    Escape,
    /// `\begin` or `\1`, which is as likely to be itself.
    Unclear,
    /// `'\'` or `'\u'`, which is no valid escape.
    Itself,
}

/// What a file's terminals say about its backslashes.
#[derive(Default)]
pub(in crate::formats) struct Escapes {
    /// Some literal has an escaped quote, so a backslash can keep a literal from closing.
    pub quotes: bool,
    /// The file has codes such as `#xA`, and so needs no escapes.
    pub codes: bool,
    /// The file is for REx, which has none.
    pub is_for_rex: bool,
    some_punctuation: bool,
    some_escaped: bool,
    some_itself: bool,
    /// The rules, in order, that list the escapes of the file's own language: `escape = "\n" | "\\"`.
    listings: Vec<Range<usize>>,
}

impl Escapes {
    /// Takes account of the literal or class `written` at the byte `at`, in the rule whose name is at `rule`.
    pub fn observe(&mut self, text: &str, rule: Range<usize>, at: usize, written: &str) {
        let sign = sign(written);
        if let Some(listing) = self.listings.last_mut().filter(|it| it.start == rule.start) {
            listing.end = at + 1;
        } else if sign == Sign::Escape && written.len() == 4 && is_about_escapes(&text[rule.clone()]) {
            self.listings.push(rule.start..at + 1);
        } else {
            self.some_punctuation |= sign == Sign::Punctuation;
            self.some_escaped |= sign == Sign::Escape;
            self.some_itself |= sign == Sign::Itself;
        }
    }

    /// Whether the terminal `written` at `span` has escapes. Where that is a guess, a note says so.
    pub fn apply_to(&self, written: &str, span: Span, document: &mut Document<'_>) -> bool {
        let (sign, at) = (sign(written), span.range().start);
        let before = self.listings.partition_point(|it| it.start <= at);
        let is_listed = self.listings[..before].last().is_some_and(|it| it.contains(&at));
        let is_suggested = self.some_escaped || self.some_punctuation && !self.codes;
        let is_usual = self.quotes || is_suggested && !self.some_itself && !self.is_for_rex;
        let applies = match sign {
            Sign::Absent => return false,
            _ if is_listed => false,
            Sign::Punctuation | Sign::Unclear => is_usual,
            Sign::Escape => is_usual || !self.is_for_rex,
            Sign::Itself => false,
        };
        if applies && !self.quotes {
            document.note_each("a backslash is read as an escape; as itself it is `[#x5C]`", span);
        } else if !applies
            && (matches!(sign, Sign::Escape | Sign::Unclear)
                || is_usual
                || sign == Sign::Punctuation && !self.some_itself)
        {
            document.note_each("this backslash is read as itself; a line feed is `[#xA]`", span);
        }
        applies
    }
}

fn is_about_escapes(name: &str) -> bool {
    let words = words(name);
    words.iter().any(|it| it.starts_with("esc")) && !words.iter().any(|it| matches!(&**it, "non" | "not"))
}

/// `written` is a literal with its quotes, or a class with its brackets.
fn sign(written: &str) -> Sign {
    let is_class = written.starts_with('[');
    let (mut rest, mut sign) = (inside(written), Sign::Absent);
    while let Some((_, after)) = rest.split_once('\\') {
        let shorthand = shorthand_length(after).filter(|_| is_class);
        let Some(length) = shorthand.or_else(|| Some(escape(after, is_class)?.1)) else {
            return Sign::Itself;
        };
        rest = &after[length..];
        let letters = rest.bytes().take(2).take_while(u8::is_ascii_lowercase).count();
        let starts_word = length == 1 && letters > usize::from(is_class);
        sign = sign.max(match after.as_bytes()[0] {
            b'1'..=b'9' | b'a' => Sign::Unclear,
            letter if letter.is_ascii_alphanumeric() && starts_word => Sign::Unclear,
            letter if letter.is_ascii_alphanumeric() => Sign::Escape,
            _ => Sign::Punctuation,
        });
    }
    sign
}

/// `written` without its quotes or brackets.
pub(in crate::formats) fn inside(written: &str) -> &str {
    let mut chars = written.chars();
    _ = (chars.next(), chars.next_back());
    chars.as_str()
}

/// The character and the length of the escape that starts `text`, which follows a backslash.
fn escape(text: &str, in_class: bool) -> Option<(char, usize)> {
    /// The length of `u{10FFFF}`.
    const LONGEST: usize = 9;
    let first = text.chars().next()?;
    if in_class && (first.is_ascii_punctuation() || first == ' ') {
        return Some((first, 1));
    }
    let ascii = &text[..text.bytes().take(LONGEST).take_while(u8::is_ascii).count()];
    let mut chars = ascii.chars().peekable();
    let c = escaped(&mut chars)?;
    Some((c, ascii.len() - chars.count()))
}

/// The text that the literal `written` stands for, if its escapes are read.
pub(in crate::formats) fn decoded(written: &str) -> Cow<'_, str> {
    let (mut text, mut rest) = (String::new(), inside(written));
    while let Some((before, after)) = rest.split_once('\\') {
        let (c, length) = escape(after, false).unwrap_or(('\\', 0));
        text.push_str(before);
        text.push(c);
        rest = &after[length..];
    }
    Cow::Owned(text + rest)
}

/// Passes the escape for one character of a class, if one stands here.
pub(super) fn class_member(scanner: &mut Scanner<'_>) -> Option<u32> {
    let after = scanner.rest().strip_prefix('\\')?;
    let (code, length) =
        surrogate(after).map(|it| (it, 5)).or_else(|| escape(after, true).map(|it| (it.0.into(), it.1)))?;
    scanner.at += 1 + length;
    Some(code)
}

/// The code in the `uD800` that starts `text`. It is no character, but a range may end in it.
fn surrogate(text: &str) -> Option<u32> {
    let code = u32::from_str_radix(text.strip_prefix('u')?.get(..4)?, 16).ok();
    code.filter(|code| (0xD800..=0xDFFF).contains(code))
}

/// The length of the `d`, `p{L}` or `uD800` that starts `text`, which follows a backslash.
fn shorthand_length(text: &str) -> Option<usize> {
    /// More than the length of the name of any property.
    const LONGEST: usize = 60;
    match text.as_bytes() {
        [b'd' | b's' | b'w' | b'D' | b'S' | b'W', ..] => Some(1),
        [b'p' | b'P', b'{', ..] => Some(text.bytes().take(LONGEST).position(|it| it == b'}')? + 1),
        _ => surrogate(text).map(|_| 5),
    }
}

/// Passes the `\d`, `\s`, `\w` or `\p{L}` that stands here, or its complement in capitals.
pub(super) fn shorthand(scanner: &mut Scanner<'_>) -> Scanned<Option<CharSet>> {
    let start = scanner.at;
    let after = scanner.rest().strip_prefix('\\').filter(|it| !it.starts_with('u')).unwrap_or("");
    let Some(length) = shorthand_length(after) else { return Ok(None) };
    scanner.at += 1 + length;
    let ascii = |ranges: &[RangeInclusive<char>]| {
        CharSet::new(ranges.iter().map(|it| u32::from(*it.start())..=u32::from(*it.end())))
    };
    let letter = after.as_bytes()[0];
    let set = match letter.to_ascii_lowercase() {
        b'd' => ascii(&['0'..='9']),
        b's' => ascii(&['\t'..='\r', ' '..=' ']),
        b'w' => ascii(&['0'..='9', 'A'..='Z', '_'..='_', 'a'..='z']),
        _ => (Expression::Property(after[2..length - 1].into()).char_set(false))
            .ok_or_else(|| scanner.fault(start..scanner.at, "Unicode has no such property"))?,
    };
    Ok(Some(if letter.is_ascii_uppercase() { set.complement() } else { set }))
}
