//! GBNF, the notation in which llama.cpp constrains a model's output.

use super::class::{character, class};
use super::scanner::{Scanned, Scanner};
use super::tree::{Document, Expr, Rule, Start};
use crate::grammar::{CharSet, SentenceMode, TerminalKind};
use crate::{Error, Grammar, Source};

/// Whether the text is well-formed, has a rule `root`, and spells its terminals as GBNF does.
pub(super) fn sniff(source: &Source) -> bool {
    let is_root = |line: &str| line.trim_start().strip_prefix("root").is_some_and(starts_with_arrow);
    source.text().lines().any(is_root) && source.text().contains(['"', '[']) && parse(source).is_ok()
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut document = parse(source).map_err(Error::Grammar)?;
    document.start_at("root");
    document.lower(source, |_| SentenceMode::Text)
}

fn parse(source: &Source) -> Scanned<Document<'_>> {
    let mut parser =
        Parser { scanner: Scanner::new(source, 0), document: Document::new(source, Start::First) };
    loop {
        skip_blanks(&mut parser.scanner, true);
        if parser.scanner.peek().is_none() {
            return Ok(parser.document);
        }
        parser.rule()?;
    }
}

fn starts_with_arrow(text: &str) -> bool {
    text.trim_start().starts_with("::=")
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_')
}

fn skip_blanks(scanner: &mut Scanner<'_>, past_lines: bool) {
    loop {
        scanner.take_while(|c| c.is_whitespace() && (past_lines || c != '\n'));
        if !scanner.eat("#") {
            return;
        }
        scanner.skip_line();
    }
}

struct Parser<'s> {
    scanner: Scanner<'s>,
    document: Document<'s>,
}

impl<'s> Parser<'s> {
    fn rule(&mut self) -> Scanned<()> {
        let start = self.scanner.at;
        let name = self.scanner.take_while(is_name_char);
        let span = self.scanner.span(start);
        let help = "a rule ends with its line, unless that is inside `( )` or ends with `|`";
        if name.is_empty() {
            return Err(self.scanner.expected("the name of a rule").with_help(help));
        }
        if name.contains(|c: char| c == '_' || !c.is_ascii()) {
            self.document
                .builder
                .refuse(span, "llama.cpp allows only ASCII letters, digits and `-` in a name");
        }
        skip_blanks(&mut self.scanner, false);
        self.scanner.expect("::=").map_err(|fault| fault.with_help(help))?;
        let body = self.alternatives(false)?;
        skip_blanks(&mut self.scanner, false);
        if self.scanner.peek().is_some_and(|c| c != '\n') {
            return Err(self.scanner.expected("a symbol or the end of the rule"));
        }
        self.document.rules.push(Rule::new(name, span, body));
        Ok(())
    }

    fn alternatives(&mut self, nested: bool) -> Scanned<Expr<'s>> {
        let mut alternatives = vec![self.sequence(nested)?];
        loop {
            let mut ahead = self.scanner;
            skip_blanks(&mut ahead, true);
            if !ahead.eat("|") {
                let span = alternatives[0].span.to(alternatives[alternatives.len() - 1].span);
                return Ok(Expr::choice(alternatives, span));
            }
            let on_new_line = !nested && ahead.since(self.scanner.at).contains('\n');
            self.scanner = ahead;
            if on_new_line {
                let message = "outside `( )`, llama.cpp wants this `|` at the end of the line above";
                self.document.builder.refuse(ahead.span(ahead.at - 1), message);
            }
            alternatives.push(self.sequence(nested)?);
        }
    }

    /// The items after `::=`, `|` or `(`, the last character of which stands for an empty sequence.
    fn sequence(&mut self, nested: bool) -> Scanned<Expr<'s>> {
        let opener = self.scanner.span(self.scanner.at - 1);
        let mut items: Vec<Expr<'s>> = Vec::new();
        let mut span = opener;
        loop {
            let before = self.scanner;
            skip_blanks(&mut self.scanner, nested || items.is_empty());
            let start = self.scanner.at;
            let Some(item) = self.item(nested)? else {
                self.scanner = before;
                return Ok(Expr::sequence(items, span));
            };
            span =
                if items.is_empty() { self.scanner.span(start) } else { span.to(self.scanner.span(start)) };
            items.push(item);
        }
    }

    fn item(&mut self, nested: bool) -> Scanned<Option<Expr<'s>>> {
        let start = self.scanner.at;
        let Some(mut item) = self.atom()? else { return Ok(None) };
        loop {
            let before = self.scanner;
            skip_blanks(&mut self.scanner, nested);
            let (min, max) = match self.scanner.bump() {
                Some('*') => (0, None),
                Some('+') => (1, None),
                Some('?') => (0, Some(1)),
                Some('{') => self.counts(nested)?,
                _ => {
                    self.scanner = before;
                    return Ok(Some(item));
                }
            };
            item = self.scanner.repeat(item, min, max, start)?;
        }
    }

    /// The rest of `{m}`, `{m,}` or `{m,n}`.
    fn counts(&mut self, nested: bool) -> Scanned<(u32, Option<u32>)> {
        let count = |scanner: &mut Scanner<'_>| {
            skip_blanks(scanner, nested);
            scanner.count().inspect(|_| skip_blanks(scanner, nested))
        };
        let min = count(&mut self.scanner)?.ok_or_else(|| self.scanner.expected("a count"))?;
        let max = if self.scanner.eat(",") { count(&mut self.scanner)? } else { Some(min) };
        self.scanner.expect("}")?;
        Ok((min, max))
    }

    fn atom(&mut self) -> Scanned<Option<Expr<'s>>> {
        let start = self.scanner.at;
        let scanner = &mut self.scanner;
        Ok(Some(match scanner.peek() {
            Some('"') => self.literal()?,
            Some('(') => self.group()?,
            Some('[') => {
                let chars = class(scanner, false)?;
                Expr::class(scanner.since(start), chars, scanner.span(start))
            }
            Some('.') => {
                scanner.bump();
                Expr::class(".", CharSet::any(), scanner.span(start))
            }
            Some('<' | '!') => {
                scanner.eat("!");
                scanner.expect("<")?;
                scanner.take_while(|c| !matches!(c, '>' | '\n'));
                scanner.expect(">")?;
                // It names one of a model's tokens, whose text the grammar does not give.
                self.document.terminal(scanner.since(start), TerminalKind::Prose, scanner.span(start))
            }
            _ => match scanner.take_while(is_name_char) {
                name if name.is_empty() || starts_with_arrow(scanner.rest()) => return Ok(None),
                name => Expr::rule(name, scanner.span(start)),
            },
        }))
    }

    fn group(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        self.scanner.bump();
        self.scanner.enter()?;
        let inside = self.alternatives(true)?;
        self.scanner.leave();
        skip_blanks(&mut self.scanner, true);
        match self.scanner.peek() {
            Some(c) if !is_name_char(c) => self.scanner.expect(")").map(|()| inside),
            _ => Err(self.scanner.fault(start..start + 1, "this `(` is never closed")),
        }
    }

    fn literal(&mut self) -> Scanned<Expr<'s>> {
        let scanner = &mut self.scanner;
        let start = scanner.at;
        scanner.bump();
        let mut text = String::new();
        while !scanner.eat("\"") {
            let at = scanner.at;
            if scanner.peek().is_none() {
                return Err(scanner.fault(start..start + 1, "this string is never closed"));
            }
            let c = char::from_u32(character(scanner)?);
            text.push(c.ok_or_else(|| scanner.fault(at..scanner.at, "a surrogate is not a character"))?);
        }
        Ok(Expr::literal(&text, scanner.span(start)))
    }
}
