//! Groups the tokens of the plain or compact notation into declarations and rules.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lexer::{Kind, Token, tokens};
use super::opening::{Opening, may_be_rule};
use super::separators::{self, cut_at_slashes, separator_len, set_opening_len};
use super::{Notation, empty};
use crate::formats::reader::fault;
use crate::grammar::{SentenceMode, TerminalKind};
use crate::text::{ListKind, closest};
use crate::{Diagnostic, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declared {
    Start,
    Terminal(TerminalKind),
    Nonterminal,
    /// A terminal, and what it matches.
    Match,
    /// A set of tokens, and its members.
    Set,
    /// What sentences are made of.
    Sentences,
}

pub(super) const DIRECTIVES: [(&str, Declared); 8] = [
    ("%start", Declared::Start),
    ("%token", Declared::Terminal(TerminalKind::Token)),
    ("%nonterminal", Declared::Nonterminal),
    ("%match", Declared::Match),
    ("%end", Declared::Terminal(TerminalKind::End)),
    ("%error", Declared::Terminal(TerminalKind::Error)),
    ("%set", Declared::Set),
    ("%sentences", Declared::Sentences),
];

const RULE_OR_COMMENT: &str =
    "a rule is written `name -> symbols | symbols`, and a comment or a title starts with `#`";

pub(super) struct Rule {
    pub lhs: Token,
    /// Its part of [`Layout::bodies`]: each alternative, after its arrow or bar.
    pub body: Range<usize>,
    /// It shares its line with the rule before it.
    pub shares_line: bool,
    /// The next rule shares its line.
    pub separated: bool,
}

/// A file whose symbols have yet to be given their meaning.
#[derive(Default)]
pub(super) struct Layout {
    pub declarations: Vec<(Declared, Token)>,
    pub matches: Vec<[Token; 2]>,
    /// Each `%set` line, without that word.
    pub sets: Vec<Vec<Token>>,
    pub mode: Option<SentenceMode>,
    pub rules: Vec<Rule>,
    pub notes: Vec<Diagnostic>,
    pub bodies: Vec<Token>,
    /// Somewhere a comma stands between two rules of one line.
    pub has_commas: bool,
    /// The `{` of `P = { … }`, if the rules are written as a set.
    pub brace: Option<Token>,
}

impl Layout {
    pub fn parse(source: &Source, notation: Notation) -> Result<Layout, Diagnostic> {
        let mut layout = Layout::of_lines(source, notation, false)?;
        if let Some((is_bar, note)) = separators::read_slash(source, &layout) {
            if is_bar {
                layout = Layout::of_lines(source, notation, true)?;
            }
            layout.notes.push(note);
        }
        empty::settle_look_alikes(source, &mut layout);
        Ok(layout)
    }

    fn of_lines(source: &Source, notation: Notation, slash_is_bar: bool) -> Result<Layout, Diagnostic> {
        source.take_extents();
        let mut layout = Layout::default();
        let mut line_tokens = Vec::new();
        let opening = Opening::of(source.text());
        let (mut offset, mut rule_indent) = (opening.end(), None);
        for line in source.text()[offset..].split('\n') {
            line_tokens.clear();
            line_tokens.extend(tokens(line, offset, notation, opening.double_arrow));
            check_tokens(source, &line_tokens)?;
            if slash_is_bar {
                line_tokens = cut_at_slashes(source.text(), &line_tokens);
            }
            if layout.rules.is_empty() {
                layout.brace = line_tokens.drain(..set_opening_len(source.text(), &line_tokens)).next_back();
            }
            if let Some(first) = line_tokens.first() {
                let closes_set = layout.brace.is_some() && first.text(source.text()) == "}";
                let indent = line.chars().take_while(|c| c.is_whitespace()).filter(|&c| c != '\x0c').count();
                if first.kind == Kind::Directive {
                    layout.declare(source, &line_tokens)?;
                    rule_indent = None;
                } else if rule_indent
                    .is_some_and(|rule| layout.continues(&line_tokens, indent > rule || closes_set))
                {
                    layout.extend(source, &line_tokens)?;
                } else {
                    check_head(source, &line_tokens, notation)?;
                    layout.open(*first, false);
                    layout.extend(source, &line_tokens[1..])?;
                    rule_indent = Some(indent);
                }
            }
            offset += line.len() + 1;
        }
        layout.pass_over_title(source, &opening.title)?;
        separators::drop_terminators(source, &mut layout)?;
        Ok(layout)
    }

    fn pass_over_title(&mut self, source: &Source, title: &[Range<usize>]) -> Result<(), Diagnostic> {
        let Some(first) = title.first() else { return Ok(()) };
        let text = source.text();
        let declared =
            self.declarations.iter().filter(|it| !matches!(it.0, Declared::Terminal(_))).map(|it| it.1);
        let names: FxHashSet<&str> =
            self.rules.iter().map(|it| it.lhs).chain(declared).map(|it| it.text(text)).collect();
        if let Some(line) =
            title.iter().find(|&line| may_be_rule(&text[line.clone()], |it| names.contains(it)))
        {
            return Err(fault(source, line.clone(), "this line names a nonterminal, but has no arrow")
                .with_help(RULE_OR_COMMENT));
        }
        let note =
            Diagnostic::note("this is taken for a title, and passed over").at(source.locate(first.clone()));
        self.notes.push(note.with_help("start it with `#` to make it a comment"));
        Ok(())
    }

    /// Whether a `%` line has the symbol `name`.
    pub fn declares(&self, text: &str, name: &str) -> bool {
        let listed = self.sets.iter().flatten().chain(self.matches.iter().map(|it| &it[0]));
        self.declarations.iter().map(|it| &it.1).chain(listed).any(|it| it.text(text) == name)
    }

    /// Each alternative of `rule`, with the arrow or bar before it.
    pub fn alternatives(&self, rule: &Rule) -> impl Iterator<Item = (Token, &[Token])> {
        let body = &self.bodies[rule.body.clone()];
        body.chunk_by(|_, next| !matches!(next.kind, Kind::Arrow | Kind::Bar)).map(|it| (it[0], &it[1..]))
    }

    fn declare(&mut self, source: &Source, line: &[Token]) -> Result<(), Diagnostic> {
        let word = line[0].text(source.text());
        let Some(&(_, declared)) = DIRECTIVES.iter().find(|(name, _)| *name == word) else {
            let names = DIRECTIVES.map(|(name, _)| name);
            let message = format!("there is no directive `{word}`; the directives are {}", names.join(", "));
            let near = closest(word, names);
            return Err(fault(source, line[0].range(), message).suggesting(near));
        };
        if line.len() == 1 {
            return Err(fault(source, line[0].range(), format!("`{word}` names no symbol")));
        }
        for &token in &line[1..] {
            if !matches!(token.kind, Kind::Bare | Kind::Literal | Kind::Escaped) {
                return Err(fault(source, token.range(), format!("expected a symbol after `{word}`")));
            }
        }
        match (declared, &line[1..]) {
            (Declared::Match, &[terminal, pattern]) => self.matches.push([terminal, pattern]),
            (Declared::Match, _) => {
                return Err(fault(
                    source,
                    line[0].range(),
                    "`%match` takes a terminal, and a literal or a class",
                ));
            }
            (Declared::Set, symbols) => self.sets.push(symbols.to_vec()),
            (Declared::Sentences, words) => {
                self.mode = Some(match Vec::from_iter(words.iter().map(|it| it.text(source.text())))[..] {
                    ["text"] => SentenceMode::Text,
                    ["tokens"] => SentenceMode::Lexed,
                    _ => return Err(fault(source, line[0].range(), "`%sentences` takes `text` or `tokens`")),
                });
            }
            (_, symbols) => {
                let mut list = source.list(ListKind::Tokens);
                symbols.iter().for_each(|it| list.entry(it.range()));
                list.finish_in(line[0].start..line[line.len() - 1].end);
                self.declarations.extend(symbols.iter().map(|&token| (declared, token)));
            }
        }
        Ok(())
    }

    /// Whether `line` carries on the rule above it.
    fn continues(&self, line: &[Token], indented: bool) -> bool {
        let opens = |token: &Token| matches!(token.kind, Kind::Arrow | Kind::Bar);
        let mut head = line.iter().take_while(|token| token.kind != Kind::Semicolon);
        opens(&line[0])
            || !head.any(|token| token.kind == Kind::Arrow)
                && (indented || line[0].kind == Kind::Semicolon || self.bodies.last().is_some_and(opens))
    }

    fn open(&mut self, lhs: Token, shares_line: bool) {
        if let Some(previous) = self.rules.last_mut() {
            previous.separated = shares_line;
        }
        let at = self.bodies.len();
        self.rules.push(Rule { lhs, body: at..at, shares_line, separated: false });
    }

    /// Adds `line` to the last rule, and opens a new rule after each separator.
    fn extend(&mut self, source: &Source, line: &[Token]) -> Result<(), Diagnostic> {
        let mut rest = line;
        let mut arrow_allowed = true;
        while let [token, after @ ..] = rest {
            let before = &line[..line.len() - rest.len()];
            if let Some(length) = separator_len(source.text(), before.last(), rest) {
                check_lhs(source, rest[length])?;
                self.open(rest[length], true);
                self.has_commas |= token.text(source.text()) == ",";
                (rest, arrow_allowed) = (&rest[length + 1..], true);
                continue;
            }
            if token.kind == Kind::Arrow && !arrow_allowed {
                return Err(stray_arrow(source, before, *token));
            }
            self.bodies.push(*token);
            if let Some(rule) = self.rules.last_mut() {
                rule.body.end += 1;
            }
            (rest, arrow_allowed) = (after, false);
        }
        Ok(())
    }
}

fn check_tokens(source: &Source, line: &[Token]) -> Result<(), Diagnostic> {
    for (index, token) in line.iter().enumerate() {
        let message = match token.kind {
            Kind::Unclosed => "this quote is not closed on its line",
            Kind::Invisible => "there is an invisible character here: delete it, or quote it",
            Kind::Directive if index > 0 => "the only `%` word within a line is `%empty`",
            Kind::Bar if source.text()[token.end..].starts_with('|') => {
                "`||` is ambiguous: quote it if it is a terminal, or write `ε` between the bars"
            }
            _ => continue,
        };
        return Err(fault(source, token.range(), message));
    }
    Ok(())
}

/// Checks that `line` starts with one symbol and an arrow.
fn check_head(source: &Source, line: &[Token], notation: Notation) -> Result<(), Diagnostic> {
    let first = line[0];
    match line.iter().position(|token| token.kind == Kind::Arrow) {
        Some(1) => check_lhs(source, first),
        _ if matches!(first.kind, Kind::Arrow | Kind::Bar) => {
            Err(fault(source, first.range(), "this alternative belongs to no rule"))
        }
        Some(arrow) => {
            let error = not_context_free(source, first.start..line[arrow - 1].end);
            let is_word = first.text(source.text()).starts_with(char::is_lowercase)
                && line[..arrow]
                    .iter()
                    .all(|token| !token.text(source.text()).starts_with(char::is_uppercase));
            Err(match notation {
                Notation::Compact if is_word => error.with_help("if it is one name, use `--from plain`"),
                _ => error,
            })
        }
        None => {
            let message = format!("expected an arrow after `{}`", first.text(source.text()));
            Err(fault(source, line.get(1).unwrap_or(&first).range(), message).with_help(RULE_OR_COMMENT))
        }
    }
}

fn check_lhs(source: &Source, lhs: Token) -> Result<(), Diagnostic> {
    if matches!(lhs.kind, Kind::Bare | Kind::Escaped) {
        return Ok(());
    }
    Err(fault(
        source,
        lhs.range(),
        format!("`{}` cannot be the left side of a rule", lhs.text(source.text())),
    ))
}

fn stray_arrow(source: &Source, before: &[Token], arrow: Token) -> Diagnostic {
    match before.rsplit(|token| token.kind == Kind::Semicolon).next() {
        Some(lhs @ [first, .., last])
            if lhs.len() < before.len() && lhs.iter().all(|token| token.kind == Kind::Bare) =>
        {
            not_context_free(source, first.start..last.end)
        }
        _ => fault(source, arrow.range(), "this rule already has an arrow")
            .with_help("put `;` between two rules on one line, and quote an arrow that is a terminal"),
    }
}

pub(super) fn not_context_free(source: &Source, lhs: Range<usize>) -> Diagnostic {
    let text = &source.text()[lhs.clone()];
    fault(source, lhs, format!("the left side `{text}` has several symbols, so the rule is not context-free"))
}
