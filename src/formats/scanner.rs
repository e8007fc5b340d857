//! The cursor over text that the readers of the EBNF family share, with their limits.

use std::ops::Range;

use super::reader::fault;
use super::tree::{Expr, Kind};
use crate::text::Span;
use crate::{Diagnostic, Source};

/// How deep groups and operators may nest. It bounds every recursion over an [`Expr`].
pub(super) const MAX_NESTING: u32 = 200;

/// The largest count in a repetition such as `*998text`.
pub(super) const MAX_REPETITION: u32 = 1_000_000_000;

pub(super) type Scanned<T> = Result<T, Diagnostic>;

/// The length of the characters at the start of `text` that `accept` takes. ASCII is not decoded.
#[inline]
pub(super) fn prefix_len(text: &str, accept: impl Fn(char) -> bool) -> usize {
    let ascii = text.bytes().take_while(|&byte| byte.is_ascii() && accept(byte.into())).count();
    if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
        return ascii;
    }
    text[ascii..].find(|c| !accept(c)).map_or(text.len(), |length| ascii + length)
}

#[derive(Clone, Copy)]
pub(super) struct Scanner<'s> {
    pub source: &'s Source,
    /// The source's number in the [`Document`](super::tree::Document).
    number: u32,
    text: &'s str,
    /// The next byte, which starts a character.
    pub at: usize,
    depth: u32,
}

impl<'s> Scanner<'s> {
    pub fn new(source: &'s Source, number: u32) -> Scanner<'s> {
        Scanner { source, number, text: source.text(), at: 0, depth: 0 }
    }

    /// A copy that stands at the byte `at`.
    pub fn moved_to(self, at: usize) -> Scanner<'s> {
        Scanner { at, ..self }
    }

    #[inline]
    pub fn rest(&self) -> &'s str {
        &self.text[self.at..]
    }

    #[inline]
    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    #[inline]
    pub fn bump(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.at += c.len_utf8())
    }

    #[inline]
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    #[inline]
    pub fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'s str {
        let rest = self.rest();
        let length = prefix_len(rest, accept);
        self.at += length;
        &rest[..length]
    }

    /// Moves to the end of the line, and not past it.
    pub fn skip_line(&mut self) {
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
    }

    /// The text up to `close`, which is passed too. `what` began at `start`, and is blamed if it never closes.
    pub fn until(&mut self, close: &str, start: usize, what: &str) -> Scanned<&'s str> {
        let rest = self.rest();
        let unclosed = || self.fault(start..self.at, format!("this {what} is never closed"));
        let length =
            rest.find(close).ok_or_else(|| unclosed().with_help(format!("end it with `{close}`")))?;
        self.at += length + close.len();
        Ok(&rest[..length])
    }

    pub fn expect(&mut self, text: &str) -> Scanned<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The error for finding something other than `what` here.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek() {
            None => "the end of the file".to_owned(),
            Some('\n') => "the end of the line".to_owned(),
            Some(c) => format!("`{c}`"),
        };
        self.fault(
            self.at..self.at + self.peek().map_or(0, char::len_utf8),
            format!("expected {what}, found {found}"),
        )
    }

    /// The error for finding something other than `close` here, in the group that `open` began at `start`.
    pub fn unclosed_group(&self, open: &str, close: &str, start: usize) -> Diagnostic {
        let line = self.source.locate(start..start).line();
        self.expected(&format!("`{close}` for the `{open}` of line {line}"))
    }

    pub fn fault(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        fault(self.source, range, message)
    }

    /// The text from `start` to here.
    pub fn since(&self, start: usize) -> &'s str {
        &self.text[start..self.at]
    }

    /// The span from `start` to here.
    pub fn span(&self, start: usize) -> Span {
        Span::new(self.number, start..self.at)
    }

    /// Goes into a group. [`leave`](Self::leave) comes out of it.
    pub fn enter(&mut self) -> Scanned<()> {
        self.depth += 1;
        self.check_nesting(self.depth)
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    pub fn check_nesting(&self, depth: u32) -> Scanned<()> {
        if depth <= MAX_NESTING {
            return Ok(());
        }
        Err(self
            .fault(self.at..self.at, format!("groups and operators are nested more than {MAX_NESTING} deep")))
    }

    /// The decimal count that stands here, if one does.
    pub fn count(&mut self) -> Scanned<Option<u32>> {
        let start = self.at;
        let digits = self.take_while(|c| c.is_ascii_digit());
        match digits.parse() {
            _ if digits.is_empty() => Ok(None),
            Ok(count @ ..=MAX_REPETITION) => Ok(Some(count)),
            _ => Err(self.fault(start..self.at, format!("this count is past the limit of {MAX_REPETITION}"))),
        }
    }

    /// `item` from `min` to `max` times, or without end, written from `start` to here.
    pub fn repeat(&self, item: Expr<'s>, min: u32, max: Option<u32>, start: usize) -> Scanned<Expr<'s>> {
        self.check_counts(min, max, start)?;
        self.operator(Kind::Repeat { item: Box::new(item), min, max }, start)
    }

    pub fn check_counts(&self, min: u32, max: Option<u32>, start: usize) -> Scanned<()> {
        if max.is_some_and(|max| max < min) {
            return Err(self.fault(start..self.at, "this repetition's least count is above its greatest"));
        }
        Ok(())
    }

    /// `kept - removed`, written from `start` to here.
    pub fn except(&self, kept: Expr<'s>, removed: Expr<'s>, start: usize) -> Scanned<Expr<'s>> {
        self.operator(Kind::Except(Box::new([kept, removed])), start)
    }

    /// Operators nest without brackets, so the height of the tree is checked too. A group adds two levels.
    fn operator(&self, kind: Kind<'s>, start: usize) -> Scanned<Expr<'s>> {
        let expr = Expr::new(kind, self.span(start));
        self.check_nesting(expr.height() / 3)?;
        Ok(expr)
    }
}
