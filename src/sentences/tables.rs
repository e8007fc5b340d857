//! A grammar's productive part, indexed for the parser.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use crate::budget::Meter;
use crate::{Analysis, Error, Grammar, ProductionId, SymbolId};

/// A place in a production: before its symbol number `dot`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Slot {
    pub production: ProductionId,
    pub dot: u32,
}

impl Slot {
    pub fn next(self) -> Slot {
        Slot { dot: self.dot + 1, ..self }
    }
}

/// Each vector is indexed by symbol.
pub(super) struct Tables<'g> {
    pub grammar: &'g Grammar,
    /// The same, with a rule for each set of tokens.
    pub expanded: &'g Grammar,
    /// The productions that derive a sentence.
    pub alternatives: Vec<Vec<ProductionId>>,
    /// Whether a production has the end of the input.
    pub uses_end: bool,
    /// The slots before the symbol that have only nullable symbols before them, each with its left side.
    pub corners: Vec<Vec<(SymbolId, Slot)>>,
    /// The symbols that the symbol's productions can begin with.
    beginnings: Vec<Vec<SymbolId>>,
    /// The symbols that can begin with the terminal, once that is asked for.
    begun: Vec<OnceLock<FixedBitSet>>,
    nullable: Vec<bool>,
    tokenless: Vec<bool>,
    solid: Vec<bool>,
}

impl<'g> Tables<'g> {
    pub fn new(written: &'g Grammar, meter: Meter) -> Result<Tables<'g>, Error> {
        let grammar = written.with_sets_as_rules();
        let analysis = Analysis::within(grammar, meter);
        let count = grammar.symbols().len();
        let mut corners = vec![Vec::new(); count];
        let mut beginnings = vec![Vec::new(); count];
        for row in analysis.table("begins_with")?.rows() {
            let slot = Slot { production: ProductionId(row[2]), dot: row[3] };
            corners[row[1] as usize].push((SymbolId(row[0]), slot));
            beginnings[row[0] as usize].push(SymbolId(row[1]));
        }
        beginnings.iter_mut().for_each(Vec::dedup);
        let mut alternatives = vec![Vec::new(); count];
        for row in analysis.table("productive_production")?.rows() {
            alternatives[row[0] as usize].push(ProductionId(row[1]));
        }
        Ok(Tables {
            grammar: written,
            expanded: grammar,
            alternatives,
            uses_end: grammar.uses_end(),
            corners,
            beginnings,
            begun: vec![OnceLock::new(); count],
            nullable: analysis.members("nullable")?,
            tokenless: analysis.members("tokenless")?,
            solid: analysis.members("solid")?,
        })
    }

    pub fn lhs(&self, slot: Slot) -> SymbolId {
        self.expanded.production(slot.production).lhs
    }

    /// The symbols after `slot`.
    pub fn rest(&self, slot: Slot) -> &'g [SymbolId] {
        &self.expanded.production(slot.production).rhs[slot.dot as usize..]
    }

    /// Whether `symbol` can match no input. At the end of the input `EOF` can.
    pub fn can_vanish(&self, symbol: SymbolId, at_end: bool) -> bool {
        self.nullable[symbol.index()] || at_end && self.tokenless[symbol.index()]
    }

    /// Whether nothing after `slot` can match any input.
    pub fn is_final(&self, slot: Slot) -> bool {
        self.rest(slot).iter().all(|symbol| !self.solid[symbol.index()])
    }

    /// The symbols in whose prediction `terminal` is.
    pub fn begun_by(&self, terminal: SymbolId) -> &FixedBitSet {
        let users = |symbol: SymbolId| self.corners[symbol.index()].iter().map(|it| it.0);
        self.begun[terminal.index()].get_or_init(|| self.search(&[terminal], users))
    }

    /// Earley's prediction: every symbol that can come first in one of `wanted`.
    pub fn predict(&self, wanted: &[SymbolId]) -> FixedBitSet {
        self.search(wanted, |symbol| self.beginnings[symbol.index()].iter().copied())
    }

    fn search<I: Iterator<Item = SymbolId>>(
        &self,
        from: &[SymbolId],
        next: impl Fn(SymbolId) -> I,
    ) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.beginnings.len());
        found.extend(from.iter().map(|symbol| symbol.index()));
        let mut pending = from.to_vec();
        while let Some(symbol) = pending.pop() {
            pending.extend(next(symbol).filter(|it| !found.put(it.index())));
        }
        found
    }
}
