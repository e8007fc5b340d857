//! Cuts a Yacc file into tokens. A block of host-language code is one token.

use std::ops::Range;

use crate::formats::escape::quoted_end;
use crate::formats::yacc::host::{Host, Unclosed, line_end, past};
use crate::text::Span;
use crate::{Diagnostic, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// The name that opens a rule. The lexer has passed its colon.
    Head,
    /// `'+'`
    Character,
    /// `"<="`, also within `_(…)`.
    String,
    Number,
    /// `%token`
    Directive,
    /// `<type>`
    Tag,
    /// `{ … }`, or the predicate `%?{ … }`.
    Code,
    /// `%{ … %}`
    Prologue,
    /// `[name]`
    Label,
    /// `%%`
    Divider,
    Punctuation(u8),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

impl Token {
    pub fn is_symbol(self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Character | Kind::String)
    }

    pub fn text(self, source: &Source) -> &str {
        &source.text()[self.span.range()]
    }
}

pub(super) struct Lexer<'s> {
    source: &'s Source,
    text: &'s str,
    /// The end of the token that was scanned last.
    pub at: usize,
    /// It turns to D with `%language`, and to Rust at the first sign of grmtools, which comes before any action.
    pub host: Host,
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s Source) -> Lexer<'s> {
        Lexer { source, text: source.text(), at: 0, host: Host::CFamily }
    }

    pub fn next(&mut self) -> Result<Token, Diagnostic> {
        self.scan().map_err(|it| it.fault(self.source))
    }

    /// Whether the next thing is a `{`.
    pub fn at_brace(&self) -> bool {
        self.skip_blanks(self.at).is_ok_and(|at| self.text[at..].starts_with('{'))
    }

    pub fn skip_line(&mut self) {
        self.at = line_end(self.text.as_bytes(), self.at);
    }

    fn scan(&mut self) -> Result<Token, Unclosed> {
        let bytes = self.text.as_bytes();
        let start = self.skip_blanks(self.at)?;
        let unclosed = |what| Unclosed { at: start, what };
        let (kind, end) = match &bytes[start..] {
            [] => (Kind::End, start),
            [b'%', b'%', ..] => (Kind::Divider, start + 2),
            [b'%', b'{', ..] => (Kind::Prologue, self.host.prologue_end(bytes, start)?),
            [b'%', b'?', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => {
                (Kind::Code, self.host.braces_end(bytes, bytes.len() - rest.trim_ascii_start().len())?)
            }
            [b'%', b'a'..=b'z' | b'A'..=b'Z', ..] => (Kind::Directive, self.name_end(start + 1)),
            [b'{', ..] => (Kind::Code, self.host.braces_end(bytes, start)?),
            [b'\'', ..] => (Kind::Character, self.quoted_end(start)?),
            [b'"', ..] => (Kind::String, self.quoted_end(start)?),
            [b'_', b'(', b'"', ..] => {
                let end = self.quoted_end(start + 2)?;
                self.at = end + usize::from(bytes.get(end) == Some(&b')'));
                return Ok(token(Kind::String, start + 2..end));
            }
            [b'<', ..] => (Kind::Tag, tag_end(bytes, start).ok_or(unclosed("`<`"))?),
            [b'[', ..] => (Kind::Label, self.label_end(start)?),
            [b'0'..=b'9', ..] => (Kind::Number, self.name_end(start)),
            [first, ..] => match self.name_end(start) {
                end if end > start && *first != b'-' => return self.name_or_head(start..end),
                _ => (Kind::Punctuation(*first), start + self.char_at(start).len_utf8()),
            },
        };
        self.at = end;
        Ok(token(kind, start..end))
    }

    /// Semicolons are optional, so only its colon tells the next rule's name from one more symbol.
    fn name_or_head(&mut self, name: Range<usize>) -> Result<Token, Unclosed> {
        let bytes = self.text.as_bytes();
        let mut end = name.end;
        self.at = self.skip_blanks(end)?;
        if bytes.get(self.at) == Some(&b'[') {
            end = self.label_end(self.at)?;
            self.at = self.skip_blanks(end)?;
        }
        match &bytes[self.at..] {
            [b':', ..] => self.at += 1,
            [b'-', b'>', ..] => {
                self.host = Host::Rust;
                let what = "`->`, which needs a type and a colon,";
                self.at = type_end(bytes, self.at).ok_or(Unclosed { at: self.at, what })?;
            }
            _ => {
                self.at = end;
                return Ok(token(Kind::Name, name));
            }
        }
        Ok(token(Kind::Head, name))
    }

    fn char_at(&self, at: usize) -> char {
        self.text[at..].chars().next().unwrap_or('\0')
    }

    /// The first byte from `at` on that is neither blank nor in a comment.
    fn skip_blanks(&self, mut at: usize) -> Result<usize, Unclosed> {
        let bytes = self.text.as_bytes();
        loop {
            at = match &bytes[at..] {
                [b' ' | b'\t'..=b'\r', ..] => at + 1,
                [b'/', b'/', ..] | [b'#', b'l', b'i', b'n', b'e', b' ', ..] => line_end(bytes, at),
                [b'/', b'*', ..] => past(bytes, at + 2, b"*/").ok_or(Unclosed { at, what: "comment" })?,
                [0x80..=0xff, ..] if self.char_at(at).is_whitespace() => at + self.char_at(at).len_utf8(),
                _ => return Ok(at),
            };
        }
    }

    fn name_end(&self, mut at: usize) -> usize {
        loop {
            at += match &self.text.as_bytes()[at..] {
                [b'-', b'>', ..] => return at,
                [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'.' | b'-', ..] => 1,
                [0x80..=0xff, ..] if self.char_at(at).is_alphanumeric() => self.char_at(at).len_utf8(),
                _ => return at,
            };
        }
    }

    fn label_end(&self, start: usize) -> Result<usize, Unclosed> {
        let end = self.skip_blanks(self.name_end(self.skip_blanks(start + 1)?))?;
        if self.text[end..].starts_with(']') { Ok(end + 1) } else { Err(Unclosed { at: start, what: "`[`" }) }
    }

    fn quoted_end(&self, start: usize) -> Result<usize, Unclosed> {
        let bytes = self.text.as_bytes();
        let end = match self.host {
            // grmtools has no escapes, and no empty token: `'\'` and `'''` are whole.
            Host::Rust => (start + 2..bytes.len())
                .take_while(|&at| bytes[at - 1] != b'\n')
                .find(|&at| bytes[at] == bytes[start])
                .map(|at| at + 1),
            _ => quoted_end(bytes, start),
        };
        end.ok_or(Unclosed { at: start, what: "quote" })
    }
}

fn token(kind: Kind, range: Range<usize>) -> Token {
    Token { kind, span: Span::new(0, range) }
}

/// Just past the `>` that closes the type at `start`: `<std::vector<T *>>`, `<auto () -> int>`.
fn tag_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut depth = 0_usize;
    for at in start..bytes.len() {
        match bytes[at] {
            b'<' => depth += 1,
            b'>' if bytes[at - 1] == b'-' => {}
            b'>' if depth == 1 => return Some(at + 1),
            b'>' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Just past the colon that ends grmtools' `-> a::Type:`.
fn type_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        match &bytes[at..] {
            [] | [b'{' | b'|' | b'%', ..] => return None,
            [b':', b':', ..] => at += 2,
            [b':', ..] => return Some(at + 1),
            _ => at += 1,
        }
    }
}
