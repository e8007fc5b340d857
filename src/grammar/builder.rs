//! Puts a [`Grammar`] together, interning symbols and keeping the productions a set.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::{Grammar, Pattern, ProductionData, ProductionId, Remark, SymbolData, SymbolId};
use crate::text::{Diagnostic, Source, Span};

/// A grammar under construction. A symbol is a terminal until it is declared a nonterminal or gets a
/// production.
pub(crate) struct Builder {
    grammar: Grammar,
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

    /// What has been built so far.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The symbol spelled `name`, which is mentioned at `span`.
    pub fn symbol(&mut self, name: &str, span: Span) -> SymbolId {
        self.grammar.symbol(name).unwrap_or_else(|| {
            self.grammar.names.insert(name.into());
            self.grammar.symbols.push(SymbolData {
                nonterminal: false,
                used_outside: false,
                span,
                declared: false,
                owner: None,
                pattern: None,
            });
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

    /// Makes `symbol` a nonterminal, whether or not it gets productions.
    pub fn make_nonterminal(&mut self, symbol: SymbolId) {
        self.grammar.symbols[symbol.index()].nonterminal = true;
    }

    /// Makes `symbol` a nonterminal that lowers an operator in the rule `owner`.
    pub fn make_helper(&mut self, symbol: SymbolId, owner: SymbolId) {
        self.make_nonterminal(symbol);
        self.grammar.symbols[symbol.index()].owner = Some(owner);
    }

    /// Says what the terminal `symbol` matches. The first word on it stands.
    pub fn set_pattern(&mut self, symbol: SymbolId, pattern: &Pattern) {
        self.grammar.symbols[symbol.index()].pattern.get_or_insert_with(|| Box::new(pattern.clone()));
    }

    pub fn remark(&mut self, remark: Remark, span: Span) {
        self.grammar.remarks.push((remark, span));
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

    /// Adds the production written at `span`. One that the grammar already has is recorded as a repeat.
    pub fn production(&mut self, lhs: SymbolId, rhs: &[SymbolId], span: Span) -> ProductionId {
        let (id, is_new) = self.insert(lhs, rhs, span);
        if !is_new {
            self.remark(Remark::Repeated(id), span);
        }
        id
    }

    /// Adds a production unless the grammar has it, and says whether it is new.
    pub(super) fn insert(&mut self, lhs: SymbolId, rhs: &[SymbolId], span: Span) -> (ProductionId, bool) {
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
                grammar.productions.push(ProductionData {
                    lhs,
                    rhs: start..grammar.right_sides.len() as u32,
                    span,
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
