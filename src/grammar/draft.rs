//! Derives a [`Grammar`] from others: their symbols, fresh nonterminals, and a bound on the productions.

use rustc_hash::FxHashMap;

use super::{Builder, Grammar, Production, SymbolData, SymbolId};
use crate::Error;
use crate::budget::Meter;
use crate::text::Span;

/// The clock is read once in this many productions.
const CLOCK_INTERVAL: usize = 4096;

/// A derived grammar under construction. It has no productions until they are added.
pub(crate) struct Draft {
    builder: Builder,
    meter: Meter,
    /// What a message says was going on: "building the CNF".
    doing: &'static str,
    clashes: Clashes,
    /// The productions that were added, repeats included.
    offered: usize,
}

impl Draft {
    /// A draft with every symbol of `origin`, each under the same [`SymbolId`].
    pub fn of(origin: &Grammar, meter: Meter, doing: &'static str) -> Draft {
        let Grammar { names, symbols, sources, .. } = origin;
        let (names, symbols, sources) = (names.clone(), symbols.clone(), sources.clone());
        Draft::new(Grammar { names, symbols, sources, ..Grammar::empty() }, meter, doing)
    }

    /// A draft with the symbols of all `origins`, but for the terminals that `is_left_out` of the origin with
    /// that index. Terminals of one name are one. A nonterminal whose name is taken gets its origin's number
    /// from 1: `A_2`.
    pub fn of_all<'g>(
        origins: &[&'g Grammar],
        is_left_out: impl Fn(usize, SymbolId) -> bool,
        meter: Meter,
        doing: &'static str,
    ) -> (Draft, Vec<Part<'g>>) {
        let mut all = Grammar::empty();
        let mut parts = Vec::new();
        for &origin in origins {
            let first_source = all.sources.iter().count() as u32;
            origin.sources.iter().for_each(|source| _ = all.sources.add(source.clone()));
            parts.push(Part { origin, symbols: vec![None; origin.symbols.len()], first_source });
        }
        for (index, part) in parts.iter_mut().enumerate() {
            for terminal in part.origin.terminals().filter(|&it| !is_left_out(index, it)) {
                part.import(terminal, part.origin.name(terminal), &mut all);
            }
        }
        let mut clashing = Vec::new();
        for (index, part) in parts.iter_mut().enumerate() {
            for a in part.origin.nonterminals() {
                match all.symbol(part.origin.name(a)) {
                    None => part.import(a, part.origin.name(a), &mut all),
                    Some(_) => clashing.push((index, a)),
                }
            }
        }
        let mut clashes = Clashes::default();
        for (index, a) in clashing {
            let name = clashes.free(&format!("{}_{}", origins[index].name(a), index + 1), &all);
            parts[index].import(a, &name, &mut all);
        }
        for part in &parts {
            for a in part.origin.nonterminals() {
                all.symbols[part.symbol(a).index()].owner = part.origin.owner(a).map(|it| part.symbol(it));
            }
        }
        (Draft::new(all, meter, doing), parts)
    }

    fn new(symbols: Grammar, meter: Meter, doing: &'static str) -> Draft {
        Draft { builder: Builder::over(symbols), meter, doing, clashes: Clashes::default(), offered: 0 }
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

    /// The terminal spelled `name`, which no nonterminal may be.
    pub fn terminal(&mut self, name: &str) -> SymbolId {
        self.builder.symbol(name, Span::default())
    }

    /// Adds a production that comes from the source at `span`, unless it is there already.
    pub fn add(&mut self, lhs: SymbolId, rhs: &[SymbolId], span: Span) -> Result<(), Error> {
        self.builder.insert(lhs, rhs, span);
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

    /// Adds a production of `origin` as it is.
    pub fn copy(&mut self, origin: &Grammar, production: Production<'_>) -> Result<(), Error> {
        self.add(production.lhs, production.rhs, origin.span(production.id))
    }

    /// The grammar, in which every symbol still has its number. `starts` must not be empty.
    pub fn finish(mut self, starts: &[SymbolId]) -> Grammar {
        starts.iter().for_each(|&start| self.builder.start(start));
        self.builder.finish().expect("there is a start symbol")
    }
}

/// How often each name was asked for while it was taken.
#[derive(Default)]
struct Clashes(FxHashMap<String, usize>);

impl Clashes {
    fn free(&mut self, name: &str, grammar: &Grammar) -> String {
        let mut free = name.to_owned();
        while grammar.symbol(&free).is_some() {
            let clashes = self.0.entry(name.to_owned()).or_default();
            *clashes += 1;
            free = if *clashes == 1 { format!("{name}'") } else { format!("{name}_{clashes}") };
        }
        free
    }
}

/// One of several grammars in a [`Draft`].
pub(crate) struct Part<'g> {
    origin: &'g Grammar,
    symbols: Vec<Option<SymbolId>>,
    first_source: u32,
}

impl Part<'_> {
    fn import(&mut self, symbol: SymbolId, name: &str, all: &mut Grammar) {
        let (number, is_new) = all.names.insert_full(name.into());
        let data = &self.origin.symbols[symbol.index()];
        if is_new {
            all.symbols.push(SymbolData { span: self.moved(data.span), ..data.clone() });
        } else if all.symbols[number].pattern.is_none() {
            all.symbols[number].pattern.clone_from(&data.pattern);
        }
        self.replace(symbol, SymbolId(number as u32));
    }

    fn moved(&self, span: Span) -> Span {
        Span { source: self.first_source + span.source, ..span }
    }

    fn symbol(&self, symbol: SymbolId) -> SymbolId {
        self.symbols[symbol.index()].expect("a terminal that was left out has been replaced")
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
        self.origin.productions().try_for_each(|production| {
            let rhs: Vec<_> = production.rhs.iter().map(|&symbol| self.symbol(symbol)).collect();
            draft.add(self.symbol(production.lhs), &rhs, self.moved(self.origin.span(production.id)))
        })
    }
}
