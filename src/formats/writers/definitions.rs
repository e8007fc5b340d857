//! The token definitions that a writer needs: the lexer's rules, and one for each named pattern that has none.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Role};
use crate::formats::names::Names;
use crate::formats::sheet::Sheet;
use crate::grammar::{Feature, LexerRule, Strategy};
use crate::text::{Span, listed};
use crate::{Grammar, SymbolId};

pub(super) struct Definitions {
    pub rules: Vec<LexerRule>,
    /// How each name of a rule, or in a rule, is written.
    spellings: FxHashMap<String, String>,
}

impl Definitions {
    /// `is_inline` says which terminals are written out where they are used, and so need no rule.
    pub fn new(draft: &Draft<'_>, is_inline: impl Fn(SymbolId) -> bool) -> Definitions {
        let (grammar, own) = (draft.grammar, &draft.grammar.lexer().rules);
        let defined =
            FxHashSet::from_iter(own.iter().flat_map(|it| it.token().into_iter().chain([&*it.name])));
        let mut rules = own.clone();
        rules.retain(|rule| !terminal(grammar, &rule.name).is_some_and(&is_inline));
        for symbol in grammar.terminals().filter(|&it| !is_inline(it) && !defined.contains(grammar.name(it)))
        {
            if let Role::Text(pattern) = draft.role(symbol) {
                rules.push(LexerRule::new(grammar.name(symbol), Span::default(), pattern.clone().into()));
            }
        }
        Definitions { rules, spellings: FxHashMap::default() }
    }

    /// Names the rules and their tokens: a terminal as `names` does, and any other by its `legal` stem.
    pub fn name(
        &mut self,
        grammar: &Grammar,
        names: &mut Names,
        legal: impl Fn(&str) -> String,
        is_reserved: impl Fn(&str) -> bool,
    ) {
        for name in self.rules.iter().flat_map(|rule| [&*rule.name].into_iter().chain(rule.new_type())) {
            self.spellings.entry(name.to_owned()).or_insert_with(|| match terminal(grammar, name) {
                Some(symbol) => names.of(symbol).to_owned(),
                None => names.fresh(&legal(name), &is_reserved),
            });
        }
    }

    pub fn spelling(&self, name: &str) -> Option<&str> {
        self.spellings.get(name).map(String::as_str)
    }

    /// The text that `write` gives for each rule. A rule has none if it uses one that has none, or if it is
    /// recursive and the tool has `no_recursion`.
    pub fn bodies(
        &self,
        no_recursion: bool,
        mut write: impl FnMut(&LexerRule) -> Option<String>,
    ) -> Vec<Option<String>> {
        let mut uses = DiGraph::<(), ()>::new();
        let nodes = FxHashMap::from_iter(self.rules.iter().map(|rule| (&*rule.name, uses.add_node(()))));
        for (user, rule) in (0..).zip(&self.rules) {
            rule.body.uses(&mut |name| _ = nodes.get(name).map(|&used| uses.add_edge(user.into(), used, ())));
        }
        let mut bodies = Vec::from_iter(self.rules.iter().map(&mut write));
        // Each component comes after those that it uses.
        for component in kosaraju_scc(&uses) {
            let is_recursive = component.len() > 1 || uses.contains_edge(component[0], component[0]);
            let mut needed = component.iter().flat_map(|&node| uses.neighbors(node));
            if no_recursion && is_recursive || needed.any(|it| bodies[it.index()].is_none()) {
                component.iter().for_each(|it| bodies[it.index()] = None);
            }
        }
        bodies
    }

    /// Reports what is kept by a tool with `strategy` that has these `bodies`.
    pub fn account(
        &self,
        grammar: &Grammar,
        strategy: Strategy,
        bodies: &[Option<String>],
        sheet: &mut Sheet,
    ) {
        sheet.keep(&[Feature::TokenDefinitions, Feature::SkippedText, Feature::ExactText]);
        let lexer = grammar.lexer();
        if lexer.strategy != strategy
            && lexer.rules.iter().any(|it| it.token().is_some() && it.body.as_literal().is_none())
        {
            sheet.lose(Feature::LexerStrategy);
        }
        let lost = self.rules.iter().zip(bodies).filter(|(rule, body)| body.is_none() && !rule.is_fragment);
        let lost = listed(lost.map(|(rule, _)| &*rule.name));
        if !lost.is_empty() {
            sheet.note(format!("drops the token definitions that it cannot express: {lost}"));
        }
    }
}

/// The terminal that is called `name`.
pub(super) fn terminal(grammar: &Grammar, name: &str) -> Option<SymbolId> {
    grammar.symbol(name).filter(|&it| grammar.kind(it).is_some_and(|kind| kind.is_single_token()))
}

/// A piece of a definition, and how tightly it holds together.
pub(super) struct Piece(pub Binding, pub String);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Choice,
    Sequence,
    Atom,
}

impl Piece {
    pub fn atom(text: impl Into<String>) -> Piece {
        Piece(Binding::Atom, text.into())
    }

    /// The `parts` one after another, or as alternatives.
    pub fn join(binding: Binding, parts: impl Iterator<Item = Option<Piece>>) -> Option<Piece> {
        let mut parts: Vec<Piece> = parts.collect::<Option<_>>()?;
        if parts.len() == 1 {
            return parts.pop();
        }
        let texts = Vec::from_iter(parts.into_iter().map(|it| it.within(binding)));
        Some(Piece(binding, texts.join(if binding == Binding::Choice { " | " } else { " " })))
    }

    /// Its text, in brackets if it binds more loosely than `needed`.
    pub fn within(self, needed: Binding) -> String {
        if self.0 < needed { format!("({})", self.1) } else { self.1 }
    }
}
