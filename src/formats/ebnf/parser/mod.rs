//! Parses the rules of an EBNF file. What one dialect has is accepted in all, where it has no other meaning.

mod atom;

use super::lexical::{Cursor, word};
use super::terminals;
use super::{Dialect, Survey, names};
use crate::Source;
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::{Document, Expr, Rule, Start};
use crate::text::Span;

pub(super) fn parse<'s>(source: &'s Source, dialect: Dialect, survey: &Survey<'s>) -> Scanned<Document<'s>> {
    let mut parser = Parser {
        cursor: Cursor { scanner: Scanner::new(source, 0), dialect, numbered: false, tokens_at: None },
        document: Document::new(source, Start::Widest { end: None }),
        survey,
        end: 0,
    };
    parser.rules()?;
    if let Some(tokens_at) = parser.cursor.tokens_at {
        names::part_sections(&mut parser.document, source.text(), tokens_at);
    }
    Ok(parser.document)
}

/// Between its methods, the cursor is past any blanks.
struct Parser<'a, 's> {
    cursor: Cursor<'s>,
    document: Document<'s>,
    survey: &'a Survey<'s>,
    /// Where the last token ended.
    end: usize,
}

impl<'s> Parser<'_, 's> {
    fn at(&self) -> usize {
        self.cursor.scanner.at
    }

    fn rest(&self) -> &'s str {
        self.cursor.scanner.rest()
    }

    fn is_w3c(&self) -> bool {
        self.cursor.dialect == Dialect::W3c
    }

    /// Ends a token.
    fn advance(&mut self) -> Scanned<()> {
        self.end = self.at();
        self.cursor.blanks()
    }

    fn eat(&mut self, token: &str) -> Scanned<bool> {
        let found = self.cursor.scanner.eat(token);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// A scanner at the end of the last token, for what is written from `start` to there.
    fn behind(&self, start: usize) -> Scanner<'s> {
        self.cursor.scanner.moved_to(self.end.max(start))
    }

    fn span(&self, start: usize) -> Span {
        self.behind(start).span(start)
    }

    fn rules(&mut self) -> Scanned<()> {
        let (mut terminated, mut unterminated) = (false, None);
        self.advance()?;
        while !self.rest().is_empty() {
            if self.rest().starts_with(';') {
                self.semicolon_comment()?;
            } else if !self.declaration()? {
                self.rule()?;
                if self.eat(";")? || self.eat(".")? {
                    terminated = true;
                } else if !self.rest().is_empty() && !self.at_next_rule() {
                    return Err(self.cursor.scanner.expected("an item, `|` or the end of the rule"));
                } else {
                    unterminated = unterminated.or(Some(self.end));
                }
            }
        }
        match unterminated {
            Some(end) if terminated && !self.is_w3c() => Err(self
                .cursor
                .scanner
                .fault(end..end, "this rule lacks the `;` or `.` that ends the others")),
            _ => Ok(()),
        }
    }

    /// Passes a line from a `;` that ends no rule. After `a = b;;` that may hide a rule.
    fn semicolon_comment(&mut self) -> Scanned<()> {
        let (start, scanner) = (self.at(), &mut self.cursor.scanner);
        let follows_rule = self.end > 0 && !scanner.since(self.end).contains('\n');
        scanner.skip_line();
        if follows_rule && scanner.since(start).contains('=') {
            self.document.note_each("this `;` ends no rule, so it starts a comment", scanner.span(start));
        }
        self.advance()
    }

    /// Reads a declaration, if one starts here. The rules that it names count as used.
    fn declaration(&mut self) -> Scanned<bool> {
        let before = self.cursor.scanner;
        if !self.cursor.declaration() {
            return Ok(false);
        }
        if let Some(subject) = word(before.rest(), true) {
            let span = before.moved_to(before.at + subject.len()).span(before.at);
            self.document.outside.push(Expr::rule(subject, span));
        }
        self.advance()?;
        let mentioned = self.choice()?;
        self.document.outside.push(mentioned);
        Ok(true)
    }

    fn at_next_rule(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.at_rule() || ahead.declaration()
    }

    fn rule(&mut self) -> Scanned<()> {
        self.cursor.numbered |= self.document.rules.is_empty() && self.rest().starts_with('[');
        self.cursor.numbered |= self.cursor.number();
        let start = self.at();
        let name = self.cursor.name().ok_or_else(|| self.cursor.scanner.expected("the name of a rule"))?;
        let span = self.cursor.scanner.span(start);
        self.cursor.scanner.eat("?");
        self.advance()?;
        if !self.cursor.defining_symbol() {
            return Err(self.cursor.scanner.expected(if self.is_w3c() { "`::=`" } else { "`=`" }));
        }
        self.advance()?;
        let gap = self.end..self.at();
        let mut body = self.choice()?;
        if self.end == gap.start {
            body = self.description(gap).unwrap_or(body);
        }
        if self.cursor.scanner.since(self.end).contains("ws: definition") {
            self.document.outside.push(Expr::rule(name.clone(), span));
        }
        self.document.rules.push(Rule::new(name, span, body));
        Ok(())
    }

    fn choice(&mut self) -> Scanned<Expr<'s>> {
        let start = self.at();
        let mut alternatives = vec![self.sequence()?];
        while self.bar()? {
            alternatives.push(self.sequence()?);
        }
        Ok(terminals::choice(alternatives, self.span(start), &mut self.document))
    }

    fn bar(&mut self) -> Scanned<bool> {
        let start = self.at();
        if !self.rest().starts_with("/)") && self.eat("/")? {
            if self.is_w3c() {
                self.document.note_each("an ordered choice is read as `|`", self.span(start));
            }
            return Ok(true);
        }
        Ok(self.eat("|")? || self.cursor.dialect == Dialect::Iso && self.eat("!")?)
    }

    fn sequence(&mut self) -> Scanned<Expr<'s>> {
        let (start, before) = (self.at(), self.end);
        let mut items = Vec::new();
        loop {
            let item_start = self.at();
            if let Some(regex) = self.regex(items.is_empty())? {
                items.push(regex);
            } else if self.eat("&")? || self.cursor.dialect != Dialect::Iso && self.eat("!")? {
                let condition = self.operand()?;
                self.document.outside.push(condition);
                self.document
                    .note_each("a lookahead is not context-free, and is left out", self.span(item_start));
            } else if let Some(item) = self.term()? {
                items.push(item);
            } else if self.is_w3c() || !self.eat(",")? {
                let span = self.span(if self.end == before { before } else { start });
                return Ok(Expr::sequence(items, span));
            }
        }
    }

    /// An item, with its exceptions.
    fn term(&mut self) -> Scanned<Option<Expr<'s>>> {
        let start = self.at();
        let Some(mut term) = self.factor()? else { return Ok(None) };
        while self.eat("-")? {
            let removed = self.operand()?;
            term = self.behind(start).except(term, removed, start)?;
        }
        Ok(Some(term))
    }

    fn operand(&mut self) -> Scanned<Expr<'s>> {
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
    fn counted(&mut self, mut item: Expr<'s>, start: usize) -> Scanned<Expr<'s>> {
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
                terminals::quoted_class(rest).is_some()
                    || terminals::bracketed(rest)
                        .is_some_and(|it| terminals::is_surely_class(it) || terminals::is_reference(it))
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
