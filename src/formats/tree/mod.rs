//! The one EBNF tree that readers build, and its lowering to productions.

mod bars;
mod except;
mod informal;
mod lower;
mod operators;
mod repeats;
mod start;

use std::borrow::Cow;

use rustc_hash::FxHashSet;

pub(crate) use informal::words;
pub(super) use informal::{is_capitals, is_empty, is_end, is_lexical};
pub(super) use start::DECLARED_STARTS;

use crate::grammar::{
    Action, Associativity, Builder, CharSet, Level, Pattern, TerminalKind, case_blind_name, literal_name,
};
use crate::text::{Location, Span};
use crate::{Diagnostic, Source};

/// A grammar as its file has it.
pub(super) struct Document<'s> {
    /// It takes at once what is about no one symbol: the lexer, the settings.
    pub builder: Builder,
    /// Each note that may apply in many places, with the first of them and their number.
    tallies: Vec<(&'static str, Span, usize)>,
    pub rules: Vec<Rule<'s>>,
    /// Terminals that the file declares, used or not. Findings about one point at its span.
    pub tokens: Vec<Expr<'s>>,
    /// What the file uses outside its rules, as tree-sitter's `extras` and Lark's `%ignore` do.
    pub outside: Vec<Expr<'s>>,
    /// The kinds that names and patterns do not show. An entry counts only if there is such a terminal.
    pub kinds: Vec<(Cow<'s, str>, TerminalKind)>,
    /// Each terminal that is a set of tokens, with the names of its members.
    pub sets: Vec<(Cow<'s, str>, Vec<Cow<'s, str>>)>,
    pub start: Start<'s>,
}

pub(super) struct Rule<'s> {
    pub name: Cow<'s, str>,
    /// The place of the name.
    pub span: Span,
    pub body: Expr<'s>,
    /// It may add alternatives to an earlier rule, as ABNF's `=/` does. Otherwise that is a finding.
    pub extends: bool,
}

/// How the start symbols are chosen.
pub(super) enum Start<'s> {
    First,
    Named(Vec<(Cow<'s, str>, Span)>),
    /// The first of the rules that reach the most rules, and each rule that has the terminal `end` and that no
    /// other rule uses. With no `end`, a rule's name and place count too.
    Widest {
        end: Option<&'static str>,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Expr<'s> {
    pub kind: Kind<'s>,
    pub span: Span,
    /// Inner ones come first.
    pub marks: Vec<Mark>,
    height: u32,
}

/// What the file says of an expression besides what it matches. No mark changes the productions.
#[derive(Clone, Debug)]
pub(super) enum Mark {
    Before(Action),
    After(Action),
    Rank(Level, Associativity),
    Priority(i32),
    /// The repetition matches as little as it can.
    Lazy,
}

#[derive(Clone, Debug)]
pub(super) enum Kind<'s> {
    /// A nonterminal, whether or not a rule defines it.
    Rule(Cow<'s, str>),
    /// A terminal's name, and what it matches unless the name is a literal's, which says so itself.
    Terminal(Cow<'s, str>, Option<Box<Pattern>>),
    /// With no items, ε.
    Sequence(Vec<Expr<'s>>),
    /// With no alternatives, nothing matches.
    Choice(Vec<Expr<'s>>),
    Repeat {
        item: Box<Expr<'s>>,
        min: u32,
        max: Option<u32>,
    },
    /// The first, less the second.
    Except(Box<[Expr<'s>; 2]>),
}

impl<'s> Rule<'s> {
    /// A rule that claims to be the whole definition of `name`.
    pub fn new(name: impl Into<Cow<'s, str>>, span: Span, body: Expr<'s>) -> Rule<'s> {
        Rule { name: name.into(), span, body, extends: false }
    }
}

impl<'s> Document<'s> {
    /// A document without rules, whose spans with source number 0 point into `source`.
    pub fn new(source: &Source, start: Start<'s>) -> Document<'s> {
        Document {
            builder: Builder::new(source),
            tallies: Vec::new(),
            rules: Vec::new(),
            tokens: Vec::new(),
            outside: Vec::new(),
            kinds: Vec::new(),
            sets: Vec::new(),
            start,
        }
    }

    /// Adds an imported file, and returns the source number for its spans.
    pub fn add_source(&mut self, source: &Source) -> u32 {
        self.builder.add_source(source)
    }

    /// The place of `span`, in whichever file it is.
    pub fn locate(&self, span: Span) -> Option<Location> {
        self.builder.grammar().locate(span)
    }

    /// Tells the user of a guess or an approximation.
    pub fn note(&mut self, note: Diagnostic) {
        self.builder.note(note);
    }

    /// Like [`note`](Self::note), but all the places with one `message` share a note, which counts them.
    pub fn note_each(&mut self, message: &'static str, span: Span) {
        match self.tallies.iter_mut().find(|(known, ..)| *known == message) {
            Some((.., count)) => *count += 1,
            None => self.tallies.push((message, span, 1)),
        }
    }

    /// What is wrong at `span`, in whichever file that is.
    pub fn fault(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.locate(span))
    }

    /// Whether `test` holds of any part of any rule.
    pub fn has(&self, test: impl Fn(&Kind<'_>) -> bool) -> bool {
        let mut found = false;
        self.rules.iter().for_each(|rule| rule.body.walk(&mut |expr| found |= test(&expr.kind)));
        found
    }

    /// Lets each rule replace the earlier ones of its name, which are still reported.
    pub fn keep_last_rules(&mut self) {
        let mut later = FxHashSet::default();
        for rule in self.rules.iter_mut().rev().filter(|it| !later.insert(it.name.clone())) {
            rule.body = Expr::choice(Vec::new(), rule.body.span);
        }
    }

    /// Starts at the rule `name`, as the format prescribes. Without one, a note says what is done instead.
    pub fn start_at(&mut self, name: &str) {
        if let Some(rule) = self.rules.iter().find(|rule| rule.name == name) {
            self.start = Start::Named(vec![(rule.name.clone(), rule.span)]);
            return;
        }
        self.start = Start::Widest { end: None };
        let message =
            format!("there is no rule `{name}`, so the start is the first that reaches the most rules");
        let note = Diagnostic::note(message).in_file(self.builder.grammar().file());
        self.note(note.with_help("`--start` names another"));
    }

    /// The terminal `name`, which is of `kind`.
    pub fn terminal(&mut self, name: impl Into<Cow<'s, str>>, kind: TerminalKind, span: Span) -> Expr<'s> {
        let name = name.into();
        self.kinds.push((name.clone(), kind));
        Expr::token(name, span)
    }

    /// Tells the user that the words at `span` have become a terminal.
    pub fn note_prose(&mut self, span: Span) {
        self.note_each("prose is read as one terminal, which stands for no known text", span);
    }
}

impl<'s> Expr<'s> {
    pub fn new(kind: Kind<'s>, span: Span) -> Expr<'s> {
        let mut expr = Expr { kind, span, marks: Vec::new(), height: 0 };
        expr.height = expr.children().iter().map(|child| child.height + 1).max().unwrap_or(0);
        expr
    }

    pub fn rule(name: impl Into<Cow<'s, str>>, span: Span) -> Expr<'s> {
        Expr::new(Kind::Rule(name.into()), span)
    }

    /// A terminal that is known only by its name: a token, a regular expression, prose, or a literal that is
    /// already spelled as [`literal_name`] would.
    pub fn token(name: impl Into<Cow<'s, str>>, span: Span) -> Expr<'s> {
        Expr::new(Kind::Terminal(name.into(), None), span)
    }

    /// The terminal that matches `text`, or ε if that is empty.
    pub fn literal(text: &str, span: Span) -> Expr<'s> {
        if text.is_empty() { Expr::empty(span) } else { Expr::token(literal_name(text), span) }
    }

    /// Like [`literal`](Self::literal), with the letters in either case.
    pub fn case_blind(text: &str, span: Span) -> Expr<'s> {
        if !text.chars().any(|c| c.is_lowercase() || c.is_uppercase()) {
            return Expr::literal(text, span);
        }
        Expr::new(
            Kind::Terminal(case_blind_name(text).into(), Some(Box::new(Pattern::CaseBlind(text.into())))),
            span,
        )
    }

    /// The terminal, spelled as `written`, that matches any one of `chars`.
    pub fn class(written: impl Into<Cow<'s, str>>, chars: CharSet, span: Span) -> Expr<'s> {
        Expr::new(Kind::Terminal(written.into(), Some(Box::new(Pattern::Class(chars)))), span)
    }

    pub fn empty(span: Span) -> Expr<'s> {
        Expr::new(Kind::Sequence(Vec::new()), span)
    }

    /// `items` one after another. With none, it is an ε at `span`.
    pub fn sequence(items: Vec<Expr<'s>>, span: Span) -> Expr<'s> {
        Expr::list(items, span, Kind::Sequence)
    }

    pub fn choice(alternatives: Vec<Expr<'s>>, span: Span) -> Expr<'s> {
        Expr::list(alternatives, span, Kind::Choice)
    }

    fn list(mut items: Vec<Expr<'s>>, span: Span, kind: fn(Vec<Expr<'s>>) -> Kind<'s>) -> Expr<'s> {
        if items.len() == 1 { items.remove(0) } else { Expr::new(kind(items), span) }
    }

    pub fn marked(mut self, mark: Mark) -> Expr<'s> {
        self.marks.push(mark);
        self
    }

    pub fn height(&self) -> u32 {
        self.height
    }

    fn children(&self) -> &[Expr<'s>] {
        match &self.kind {
            Kind::Rule(_) | Kind::Terminal(..) => &[],
            Kind::Sequence(items) | Kind::Choice(items) => items,
            Kind::Repeat { item, .. } => std::slice::from_ref(item),
            Kind::Except(pair) => &pair[..],
        }
    }

    fn children_mut(&mut self) -> &mut [Expr<'s>] {
        match &mut self.kind {
            Kind::Rule(_) | Kind::Terminal(..) => &mut [],
            Kind::Sequence(items) | Kind::Choice(items) => items,
            Kind::Repeat { item, .. } => std::slice::from_mut(item),
            Kind::Except(pair) => &mut pair[..],
        }
    }

    /// Calls `visit` on this expression and all within it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr<'s>)) {
        visit(self);
        self.children().iter().for_each(|child| child.walk(visit));
    }

    /// Calls `visit` on all within this expression and then on itself. It may replace what it is given.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Expr<'s>)) {
        self.children_mut().iter_mut().for_each(|child| child.rewrite(visit));
        visit(self);
    }
}
