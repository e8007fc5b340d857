//! What xgrammar adds to GBNF: attributes of rules, lookahead assertions and macros.

use super::parser::{Parser, skip_blanks};
use super::starts_with_arrow;
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::{Expr, Kind};
use crate::grammar::TerminalKind;
use crate::text::Span;

const MACROS: [&str; 6] = ["ExcludeToken", "Regex", "Substring", "TagDispatch", "Token", "TokenTagDispatch"];

/// The terminal for the text between the tags of a `TagDispatch`.
const FREE_TEXT: &str = "<text>";

/// A quick test, which spares most of llama.cpp's files a second reading.
pub(super) fn may_have_own_syntax(text: &str) -> bool {
    ["(=", "-1}"].iter().chain(&MACROS).any(|it| text.contains(it))
        || text.split("::=").any(|it| it.trim_end().ends_with(']') && !it.ends_with('\n'))
}

/// The macros that `text` can use: those whose names it does not give to rules.
pub(super) fn macros(text: &str) -> Vec<&'static str> {
    let is_rule =
        |name: &str| text.lines().any(|it| it.trim_start().strip_prefix(name).is_some_and(starts_with_arrow));
    MACROS.into_iter().filter(|name| text.contains(name) && !is_rule(name)).collect()
}

/// Passes the `[lazy, max_tokens=9]` that stands between a rule's name and its `::=`, if that is here.
pub(super) fn attributes(scanner: &mut Scanner<'_>) -> bool {
    let mut ahead = *scanner;
    if !ahead.eat("[") {
        return false;
    }
    ahead.take_while(|c| !matches!(c, '[' | ']' | '\n'));
    let found = ahead.eat("]") && ahead.rest().trim_start_matches([' ', '\t']).starts_with("::=");
    if found {
        *scanner = ahead;
    }
    found
}

/// An argument of a macro.
enum Value<'s> {
    Text(String, Span),
    /// A rule, a number, `true` or `false`.
    Word(&'s str, Span),
    Tuple(Vec<Value<'s>>),
    Named(&'s str, Box<Value<'s>>),
}

impl<'s> Parser<'s> {
    /// Reads the `(= …)` that may end a rule. It tells xgrammar what comes next, and changes no sentence.
    pub fn lookahead(&mut self) -> Scanned<()> {
        let mut ahead = self.scanner;
        skip_blanks(&mut ahead, true);
        if ahead.rest().starts_with("(=") {
            (self.scanner, self.has_own_syntax) = (ahead, true);
            let (assertion, _) = self.group("(=")?;
            self.document.builder.set_annotated(true);
            assertion.walk(&mut |expr| {
                self.document.outside.extend(matches!(expr.kind, Kind::Rule(_)).then(|| expr.clone()));
            });
        }
        Ok(())
    }

    /// The call of the macro `name`, which began at `start`.
    pub fn call(&mut self, name: &str, start: usize) -> Scanned<Expr<'s>> {
        self.has_own_syntax = true;
        skip_blanks(&mut self.scanner, true);
        let arguments = self.tuple()?;
        let span = self.scanner.span(start);
        if name.ends_with("TagDispatch") {
            return self.dispatch(arguments, span);
        }
        self.document.note_each("this macro is read as one terminal, which stands for no known text", span);
        Ok(self.document.terminal(self.scanner.since(start).replace('\n', " "), TerminalKind::Prose, span))
    }

    /// Free text, in which each tag is followed by its rule.
    fn dispatch(&mut self, arguments: Vec<Value<'s>>, span: Span) -> Scanned<Expr<'s>> {
        let (mut branches, mut loops) = (Vec::new(), true);
        for argument in arguments {
            let (tag, rule) = match &argument {
                Value::Named(name, value) => {
                    loops &= !matches!((*name, &**value), ("loop_after_dispatch", Value::Word("false", _)));
                    continue;
                }
                Value::Tuple(pair) => (pair.first(), pair.get(1).filter(|_| pair.len() == 2)),
                _ => (None, None),
            };
            let tag = match tag {
                Some(Value::Text(text, span)) => Some(Expr::literal(text, *span)),
                Some(Value::Word(number, span)) => {
                    Some(self.document.terminal(format!("Token({number})"), TerminalKind::Prose, *span))
                }
                _ => None,
            };
            let (Some(tag), Some(&Value::Word(rule, at))) = (tag, rule) else {
                return Err(self
                    .scanner
                    .fault(span.range(), "each argument without a name must be a tag and a rule"));
            };
            branches.push(Expr::sequence(vec![tag.clone(), Expr::rule(rule, at)], tag.span.to(at)));
        }
        self.document.note_each(
            "the text between these tags is read as one terminal, which stands for no known text",
            span,
        );
        let any = |item, max| Expr::new(Kind::Repeat { item: Box::new(item), min: 0, max }, span);
        let text = any(self.document.terminal(FREE_TEXT, TerminalKind::Prose, span), Some(1));
        if branches.is_empty() {
            return Ok(text);
        }
        let tagged = Expr::choice(branches, span);
        let rest = match loops {
            true => any(Expr::sequence(vec![tagged, text.clone()], span), None),
            false => any(tagged, Some(1)),
        };
        Ok(Expr::sequence(vec![text, rest], span))
    }

    fn tuple(&mut self) -> Scanned<Vec<Value<'s>>> {
        self.scanner.expect("(")?;
        self.scanner.enter()?;
        let mut values = Vec::new();
        loop {
            skip_blanks(&mut self.scanner, true);
            if self.scanner.eat(")") {
                self.scanner.leave();
                return Ok(values);
            }
            values.push(match self.value()? {
                Value::Word(name, _) if self.scanner.eat("=") => Value::Named(name, Box::new(self.value()?)),
                value => value,
            });
            if !self.scanner.eat(",") && self.scanner.peek() != Some(')') {
                return Err(self.scanner.expected("`,` or `)`"));
            }
        }
    }

    fn value(&mut self) -> Scanned<Value<'s>> {
        skip_blanks(&mut self.scanner, true);
        let start = self.scanner.at;
        let value = match self.scanner.peek() {
            Some('"') => Value::Text(self.string()?, self.scanner.span(start)),
            Some('(') => Value::Tuple(self.tuple()?),
            _ => match self.name() {
                "" => return Err(self.scanner.expected("an argument")),
                word => Value::Word(word, self.scanner.span(start)),
            },
        };
        skip_blanks(&mut self.scanner, true);
        Ok(value)
    }
}
