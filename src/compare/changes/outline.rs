//! A grammar as its author sees it: rules and their alternatives, with the helpers folded back in.

use indexmap::IndexSet;

use super::Written;
use crate::grammar::Operator;
use crate::text::Span;
use crate::{Grammar, Production, ProductionId, SymbolId};

/// An alternative is spelled up to about so many bytes, which also bounds the recursion.
const LONGEST: usize = 400;

pub(super) struct Outline<'g> {
    pub grammar: &'g Grammar,
    pub alternatives: Vec<Vec<ProductionId>>,
    is_helper: Vec<bool>,
}

impl<'g> Outline<'g> {
    pub fn new(grammar: &'g Grammar) -> Outline<'g> {
        let alternatives = grammar.alternatives();
        let mut is_helper = Vec::from_iter(grammar.symbols().map(|it| grammar.owner(it).is_some()));
        // A group or an instance of a library's rule, such as Menhir's `list(x)`, is defined where it is used.
        for production in grammar.productions() {
            for (&symbol, &span) in
                production.rhs.iter().zip(grammar.occurrences(production.id).unwrap_or(&[]))
            {
                is_helper[symbol.index()] |= !alternatives[symbol.index()].is_empty()
                    && symbol != production.lhs
                    && span != Span::default()
                    && span == grammar.symbol_span(symbol);
            }
        }
        Outline { grammar, alternatives, is_helper }
    }

    pub fn is_helper(&self, symbol: SymbolId) -> bool {
        self.is_helper[symbol.index()]
    }

    /// The nonterminals that the author has named.
    pub fn rules(&self) -> impl Iterator<Item = SymbolId> {
        self.grammar.nonterminals().filter(|&it| !self.is_helper(it))
    }

    pub fn productions(&self, symbol: SymbolId) -> impl Iterator<Item = Production<'g>> + Clone {
        self.alternatives[symbol.index()].iter().map(|&id| self.grammar.production(id))
    }

    /// The symbols of `form` that `are_wanted`, those in their productions, and so on.
    pub fn below(&self, form: &[SymbolId], are_wanted: impl Fn(SymbolId) -> bool) -> IndexSet<SymbolId> {
        let (mut found, mut next) =
            (IndexSet::from_iter(form.iter().copied().filter(|&it| are_wanted(it))), 0);
        while let Some(&symbol) = found.get_index(next) {
            found
                .extend(self.productions(symbol).flat_map(|it| it.rhs).copied().filter(|&it| are_wanted(it)));
            next += 1;
        }
        found
    }

    /// The productions of the groups and operators in `form`.
    pub fn parts(&self, form: &[SymbolId]) -> impl Iterator<Item = Production<'g>> {
        self.below(form, |it| self.is_helper(it)).into_iter().flat_map(|it| self.productions(it))
    }

    pub fn symbol(&self, symbol: SymbolId) -> Written {
        Written::new(self.grammar.name(symbol), self.grammar, self.grammar.symbol_span(symbol))
    }

    /// `args -> arg (',' arg)*`
    pub fn alternative(&self, production: Production<'_>) -> Written {
        let mut text = format!("{} -> ", self.grammar.name(production.lhs));
        self.spell_form(production.rhs, &mut text);
        Written::new(text, self.grammar, self.grammar.span(production.id))
    }

    fn spell_form(&self, mut form: &[SymbolId], text: &mut String) {
        text.extend(form.is_empty().then_some('ε'));
        while let &[symbol, ref rest @ ..] = form {
            if text.len() > LONGEST {
                return text.extend((!text.ends_with('…')).then_some('…'));
            }
            let repeats = |&next: &SymbolId| {
                self.grammar.operators(next).contains(Operator::Plus)
                    && self.productions(next).all(|it| it.rhs.is_empty() || it.rhs == [symbol, next])
            };
            self.spell_symbol(symbol, text);
            form = rest;
            if rest.first().is_some_and(repeats) {
                text.push('+');
                form = &rest[1..];
            }
            text.extend((!form.is_empty()).then_some(' '));
        }
    }

    fn spell_symbol(&self, symbol: SymbolId, text: &mut String) {
        let name = self.grammar.name(symbol);
        // The name of `list(x)` is as it was written, but that of `args.loop1` is made up.
        if !self.is_helper(symbol) || self.grammar.owner(symbol).is_none() && !name.contains('.') {
            return text.push_str(name);
        }
        let (mut ends, mut before, mut after) = (Vec::new(), Vec::new(), Vec::new());
        for Production { rhs, .. } in self.productions(symbol) {
            match (rhs.strip_suffix(&[symbol]), rhs.strip_prefix(&[symbol])) {
                (Some(round), _) => before.push(round),
                (_, Some(round)) => after.push(round),
                _ => ends.push(rhs),
            }
        }
        let sign = if ends.iter().any(|it| it.is_empty()) { "?" } else { "" };
        ends.retain(|it| !it.is_empty());
        let pieces = [(before, "*"), (ends, sign), (after, "*")];
        for (at, (sides, sign)) in pieces.into_iter().filter(|it| !it.0.is_empty()).enumerate() {
            let is_bare = matches!(sides[..], [&[only]] if !self.is_helper(only));
            text.extend((at > 0).then_some(' ').into_iter().chain((!is_bare).then_some('(')));
            for (at, side) in sides.into_iter().enumerate() {
                if at == 0 || !text.ends_with('…') {
                    text.extend((at > 0).then_some(" | "));
                    self.spell_form(side, text);
                }
            }
            text.extend((!is_bare).then_some(")").into_iter().chain([sign]));
        }
    }
}
