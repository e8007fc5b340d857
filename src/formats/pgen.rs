//! The notation of pgen, which made Python's parser until 3.8, and which lib2to3, Black and parso still read.

use rustc_hash::FxHashSet;

use super::escape::{quoted_end, unquote};
use super::scanner::{Scanned, Scanner};
use super::tree::{Document, Expr, Kind, Rule, Start};
use crate::grammar::{SentenceMode, TerminalKind};
use crate::{Error, Grammar, Source};

/// The token that Python's lexer gives at the end of the input.
const END: &str = "ENDMARKER";

/// Whether the text is well-formed and has a literal, an operator and a rule that is used, or else starts as
/// Python's own grammar does.
pub(super) fn sniff(source: &Source) -> bool {
    let text = source.text();
    let Ok(document) = parse(source) else {
        let first = text.lines().find(|it| !it.trim().is_empty() && !it.starts_with('#'));
        return first.is_some_and(|it| it.starts_with("single_input: ") || it.starts_with("file_input: "));
    };
    let defined = FxHashSet::from_iter(document.rules.iter().map(|it| &*it.name));
    document.has(|kind| matches!(kind, Kind::Terminal(name, _) if name.starts_with('\'')))
        && document.has(|kind| matches!(kind, Kind::Choice(_) | Kind::Repeat { .. }))
        && document.has(|kind| matches!(kind, Kind::Rule(name) if defined.contains(&**name)))
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut document = parse(source).map_err(Error::Grammar)?;
    let defined = FxHashSet::from_iter(document.rules.iter().map(|it| it.name.clone()));
    let mut starts = Vec::new();
    for (number, rule) in document.rules.iter_mut().enumerate() {
        let mut is_start = number == 0 || matches!(&*rule.name, "single_input" | "file_input" | "eval_input");
        rule.body.rewrite(&mut |expr| match &expr.kind {
            Kind::Rule(name) if !defined.contains(name) && !name.contains(char::is_lowercase) => {
                is_start |= name == END;
                *expr = Expr::token(name.clone(), expr.span);
            }
            _ => {}
        });
        starts.extend(is_start.then(|| (rule.name.clone(), rule.span)));
    }
    document.start = Start::Named(starts);
    document.kinds.push((END.into(), TerminalKind::End));
    document.lower(source, |_| SentenceMode::Lexed)
}

fn parse(source: &Source) -> Scanned<Document<'_>> {
    let mut parser = Parser { scanner: Scanner::new(source, 0), open: 0 };
    let mut rules = Vec::new();
    while parser.next(true).is_some() {
        rules.push(parser.rule()?);
    }
    let mut document = Document::new(source, Start::First);
    document.rules = rules;
    Ok(document)
}

/// Between its methods, the scanner is at the end of a token.
struct Parser<'s> {
    scanner: Scanner<'s>,
    /// How many brackets are open. As in Python, a line goes on within them.
    open: u32,
}

impl<'s> Parser<'s> {
    /// Passes blanks and comments, and gives the character after them.
    fn next(&mut self, past_lines: bool) -> Option<char> {
        loop {
            self.scanner.take_while(|c| c.is_whitespace() && (c != '\n' || past_lines || self.open > 0));
            if self.scanner.peek() == Some('#') {
                self.scanner.skip_line();
            } else if !self.scanner.eat("\\\n") {
                return self.scanner.peek();
            }
        }
    }

    /// Passes `mark`, if it is the next token.
    fn eat(&mut self, mark: char) -> bool {
        let before = self.scanner;
        let found = self.next(false) == Some(mark);
        self.scanner = if found { self.scanner.moved_to(self.scanner.at + 1) } else { before };
        found
    }

    fn name(&mut self) -> &'s str {
        self.scanner.take_while(|c| c.is_alphanumeric() || c == '_')
    }

    fn rule(&mut self) -> Scanned<Rule<'s>> {
        let help = "a rule ends with its line, unless that is inside `( )` or `[ ]`";
        let (start, name) = (self.scanner.at, self.name());
        let span = self.scanner.span(start);
        if name.is_empty() {
            return Err(self.scanner.expected("the name of a rule").with_help(help));
        }
        self.next(false);
        self.scanner.expect(":").map_err(|fault| fault.with_help(help))?;
        let body = self.choice()?;
        match self.next(false) {
            None | Some('\n') => Ok(Rule::new(name, span, body)),
            _ => Err(self.scanner.expected("an item, `|` or the end of the line")),
        }
    }

    fn choice(&mut self) -> Scanned<Expr<'s>> {
        let mut alternatives = vec![self.sequence()?];
        while self.eat('|') {
            alternatives.push(self.sequence()?);
        }
        let span = self.scanner.span(alternatives[0].span.range().start);
        Ok(Expr::choice(alternatives, span))
    }

    fn sequence(&mut self) -> Scanned<Expr<'s>> {
        self.next(false);
        let (start, mut items) = (self.scanner.at, vec![self.item()?]);
        loop {
            let before = self.scanner;
            if !self.next(false).is_some_and(|c| c.is_alphabetic() || "_([\"'".contains(c)) {
                self.scanner = before;
                return Ok(Expr::sequence(items, self.scanner.span(start)));
            }
            items.push(self.item()?);
        }
    }

    fn item(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        let item = match self.scanner.peek() {
            Some('[') => {
                let inside = self.group("[", "]")?;
                return self.scanner.repeat(inside, 0, Some(1), start);
            }
            Some('(') => self.group("(", ")")?,
            Some('"' | '\'') => {
                self.scanner.at += quoted_end(self.scanner.rest().as_bytes(), 0).ok_or_else(|| {
                    self.scanner.fault(start..start + 1, "this literal is not closed on its line")
                })?;
                Expr::literal(
                    &unquote(self.scanner.source, start..self.scanner.at)?,
                    self.scanner.span(start),
                )
            }
            Some(c) if c.is_alphabetic() || c == '_' => Expr::rule(self.name(), self.scanner.span(start)),
            _ => return Err(self.scanner.expected("an item")),
        };
        match (0..2).find(|&least| self.eat(['*', '+'][least])) {
            Some(least) => self.scanner.repeat(item, least as u32, None, start),
            None => Ok(item),
        }
    }

    fn group(&mut self, open: &str, close: &str) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        self.scanner.bump();
        self.scanner.enter()?;
        self.open += 1;
        let inside = self.choice()?;
        self.next(false);
        self.open -= 1;
        self.scanner.leave();
        if self.scanner.eat(close) {
            Ok(inside)
        } else {
            Err(self.scanner.unclosed_group(open, close, start))
        }
    }
}
