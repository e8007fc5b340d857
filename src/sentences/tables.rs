//! A grammar's productive part, indexed for the parser.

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
    nullable: Vec<bool>,
    tokenless: Vec<bool>,
    substantial: Vec<bool>,
}

impl<'g> Tables<'g> {
    pub fn new(written: &'g Grammar, meter: Meter) -> Result<Tables<'g>, Error> {
        let grammar = written.with_sets_as_rules();
        let analysis = Analysis::within(grammar, meter);
        let count = grammar.symbols().len();
        let nullable = analysis.members("nullable")?;
        let mut alternatives = vec![Vec::new(); count];
        let mut corners = vec![Vec::new(); count];
        let mut beginnings = vec![Vec::new(); count];
        for row in analysis.table("productive_production")?.rows() {
            let production = grammar.production(ProductionId(row[1]));
            alternatives[production.lhs.index()].push(production.id);
            for (dot, &symbol) in (0..).zip(production.rhs) {
                corners[symbol.index()].push((production.lhs, Slot { production: production.id, dot }));
                beginnings[production.lhs.index()].push(symbol);
                if !nullable[symbol.index()] {
                    break;
                }
            }
        }
        for symbols in &mut beginnings {
            symbols.sort_unstable();
            symbols.dedup();
        }
        Ok(Tables {
            grammar: written,
            expanded: grammar,
            alternatives,
            uses_end: grammar.uses_end(),
            corners,
            beginnings,
            nullable,
            tokenless: analysis.members("tokenless")?,
            substantial: analysis.members("substantial")?,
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
        self.rest(slot).iter().all(|symbol| !self.substantial[symbol.index()])
    }

    /// Earley's prediction: every symbol that can come first in one of `wanted`.
    pub fn predict(&self, wanted: &[SymbolId]) -> FixedBitSet {
        let mut predicted = FixedBitSet::with_capacity(self.beginnings.len());
        predicted.extend(wanted.iter().map(|symbol| symbol.index()));
        let mut pending = wanted.to_vec();
        while let Some(symbol) = pending.pop() {
            pending.extend(self.beginnings[symbol.index()].iter().filter(|it| !predicted.put(it.index())));
        }
        predicted
    }
}
