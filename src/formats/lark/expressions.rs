//! Parses the body of a definition.

use super::parser::{Parser, is_word_char};
use super::syntax::{Node, Shape, Statement, is_terminal_name};
use crate::formats::scanner::Scanned;
use crate::formats::tree::Kind;
use crate::text::ListKind;

impl Parser<'_> {
    /// The alternatives that come next, and where the last one ends.
    pub fn alternatives(&mut self, nested: bool) -> Scanned<(Node, usize)> {
        let (mut children, mut list) = (Vec::new(), self.scanner.source.list(ListKind::Alternatives));
        loop {
            let opened = self.scanner.at;
            let mut alternative = self.intersection()?;
            let mut text =
                alternative.span.range().start.max(opened)..alternative.span.range().end.max(opened);
            if self.eat("->") {
                let alias = self.name()?;
                if nested || is_terminal_name(&alias.text) {
                    self.refuse_in_lark(
                        alias.span,
                        "Lark wants an alias in lower case, and outside all brackets",
                    );
                }
                text.end = alias.span.range().end;
                alternative.alias = Some(alias);
                self.statements.push(Statement::Annotation);
            }
            self.parameter("%if")?;
            children.push(alternative);
            list.entry(text.clone());
            if !self.eat_after_blanks("|", true) {
                list.finish();
                return Ok((join(Shape::Choice, children), text.end));
            }
            list.separator(self.scanner.at - 1..self.scanner.at);
        }
    }

    /// A sequence, or several with llguidance's `&` between them.
    fn intersection(&mut self) -> Scanned<Node> {
        let start = self.scanner.at;
        let mut parts = vec![self.sequence()?];
        while self.eat_own("&") {
            parts.push(self.sequence()?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { self.opaque(start, parts) })
    }

    /// The items after `:`, `|` or a bracket, which stands for an empty sequence.
    fn sequence(&mut self) -> Scanned<Node> {
        let opener = self.scanner.span(self.scanner.at - 1);
        let mut items = Vec::new();
        loop {
            self.skip_blanks(false);
            if !self.scanner.peek().is_some_and(|c| is_word_char(c) || matches!(c, '"' | '/' | '(' | '['))
                && !self.sees_own_atom()
            {
                break;
            }
            items.push(self.item()?);
        }
        if self.scanner.peek() == Some('\'') {
            return Err(self.scanner.expected("a symbol").with_help("Lark's strings are in double quotes"));
        }
        Ok(if items.is_empty() { Node::leaf(Shape::Sequence, opener) } else { join(Shape::Sequence, items) })
    }

    pub fn atom(&mut self) -> Scanned<Node> {
        let start = self.scanner.at;
        Ok(if self.scanner.eat("(") {
            Node::new(Shape::Sequence, vec![self.group(")")?], self.scanner.span(start))
        } else if self.scanner.eat("[") {
            let option =
                Node::new(Shape::Repeat(0, Some(1)), vec![self.group("]")?], self.scanner.span(start));
            Node { is_bracketed: true, ..option }
        } else {
            self.value()?
        })
    }

    fn item(&mut self) -> Scanned<Node> {
        let start = self.scanner.at;
        let atom = self.atom()?;
        let Some((min, max)) = self.operator()? else { return Ok(atom) };
        self.scanner.check_counts(min, max, start)?;
        Ok(Node::new(Shape::Repeat(min, max), vec![atom], self.scanner.span(start)))
    }

    /// The least and the greatest count of the operator that stands here, if one does.
    fn operator(&mut self) -> Scanned<Option<(u32, Option<u32>)>> {
        self.skip_blanks(false);
        let before = self.scanner.at;
        let operator = self.scanner.bump();
        let rest = self.scanner.rest();
        Ok(Some(match operator {
            Some('?') => {
                if rest.starts_with(|c: char| c.is_ascii_lowercase() || c == '_') {
                    self.refuse_in_lark(
                        self.scanner.span(before),
                        "Lark wants a space between this `?` and the next name",
                    );
                }
                (0, Some(1))
            }
            Some('*') => (0, None),
            Some('+') => (1, None),
            // In llguidance, any other `~` starts a complement.
            Some('~')
                if !self.is_llguidance || rest.trim_start().starts_with(|c: char| c.is_ascii_digit()) =>
            {
                let min = self.count()?;
                (min, Some(if self.eat("..") { self.count()? } else { min }))
            }
            _ => {
                self.scanner.at = before;
                return self.braced_counts();
            }
        }))
    }

    fn group(&mut self, close: &str) -> Scanned<Node> {
        self.scanner.enter()?;
        let inside = self.alternatives(true)?.0;
        self.scanner.leave();
        self.expect(close).map(|()| inside)
    }

    pub fn value(&mut self) -> Scanned<Node> {
        self.skip_blanks(false);
        let start = self.scanner.at;
        let expr = match self.scanner.peek() {
            Some('"') => self.string_or_range()?,
            Some('/') => self.regular_expression()?,
            _ if self.sees_own_atom() => return self.own_atom(),
            _ => {
                let shape = Shape::Name(self.name()?.text);
                let mut children = Vec::new();
                self.parameter("::")?;
                if !self.sees_braced_counts() && self.eat("{") {
                    self.scanner.enter()?;
                    children = self.list(Self::value, "}")?;
                    self.scanner.leave();
                }
                return Ok(Node::new(shape, children, self.scanner.span(start)));
            }
        };
        let shape =
            if matches!(expr.kind, Kind::Sequence(_)) { Shape::Sequence } else { Shape::Anonymous(expr) };
        Ok(Node::leaf(shape, self.scanner.span(start)))
    }
}

/// The node of `shape` over one or more `children`.
fn join(shape: Shape, mut children: Vec<Node>) -> Node {
    if children.len() == 1 {
        return children.remove(0);
    }
    let span = children[0].span.to(children[children.len() - 1].span);
    Node::new(shape, children, span)
}
