//! Derives a [`Grammar`] from others: their symbols, fresh nonterminals, a bound on the productions, and the
//! record of what could not be carried over.

use rustc_hash::FxHashMap;

use super::{
    ActionKind, Alternative, Builder, Details, Feature, Grammar, Pattern, Production, ProductionId, Rank,
    SymbolData, SymbolId, TerminalKind,
};
use crate::Error;
use crate::budget::Meter;
use crate::text::Span;

/// The clock is read once in this many productions.
const CLOCK_INTERVAL: usize = 4096;

/// A derived grammar under construction. It has no productions until they are added.
///
/// How a production is added says what becomes of its precedence, actions and places:
///
/// | Call | The production | Keeps |
/// |---|---|---|
/// | [`copy`](Self::copy), [`copy_as`](Self::copy_as) | has its original's shape | everything |
/// | [`shorten`](Self::shorten) | lacks some of its nonterminals | its precedence |
/// | [`reshape`](Self::reshape) | has any other shape | nothing, and precedence goes altogether if it had one |
/// | [`add`](Self::add) | is made up | |
///
/// Weights go as soon as a production changes, unless the rewrite says that it [keeps](Self::keeping_weights) them.
pub(crate) struct Draft {
    pub(super) builder: Builder,
    meter: Meter,
    /// What a message says was going on: "building the CNF".
    doing: &'static str,
    clashes: Clashes,
    /// The productions that were added, repeats included.
    offered: usize,
    /// A production is no copy of one that the origin has.
    is_changed: bool,
    loses_weights: bool,
    pub(super) loses_precedence: bool,
}

impl Draft {
    /// A draft with every symbol of `origin`, each under the same [`SymbolId`].
    pub fn of(origin: &Grammar, meter: Meter, doing: &'static str) -> Draft {
        Draft {
            loses_weights: origin.has_weights(),
            ..Draft::new(origin.without_productions(), meter, doing)
        }
    }

    pub(super) fn new(symbols: Grammar, meter: Meter, doing: &'static str) -> Draft {
        Draft {
            builder: Builder::over(symbols),
            meter,
            doing,
            clashes: Clashes::default(),
            offered: 0,
            is_changed: false,
            loses_weights: false,
            loses_precedence: false,
        }
    }

    /// For a rewrite that turns each production into one other, so that every tree keeps its probability.
    pub fn keeping_weights(self) -> Draft {
        Draft { loses_weights: false, ..self }
    }

    /// How a symbol is spelled.
    pub fn name(&self, symbol: SymbolId) -> &str {
        self.builder.grammar().name(symbol)
    }

    /// A new nonterminal that takes its place in the source and its helper mark from `like`. It is called
    /// `name`, or if that is taken `name'`, `name_2`, `name_3`, …
    pub fn fresh(&mut self, name: &str, like: SymbolId) -> SymbolId {
        let SymbolData { span, owner, .. } = self.builder.grammar().symbols[like.index()];
        let free = self.clashes.free(name, self.builder.grammar());
        let symbol = self.builder.symbol(&free, span);
        self.builder.define(symbol, span);
        match owner {
            Some(owner) => self.builder.make_helper(symbol, owner),
            None => self.builder.make_nonterminal(symbol),
        }
        symbol
    }

    /// The terminal that matches `pattern` and is named after it.
    pub fn terminal(&mut self, pattern: &Pattern) -> SymbolId {
        let symbol = self.builder.symbol(&pattern.name(), Span::default());
        if !matches!(pattern, Pattern::Literal(_)) {
            self.builder.set_pattern(symbol, pattern);
        }
        symbol
    }

    /// The literal for `text`, written without quotes.
    pub fn bare_literal(&mut self, text: &str) -> SymbolId {
        let symbol = self.builder.symbol(text, Span::default());
        self.builder.set_kind(symbol, TerminalKind::Literal);
        symbol
    }

    /// A rule for an account of the work: `A -> a B | ε`.
    pub fn spell(&self, lhs: SymbolId, sides: impl IntoIterator<Item = impl AsRef<[SymbolId]>>) -> String {
        let sides = Vec::from_iter(sides.into_iter().map(|it| self.spell_form(it.as_ref())));
        format!("{} -> {}", self.name(lhs), sides.join(" | "))
    }

    pub fn spell_form(&self, form: &[SymbolId]) -> String {
        self.builder.grammar().spell_form(form)
    }

    /// Makes each end of the input an ordinary token.
    pub fn make_ends_tokens(&mut self) {
        let grammar = &mut self.builder.grammar;
        for end in Vec::from_iter(grammar.symbols().filter(|&it| grammar.is_end(it))) {
            grammar.symbols[end.index()].kind = None;
            grammar.record_loss(Feature::EndOfInput);
        }
    }

    /// Adds a production that is made up for what is at `span`, unless it is there already.
    pub fn add(&mut self, lhs: SymbolId, rhs: &[SymbolId], span: Span) -> Result<(), Error> {
        self.is_changed = true;
        self.insert(lhs, rhs, Alternative::at(span))
    }

    /// Adds a production of `origin` as it is.
    pub fn copy(&mut self, origin: &Grammar, production: Production<'_>) -> Result<(), Error> {
        self.insert(production.lhs, production.rhs, origin.alternative(production.id))
    }

    /// Adds a production that differs from `id` of `origin` at most in its nonterminals.
    pub fn copy_as(
        &mut self,
        lhs: SymbolId,
        rhs: &[SymbolId],
        origin: &Grammar,
        id: ProductionId,
    ) -> Result<(), Error> {
        let old = origin.production(id);
        if (lhs, rhs) != (old.lhs, old.rhs) {
            self.is_changed = true;
            if lhs != old.lhs {
                self.drop_operators(lhs);
            }
        }
        self.insert(lhs, rhs, origin.alternative(id))
    }

    /// Adds production `id` of `origin`, which has become `rhs` by losing nonterminals.
    pub fn shorten(&mut self, rhs: &[SymbolId], origin: &Grammar, id: ProductionId) -> Result<(), Error> {
        let (production, old) = (origin.production(id), origin.details(id));
        if rhs == production.rhs {
            return self.copy(origin, production);
        }
        self.give_up_shape(production.lhs, old);
        let ranks = old.ranks.iter().map(|it| Rank { from: 0, to: rhs.len() as u32, ..it.clone() }).collect();
        let details = Details { prec: old.prec, ranks, priority: old.priority, ..Details::default() };
        self.insert(production.lhs, rhs, Alternative { details, ..Alternative::at(origin.span(id)) })
    }

    /// Adds a production that is made from `id` of `origin` in any other way.
    pub fn reshape(
        &mut self,
        lhs: SymbolId,
        rhs: &[SymbolId],
        origin: &Grammar,
        id: ProductionId,
    ) -> Result<(), Error> {
        let (production, old) = (origin.production(id), origin.details(id));
        if (lhs, rhs) == (production.lhs, production.rhs) {
            return self.copy(origin, production);
        }
        self.give_up_all(lhs, origin, id);
        let details = Details { weight: old.weight, ..Details::default() };
        self.insert(lhs, rhs, Alternative { details, ..Alternative::at(origin.span(id)) })
    }

    /// Says that productions will be [added](Self::add) that are made from `id` of `origin` in some way.
    pub fn reshape_elsewhere(&mut self, origin: &Grammar, id: ProductionId) {
        self.give_up_all(origin.production(id).lhs, origin, id);
    }

    /// Drops the precedence and the priority of production `id` of `origin`, and what depends on its shape.
    fn give_up_all(&mut self, lhs: SymbolId, origin: &Grammar, id: ProductionId) {
        self.give_up_shape(lhs, origin.details(id));
        self.loses_precedence = self.loses_precedence || origin.has_precedence(id);
        if origin.details(id).priority != 0 {
            self.builder.grammar.record_loss(Feature::Priorities);
        }
    }

    /// Says that the result lacks production `id` of `origin`, though it was in some tree.
    pub fn leave_out(&mut self, origin: &Grammar, id: ProductionId) {
        self.give_up_shape(origin.production(id).lhs, origin.details(id));
    }

    /// Drops what depends on the shape of a production: the actions among its `details`, and the operator that
    /// `lhs` stands for.
    fn give_up_shape(&mut self, lhs: SymbolId, details: &Details) {
        for action in details.all().flat_map(|it| &it.actions) {
            let losses = [
                (action.is_mid_rule, Feature::MidRuleActions),
                (action.kind == ActionKind::Code, Feature::Actions),
                (action.kind == ActionKind::Predicate, Feature::Predicates),
            ];
            losses.into_iter().filter(|it| it.0).for_each(|it| self.builder.grammar.record_loss(it.1));
        }
        self.drop_operators(lhs);
        self.is_changed = true;
    }

    /// Says that `helper` no longer stands for an operator, since its productions have changed.
    fn drop_operators(&mut self, helper: SymbolId) {
        let grammar = &mut self.builder.grammar;
        if std::mem::take(&mut grammar.symbols[helper.index()].operators).is_lazy {
            grammar.record_loss(Feature::LazyOperators);
        }
    }

    pub(super) fn insert(
        &mut self,
        lhs: SymbolId,
        rhs: &[SymbolId],
        alternative: Alternative,
    ) -> Result<(), Error> {
        self.builder.insert(lhs, rhs, alternative);
        let Grammar { productions, right_sides, .. } = self.builder.grammar();
        let mut checked = self.meter.check_productions(productions.len(), right_sides.len());
        if self.offered.is_multiple_of(CLOCK_INTERVAL) {
            checked = checked.and(self.meter.check_time());
        }
        self.offered += 1;
        checked.map_err(|exhausted| {
            let doing = format!("{}, at {} productions", self.doing, productions.len());
            Error::Budget(exhausted.diagnostic(&doing).in_file(self.builder.grammar().file()))
        })
    }

    /// Says that the result is another grammar than its origin, even if each production is a copy.
    pub fn mark_changed(&mut self) {
        self.is_changed = true;
    }

    /// The grammar, in which every symbol still has its number. `starts` must not be empty.
    pub fn finish(mut self, starts: &[SymbolId]) -> Grammar {
        starts.iter().for_each(|&start| self.builder.start(start));
        let mut grammar = self.builder.finish().expect("there is a start symbol");
        if self.loses_precedence {
            grammar.drop_precedence();
        }
        if self.is_changed {
            if self.loses_weights {
                grammar.drop_weights();
            }
            if grammar.declares_precedence() {
                grammar.record_loss(Feature::EffectOfPrecedence);
            }
            // Bison refuses a grammar whose number of conflicts is not the expected one.
            if grammar.settings.expect.take().or(grammar.settings.expect_rr.take()).is_some() {
                grammar.record_loss(Feature::ExpectedConflicts);
            }
        }
        grammar
    }
}

/// How often each name was asked for while it was taken.
#[derive(Default)]
pub(crate) struct Clashes(FxHashMap<String, usize>);

impl Clashes {
    pub fn free(&mut self, name: &str, grammar: &Grammar) -> String {
        let mut free = name.to_owned();
        while grammar.symbol(&free).is_some() {
            let clashes = self.0.entry(name.to_owned()).or_default();
            *clashes += 1;
            free = if *clashes == 1 { format!("{name}'") } else { format!("{name}_{clashes}") };
        }
        free
    }
}
