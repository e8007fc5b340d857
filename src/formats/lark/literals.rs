//! Strings, ranges and regular expressions.

use super::parser::Parser;
use crate::formats::class::{character, whole_class};
use crate::formats::scanner::Scanned;
use crate::formats::tree::Expr;
use crate::grammar::{CharSet, as_lark_passes_it};

impl Parser<'_> {
    /// The string `""` gives ε.
    pub fn string_or_range(&mut self) -> Scanned<Expr<'static>> {
        let start = self.scanner.at;
        let codes = self.string()?;
        if self.eat("..") {
            self.skip_blanks(false);
            return match (&codes[..], &self.string()?[..]) {
                (&[low], &[high]) if low <= high => {
                    let written = self.scanner.since(start).to_owned();
                    Ok(Expr::class(written, CharSet::new([low..=high]), self.scanner.span(start)))
                }
                _ => {
                    let message = "a range goes from one character to a later one";
                    Err(self.scanner.fault(start..self.scanner.at, message))
                }
            };
        }
        let text: Option<String> = codes.iter().copied().map(char::from_u32).collect();
        let pairs = || {
            String::from_utf16(&codes.iter().map(|&it| it.try_into().ok()).collect::<Option<Vec<_>>>()?).ok()
        };
        let text = text.or_else(|| pairs().filter(|_| self.is_llguidance));
        let fail = |message| self.scanner.fault(start..self.scanner.at, message);
        let text = text.ok_or_else(|| fail("a surrogate is not a character"))?;
        if text.is_empty() && !self.is_llguidance {
            let advice = "leave it out, or start the file with `%llguidance {}` if it is for llguidance";
            self.refuse(self.scanner.span(start), format!("Lark has no empty string; {advice}"));
        }
        let make = if self.scanner.eat("i") { Expr::case_blind } else { Expr::literal };
        Ok(make(&text, self.scanner.span(start)))
    }

    /// The code points of a string. A backslash that starts no escape stands for itself.
    fn string(&mut self) -> Scanned<Vec<u32>> {
        let scanner = &mut self.scanner;
        let start = scanner.at;
        scanner.expect("\"")?;
        let mut codes = Vec::new();
        while !scanner.eat("\"") {
            codes.push(match scanner.rest().as_bytes() {
                [] | [b'\n', ..] => {
                    return Err(scanner.fault(start..scanner.at, "this string is not closed on its line"));
                }
                // llguidance has JSON's escapes.
                &[b'\\', letter @ (b'/' | b'b'), ..] if self.is_llguidance => {
                    scanner.at += 2;
                    if letter == b'b' { 8 } else { letter.into() }
                }
                [b'\\', letter, ..] if !b"\\\"Uuxnftr".contains(letter) => {
                    scanner.bump();
                    '\\'.into()
                }
                _ => character(scanner)?,
            });
        }
        Ok(codes)
    }

    /// One terminal, spelled as written. What it matches is known if it is one character class.
    pub fn regular_expression(&mut self) -> Scanned<Expr<'static>> {
        let scanner = &mut self.scanner;
        let start = scanner.at;
        scanner.bump();
        while !scanner.eat("/") {
            scanner.eat("\\");
            if scanner.bump().is_none() {
                return Err(scanner.fault(start..start + 1, "this regular expression is never closed"));
            }
        }
        let inside = scanner.since(start + 1).strip_suffix('/').unwrap_or_default();
        let flags = scanner.take_while(|c| "imslux".contains(c));
        if inside.contains('\n') && !flags.contains('x') && !self.is_llguidance {
            let message = "this regular expression is not closed on its line, and has no flag `x`";
            return Err(scanner.fault(start..start + 1, message));
        }
        let (written, span) = (scanner.since(start).to_owned(), scanner.span(start));
        Ok(match whole_class(&as_lark_passes_it(inside), false).filter(|_| flags.is_empty()) {
            Some(chars) => Expr::class(written, chars, span),
            None => Expr::token(written, span),
        })
    }
}
