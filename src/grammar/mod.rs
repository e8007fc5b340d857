//! The one model of a grammar: interned symbols, flat productions, start symbols and source spans.

mod builder;
mod draft;
mod edit;
mod literal;
mod pattern;

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use builder::Builder;
pub(crate) use draft::{Draft, Part};
pub(crate) use literal::{literal_name, literal_text};
pub(crate) use pattern::{CharSet, Pattern, case_blind_name};

use crate::text::{Diagnostic, Location, Source, Sources, Span};

/// A terminal or nonterminal of one [`Grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub(crate) u32);

/// A production of one [`Grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProductionId(pub(crate) u32);

impl SymbolId {
    /// Its number, from 0, for indexing tables of your own.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ProductionId {
    /// Its number, from 0: the `p` of the relations `production` and `rhs`.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A view of one production.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Production<'g> {
    /// Its number.
    pub id: ProductionId,
    /// The nonterminal that it defines.
    pub lhs: SymbolId,
    /// What it derives; empty for ε.
    pub rhs: &'g [SymbolId],
}

/// A context-free grammar.
///
/// Two grammars are equal when they have the same terminals, nonterminals, start symbols and productions,
/// by name and in any order.
#[derive(Clone, Debug)]
pub struct Grammar {
    names: IndexSet<Box<str>, FxBuildHasher>,
    symbols: Vec<SymbolData>,
    productions: Vec<ProductionData>,
    right_sides: Vec<SymbolId>,
    starts: Vec<SymbolId>,
    remarks: Vec<(Remark, Span)>,
    sources: Sources,
    notes: Vec<Diagnostic>,
    format_name: &'static str,
}

#[derive(Clone, Debug)]
struct SymbolData {
    nonterminal: bool,
    /// The file uses it somewhere other than in a production, as in Yacc's `%prec`.
    used_outside: bool,
    /// Its first rule or declaration, or else its first use.
    span: Span,
    declared: bool,
    /// For a helper, the rule whose operator it lowers.
    owner: Option<SymbolId>,
    pattern: Option<Box<Pattern>>,
}

/// Something in the source that the productions do not show, and that a lint may care about.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Remark {
    /// One more copy of a production.
    Repeated(ProductionId),
    /// One more definition of a rule.
    Redefined(SymbolId),
    /// A helper that stands for any number of something. Each of its productions is empty or ends with it.
    Loop(SymbolId),
}

#[derive(Clone, Debug)]
struct ProductionData {
    lhs: SymbolId,
    rhs: Range<u32>,
    span: Span,
}

impl Grammar {
    /// Not yet a grammar, since it has no start symbol. That is why there is no `Default`.
    fn empty() -> Grammar {
        Grammar {
            names: IndexSet::default(),
            symbols: Vec::new(),
            productions: Vec::new(),
            right_sides: Vec::new(),
            starts: Vec::new(),
            remarks: Vec::new(),
            sources: Sources::default(),
            notes: Vec::new(),
            format_name: "",
        }
    }

    /// Every symbol, in order of first mention.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = SymbolId> + Clone + use<> {
        (0..self.symbols.len() as u32).map(SymbolId)
    }

    /// The nonterminals, those without productions included.
    pub fn nonterminals(&self) -> impl Iterator<Item = SymbolId> + Clone {
        self.symbols().filter(|&symbol| self.is_nonterminal(symbol))
    }

    /// The terminals, those that are declared and never used included.
    pub fn terminals(&self) -> impl Iterator<Item = SymbolId> + Clone {
        self.symbols().filter(|&symbol| !self.is_nonterminal(symbol))
    }

    /// The start symbols. There is at least one.
    pub fn starts(&self) -> &[SymbolId] {
        &self.starts
    }

    /// The productions, in the order of the source. No two are the same.
    pub fn productions(&self) -> impl ExactSizeIterator<Item = Production<'_>> + Clone {
        (0..self.productions.len() as u32).map(|number| self.production(ProductionId(number)))
    }

    /// One production.
    pub fn production(&self, id: ProductionId) -> Production<'_> {
        let data = &self.productions[id.index()];
        Production {
            id,
            lhs: data.lhs,
            rhs: &self.right_sides[data.rhs.start as usize..data.rhs.end as usize],
        }
    }

    /// The symbol that is spelled `name`.
    pub fn symbol(&self, name: &str) -> Option<SymbolId> {
        self.names.get_index_of(name).map(|index| SymbolId(index as u32))
    }

    /// How a symbol is spelled: a name as in the source, a literal in single quotes.
    pub fn name(&self, symbol: SymbolId) -> &str {
        &self.names[symbol.index()]
    }

    /// Whether a symbol is a nonterminal.
    pub fn is_nonterminal(&self, symbol: SymbolId) -> bool {
        self.symbols[symbol.index()].nonterminal
    }

    /// For a nonterminal that was made up to lower an EBNF operator, the rule that has the operator.
    pub fn owner(&self, symbol: SymbolId) -> Option<SymbolId> {
        self.symbols[symbol.index()].owner
    }

    /// Where a symbol is defined or declared, or else first used.
    pub fn symbol_location(&self, symbol: SymbolId) -> Option<Location> {
        self.locate(self.symbol_span(symbol))
    }

    /// Where a production is written.
    pub fn production_location(&self, id: ProductionId) -> Option<Location> {
        self.locate(self.span(id))
    }

    /// What the reader had to guess or approximate.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// The name of the main source.
    pub(crate) fn file(&self) -> &str {
        self.sources.get(0).map_or("<grammar>", |source| source.name())
    }

    /// The name of the format that it was read as; empty if it was not read.
    pub(crate) fn format_name(&self) -> &'static str {
        self.format_name
    }

    pub(crate) fn set_format_name(&mut self, name: &'static str) {
        self.format_name = name;
    }

    /// Where a production is written.
    pub(crate) fn span(&self, id: ProductionId) -> Span {
        self.productions[id.index()].span
    }

    /// Where a symbol is defined or declared, or else first used.
    pub(crate) fn symbol_span(&self, symbol: SymbolId) -> Span {
        self.symbols[symbol.index()].span
    }

    pub(crate) fn locate(&self, span: Span) -> Option<Location> {
        self.sources.locate(span)
    }

    pub(crate) fn remarks(&self) -> &[(Remark, Span)] {
        &self.remarks
    }

    /// What a terminal matches in plain text, if that is known.
    pub(crate) fn pattern(&self, terminal: SymbolId) -> Option<Pattern> {
        let stated = self.symbols[terminal.index()].pattern.as_deref().cloned();
        stated.or_else(|| literal_text(self.name(terminal)).map(Pattern::Literal))
    }

    pub(crate) fn is_used_outside(&self, symbol: SymbolId) -> bool {
        self.symbols[symbol.index()].used_outside
    }

    /// Notes the first symbol that rests on a guess at the encoding, and refuses one that is damaged.
    pub(crate) fn check_decoding(&mut self) -> Result<(), Diagnostic> {
        if !self.sources.iter().any(Source::is_in_doubt) {
            return Ok(());
        }
        let mut first = None;
        for symbol in self.symbols() {
            if let Some(place) = self.symbol_location(symbol) {
                first = first.or(place.check_decoding(self.name(symbol))?);
            }
        }
        self.notes.extend(first);
        Ok(())
    }

    pub(crate) fn add_note(&mut self, note: Diagnostic) {
        self.notes.push(note);
    }

    /// The productions of each symbol, indexed by symbol.
    pub(crate) fn alternatives(&self) -> Vec<Vec<ProductionId>> {
        let mut alternatives = vec![Vec::new(); self.symbols.len()];
        for production in self.productions() {
            alternatives[production.lhs.index()].push(production.id);
        }
        alternatives
    }

    /// Whether each symbol is in a right side.
    pub(crate) fn used_symbols(&self) -> Vec<bool> {
        let mut used = vec![false; self.symbols.len()];
        self.right_sides.iter().for_each(|symbol| used[symbol.index()] = true);
        used
    }

    /// A production as text: `expr -> expr '+' term`.
    pub(crate) fn spell(&self, id: ProductionId) -> String {
        let Production { lhs, rhs, .. } = self.production(id);
        let names: Vec<&str> = rhs.iter().map(|&symbol| self.name(symbol)).collect();
        format!("{} -> {}", self.name(lhs), if names.is_empty() { "ε".to_owned() } else { names.join(" ") })
    }

    /// Everything that equality compares.
    fn content(&self) -> impl PartialEq {
        let spell = |symbols: &[SymbolId]| symbols.iter().map(|&it| self.name(it)).collect::<Vec<_>>();
        let symbols: BTreeSet<_> =
            self.symbols().map(|it| (self.name(it), self.is_nonterminal(it))).collect();
        let productions: BTreeSet<_> =
            self.productions().map(|it| (self.name(it.lhs), spell(it.rhs))).collect();
        (symbols, BTreeSet::from_iter(spell(&self.starts)), productions)
    }
}

impl PartialEq for Grammar {
    fn eq(&self, other: &Grammar) -> bool {
        self.content() == other.content()
    }
}

impl Eq for Grammar {}
