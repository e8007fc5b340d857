//! ANTLR's tokens: names, literals, and the embedded code that is passed over.

use std::borrow::Cow;

use crate::Source;
use crate::formats::escape::{quoted_end, quoted_name};
use crate::formats::scanner::{Scanned, Scanner};
use crate::grammar::Action;
use crate::text::{ListRecorder, Span};

/// A name, and where it is written.
#[derive(Clone, Copy, Default)]
pub(super) struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

impl Name<'_> {
    pub fn is_token(self) -> bool {
        self.text.starts_with(char::is_uppercase)
    }
}

/// It rests on the first character of a token, or at the end of the file.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'s> {
    pub scanner: Scanner<'s>,
    /// Where the last token ended.
    end: usize,
}

impl<'s> Cursor<'s> {
    pub fn new(source: &'s Source, number: u32) -> Scanned<Cursor<'s>> {
        let mut cursor = Cursor { scanner: Scanner::new(source, number), end: 0 };
        cursor.end_token()?;
        Ok(cursor)
    }

    /// A cursor at the token that starts at the byte `at` of the main file.
    pub fn at(source: &'s Source, at: usize) -> Cursor<'s> {
        Cursor { scanner: Scanner::new(source, 0).moved_to(at), end: at }
    }

    /// A scanner at the end of the last token, whose spans have no trailing blanks or comments.
    pub fn behind(&self) -> Scanner<'s> {
        self.scanner.moved_to(self.end)
    }

    /// Ends a token, and passes the blanks and comments after it.
    pub fn end_token(&mut self) -> Scanned<()> {
        self.end = self.scanner.at;
        loop {
            self.scanner.take_while(|c| c.is_whitespace() || c == '\u{feff}');
            let start = self.scanner.at;
            if self.scanner.eat("//") {
                self.scanner.skip_line();
            } else if self.scanner.eat("/*") {
                self.scanner.until("*/", start, "comment")?;
            } else {
                return Ok(());
            }
        }
    }

    pub fn sees(&self, text: &str) -> bool {
        self.scanner.rest().starts_with(text)
    }

    pub fn eat(&mut self, text: &str) -> Scanned<bool> {
        if self.scanner.eat(text) { self.end_token().map(|()| true) } else { Ok(false) }
    }

    /// Passes `separator`, if it comes next, as the one before the next entry of `list`.
    pub fn separates(&mut self, separator: &str, list: &mut ListRecorder) -> Scanned<bool> {
        let found = self.eat(separator)?;
        if found {
            list.separator(self.end - 1..self.end);
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &str) -> Scanned<()> {
        self.scanner.expect(text)?;
        self.end_token()
    }

    pub fn sees_name(&self) -> bool {
        self.scanner.peek().is_some_and(|c| c.is_alphanumeric() || c == '_')
    }

    /// A name or a number. `what` says what it was to be.
    pub fn name(&mut self, what: &str) -> Scanned<Name<'s>> {
        if !self.sees_name() {
            return Err(self.scanner.expected(what));
        }
        let start = self.scanner.at;
        let text = self.scanner.take_while(is_name_char);
        let name = Name { text, span: self.scanner.span(start) };
        self.end_token()?;
        Ok(name)
    }

    pub fn eat_word(&mut self, word: &str) -> Scanned<bool> {
        let is_whole = |after: &str| !after.starts_with(is_name_char);
        if self.scanner.rest().strip_prefix(word).is_some_and(is_whole) { self.eat(word) } else { Ok(false) }
    }

    /// The least and the greatest count of the `?`, `*` or `+` that stands here, and whether it is non-greedy.
    pub fn suffix(&mut self) -> Scanned<Option<(u32, Option<u32>, bool)>> {
        for (mark, min, max) in [("?", 0, Some(1)), ("*", 0, None), ("+", 1, None)] {
            if self.eat(mark)? {
                return Ok(Some((min, max, self.eat("?")?)));
            }
        }
        Ok(None)
    }

    /// The literal that starts here, with its quotes.
    pub fn quoted(&mut self) -> Scanned<Name<'s>> {
        let start = self.scanner.at;
        let unclosed = || self.scanner.fault(start..start + 1, "this literal is never closed");
        self.scanner.at += quoted_end(self.scanner.rest().as_bytes(), 0).ok_or_else(unclosed)?;
        let literal = Name { text: self.scanner.since(start), span: self.scanner.span(start) };
        self.end_token()?;
        Ok(literal)
    }

    /// The name of the terminal that the literal `quoted` stands for.
    pub fn spelling(&self, quoted: Name<'s>) -> Scanned<Cow<'s, str>> {
        if quoted.text.len() == 2 {
            return Err(self.scanner.fault(quoted.span.range(), "a literal cannot be empty"));
        }
        // Half of a UTF-16 pair is no character, so it stays an escape.
        let has_surrogate = || quoted.text.to_ascii_lowercase().contains("\\ud");
        quoted_name(self.scanner.source, quoted.span.range())
            .or_else(|fault| if has_surrogate() { Ok(quoted.text.into()) } else { Err(fault) })
    }

    /// Passes the code in the brackets `open` and `close`, if they start here. Its strings and comments may
    /// hold brackets.
    pub fn code(&mut self, [open, close]: [u8; 2]) -> Scanned<Option<Name<'s>>> {
        let (start, rest) = (self.scanner.at, self.scanner.rest());
        let code = rest.as_bytes();
        if code.first() != Some(&open) {
            return Ok(None);
        }
        let past =
            |at: usize, closer: &str| rest[at..].find(closer).map_or(rest.len(), |n| at + n + closer.len());
        let (mut at, mut depth) = (1, 1_usize);
        while depth > 0 {
            at = match code.get(at..).unwrap_or_default() {
                [] => {
                    let message = format!("this `{}` is never closed", open as char);
                    return Err(self.scanner.fault(start..start + 1, message));
                }
                [b'\\', ..] => at + 2,
                [b'/', b'/', ..] => past(at, "\n"),
                [b'/', b'*', ..] => past(at + 2, "*/"),
                [b'"', b'"', b'"', ..] => past(at + 3, "\"\"\""),
                [b'"' | b'\'', ..] => quoted_end(code, at).unwrap_or(at + 1),
                &[byte, ..] => {
                    depth = depth + usize::from(byte == open) - usize::from(byte == close);
                    at + 1
                }
            };
        }
        self.scanner.at += at;
        let span = self.scanner.span(start);
        self.end_token()?;
        Ok(Some(Name { text: &rest[..at], span }))
    }

    /// The action or the predicate that starts here, if one does.
    pub fn embedded_action(&mut self) -> Scanned<Option<(Action, Name<'s>)>> {
        let start = self.scanner.at;
        let Some(code) = self.code(*b"{}")? else { return Ok(None) };
        let is_predicate = self.eat("?")?;
        Ok(Some((Action::new(code.text, is_predicate, self.behind().span(start)), code)))
    }

    /// Passes `{…}`, which must start here.
    pub fn action(&mut self) -> Scanned<Name<'s>> {
        self.code(*b"{}")?.ok_or_else(|| self.scanner.expected("`{`"))
    }
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}
