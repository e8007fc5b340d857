//! Parses one Lark file into statements.

use super::syntax::{Definition, Import, Name, Node, Shape, Statement, Verb, is_name, is_terminal_name};
use crate::Source;
use crate::formats::class::{character, whole_class};
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::Expr;
use crate::grammar::{CharSet, as_lark_passes_it};
use crate::text::closest;

const DIRECTIVES: [&str; 5] = ["%ignore", "%import", "%declare", "%override", "%extend"];

/// The statements of `source`, whose spans carry `number`.
pub(super) fn parse(source: &Source, number: u32) -> Scanned<Vec<Statement>> {
    let mut parser = Parser { scanner: Scanner::new(source, number), statements: Vec::new() };
    loop {
        parser.skip_blanks(true);
        if parser.scanner.peek().is_none() {
            return Ok(parser.statements);
        }
        parser.statement()?;
        if !parser.at_line_end() {
            return Err(parser.scanner.expected("the end of the line"));
        }
    }
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

struct Parser<'s> {
    scanner: Scanner<'s>,
    statements: Vec<Statement>,
}

impl Parser<'_> {
    /// A backslash joins two lines, and a comment takes the line ends before it along.
    fn skip_blanks(&mut self, past_lines: bool) {
        loop {
            self.scanner.take_while(|c| c.is_whitespace() && (past_lines || c != '\n'));
            let mut ahead = self.scanner;
            if ahead.eat("\\") {
                ahead.take_while(|c| c == ' ');
                if !ahead.eat("\n") {
                    return;
                }
            } else {
                ahead.take_while(char::is_whitespace);
                if !ahead.eat("//") && !ahead.eat("#") {
                    return;
                }
                ahead.skip_line();
            }
            self.scanner = ahead;
        }
    }

    fn at_line_end(&mut self) -> bool {
        self.skip_blanks(false);
        self.scanner.peek().is_none_or(|c| c == '\n')
    }

    /// Passes `text` if it comes next on the line. Otherwise not even blanks are passed.
    fn eat(&mut self, text: &str) -> bool {
        self.eat_after_blanks(text, false)
    }

    fn eat_after_blanks(&mut self, text: &str, past_lines: bool) -> bool {
        let before = self.scanner.at;
        self.skip_blanks(past_lines);
        let found = self.scanner.eat(text);
        if !found {
            self.scanner.at = before;
        }
        found
    }

    fn expect(&mut self, text: &str) -> Scanned<()> {
        self.skip_blanks(false);
        self.scanner.expect(text)
    }

    fn name(&mut self) -> Scanned<Name> {
        self.skip_blanks(false);
        let start = self.scanner.at;
        match self.scanner.take_while(is_word_char) {
            "" => Err(self.scanner.expected("a name")),
            text if is_name(text) => Ok(Name { text: text.to_owned(), span: self.scanner.span(start) }),
            text => Err(self
                .scanner
                .fault(start..self.scanner.at, format!("`{text}` can name neither a rule nor a terminal"))
                .with_help(
                    "a rule is in lower case and a terminal in upper case, with at most one `_` before",
                )),
        }
    }

    /// One or more of `item`, with commas between them and `close` after.
    fn list<T>(&mut self, item: fn(&mut Self) -> Scanned<T>, close: &str) -> Scanned<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(close).map(|()| items)
    }

    fn statement(&mut self) -> Scanned<()> {
        let start = self.scanner.at;
        if self.scanner.eat("%") {
            self.scanner.take_while(is_word_char);
        }
        let statement = match self.scanner.since(start) {
            "" => self.definition(Verb::Define)?,
            "%override" => self.definition(Verb::Override)?,
            "%extend" => self.definition(Verb::Extend)?,
            "%ignore" => Statement::Ignore(self.alternatives()?),
            "%import" => Statement::Import(self.import(start)?),
            "%declare" => loop {
                let name = self.name()?;
                let definition = Definition::new(name.span, Vec::new(), None);
                self.statements.push(Statement::Define(Verb::Define, name, definition));
                if self.at_line_end() {
                    return Ok(());
                }
            },
            word => {
                let fault =
                    self.scanner.fault(start..self.scanner.at, format!("Lark has no directive `{word}`"));
                return Err(fault.suggesting(closest(word, DIRECTIVES)));
            }
        };
        self.statements.push(statement);
        Ok(())
    }

    fn definition(&mut self, verb: Verb) -> Scanned<Statement> {
        self.skip_blanks(false);
        if !self.scanner.take_while(|c| matches!(c, '?' | '!')).is_empty() {
            self.statements.push(Statement::Annotation);
        }
        let name = self.name()?;
        let is_template = !is_terminal_name(&name.text) && self.eat("{");
        let parameters = if is_template { self.list(Self::name, "}")? } else { Vec::new() };
        let mut priority = 0;
        if self.eat(".") {
            let sign = if !self.eat("+") && self.eat("-") { -1 } else { 1 };
            priority = sign * self.count()? as i32;
        }
        self.expect(":")
            .map_err(|it| it.with_help("a rule goes on in the next line only if that starts with `|`"))?;
        let parameters = parameters.into_iter().map(|it| it.text).collect();
        let definition = Definition::new(name.span, parameters, Some(self.alternatives()?));
        Ok(Statement::Define(verb, name, Definition { priority, ..definition }))
    }

    fn import(&mut self, start: usize) -> Scanned<Import> {
        let is_relative = self.eat(".");
        let mut path = Vec::new();
        let mut last = self.name()?;
        while self.eat(".") {
            path.push(std::mem::replace(&mut last, self.name()?).text);
        }
        let names = if self.eat("(") {
            path.push(last.text);
            self.list(Self::name, ")")?.into_iter().map(|name| (name.clone(), name)).collect()
        } else if path.is_empty() {
            let fault = self.scanner.fault(start..self.scanner.at, "this imports nothing");
            return Err(fault.with_help(format!("write `{0}.name` or `{0} (one, other)`", last.text)));
        } else {
            let alias = if self.eat("->") { self.name()? } else { last.clone() };
            vec![(last, alias)]
        };
        Ok(Import { is_relative, path, names, span: self.scanner.span(start) })
    }

    fn count(&mut self) -> Scanned<u32> {
        self.skip_blanks(false);
        self.scanner.count()?.ok_or_else(|| self.scanner.expected("a number"))
    }

    fn alternatives(&mut self) -> Scanned<Node> {
        let mut children = Vec::new();
        loop {
            children.push(self.sequence()?);
            if self.eat("->") {
                self.name()?;
                self.statements.push(Statement::Annotation);
            }
            if !self.eat_after_blanks("|", true) {
                return Ok(join(Shape::Choice, children));
            }
        }
    }

    /// The items after `:`, `|` or a bracket, which stands for an empty sequence.
    fn sequence(&mut self) -> Scanned<Node> {
        let opener = self.scanner.span(self.scanner.at - 1);
        let mut items = Vec::new();
        loop {
            self.skip_blanks(false);
            if !self.scanner.peek().is_some_and(|c| is_word_char(c) || matches!(c, '"' | '/' | '(' | '[')) {
                break;
            }
            items.push(self.item()?);
        }
        if self.scanner.peek() == Some('\'') {
            return Err(self.scanner.expected("a symbol").with_help("Lark's strings are in double quotes"));
        }
        Ok(if items.is_empty() { Node::leaf(Shape::Sequence, opener) } else { join(Shape::Sequence, items) })
    }

    fn item(&mut self) -> Scanned<Node> {
        let start = self.scanner.at;
        let atom = if self.scanner.eat("(") {
            Node { shape: Shape::Sequence, children: vec![self.group(")")?], span: self.scanner.span(start) }
        } else if self.scanner.eat("[") {
            let children = vec![self.group("]")?];
            Node { shape: Shape::Repeat(0, Some(1)), children, span: self.scanner.span(start) }
        } else {
            self.value()?
        };
        self.skip_blanks(false);
        let before = self.scanner.at;
        let (min, max) = match self.scanner.bump() {
            Some('?') => (0, Some(1)),
            Some('*') => (0, None),
            Some('+') => (1, None),
            Some('~') => {
                let min = self.count()?;
                (min, Some(if self.eat("..") { self.count()? } else { min }))
            }
            _ => {
                self.scanner.at = before;
                return Ok(atom);
            }
        };
        self.scanner.check_counts(min, max, start)?;
        Ok(Node { shape: Shape::Repeat(min, max), children: vec![atom], span: self.scanner.span(start) })
    }

    fn group(&mut self, close: &str) -> Scanned<Node> {
        self.scanner.enter()?;
        let inside = self.alternatives()?;
        self.scanner.leave();
        self.expect(close).map(|()| inside)
    }

    fn value(&mut self) -> Scanned<Node> {
        self.skip_blanks(false);
        let start = self.scanner.at;
        let expr = match self.scanner.peek() {
            Some('"') => self.string_or_range()?,
            Some('/') => self.regular_expression()?,
            _ => {
                let shape = Shape::Name(self.name()?.text);
                let mut children = Vec::new();
                if self.eat("{") {
                    self.scanner.enter()?;
                    children = self.list(Self::value, "}")?;
                    self.scanner.leave();
                }
                return Ok(Node { shape, children, span: self.scanner.span(start) });
            }
        };
        Ok(Node::leaf(Shape::Anonymous(expr), self.scanner.span(start)))
    }

    fn string_or_range(&mut self) -> Scanned<Expr<'static>> {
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
        let text: Option<String> = codes.into_iter().map(char::from_u32).collect();
        let fail = |message| self.scanner.fault(start..self.scanner.at, message);
        let text = text.ok_or_else(|| fail("a surrogate is not a character"))?;
        if text.is_empty() {
            return Err(fail("Lark has no empty string").with_help("leave the alternative empty"));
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
    fn regular_expression(&mut self) -> Scanned<Expr<'static>> {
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
        if inside.contains('\n') && !flags.contains('x') {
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

/// The node of `shape` over one or more `children`.
fn join(shape: Shape, mut children: Vec<Node>) -> Node {
    if children.len() == 1 {
        return children.remove(0);
    }
    let span = children[0].span.to(children[children.len() - 1].span);
    Node { shape, children, span }
}
