//! The items of a rule that have parts: groups, repetitions and exceptions.

use super::Parser;
use crate::formats::ebnf::classes;
use crate::formats::scanner::Scanned;
use crate::formats::tree::Expr;

impl<'s> Parser<'_, 's> {
    /// An item, with its exceptions.
    pub(super) fn term(&mut self) -> Scanned<Option<Expr<'s>>> {
        let start = self.at();
        let Some(mut term) = self.factor()? else { return Ok(None) };
        while self.eat("-")? {
            let removed = self.operand()?;
            term = self.behind(start).except(term, removed, start)?;
        }
        Ok(Some(term))
    }

    pub(super) fn operand(&mut self) -> Scanned<Expr<'s>> {
        self.factor()?.ok_or_else(|| self.cursor.scanner.expected("an item"))
    }

    /// An item, with its counts.
    fn factor(&mut self) -> Scanned<Option<Expr<'s>>> {
        let start = self.at();
        let times = self.times()?;
        let Some(item) = self.primary()? else {
            return if times.is_some() { Err(self.cursor.scanner.expected("an item")) } else { Ok(None) };
        };
        let mut item = self.counted(item, start)?;
        if let Some(times) = times {
            item = self.behind(start).repeat(item, times, Some(times), start)?;
        }
        Ok(Some(item))
    }

    /// `item` with the operators that follow it.
    pub(super) fn counted(&mut self, mut item: Expr<'s>, start: usize) -> Scanned<Expr<'s>> {
        while let Some((min, max)) = self.postfix()? {
            item = self.behind(start).repeat(item, min, max, start)?;
        }
        Ok(item)
    }

    /// ISO's `3 *`.
    fn times(&mut self) -> Scanned<Option<u32>> {
        let after_digits = self.rest().trim_start_matches(|c: char| c.is_ascii_digit());
        if self.is_w3c()
            || after_digits.len() == self.rest().len()
            || !after_digits.trim_start().starts_with('*')
        {
            return Ok(None);
        }
        let count = self.cursor.scanner.count()?;
        self.advance()?;
        self.eat("*")?;
        Ok(count)
    }

    fn postfix(&mut self) -> Scanned<Option<(u32, Option<u32>)>> {
        let touches = self.end == self.at() || self.is_w3c();
        let scanner = &mut self.cursor.scanner;
        let counts = match scanner.rest().as_bytes() {
            [b'*', ..] => (0, None),
            [b'+', ..] => (1, None),
            [b'?', ..] if touches => (0, Some(1)),
            [b'{', b'0'..=b'9', ..] if touches => {
                scanner.bump();
                let min = scanner.count()?.unwrap_or(0);
                let max = if scanner.eat(",") { scanner.count()? } else { Some(min) };
                if scanner.peek() != Some('}') {
                    return Err(scanner.expected("`}`"));
                }
                (min, max)
            }
            _ => return Ok(None),
        };
        scanner.bump();
        self.advance()?;
        Ok(Some(counts))
    }

    fn primary(&mut self) -> Scanned<Option<Expr<'s>>> {
        if self.at_next_rule() {
            return Ok(None);
        }
        let (start, rest) = (self.at(), self.rest());
        let is_class = || match self.is_w3c() {
            true => !self.survey.sure_options.contains(&start),
            false => {
                classes::quoted_class(rest).is_some()
                    || classes::bracketed(rest)
                        .is_some_and(|it| classes::is_surely_class(it) || classes::is_reference(it))
            }
        };
        Ok(Some(match rest.as_bytes() {
            [b'(', b'/', ..] if !self.is_w3c() && !rest[1..].starts_with("/*") => {
                self.group("(/", "/)", 0, Some(1))?
            }
            [b'(', b':', ..] if !self.is_w3c() => self.group("(:", ":)", 0, None)?,
            [b'(', ..] => self.group("(", ")", 1, Some(1))?,
            [b'{', ..] if !self.is_w3c() => self.group("{", "}", 0, None)?,
            [b'[', ..] if !is_class() => {
                let option = self.group("[", "]", 0, Some(1))?;
                if self.is_w3c() {
                    self.document.note_each("this is read as an option, not a character class", option.span);
                }
                option
            }
            _ => {
                let Some(atom) = self.atom()? else { return Ok(None) };
                self.cursor.context();
                self.advance()?;
                self.range(atom, start)?
            }
        }))
    }

    fn group(&mut self, open: &str, close: &str, mut min: u32, max: Option<u32>) -> Scanned<Expr<'s>> {
        let start = self.at();
        self.cursor.scanner.enter()?;
        self.eat(open)?;
        let inside = self.choice()?;
        if !self.eat(close)? {
            return Err(self.cursor.scanner.unclosed_group(open, close, start));
        }
        self.cursor.scanner.leave();
        if min == 1 {
            return Ok(inside);
        }
        // ISO's `{a}-` is a loop less the empty sequence, and the loop in `{a}+` has at least one turn too.
        let ends_item = |rest: &str| rest.trim_start().starts_with([',', ';', '.', '|', ')', ']', '}']);
        if max.is_none()
            && (self.rest().strip_prefix('-').is_some_and(ends_item) && self.eat("-")? || self.eat("+")?)
        {
            min = 1;
        } else if max.is_none() {
            self.eat("*")?;
        }
        self.behind(start).repeat(inside, min, max, start)
    }
}
