//! Parses the rules of an EBNF file. What one dialect has is accepted in all, where it has no other meaning.

mod atom;
mod item;

use super::lexical::{Cursor, word};
use super::terminals;
use super::{Dialect, Survey, names};
use crate::Source;
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::{Document, Expr, Rule, Start};
use crate::text::{Habits, ListKind, Span};

pub(super) fn parse<'s>(source: &'s Source, dialect: Dialect, survey: &Survey<'s>) -> Scanned<Document<'s>> {
    source.record_habits(Habits::with_bar());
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
        const UNTERMINATED: &str = "this rule lacks the `;` or `.` that ends the others";
        let (mut terminated, mut unterminated) = (false, None);
        self.advance()?;
        while !self.rest().is_empty() {
            if self.rest().starts_with(';') {
                self.semicolon_comment()?;
            } else if !self.declaration()? {
                let start = self.at();
                let name = self.rule()?;
                if self.eat(";")? || self.eat(".")? {
                    terminated = true;
                } else if !self.rest().is_empty() && !self.at_next_rule() {
                    return Err(self.cursor.scanner.expected("an item, `|` or the end of the rule"));
                } else {
                    unterminated = unterminated.or(Some(self.end));
                }
                self.cursor.scanner.source.record_definition(name, start..self.annotated_end());
            }
        }
        match unterminated {
            // The blocks of a document need not agree.
            Some(end) if terminated && !self.is_w3c() && self.cursor.scanner.source.is_excerpt() => {
                self.document.note_each(UNTERMINATED, Span::new(0, end..end));
                Ok(())
            }
            Some(end) if terminated && !self.is_w3c() => {
                Err(self.cursor.scanner.fault(end..end, UNTERMINATED))
            }
            _ => Ok(()),
        }
    }

    /// The end of the rule that was read last, with the W3C's annotations after it, such as `[ wfc: … ]`.
    fn annotated_end(&self) -> usize {
        let (mut end, mut gap) = (self.end, self.cursor.scanner.since(self.end));
        let length = |rest: &str| {
            let (_, closer) = [("[", "]"), ("/* ws:", "*/"), ("/* xgc:", "*/"), ("/* gn:", "*/")]
                .into_iter()
                .find(|it| rest.starts_with(it.0))?;
            rest.find(closer).map(|at| at + closer.len())
        };
        while let Some(length) = length(gap.trim_start()) {
            gap = &gap.trim_start()[length..];
            end = self.at() - gap.len();
        }
        end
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

    /// Reads a rule, and gives the place of its name.
    fn rule(&mut self) -> Scanned<Span> {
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
        Ok(span)
    }

    fn choice(&mut self) -> Scanned<Expr<'s>> {
        let start = self.at();
        let (mut alternatives, mut list) =
            (Vec::new(), self.cursor.scanner.source.list(ListKind::Alternatives));
        loop {
            let entry = self.at();
            alternatives.push(self.sequence()?);
            list.entry(entry..self.end);
            if !self.bar()? {
                break;
            }
            list.separator(self.end - 1..self.end);
        }
        list.finish();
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
}
