//! Builds the rules of a BNF file, whose [`Style`] says which marks are operators and which are terminals.

use rustc_hash::FxHashSet;

use super::layout::Definition;
use super::lexer::{Kind, Token, tokens};
use super::style::Style;
use crate::Source;
use crate::formats::ebnf::classes;
use crate::formats::ebnf::escapes::Escapes;
use crate::formats::ebnf::terminals;
use crate::formats::reader::is_empty_mark;
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::{Document, Expr, Rule, is_capitals, is_end, is_lexical};
use crate::grammar::{CharSet, TerminalKind};
use crate::text::{Habits, ListKind, Span};

pub(super) fn parse<'s>(
    source: &'s Source,
    definitions: &[Definition<'s>],
    document: &mut Document<'s>,
) -> Scanned<()> {
    source.record_habits(Habits::with_bar());
    let text = source.text();
    let quotes = text.contains(r#""\"""#) || text.contains(r"'\''");
    let mut comments = Vec::new();
    let bodies: Vec<_> =
        definitions.iter().map(|it| tokens(source, it, quotes, &mut comments)).collect::<Scanned<_>>()?;
    let names = |angled: bool| {
        definitions.iter().filter(move |it| it.is_angled == angled).map(|it| it.name).collect()
    };
    let (angled_names, bare_names) = (names(true), names(false));
    let style = Style::of(&bodies, &bare_names);
    let mut escapes = Escapes::default();
    (escapes.quotes, escapes.codes) = (quotes, text.contains("[#x"));
    for (definition, body) in definitions.iter().zip(&bodies) {
        for token in body.iter().filter(|it| matches!(it.kind, Kind::Quoted | Kind::Class)) {
            escapes.observe(text, definition.span.range(), token.span.range().start, token.text);
        }
    }
    for span in comments.into_iter().filter(|_| !style.quoted) {
        document.note_each("this is read as the start of a comment; as a terminal it needs quotes", span);
    }
    let mut parser = Parser {
        scanner: Scanner::new(source, 0),
        document,
        style,
        escapes,
        angled_names,
        bare_names,
        rule: "",
        rest: Vec::new(),
    };
    for (definition, body) in definitions.iter().zip(bodies) {
        (parser.scanner.at, parser.rule) = (definition.lines[0].start, definition.name);
        let end = body.last().map_or(parser.scanner.at, |it| it.span.range().end);
        let body = parser.body(body)?;
        source.record_definition(definition.span, definition.span.range().start..end);
        parser.document.rules.push(Rule::new(definition.name, definition.span, body));
    }
    Ok(())
}

struct Parser<'d, 's> {
    /// At the end of the last token taken.
    scanner: Scanner<'s>,
    document: &'d mut Document<'s>,
    style: Style,
    escapes: Escapes,
    angled_names: FxHashSet<&'s str>,
    bare_names: FxHashSet<&'s str>,
    /// The name of the rule that is being read.
    rule: &'s str,
    /// The tokens left in the body, last first.
    rest: Vec<Token<'s>>,
}

impl<'s> Parser<'_, 's> {
    fn body(&mut self, mut tokens: Vec<Token<'s>>) -> Scanned<Expr<'s>> {
        if self.style.terminated {
            tokens.pop();
        }
        if self.style.quoted && tokens.len() > 1 {
            if let Some(first) = tokens.iter().find(|token| token.may_be_comment) {
                self.document
                    .note_each("the file quotes its terminals, so this starts a comment", first.span);
            }
            tokens.retain(|token| !token.may_be_comment);
        }
        if let Some(arrow) =
            tokens.iter().skip(1).find(|token| token.kind == Kind::Bare && token.text == "::=")
        {
            let fault =
                self.scanner.fault(arrow.span.range(), "expected one name, first on its line, before `::=`");
            return Err(fault.with_help(
                "a left side of several symbols is not context-free; a terminal `::=` needs quotes",
            ));
        }
        self.pair_brackets(&mut tokens)?;
        tokens.reverse();
        self.rest = tokens;
        self.choice()
    }

    /// Leaves only pairs of brackets that are operators, and makes terminals of the others.
    fn pair_brackets(&mut self, tokens: &mut [Token<'s>]) -> Scanned<()> {
        let mut open: Vec<usize> = Vec::new();
        let mut unpaired = Vec::new();
        for at in 0..tokens.len() {
            let pairs = |first: &usize| {
                ["()", "[]", "{}"]
                    .iter()
                    .any(|it| it[..1] == *tokens[*first].text && it[1..] == *tokens[at].text)
            };
            match tokens[at].kind {
                Kind::Open => open.push(at),
                Kind::Close if open.last().is_some_and(pairs) => {
                    let first = open.pop().unwrap_or(at);
                    let is_repeated =
                        tokens.get(at + 1).is_some_and(|next| self.is_postfix(next, tokens[at].span.end));
                    let is_operator =
                        first + 1 < at && (tokens[at].text != ")" || self.style.parenthesised || is_repeated);
                    if is_operator && self.is_index(tokens, first, at) {
                        let note = "these brackets are read as terminals; an option needs a space before it";
                        self.document.note_each(note, tokens[first].span.to(tokens[at].span));
                        (tokens[first].kind, tokens[at].kind) = (Kind::Bare, Kind::Bare);
                    } else if !is_operator {
                        (tokens[first].kind, tokens[at].kind) = (Kind::Bare, Kind::Bare);
                    } else if !self.style.quoted && !self.style.dotted {
                        let note = "these brackets are read as an operator; as terminals they need quotes";
                        self.document.note_each(note, tokens[first].span.to(tokens[at].span));
                    }
                }
                Kind::Close => unpaired.push(at),
                _ => {}
            }
        }
        for at in open.into_iter().chain(unpaired) {
            let token = &mut tokens[at];
            if self.style.quoted {
                return Err(self
                    .scanner
                    .fault(token.span.range(), format!("this `{}` has no partner", token.text)));
            }
            self.document.note_each("a bracket without a partner is read as a terminal", token.span);
            token.kind = Kind::Bare;
        }
        Ok(())
    }

    /// Whether the brackets at `open` and `close` are part of the language, as in `v[0]` and `x[<i>]`. Those of
    /// `PROC[EDURE]` are an option.
    fn is_index(&self, tokens: &[Token<'s>], open: usize, close: usize) -> bool {
        let touches_word = |before: &Token<'s>| {
            before.kind == Kind::Bare
                && before.span.end == tokens[open].span.start
                && before.text.ends_with(char::is_alphanumeric)
        };
        let inside = tokens[open + 1].text;
        let is_suffix = close == open + 2 && inside.len() > 1 && inside.chars().all(char::is_alphabetic);
        !self.style.quoted
            && !self.style.dotted
            && tokens[open].text == "["
            && tokens[..open].last().is_some_and(touches_word)
            && !is_suffix
    }

    /// Whether `token` is a `*`, `+` or `?` that repeats the item which ends at `end`.
    fn is_postfix(&self, token: &Token<'s>, end: u32) -> bool {
        let after = self.scanner.source.text()[token.span.range().end..].chars().next();
        token.kind == Kind::Bare
            && matches!(token.text, "*" | "+" | "?")
            && (self.style.quoted
                || token.span.start == end && after.is_none_or(|c| c.is_whitespace() || ")]}".contains(c)))
    }

    fn take(&mut self, accept: impl Fn(Kind) -> bool) -> Option<Token<'s>> {
        self.rest.pop_if(|token| accept(token.kind)).inspect(|token| self.scanner.at = token.span.range().end)
    }

    /// The span from `start` to here, which is empty if no token has been taken since.
    fn span(&self, start: Option<usize>) -> Span {
        self.scanner.span(start.unwrap_or(self.scanner.at).min(self.scanner.at))
    }

    fn next_start(&self) -> Option<usize> {
        self.rest.last().map(|token| token.span.range().start)
    }

    fn choice(&mut self) -> Scanned<Expr<'s>> {
        let start = self.next_start();
        let (mut alternatives, mut list) = (Vec::new(), self.scanner.source.list(ListKind::Alternatives));
        loop {
            let entry = self.next_start();
            alternatives.push(self.sequence()?);
            list.entry(self.span(entry).range());
            let Some(bar) = self.take(|kind| kind == Kind::Bar) else { break };
            list.separator(bar.span.range());
        }
        list.finish();
        Ok(terminals::choice(alternatives, self.span(start), self.document))
    }

    fn sequence(&mut self) -> Scanned<Expr<'s>> {
        let start = self.next_start();
        let mut items = Vec::new();
        while let Some(token) = self.take(|kind| !matches!(kind, Kind::Bar | Kind::Close)) {
            if token.kind == Kind::Prose && !items.is_empty() {
                self.document.note_each("a remark after an alternative is left out", token.span);
                continue;
            }
            let mut item = self.item(token)?;
            if let Some(range) = self.range(&item) {
                item = range;
            }
            while token.kind != Kind::Ellipsis
                && let Some((min, max)) = self.postfix()
            {
                item = self.scanner.repeat(item, min, max, token.span.range().start)?;
            }
            items.push(item);
        }
        Ok(Expr::sequence(items, self.span(start)))
    }

    /// The range `"a" ... "z"` or `0..9`, if one starts with `low`.
    fn range(&mut self, low: &Expr<'s>) -> Option<Expr<'s>> {
        let [.., high, dots] = self.rest[..] else { return None };
        if !terminals::ELLIPSES.contains(&dots.text) {
            return None;
        }
        let last: char = match high.kind {
            Kind::Quoted => {
                terminals::unquoted(high.text, high.span, &self.escapes, self.document).parse().ok()?
            }
            Kind::Bare => high.text.parse().ok().filter(|c: &char| c.is_alphanumeric())?,
            _ => return None,
        };
        let first = terminals::only_char(low).filter(|&first| first < last)?;
        self.take(|_| true);
        self.take(|_| true);
        let chars = CharSet::new([first as u32..=last as u32]);
        Some(Expr::class(self.scanner.since(low.span.range().start), chars, low.span.to(high.span)))
    }

    fn postfix(&mut self) -> Option<(u32, Option<u32>)> {
        let end = self.scanner.at as u32;
        self.rest.last().filter(|it| it.kind == Kind::Ellipsis || self.is_postfix(it, end))?;
        Some(match self.take(|_| true)?.text {
            "*" => (0, None),
            "?" => (0, Some(1)),
            _ => (1, None),
        })
    }

    fn item(&mut self, Token { kind, text, span, .. }: Token<'s>) -> Scanned<Expr<'s>> {
        Ok(match kind {
            Kind::Open => return self.group(text, span.range().start),
            Kind::Name => Expr::rule(&text[1..text.len() - 1], span),
            Kind::Quoted => {
                Expr::literal(&terminals::unquoted(text, span, &self.escapes, self.document), span)
            }
            Kind::Class => {
                self.scanner.at = span.range().start;
                classes::class(&mut self.scanner, &self.escapes, self.document)?
            }
            Kind::Regex => terminals::regex(text, span, self.document),
            Kind::Prose => {
                self.document.note_prose(span);
                self.document.terminal(text, TerminalKind::Prose, span)
            }
            Kind::Ellipsis => self.document.terminal(text, TerminalKind::Prose, span),
            _ if self.bare_names.contains(text) => Expr::rule(text, span),
            _ if is_empty_mark(text) => Expr::empty(span),
            _ if self.style.quoted && self.angled_names.contains(text) && text != self.rule => {
                self.document
                    .note_each("this is read as a rule's name, though it has no angle brackets", span);
                Expr::rule(text, span)
            }
            _ if self.is_token(text) => Expr::rule(text, span),
            _ => self.bare_terminal(text, span)?,
        })
    }

    /// Whether the bare word `text` names a token, as `NUMBER` does among quoted literals, and `EOF` anywhere.
    fn is_token(&self, text: &str) -> bool {
        let is_name =
            text.chars().all(|c| c.is_alphabetic() || c == '_') && !self.angled_names.contains(text);
        is_name && (self.style.quoted && is_lexical(text) || is_capitals(text) && is_end(text))
    }

    fn bare_terminal(&mut self, text: &str, span: Span) -> Scanned<Expr<'s>> {
        let has_letters = text.contains(char::is_alphanumeric);
        if text.strip_prefix('<').is_some_and(|rest| rest.starts_with(char::is_alphabetic)) {
            return Err(self.scanner.fault(span.range(), "this name is not closed by `>` on its line"));
        }
        if text.contains('"') && has_letters || self.style.quoted && text.starts_with(['"', '\'']) {
            return Err(self.scanner.fault(span.range(), "this quote has no partner on its line"));
        }
        if self.style.quoted {
            self.document.note_each("this is read as a terminal, though it has no quotes", span);
        }
        Ok(Expr::literal(text, span))
    }

    fn group(&mut self, open: &str, start: usize) -> Scanned<Expr<'s>> {
        self.scanner.enter()?;
        let inside = self.choice()?;
        self.take(|kind| kind == Kind::Close);
        self.scanner.leave();
        // In `{ <a> }+` the braces only group.
        let is_counted = self.rest.last().is_some_and(|next| self.is_postfix(next, self.scanner.at as u32));
        match open {
            "[" => self.scanner.repeat(inside, 0, Some(1), start),
            "{" if !self.style.dotted && !is_counted => self.scanner.repeat(inside, 0, None, start),
            _ => Ok(inside),
        }
    }
}
