//! Turns the tree of any reader of the Yacc family into a grammar, and tells tokens from nonterminals.

use super::templates::expand;
use super::tree::{File, Name, Role, Rule, Term};
use crate::formats::reader::{fault, finish};
use crate::grammar::{Alternative, Builder, Details, Lexer, SentenceMode, TerminalKind};
use crate::{Diagnostic, Error, Grammar, Source, SymbolId};

/// The grammar of `file`, whose spans point into `source`.
pub(super) fn resolve<'s>(source: &'s Source, mut file: File<'s>) -> Result<Grammar, Error> {
    let mut resolver = Resolver { source, builder: Builder::new(source), is_token: Vec::new() };
    record_arguments(source, &file);
    expand(source, &mut file).and_then(|()| resolver.add(&mut file)).map_err(Error::Grammar)?;
    let Resolver { mut builder, is_token, .. } = resolver;
    for symbol in builder.grammar().symbols().filter(|it| !is_token[it.index()] && !file.has_implicit_tokens)
    {
        builder.make_nonterminal(symbol);
    }
    builder.set_settings(file.settings);
    builder.set_annotated(file.has_annotations);
    builder.set_lexer(Lexer { unread: file.unread_lexer, bindings: file.bindings, ..Lexer::default() });
    file.notes.into_iter().for_each(|note| builder.note(note));
    file.refusals.into_iter().for_each(|(span, message)| builder.refuse(span, message));
    file.warnings.into_iter().for_each(|(span, message)| builder.warn(span, message));
    finish(builder, source, |_| SentenceMode::Lexed)
}

/// Reports the symbols in the arguments of templates. An instance is made once, so the builder sees only its first use.
fn record_arguments(source: &Source, file: &File<'_>) {
    source.record(|extents| {
        for rule in &file.rules {
            let terms = rule.alternatives.iter().flat_map(|it| &it.terms);
            let mut waiting = Vec::from_iter(terms.flat_map(|it| &it.arguments));
            while let Some(Term { name, arguments, .. }) = waiting.pop() {
                waiting.extend(arguments);
                if arguments.is_empty() && !rule.parameters.contains(&name.text) {
                    extents.mentions.push((name.span, name.text.to_string()));
                }
            }
        }
    });
}

struct Resolver<'s> {
    source: &'s Source,
    builder: Builder,
    /// By symbol.
    is_token: Vec<bool>,
}

impl Resolver<'_> {
    fn add(&mut self, file: &mut File<'_>) -> Result<(), Diagnostic> {
        let is_error = |name: &Name<'_>| name.kind == Some(TerminalKind::Error);
        let error_is_used = file.rules.iter().any(|rule| {
            let mut names =
                rule.alternatives.iter().flat_map(|it| it.terms.iter().map(|it| &it.name).chain(&it.prec));
            is_error(&rule.name) || names.any(is_error)
        });
        for (role, name) in &file.mentions {
            if error_is_used || *role == Role::Start || !is_error(name) {
                self.declare(*role, name);
            }
        }
        for rule in std::mem::take(&mut file.rules) {
            self.add_rule(rule, file.ranks_by_first_operator)?;
        }
        for (role, name) in &file.mentions {
            match role {
                Role::Start => {
                    let start = self.nonterminal(name, "be a start symbol")?;
                    self.builder.start(start);
                }
                Role::Nonterminal => _ = self.nonterminal(name, "be declared a nonterminal")?,
                _ => {}
            }
        }
        Ok(())
    }

    fn add_rule(&mut self, rule: Rule<'_>, ranks_by_first_operator: bool) -> Result<(), Diagnostic> {
        let lhs = self.nonterminal(&rule.name, "have rules")?;
        self.builder.make_nonterminal(lhs);
        self.builder.define(lhs, rule.name.span);
        let (mut rhs, mut occurrences) = (Vec::new(), Vec::new());
        for alternative in rule.alternatives {
            self.builder.rule_span(lhs, rule.name.span.to(alternative.last));
            rhs.clear();
            occurrences.clear();
            for term in &alternative.terms {
                rhs.push(self.symbol(&term.name));
                occurrences.push(term.name.span);
            }
            let mut prec = alternative.prec.map(|it| self.symbol(&it));
            if prec.is_none() && ranks_by_first_operator {
                let first = rhs.iter().find(|&&it| self.builder.grammar().precedence(it).is_some());
                prec = first.filter(|&it| Some(it) != rhs.last()).copied();
            }
            let (priority, actions) = (alternative.priority, alternative.actions);
            let details = Details { prec, priority, actions, ..Details::default() };
            let written = Alternative { details, ..Alternative::written(alternative.span, &occurrences) };
            self.builder.distinct_production(lhs, &rhs, written);
        }
        Ok(())
    }

    fn declare(&mut self, role: Role, name: &Name<'_>) {
        let symbol = self.symbol(name);
        if matches!(role, Role::Token | Role::Precedence(_) | Role::UsedToken | Role::End) {
            self.is_token[symbol.index()] = true;
            self.builder.define(symbol, name.span);
        }
        if matches!(role, Role::UsedToken | Role::End | Role::Excused) {
            self.builder.use_outside(symbol);
        }
        match role {
            Role::Precedence(precedence) => {
                self.builder.set_precedence(symbol, precedence);
                self.builder.place_precedence(symbol, name.span);
            }
            Role::End => self.builder.set_kind(symbol, TerminalKind::End),
            _ => {}
        }
    }

    fn nonterminal(&mut self, name: &Name<'_>, purpose: &str) -> Result<SymbolId, Diagnostic> {
        let symbol = self.symbol(name);
        if self.is_token[symbol.index()] {
            let written = self.source.locate(name.span.range());
            let message = format!("`{}` is a token, so it cannot {purpose}", written.text());
            return Err(fault(self.source, name.span.range(), message));
        }
        Ok(symbol)
    }

    fn symbol(&mut self, name: &Name<'_>) -> SymbolId {
        let symbol = self.builder.symbol(&name.text, name.span);
        if symbol.index() == self.is_token.len() {
            self.is_token.push(name.kind.is_some());
        }
        // The other kinds show in the name.
        if let Some(kind @ (TerminalKind::Error | TerminalKind::End | TerminalKind::Pattern)) = name.kind {
            self.builder.set_kind(symbol, kind);
        }
        symbol
    }
}
