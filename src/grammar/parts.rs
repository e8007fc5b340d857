//! Takes symbols from several grammars, or some from one, into a new one, with all that describes them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Clashes;
use super::{
    Alternative, Builder, Draft, Feature, Grammar, LexerRule, Pattern, SentenceMode, SymbolData, SymbolId,
    literal_name,
};
use crate::Error;
use crate::budget::Meter;
use crate::text::Span;

impl Draft {
    /// A draft with the symbols of all `origins`, but for the terminals that `is_left_out` of the origin with
    /// that index; those must be in no set of tokens. Terminals of one name are one. So are a bare literal and
    /// the same in quotes, and if there is such a pair, all bare literals get quotes. A nonterminal or a set of
    /// tokens whose name is taken gets its origin's number from 1: `A_2`.
    pub fn of_all<'g>(
        origins: &[&'g Grammar],
        is_left_out: impl Fn(usize, SymbolId) -> bool,
        meter: Meter,
        doing: &'static str,
    ) -> (Draft, Vec<Part<'g>>) {
        let mut all = origins[0].surroundings();
        let mut parts = vec![Part::new(origins[0], 0)];
        parts.extend(origins[1..].iter().map(|it| Part::new(it, all.sources.append(&it.sources))));
        let is_shared = |origin: &Grammar, it| !origin.is_nonterminal(it) && origin.members(it).is_none();
        let adds_quotes = mixes_spellings(origins);
        let is_token = |name| {
            origins
                .iter()
                .any(|it| it.symbol(name).is_some_and(|x| is_shared(it, x) && !it.is_bare_literal(x)))
        };
        for (index, part) in parts.iter_mut().enumerate() {
            let origin = part.origin;
            for terminal in origin.symbols().filter(|&it| is_shared(origin, it) && !is_left_out(index, it)) {
                let name = origin.name(terminal);
                let quoted = (adds_quotes && origin.is_bare_literal(terminal) && !is_token(name))
                    .then(|| literal_name(name));
                part.import(terminal, quoted.as_deref().unwrap_or(name), &mut all);
            }
        }
        let mut clashing = Vec::new();
        for (index, part) in parts.iter_mut().enumerate() {
            let origin = part.origin;
            for a in origin.symbols().filter(|&it| !is_shared(origin, it) && !is_left_out(index, it)) {
                match all.symbol(origin.name(a)) {
                    None => part.import(a, origin.name(a), &mut all),
                    Some(_) => clashing.push((index, a)),
                }
            }
        }
        let mut clashes = Clashes::default();
        for (index, a) in clashing {
            let name = clashes.free(&format!("{}_{}", origins[index].name(a), index + 1), &all);
            parts[index].import(a, &name, &mut all);
        }
        parts.iter().for_each(|part| part.link(&mut all));
        keep_as_fragments(origins[0], |it| is_left_out(0, it), &mut all);
        parts[1..].iter().for_each(|part| part.add_surroundings(&mut all));
        if origins.iter().any(|it| it.sentence_mode != all.sentence_mode) {
            all.sentence_mode = SentenceMode::symbols_or_text(&all);
        }
        let loses_precedence = parts.iter().any(|part| part.disagrees_on_precedence(&all));
        let mut draft = Draft::new(all, meter, doing);
        draft.loses_precedence = loses_precedence;
        draft.mark_changed();
        (draft, parts)
    }
}

/// Whether one of the grammars has a literal bare, and another has it in quotes.
fn mixes_spellings(origins: &[&Grammar]) -> bool {
    let bare =
        origins.iter().flat_map(|it| it.terminals().filter(|&x| it.is_bare_literal(x)).map(|x| it.name(x)));
    bare.map(literal_name).any(|quoted| origins.iter().any(|it| it.symbol(&quoted).is_some()))
}

/// The definition of a terminal that `is_left_out` must match no more text by itself, but others may use it.
fn keep_as_fragments(origin: &Grammar, is_left_out: impl Fn(SymbolId) -> bool, all: &mut Grammar) {
    let is_gone = |rule: &LexerRule| rule.token().and_then(|it| origin.symbol(it)).is_some_and(&is_left_out);
    for rule in Arc::make_mut(&mut all.lexer).rules.iter_mut().filter(|it| is_gone(it)) {
        (rule.is_fragment, rule.commands) = (true, Vec::new());
    }
}

impl Builder {
    /// A grammar that will have the sentences of `origin` and none of its productions. It has the `nonterminals`,
    /// and then each of the `terminals` of `origin` under the name beside it, with the pattern that a new name
    /// spells. Their numbers are in that order.
    pub fn with_terminals_of(
        origin: &Grammar,
        nonterminals: &[String],
        terminals: &[(SymbolId, &str, Option<&Pattern>)],
    ) -> Builder {
        let mut builder = Builder::over(origin.surroundings());
        for name in nonterminals {
            let symbol = builder.symbol(name, Span::default());
            builder.make_nonterminal(symbol);
        }
        let (all, mut part) = (&mut builder.grammar, Part::new(origin, 0));
        terminals.iter().for_each(|&(terminal, name, _)| part.import(terminal, name, all));
        let mut clashes = Clashes::default();
        for &member in terminals.iter().filter_map(|it| origin.members(it.0)).flatten() {
            if part.symbols[member.index()].is_none() {
                part.import(member, &clashes.free(origin.name(member), all), all);
            }
        }
        part.link(all);
        for &(terminal, _, pattern) in terminals.iter().filter(|it| origin.name(it.0) != it.1) {
            let data = &mut all.symbols[part.symbol(terminal).index()];
            (data.kind, data.pattern) = (None, pattern.cloned().map(Box::new));
        }
        let lost = [
            Feature::ExpectedConflicts,
            Feature::Priorities,
            Feature::LazyOperators,
            Feature::Weights,
            Feature::MidRuleActions,
            Feature::Actions,
            Feature::Predicates,
        ];
        origin.features().into_iter().filter(|it| lost.contains(it)).for_each(|it| all.record_loss(it));
        (all.settings.expect, all.settings.expect_rr) = (None, None);
        if origin.declares_precedence() {
            all.drop_precedence();
        }
        builder
    }
}

/// One of several grammars in a [`Draft`].
pub(crate) struct Part<'g> {
    origin: &'g Grammar,
    symbols: Vec<Option<SymbolId>>,
    first_source: u32,
}

impl<'g> Part<'g> {
    pub(super) fn new(origin: &'g Grammar, first_source: u32) -> Part<'g> {
        Part { origin, symbols: vec![None; origin.symbols.len()], first_source }
    }

    pub(super) fn import(&mut self, symbol: SymbolId, name: &str, all: &mut Grammar) {
        let (number, is_new) = all.names.insert_full(name.into());
        let (data, id) = (&self.origin.symbols[symbol.index()], SymbolId(number as u32));
        if is_new {
            let precedence_span = data.precedence_span.map(|it| self.moved(it));
            all.symbols.push(SymbolData { span: self.moved(data.span), precedence_span, ..data.clone() });
        } else {
            let (known, own) = (all.pattern(id), self.origin.pattern(symbol));
            if known.is_some() && own.is_some() && known != own
                || all.is_end(id) != self.origin.is_end(symbol)
            {
                all.record_loss(Feature::RivalDefinitions);
            }
            let shared = &mut all.symbols[number];
            shared.precedence = shared.precedence.or(data.precedence);
            if known.is_none() {
                shared.pattern.clone_from(&data.pattern);
            }
        }
        self.replace(symbol, id);
    }

    /// Makes what its imported symbols say of other symbols hold in `all`.
    fn link(&self, all: &mut Grammar) {
        for (own, &symbol) in self.origin.symbols.iter().zip(&self.symbols) {
            let Some(data) = symbol.map(|it| &mut all.symbols[it.index()]) else { continue };
            data.owner = own.owner.map(|it| self.symbol(it));
            if let Some(members) = &own.members {
                let mut members = Vec::from_iter(members.iter().map(|&it| self.symbol(it)));
                members.sort_unstable();
                data.members = Some(members.into());
            }
        }
        let rules = self.origin.rule_spans.iter();
        all.rule_spans
            .extend(rules.filter_map(|&(a, span)| Some((self.symbols[a.index()]?, self.moved(span)))));
    }

    /// Adds its losses, and those of its token definitions whose names are new.
    pub(super) fn add_surroundings(&self, all: &mut Grammar) {
        let origin = self.origin;
        all.has_annotations |= origin.has_annotations;
        let known = FxHashSet::from_iter(all.losses.iter().map(|it| it.feature as u8));
        all.losses.extend(origin.losses.iter().filter(|it| !known.contains(&(it.feature as u8))));
        if origin.settings.expect.or(origin.settings.expect_rr).is_some() {
            all.record_loss(Feature::ExpectedConflicts);
        }
        for tiebreak in &origin.settings.tiebreaks {
            all.settings.tiebreaks.extend(Some(tiebreak).filter(|it| !all.settings.tiebreaks.contains(it)));
        }
        all.settings.glr |= origin.settings.glr;
        all.settings.lr_type = all.settings.lr_type.or(origin.settings.lr_type);
        all.settings.precedence_orders.extend_from_slice(&origin.settings.precedence_orders);

        let first = Arc::clone(&all.lexer);
        let known: FxHashMap<&str, &LexerRule> = first.rules.iter().map(|it| (&*it.name, it)).collect();
        for rule in &origin.lexer.rules {
            match known.get(&*rule.name) {
                Some(rival) if (&rival.body, &rival.commands) == (&rule.body, &rule.commands) => {}
                Some(_) => all.record_loss(Feature::RivalDefinitions),
                None => {
                    let mut rule = LexerRule { span: self.moved(rule.span), ..rule.clone() };
                    rule.actions.iter_mut().for_each(|it| it.span = self.moved(it.span));
                    let lexer = Arc::make_mut(&mut all.lexer);
                    lexer.rules.push(rule);
                    lexer.name = None;
                    if first.rules.is_empty() {
                        lexer.strategy = origin.lexer.strategy;
                    }
                }
            }
        }
    }

    /// Whether `all` gives one of its terminals another precedence, or one of its levels another associativity.
    fn disagrees_on_precedence(&self, all: &Grammar) -> bool {
        let levels: FxHashMap<_, _> = all
            .symbols
            .iter()
            .filter_map(|it| it.precedence)
            .map(|it| (it.level, it.associativity))
            .collect();
        self.origin.symbols.iter().zip(&self.symbols).any(|(own, &symbol)| {
            own.precedence.zip(symbol).is_some_and(|(own, symbol)| {
                all.precedence(symbol) != Some(own) || levels[&own.level] != own.associativity
            })
        })
    }

    pub(super) fn moved(&self, span: Span) -> Span {
        if span == Span::default() { span } else { Span { source: self.first_source + span.source, ..span } }
    }

    pub(super) fn imported(&self, symbol: SymbolId) -> Option<SymbolId> {
        self.symbols[symbol.index()]
    }

    fn symbol(&self, symbol: SymbolId) -> SymbolId {
        self.imported(symbol).expect("a terminal that was left out has been replaced")
    }

    /// Says what stands in the draft for one of its own symbols.
    pub fn replace(&mut self, own: SymbolId, by: SymbolId) {
        self.symbols[own.index()] = Some(by);
    }

    /// Its start symbols in the draft, each with its place.
    pub fn starts(&self) -> impl Iterator<Item = (SymbolId, Span)> {
        self.origin.starts.iter().map(|&it| (self.symbol(it), self.moved(self.origin.symbol_span(it))))
    }

    /// Adds all its productions.
    pub fn copy(&self, draft: &mut Draft) -> Result<(), Error> {
        let is_replaced =
            |it: SymbolId, draft: &Draft| draft.builder.grammar().is_nonterminal(self.symbol(it));
        let mut ranked = self.origin.terminals().filter(|&it| self.origin.precedence(it).is_some());
        if ranked.any(|it| is_replaced(it, draft)) {
            draft.loses_precedence = true;
        }
        self.origin.productions().try_for_each(|production| {
            let rhs: Vec<_> = production.rhs.iter().map(|&symbol| self.symbol(symbol)).collect();
            let Alternative { span, occurrences, mut details } = self.origin.alternative(production.id);
            details.change_all(|it| {
                it.prec = it.prec.filter(|&it| !is_replaced(it, draft)).map(|it| self.symbol(it));
                it.actions.iter_mut().for_each(|it| it.span = self.moved(it.span));
            });
            let occurrences = occurrences.map(|spans| Vec::from_iter(spans.iter().map(|&it| self.moved(it))));
            let alternative =
                Alternative { span: self.moved(span), occurrences: occurrences.as_deref(), details };
            draft.insert(self.symbol(production.lhs), &rhs, alternative)
        })
    }
}
