//! Puts a [`Grammar`] together, interning symbols and keeping the productions a set.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::{
    Action, ActionKind, Details, Grammar, Lexer, Operator, ParserSettings, Pattern, Precedence,
    ProductionData, ProductionId, Remark, SentenceMode, SymbolData, SymbolId, TerminalKind,
};
use crate::budget::checkpoint;
use crate::text::{Diagnostic, Source, Sources, Span};

/// All that is known of a production besides its symbols.
pub(crate) struct Alternative<'a> {
    pub span: Span,
    /// Where each symbol of the right side is written.
    pub occurrences: Option<&'a [Span]>,
    pub details: Details,
}

impl<'a> Alternative<'a> {
    /// One that is made up for what is at `span`.
    pub fn at(span: Span) -> Alternative<'a> {
        Alternative { span, occurrences: None, details: Details::default() }
    }

    /// One that the source has.
    pub fn written(span: Span, occurrences: &'a [Span]) -> Alternative<'a> {
        Alternative { occurrences: Some(occurrences), ..Alternative::at(span) }
    }
}

impl Grammar {
    pub(super) fn alternative(&self, id: ProductionId) -> Alternative<'_> {
        Alternative {
            span: self.span(id),
            occurrences: self.occurrences(id),
            details: self.details(id).clone(),
        }
    }
}

/// A grammar under construction. A symbol is a terminal until it is declared a nonterminal or gets a
/// production.
pub(crate) struct Builder {
    pub(super) grammar: Grammar,
    seen: HashTable<ProductionId>,
}

impl Builder {
    /// An empty grammar, whose spans with source number 0 point into `source`.
    pub fn new(source: &Source) -> Builder {
        let mut grammar = Grammar::empty();
        grammar.sources.add(source.clone());
        Builder::over(grammar)
    }

    /// Goes on from `grammar`, which has no productions.
    pub(super) fn over(grammar: Grammar) -> Builder {
        Builder { grammar, seen: HashTable::new() }
    }

    /// Adds another source, and returns the number that its spans carry.
    pub fn add_source(&mut self, source: &Source) -> u32 {
        self.grammar.sources.add(source.clone())
    }

    pub fn sources(&mut self) -> &mut Sources {
        &mut self.grammar.sources
    }

    /// What has been built so far.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The symbol spelled `name`, which is mentioned at `span`.
    pub fn symbol(&mut self, name: &str, span: Span) -> SymbolId {
        checkpoint();
        self.grammar.sources.get(span.source).inspect(|it| it.record_mention(span, name));
        self.grammar.symbol(name).unwrap_or_else(|| {
            self.grammar.names.insert(name.into());
            self.grammar.symbols.push(SymbolData { span, ..SymbolData::default() });
            SymbolId(self.grammar.symbols.len() as u32 - 1)
        })
    }

    /// Records that `symbol` is defined or declared at `span`. The first such place is where findings point.
    pub fn define(&mut self, symbol: SymbolId, span: Span) {
        let data = &mut self.grammar.symbols[symbol.index()];
        if !data.declared {
            (data.span, data.declared) = (span, true);
        }
    }

    /// Records the whole of a definition of `symbol`. It replaces the last, if that starts at the same place.
    pub fn rule_span(&mut self, symbol: SymbolId, span: Span) {
        self.grammar.rule_spans.pop_if(|last| *last == (symbol, Span { end: last.1.end, ..span }));
        self.grammar.rule_spans.push((symbol, span));
    }

    /// Makes `symbol` a nonterminal, whether or not it gets productions.
    pub fn make_nonterminal(&mut self, symbol: SymbolId) {
        self.grammar.symbols[symbol.index()].nonterminal = true;
    }

    /// Makes `symbol` a nonterminal that lowers an operator in the rule `owner`.
    pub fn make_helper(&mut self, symbol: SymbolId, owner: SymbolId) {
        self.make_nonterminal(symbol);
        self.grammar.symbols[symbol.index()].owner = Some(owner);
    }

    /// Says that `helper` stands for `operator`, perhaps among others.
    pub fn add_operator(&mut self, helper: SymbolId, operator: Operator) {
        self.grammar.symbols[helper.index()].operators.insert(operator);
    }

    /// Says that the operator of `helper` matches as little as it can.
    pub fn make_lazy(&mut self, helper: SymbolId) {
        self.grammar.symbols[helper.index()].operators.is_lazy = true;
    }

    pub fn set_kind(&mut self, terminal: SymbolId, kind: TerminalKind) {
        self.grammar.symbols[terminal.index()].kind = Some(kind);
    }

    /// Makes `terminal` match any one of `members`, none of which is a set or the end of the input.
    pub fn set_members(&mut self, terminal: SymbolId, mut members: Vec<SymbolId>) {
        members.sort_unstable();
        members.dedup();
        self.set_kind(terminal, TerminalKind::Tokens);
        self.grammar.symbols[terminal.index()].members = Some(members.into());
    }

    /// Gives `terminal` its precedence. The first word on it stands.
    pub fn set_precedence(&mut self, terminal: SymbolId, precedence: Precedence) {
        self.grammar.symbols[terminal.index()].precedence.get_or_insert(precedence);
    }

    pub fn set_sentence_mode(&mut self, mode: SentenceMode) {
        self.grammar.sentence_mode = mode;
    }

    pub fn set_lexer(&mut self, lexer: Lexer) {
        self.grammar.lexer = Arc::new(lexer);
    }

    pub fn set_settings(&mut self, settings: ParserSettings) {
        self.grammar.settings = settings;
    }

    /// Records whether the file has types, labels or other parts that only generated code needs.
    pub fn set_annotated(&mut self, has_annotations: bool) {
        self.grammar.has_annotations = has_annotations;
    }

    /// Says what the terminal `symbol` matches. The first word on it stands.
    pub fn set_pattern(&mut self, symbol: SymbolId, pattern: &Pattern) {
        self.grammar.symbols[symbol.index()].pattern.get_or_insert_with(|| Box::new(pattern.clone()));
    }

    pub fn remark(&mut self, remark: Remark, span: Span) {
        self.grammar.remarks.push((remark, span));
    }

    /// Records that the format's own tool refuses what is at `span`, though it can be read. That is the finding
    /// `refused`. All the places with one `message` share a finding, which counts them.
    pub fn refuse(&mut self, span: Span, message: impl Into<Box<str>>) {
        self.refuse_as("refused", span, message);
    }

    /// Like [`refuse`](Self::refuse), for a fault that belongs to the lint `code`, for which
    /// `rules/format_lints.dl` must have a rule that passes the refusal on.
    pub fn refuse_as(&mut self, code: &'static str, span: Span, message: impl Into<Box<str>>) {
        self.remark(Remark::Refusal(code, message.into()), span);
    }

    /// Like [`refuse`](Self::refuse), for what the tool only warns of. That is the finding `tool-warning`.
    pub fn warn(&mut self, span: Span, message: impl Into<Box<str>>) {
        self.remark(Remark::Warning(message.into()), span);
    }

    /// Says where the precedence of `terminal` is declared.
    pub fn place_precedence(&mut self, terminal: SymbolId, span: Span) {
        self.grammar.symbols[terminal.index()].precedence_span = Some(span);
    }

    /// Records a use of `symbol` that is not in a production.
    pub fn use_outside(&mut self, symbol: SymbolId) {
        self.grammar.symbols[symbol.index()].used_outside = true;
    }

    /// Adds a start symbol, which is thereby a nonterminal.
    pub fn start(&mut self, symbol: SymbolId) {
        self.make_nonterminal(symbol);
        self.grammar.starts.push(symbol);
    }

    /// Says that the start symbols are only a guess.
    pub fn guess_starts(&mut self) {
        self.grammar.are_starts_guessed = true;
    }

    /// Adds a production. One that the grammar already has is recorded as a repeat, and adds its weight and
    /// its predicates to those of the first.
    pub fn production(&mut self, lhs: SymbolId, rhs: &[SymbolId], alternative: Alternative) -> ProductionId {
        let (span, weight) = (alternative.span, alternative.details.weight);
        let is_predicate = |it: &&Action| it.kind == ActionKind::Predicate;
        let predicates = Vec::from_iter(alternative.details.actions.iter().filter(is_predicate).copied());
        let (id, is_new) = self.insert(lhs, rhs, alternative);
        if !is_new {
            // Where a predicate turns the first copy off, a later one still matches.
            if self.grammar.details(id).actions.iter().all(|it| it.kind != ActionKind::Predicate) {
                self.remark(Remark::Repeated(id), span);
            }
            if !predicates.is_empty() {
                self.details(id).actions.extend(predicates);
            }
            if let Some(weight) = weight {
                *self.details(id).weight.get_or_insert(0.0) += weight;
            }
        }
        id
    }

    /// Like [`production`](Self::production), for a tool that takes a repeat for a production of its own.
    pub fn distinct_production(&mut self, lhs: SymbolId, rhs: &[SymbolId], alternative: Alternative) {
        let (details, count) = (alternative.details.clone(), self.grammar.productions.len());
        let id = self.production(lhs, rhs, alternative);
        if id.index() < count {
            // Its predicates stay its own.
            self.details(id)
                .actions
                .retain(|it| it.kind != ActionKind::Predicate || !details.actions.contains(it));
            self.details(id).repeats.push(details);
        }
    }

    fn details(&mut self, id: ProductionId) -> &mut Details {
        self.grammar.productions[id.index()].details.get_or_insert_default()
    }

    /// Adds a production unless the grammar has it, and says whether it is new.
    pub(super) fn insert(
        &mut self,
        lhs: SymbolId,
        rhs: &[SymbolId],
        alternative: Alternative,
    ) -> (ProductionId, bool) {
        checkpoint();
        self.make_nonterminal(lhs);
        let grammar = &mut self.grammar;
        let sides = |id: &ProductionId| {
            let production = grammar.production(*id);
            (production.lhs, production.rhs)
        };
        let hash = FxBuildHasher.hash_one((lhs, rhs));
        match self.seen.entry(hash, |id| sides(id) == (lhs, rhs), |id| FxBuildHasher.hash_one(sides(id))) {
            Entry::Occupied(first) => (*first.get(), false),
            Entry::Vacant(slot) => {
                let id = ProductionId(grammar.productions.len() as u32);
                let start = grammar.right_sides.len() as u32;
                grammar.right_sides.extend_from_slice(rhs);
                let Alternative { span, occurrences, details } = alternative;
                let occurrences = occurrences.filter(|it| it.len() == rhs.len());
                let first_occurrence = occurrences.map(|_| grammar.occurrences.len() as u32);
                grammar.occurrences.extend_from_slice(occurrences.unwrap_or_default());
                grammar.productions.push(ProductionData {
                    lhs,
                    rhs: start..grammar.right_sides.len() as u32,
                    span,
                    first_occurrence,
                    details: (details != *Details::NONE).then(|| Box::new(details)),
                });
                (*slot.insert(id).get(), true)
            }
        }
    }

    /// Tells the user of a guess or an approximation.
    pub fn note(&mut self, note: Diagnostic) {
        self.grammar.add_note(note);
    }

    /// The grammar. If no start symbol was given, it is the left side of the first production; if there is
    /// no production either, there is no grammar.
    pub fn finish(mut self) -> Option<Grammar> {
        if self.grammar.starts.is_empty() {
            self.grammar.starts.push(self.grammar.productions.first()?.lhs);
        }
        let mut seen = vec![false; self.grammar.symbols.len()];
        self.grammar.starts.retain(|start| !std::mem::replace(&mut seen[start.index()], true));
        Some(self.grammar)
    }
}
