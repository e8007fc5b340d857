//! How a grammar is written: the places of its parts, and the operators that its helpers stand for.

use serde::{Deserialize, Serialize};

use super::{Grammar, ProductionId, SymbolId};
use crate::text::{Location, Place, Span};

/// An EBNF operator. The names are those of the relation `operator` and of grammar JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Operator {
    /// `x?`: the helper has an empty production.
    Optional,
    /// `x*`: the helper has an empty production, and each other one ends with the helper.
    Star,
    /// `x+`: the helper is like that of `x*`, and stands after a first `x`.
    Plus,
    /// The helper is a part of a counted repetition, such as `x{2,5}`.
    Repeat,
    /// `( x | y )`
    Group,
}

impl Operator {
    const ALL: [Operator; 5] =
        [Operator::Optional, Operator::Star, Operator::Plus, Operator::Repeat, Operator::Group];

    pub fn name(self) -> &'static str {
        match self {
            Operator::Optional => "optional",
            Operator::Star => "star",
            Operator::Plus => "plus",
            Operator::Repeat => "repeat",
            Operator::Group => "group",
        }
    }
}

/// The operators that a helper stands for. There can be several, since `x*` and `x+` in one rule share a helper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Operators {
    bits: u8,
    /// It matches as little as it can, as ANTLR's `x*?` does.
    pub is_lazy: bool,
}

impl Operators {
    pub fn insert(&mut self, operator: Operator) {
        self.bits |= 1 << operator as u8;
    }

    pub fn contains(self, operator: Operator) -> bool {
        self.bits >> operator as u8 & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = Operator> {
        Operator::ALL.into_iter().filter(move |&it| self.contains(it))
    }
}

impl Grammar {
    /// Where a symbol is defined or declared, or else first used.
    pub fn symbol_location(&self, symbol: SymbolId) -> Option<Location> {
        self.locate(self.symbol_span(symbol))
    }

    /// Where a production is written.
    pub fn production_location(&self, id: ProductionId) -> Option<Location> {
        self.locate(self.span(id))
    }

    /// Where a production is written.
    pub(crate) fn span(&self, id: ProductionId) -> Span {
        self.productions[id.index()].span
    }

    /// Where a symbol is defined or declared, or else first used.
    pub(crate) fn symbol_span(&self, symbol: SymbolId) -> Span {
        self.symbols[symbol.index()].span
    }

    /// Where a terminal gets its precedence, or else is declared.
    pub(crate) fn precedence_span(&self, terminal: SymbolId) -> Span {
        self.symbols[terminal.index()].precedence_span.unwrap_or(self.symbol_span(terminal))
    }

    /// Where each symbol of a right side is written, unless a rewrite has made the production up.
    pub(crate) fn occurrences(&self, id: ProductionId) -> Option<&[Span]> {
        let data = &self.productions[id.index()];
        Some(&self.occurrences[data.first_occurrence? as usize..][..data.rhs.len()])
    }

    /// Each definition of a nonterminal, from its name to the end of its last alternative.
    pub(crate) fn rule_spans(&self) -> &[(SymbolId, Span)] {
        &self.rule_spans
    }

    pub(crate) fn locate(&self, span: Span) -> Option<Location> {
        self.sources.locate(span)
    }

    /// Where the author wrote what is at `span`. For grammar JSON that is in the file that it was made from.
    pub(crate) fn place(&self, span: Span) -> Option<Place> {
        self.sources.place(span)
    }

    pub(crate) fn operators(&self, helper: SymbolId) -> Operators {
        self.symbols[helper.index()].operators
    }
}
