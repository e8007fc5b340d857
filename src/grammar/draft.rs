//! Derives a [`Grammar`] from others: their symbols, fresh nonterminals, and a bound on the productions.

use rustc_hash::FxHashMap;

use super::{Builder, Grammar, Production, ProductionId, SymbolData, SymbolId};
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
    /// How often each name was asked for while it was taken.
    clashes: FxHashMap<String, usize>,
    /// The productions that were added, repeats included.
    offered: usize,
}

impl Draft {
    /// A draft with every symbol of `origin`, each under the same [`SymbolId`].
    pub fn of(origin: &Grammar, meter: Meter, doing: &'static str) -> Draft {
        let Grammar { names, symbols, sources, .. } = origin;
        let (names, symbols, sources) = (names.clone(), symbols.clone(), sources.clone());
        Draft::new(Grammar { names, symbols, sources, ..Grammar::default() }, meter, doing)
    }

    fn new(symbols: Grammar, meter: Meter, doing: &'static str) -> Draft {
        Draft { builder: Builder::over(symbols), meter, doing, clashes: FxHashMap::default(), offered: 0 }
    }

    /// How a symbol is spelled.
    pub fn name(&self, symbol: SymbolId) -> &str {
        self.builder.grammar().name(symbol)
    }

    /// A new nonterminal that takes its place in the source and its helper mark from `like`. It is called
    /// `name`, or if that is taken `name'`, `name_2`, `name_3`, …
    pub fn fresh(&mut self, name: &str, like: SymbolId) -> SymbolId {
        let SymbolData { span, owner, .. } = self.builder.grammar().symbols[like.index()];
        let mut free = name.to_owned();
        while self.builder.grammar().symbol(&free).is_some() {
            let clashes = self.clashes.entry(name.to_owned()).or_default();
            *clashes += 1;
            free = if *clashes == 1 { format!("{name}'") } else { format!("{name}_{clashes}") };
        }
        let symbol = self.builder.symbol(&free, span);
        self.builder.define(symbol, span);
        match owner {
            Some(owner) => self.builder.make_helper(symbol, owner),
            None => self.builder.make_nonterminal(symbol),
        }
        symbol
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

impl Grammar {
    /// Where a production is written.
    pub(crate) fn span(&self, id: ProductionId) -> Span {
        self.productions[id.index()].span
    }

    /// Where a symbol is defined or declared, or else first used.
    pub(crate) fn symbol_span(&self, symbol: SymbolId) -> Span {
        self.symbols[symbol.index()].span
    }

    /// Whether each symbol is in a right side.
    pub(crate) fn used_symbols(&self) -> Vec<bool> {
        let mut used = vec![false; self.symbols.len()];
        self.right_sides.iter().for_each(|symbol| used[symbol.index()] = true);
        used
    }

    /// The same grammar without the symbols that neither start it nor are in a production. The rest are
    /// numbered anew.
    pub(crate) fn without_spare_symbols(mut self) -> Grammar {
        let mut kept = self.used_symbols();
        let left_sides = self.productions.iter().map(|it| &it.lhs);
        left_sides.chain(&self.starts).for_each(|symbol| kept[symbol.index()] = true);
        let mut next = (0..).map(SymbolId);
        let numbers: Vec<_> = kept.iter().map(|&kept| if kept { next.next() } else { None }).collect();

        self.names = self.names.into_iter().zip(&kept).filter(|it| *it.1).map(|it| it.0).collect();
        self.symbols = self.symbols.into_iter().zip(&kept).filter(|it| *it.1).map(|it| it.0).collect();
        for data in &mut self.symbols {
            data.owner = data.owner.and_then(|owner| numbers[owner.index()]);
        }
        let left_sides = self.productions.iter_mut().map(|it| &mut it.lhs);
        for symbol in left_sides.chain(&mut self.right_sides).chain(&mut self.starts) {
            *symbol = numbers[symbol.index()].expect("a symbol in use is kept");
        }
        self.remarks.clear();
        self
    }
}
