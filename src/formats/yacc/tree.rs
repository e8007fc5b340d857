//! What a file of the Yacc family says about symbols, alternatives and conflicts. Each reader builds this tree.

use std::borrow::Cow;

use regex::Regex;
use rustc_hash::FxHashSet;

use crate::Diagnostic;
use crate::grammar::{Action, Binding, LrType, ParserSettings, Precedence, TerminalKind, literal_name};
use crate::text::{ListKind, Span};

#[derive(Default)]
pub(super) struct File<'s> {
    pub mentions: Vec<(Role, Name<'s>)>,
    pub rules: Vec<Rule<'s>>,
    /// The rules that come with the tool. One counts only where it is used, and if the file has none of its name.
    pub library: Vec<Rule<'s>>,
    /// The arguments of a rule are written `List<X>`, and not `list(X)`.
    pub has_angled_arguments: bool,
    /// A name without rules is a token, though nothing declares it.
    pub has_implicit_tokens: bool,
    /// A production takes the precedence of its first terminal that has one, and not that of its last terminal.
    pub ranks_by_first_operator: bool,
    pub settings: ParserSettings,
    /// It has types, aliases, options or code outside its actions.
    pub has_annotations: bool,
    /// The text of a lexer that the file has, and that is not read.
    pub unread_lexer: Option<String>,
    pub bindings: Vec<Binding>,
    pub notes: Vec<Diagnostic>,
    /// What the tool refuses though it can be read, and what it warns of.
    pub refusals: Vec<(Span, String)>,
    pub warnings: Vec<(Span, String)>,
}

/// What a mention outside a production says of a symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Token,
    /// `%left` and the like.
    Precedence(Precedence),
    Nonterminal,
    Start,
    /// `%type`, which leaves open what the symbol is.
    Typed,
    /// A token that is in use, as after `%prec`.
    UsedToken,
    /// The token with the number 0.
    End,
    /// `%expect-unused`.
    Excused,
}

/// A symbol, at one of the places where it is written.
#[derive(Clone)]
pub(super) struct Name<'s> {
    pub text: Cow<'s, str>,
    pub span: Span,
    /// Its kind, if it is a terminal whether or not it is declared.
    pub kind: Option<TerminalKind>,
}

#[derive(Clone)]
pub(super) struct Rule<'s> {
    pub name: Name<'s>,
    /// A rule with parameters is a template: each list of arguments makes a nonterminal of it.
    pub parameters: Vec<Cow<'s, str>>,
    /// Its alternatives take the place of each of its uses.
    pub is_inline: bool,
    pub alternatives: Vec<Alternative<'s>>,
}

#[derive(Clone, Default)]
pub(super) struct Alternative<'s> {
    pub terms: Vec<Term<'s>>,
    /// Its symbols, or else what stands for their absence.
    pub span: Span,
    /// Its last token, which may be an action.
    pub last: Span,
    pub actions: Vec<Action>,
    /// The token after `%prec`.
    pub prec: Option<Name<'s>>,
    /// The number after `%dprec`.
    pub priority: i32,
    pub condition: Option<Box<Condition<'s>>>,
}

/// A symbol, or a template with its arguments.
#[derive(Clone)]
pub(super) struct Term<'s> {
    pub name: Name<'s>,
    pub arguments: Vec<Term<'s>>,
    /// How deep its arguments nest.
    pub height: u32,
}

/// An alternative of a template counts only if the argument for `parameter` is a literal that fits, or does not.
#[derive(Clone)]
pub(super) struct Condition<'s> {
    pub parameter: Name<'s>,
    pub pattern: Regex,
    pub must_match: bool,
}

impl Role {
    /// What a declaration of this role is to an edit. `type_text` is the type that it gives to its symbols.
    pub fn list_kind(self, type_text: &str) -> ListKind {
        match self {
            Role::Token => ListKind::Tokens,
            Role::Precedence(_) => ListKind::Level,
            _ => ListKind::Attribute(type_text.to_owned()),
        }
    }
}

impl<'s> File<'s> {
    /// Says that the tool's tables have no conflict that canonical LR(1) lacks, and are otherwise like LALR(1).
    pub fn use_minimal_lr1(&mut self) {
        (self.settings.lr_type, self.settings.merges_states) = (Some(LrType::Ielr), true);
    }

    /// Records the `text` that binds `token` to code outside the grammar.
    pub fn bind(&mut self, token: &Name<'_>, text: &str) {
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        self.bindings.push(Binding { token: token.text.to_string(), text, span: token.span });
    }

    /// The same for the token that was mentioned last.
    pub fn bind_last(&mut self, text: &str) {
        self.mentions.last().map(|it| it.1.clone()).inspect(|token| self.bind(token, text));
    }

    /// Calls a level of precedence `%sum` if there is also a rule `sum`, for a tool that allows both.
    pub fn separate_levels(&mut self) {
        let defined = FxHashSet::from_iter(self.rules.iter().map(|it| it.name.text.clone()));
        let levels =
            self.mentions.iter_mut().filter(|it| matches!(it.0, Role::Precedence(_) | Role::UsedToken));
        let precs = self.rules.iter_mut().flat_map(|it| &mut it.alternatives).flat_map(|it| &mut it.prec);
        for name in levels.map(|it| &mut it.1).chain(precs).filter(|it| defined.contains(&it.text)) {
            name.text = format!("%{}", name.text).into();
        }
    }

    /// Calls `change` on each name, for a notation in which only the whole file tells what a name stands for.
    pub fn rename<E>(&mut self, mut change: impl FnMut(&mut Name<'s>) -> Result<(), E>) -> Result<(), E> {
        self.mentions.iter_mut().try_for_each(|(_, name)| change(name))?;
        for rule in &mut self.rules {
            change(&mut rule.name)?;
            for alternative in &mut rule.alternatives {
                alternative.terms.iter_mut().try_for_each(|term| term.rename(&mut change))?;
                alternative.prec.iter_mut().try_for_each(&mut change)?;
            }
        }
        Ok(())
    }
}

impl<'s> Name<'s> {
    pub fn new(text: impl Into<Cow<'s, str>>, span: Span) -> Name<'s> {
        let text = text.into();
        Name { kind: (text == "error").then_some(TerminalKind::Error), text, span }
    }

    /// The terminal that matches `text`.
    pub fn literal(text: &str, span: Span) -> Name<'s> {
        Name { text: literal_name(text).into(), span, kind: Some(TerminalKind::Literal) }
    }
}

impl<'s> Rule<'s> {
    pub fn new(name: Name<'s>, alternatives: Vec<Alternative<'s>>) -> Rule<'s> {
        Rule { name, parameters: Vec::new(), is_inline: false, alternatives }
    }

    /// The template for the postfix operator `sign`. In each of its `sides`, `X` is the operand, and a sign is that
    /// operator on the operand.
    pub fn operator(sign: &'static str, sides: &[&'static str]) -> Rule<'s> {
        let name = |text: &'static str| Name::new(text, Span::default());
        let term = |word| match word {
            "X" => Term::from(name("X")),
            _ => Term { name: name(word), arguments: vec![name("X").into()], height: 1 },
        };
        let side = |side: &&'static str| Alternative {
            terms: side.split_whitespace().map(term).collect(),
            ..Alternative::default()
        };
        Rule { parameters: vec!["X".into()], ..Rule::new(name(sign), sides.iter().map(side).collect()) }
    }

    pub fn inlined(self) -> Rule<'s> {
        Rule { is_inline: true, ..self }
    }
}

impl<'s> Alternative<'s> {
    /// One without symbols so far, which is opened by the bar or the colon at `span`.
    pub fn at(span: Span) -> Alternative<'s> {
        Alternative { span, last: span, ..Alternative::default() }
    }

    /// One that has just `terms`, and stands for what is at `span`.
    pub fn of(terms: Vec<Term<'s>>, span: Span) -> Alternative<'s> {
        Alternative { terms, ..Alternative::at(span) }
    }

    pub fn push(&mut self, term: impl Into<Term<'s>>) {
        let term = term.into();
        self.span = if self.terms.is_empty() { term.name.span } else { self.span.to(term.name.span) };
        self.last = term.name.span;
        self.actions.last_mut().into_iter().for_each(|it| it.is_mid_rule = true);
        self.terms.push(term);
    }

    pub fn push_action(&mut self, action: Action) {
        self.last = action.span;
        self.actions.last_mut().into_iter().for_each(|it| it.is_mid_rule = true);
        self.actions.push(Action { position: self.terms.len() as u32, ..action });
    }
}

impl<'s> Term<'s> {
    fn rename<E>(&mut self, change: &mut impl FnMut(&mut Name<'s>) -> Result<(), E>) -> Result<(), E> {
        change(&mut self.name)?;
        self.arguments.iter_mut().try_for_each(|it| it.rename(change))
    }
}

impl<'s> From<Name<'s>> for Term<'s> {
    fn from(name: Name<'s>) -> Term<'s> {
        Term { name, arguments: Vec::new(), height: 0 }
    }
}
