//! Strings and classes, and the escapes that each tool has.

use super::Tool;
use super::parser::Parser;
use crate::formats::class::character;
use crate::formats::scanner::Scanned;
use crate::formats::tree::Expr;
use crate::grammar::CharSet;

impl<'s> Parser<'s> {
    /// The text of the string that opens here.
    pub fn string(&mut self) -> Scanned<String> {
        let start = self.scanner.at;
        self.scanner.bump();
        let mut text = String::new();
        while !self.scanner.eat("\"") {
            let at = self.scanner.at;
            let c = char::from_u32(self.character(start)?);
            text.push(
                c.ok_or_else(|| self.scanner.fault(at..self.scanner.at, "a surrogate is not a character"))?,
            );
        }
        Ok(text)
    }

    pub fn class(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        self.scanner.bump();
        let (is_negated, mut ranges) = (self.scanner.eat("^"), Vec::new());
        while !self.scanner.eat("]") {
            let from = self.scanner.at;
            let low = self.character(start)?;
            let is_range = !self.scanner.rest().starts_with("-]") && self.scanner.eat("-");
            let high = if is_range { self.character(start)? } else { low };
            match (low <= high, self.tool) {
                (true, _) => {}
                (false, Tool::Llama) => {
                    self.warn(from, "this range ends before it starts, and so matches nothing")
                }
                (false, Tool::Xgrammar) => self.refuse(from, "this range ends before it starts"),
            }
            ranges.push(low..=high);
        }
        if ranges.is_empty() && self.tool == Tool::Llama {
            self.warn(start, "llama.cpp takes a class without members for the empty text");
            return Ok(Expr::empty(self.scanner.span(start)));
        }
        ranges.retain(|it| !it.is_empty());
        let chars = if is_negated { CharSet::new(ranges).complement() } else { CharSet::new(ranges) };
        Ok(Expr::class(self.scanner.since(start), chars, self.scanner.span(start)))
    }

    /// The next character of the string or the class that opened at `open`.
    fn character(&mut self, open: usize) -> Scanned<u32> {
        let (start, is_class) = (self.scanner.at, self.scanner.since(open).starts_with('['));
        let escape = match self.scanner.rest().as_bytes() {
            [] => {
                let what = if is_class { "character class" } else { "string" };
                return Err(self.scanner.fault(open..open + 1, format!("this {what} is never closed")));
            }
            [b'\n', ..] if self.tool == Tool::Xgrammar => b'\n',
            [b'\\', letter, ..] => *letter,
            _ => return character(&mut self.scanner),
        };
        let code = self.escape_of_xgrammar(escape).map_or_else(|| character(&mut self.scanner), Ok)?;
        match (self.tool, escape) {
            (_, b'x' | b'u' | b'U' | b't' | b'r' | b'n' | b'\\' | b'"') | (Tool::Llama, b'[' | b']') => {}
            (Tool::Llama, b'-') => {
                self.warn(start, "only recent releases of llama.cpp accept `\\-`; `\\x2D` works in all")
            }
            (Tool::Xgrammar, b'\n') => {
                self.refuse(start, "xgrammar wants a line break here written as `\\n`")
            }
            (Tool::Xgrammar, _) if b"'?/abfv0e".contains(&escape) => {}
            (Tool::Xgrammar, _) if is_class && b"^$.*+()[]{}|-".contains(&escape) => {}
            _ => self
                .refuse(start, format!("{} has no escape `{}`", self.tool.name(), self.scanner.since(start))),
        }
        Ok(code)
    }

    /// Passes an escape that xgrammar alone has, or reads in its own way: its `\x` takes any number of digits.
    fn escape_of_xgrammar(&mut self, letter: u8) -> Option<u32> {
        let mut ahead = self.scanner.moved_to(self.scanner.at + 2);
        let code = match (self.tool, letter) {
            (Tool::Xgrammar, b'0') => 0,
            (Tool::Xgrammar, b'a') => 7,
            (Tool::Xgrammar, b'b') => 8,
            (Tool::Xgrammar, b'v') => 0xb,
            (Tool::Xgrammar, b'e') => 0x1b,
            (Tool::Xgrammar, b'x') => {
                let digits = ahead.take_while(|c| c.is_ascii_hexdigit());
                u32::from_str_radix(digits, 16).ok().filter(|&code| code <= char::MAX.into())?
            }
            _ => return None,
        };
        self.scanner = ahead;
        Some(code)
    }
}
