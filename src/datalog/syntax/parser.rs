//! The cursor over tokens that the parsers of items and of bodies share.

use super::ast::Name;
use super::lexer::{Class, Token, tokenize};
use crate::datalog::{Checked, Flaw};
use crate::text::Span;

/// How deep brackets and operators may nest. It bounds every recursion over a rule.
const MAX_NESTING: usize = 200;

pub(super) struct Parser<'t> {
    tokens: Vec<Token<'t>>,
    at: usize,
    depth: usize,
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t str, source: u32) -> Checked<Parser<'t>> {
        Ok(Parser { tokens: tokenize(text, source)?, at: 0, depth: 0 })
    }

    /// The token `ahead` places after the next one.
    #[inline]
    pub fn look(&self, ahead: usize) -> Token<'t> {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    #[inline]
    pub fn peek(&self) -> Token<'t> {
        self.look(0)
    }

    pub fn advance(&mut self) -> Token<'t> {
        let token = self.peek();
        self.at += usize::from(token.class != Class::End);
        token
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    #[inline]
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Checked<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Flaw {
        let token = self.peek();
        match token.class {
            Class::End => Flaw::new(token.span, format!("expected {what}, but the text ends here")),
            _ => Flaw::new(token.span, format!("expected {what}, found `{}`", token.text)),
        }
    }

    /// Whether the next token is a name and no keyword.
    pub fn at_name(&self) -> bool {
        self.peek().class == Class::Name
    }

    /// Takes a name, which is to be `what`.
    pub fn name(&mut self, what: &str) -> Checked<Name> {
        let token = self.peek();
        if self.at_name() {
            self.advance();
            Ok(Name { text: token.text.into(), span: token.span })
        } else if token.class == Class::Keyword {
            Err(reserved(token, what))
        } else {
            Err(self.expected(what))
        }
    }

    /// One or more items with `separator` between them.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        item: impl Fn(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let first = item(self)?;
        self.continued(first, separator, item)
    }

    /// `first`, and an item after each `separator` that follows.
    pub fn continued<T>(
        &mut self,
        first: T,
        separator: &str,
        item: impl Fn(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = Vec::with_capacity(if self.peek().text == separator { 4 } else { 1 });
        items.push(first);
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `(item, …)`, perhaps empty.
    pub fn bracketed<T>(&mut self, item: impl Fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        self.expect("(")?;
        let items = if self.peek().text == ")" { Vec::new() } else { self.separated(",", item)? };
        if self.eat(")") { Ok(items) } else { Err(self.expected("`,` or `)`")) }
    }

    /// For the `(` that is `ahead` places on: the token after its `)`, and whether it holds a list.
    pub fn bracket_at(&self, ahead: usize) -> (Token<'t>, bool) {
        let (mut open, mut is_list) = (0, false);
        for (offset, token) in self.tokens[self.at..].iter().enumerate().skip(ahead) {
            match token.text {
                "(" | "{" => open += 1,
                ")" | "}" if open == 1 => return (self.look(offset + 1), is_list),
                ")" | "}" => open -= 1,
                "," => is_list |= open == 1,
                _ => {}
            }
        }
        (self.look(self.tokens.len()), is_list)
    }

    /// Runs `parse` one level further in.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.check_nesting(self.depth + 1)?;
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    pub fn check_nesting(&self, depth: usize) -> Checked<()> {
        if depth <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("brackets and operators are nested more than {MAX_NESTING} deep");
        Err(Flaw::new(self.peek().span, message).help("split the rule into smaller ones"))
    }
}

/// The error for a keyword that stands where `what` should.
pub(super) fn reserved(token: Token<'_>, what: &str) -> Flaw {
    Flaw::new(token.span, format!("`{}` is a keyword, and cannot be {what}", token.text))
        .help("choose another name")
}
