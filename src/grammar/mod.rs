//! The one model of a grammar: its symbols and productions, and all that its file says about them.
//!
//! | File | Holds |
//! |---|---|
//! | `terminal`, `pattern`, `literal`, `partition` | What each terminal stands for, and what sentences are made of |
//! | `lexer`, `regex`, `library` | The definitions of the tokens, and what they match |
//! | `choice` | Precedence, actions, priorities and weights |
//! | `written` | Places in the source, and the operators behind helpers |
//! | `feature` | Which of those a grammar has, and which a rewrite has dropped |
//! | `builder`, `draft`, `parts`, `join`, `edit` | Making a grammar: from text, from another, from several, from several files, by small changes |

mod builder;
mod choice;
mod draft;
mod edit;
mod feature;
mod join;
mod lexer;
mod library;
mod literal;
mod partition;
mod parts;
mod pattern;
mod regex;
mod terminal;
mod written;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

pub(crate) use builder::{Alternative, Builder};
pub(crate) use choice::{
    Action, ActionKind, Associativity, Details, Level, LrType, ParserSettings, Precedence, Rank, Tiebreak,
};
pub(crate) use draft::{Clashes, Draft};
pub(crate) use feature::{Feature, Loss};
pub(crate) use join::{FileSymbol, Join};
pub(crate) use lexer::{Binding, Command, Expression, Lexer, LexerRule, RegexDialect, Strategy};
pub(crate) use library::{common_names, library_regex};
pub(crate) use literal::{literal_name, literal_text};
pub(crate) use parts::Part;
pub(crate) use pattern::{CharSet, Pattern, case_blind_name};
pub(crate) use regex::as_lark_passes_it;
pub(crate) use terminal::{SentenceMode, TerminalKind};
pub(crate) use written::{Operator, Operators};

use crate::text::{Diagnostic, Source, Sources, Span};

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

/// A context-free grammar, with what its file says beyond the productions: the kinds of its terminals, its lexer,
/// precedence and weights. Rewrites carry those along, and [`write`](Self::write) says what had to be dropped.
///
/// Two grammars are equal when they have the same terminals, nonterminals, start symbols and productions,
/// by name and in any order.
#[derive(Clone, Debug)]
pub struct Grammar {
    names: IndexSet<SmolStr, FxBuildHasher>,
    symbols: Vec<SymbolData>,
    productions: Vec<ProductionData>,
    right_sides: Vec<SymbolId>,
    occurrences: Vec<Span>,
    starts: Vec<SymbolId>,
    /// Neither the file, nor its format, nor the user has said what the start symbols are.
    are_starts_guessed: bool,
    sentence_mode: SentenceMode,
    lexer: Arc<Lexer>,
    settings: ParserSettings,
    /// The file has types, labels or other parts that only generated code needs.
    has_annotations: bool,
    losses: Vec<Loss>,
    rule_spans: Vec<(SymbolId, Span)>,
    remarks: Vec<(Remark, Span)>,
    sources: Sources,
    notes: Vec<Diagnostic>,
    format_name: &'static str,
    sets_as_rules: Cached,
}

/// A grammar that is derived from its holder when it is first needed. A clone, which may be changed, starts without.
#[derive(Debug, Default)]
struct Cached(OnceLock<Box<Grammar>>);

impl Clone for Cached {
    fn clone(&self) -> Cached {
        Cached::default()
    }
}

#[derive(Clone, Debug, Default)]
struct SymbolData {
    nonterminal: bool,
    /// The file uses it somewhere other than in a production, as in Yacc's `%prec`.
    used_outside: bool,
    /// Its first rule or declaration, or else its first use.
    span: Span,
    declared: bool,
    /// For a helper, the rule whose operator it lowers.
    owner: Option<SymbolId>,
    operators: Operators,
    /// The kind of a terminal whose name and pattern do not show it.
    kind: Option<TerminalKind>,
    pattern: Option<Box<Pattern>>,
    members: Option<Arc<[SymbolId]>>,
    precedence: Option<Precedence>,
    /// Where that is declared, if the reader has said so.
    precedence_span: Option<Span>,
}

/// Something in the source that the productions do not show, and that a lint may care about.
#[derive(Clone, Debug)]
pub(crate) enum Remark {
    /// One more copy of a production.
    Repeated(ProductionId),
    /// One more definition of a rule.
    Redefined(SymbolId),
    /// A helper that stands for any number of something. Each of its productions is empty or ends with it.
    Loop(SymbolId),
    /// The format's own tool refuses what is written here: the code of the finding, and the reason.
    Refusal(&'static str, Box<str>),
    /// The format's own tool accepts what is written here, with this warning.
    Warning(Box<str>),
    /// The file is for this tool, whose notation is a dialect of the format.
    Dialect(&'static str),
}

#[derive(Clone, Debug)]
struct ProductionData {
    lhs: SymbolId,
    rhs: Range<u32>,
    span: Span,
    first_occurrence: Option<u32>,
    details: Option<Box<Details>>,
}

impl Grammar {
    /// Not yet a grammar, since it has no start symbol. That is why there is no `Default`.
    fn empty() -> Grammar {
        Grammar {
            names: IndexSet::default(),
            symbols: Vec::new(),
            productions: Vec::new(),
            right_sides: Vec::new(),
            occurrences: Vec::new(),
            starts: Vec::new(),
            are_starts_guessed: false,
            sentence_mode: SentenceMode::default(),
            lexer: Arc::default(),
            settings: ParserSettings::default(),
            has_annotations: false,
            losses: Vec::new(),
            rule_spans: Vec::new(),
            remarks: Vec::new(),
            sources: Sources::default(),
            notes: Vec::new(),
            format_name: "",
            sets_as_rules: Cached::default(),
        }
    }

    /// What a derived grammar starts from: all that is about no one symbol or production.
    fn surroundings(&self) -> Grammar {
        Grammar {
            sentence_mode: self.sentence_mode,
            lexer: Arc::clone(&self.lexer),
            settings: self.settings.clone(),
            has_annotations: self.has_annotations,
            losses: self.losses.clone(),
            sources: self.sources.clone(),
            ..Grammar::empty()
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

    pub(crate) fn are_starts_guessed(&self) -> bool {
        self.are_starts_guessed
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

    /// What the reader had to guess or approximate.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// The name of the main source.
    pub(crate) fn file(&self) -> &str {
        self.sources.get(0).map_or("<grammar>", |source| source.name())
    }

    /// The main source of a grammar that was read.
    pub(crate) fn source(&self) -> &Source {
        self.sources.get(0).expect("the grammar was read")
    }

    /// The texts that it was read from, in the order in which spans number them.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter()
    }

    /// The name of the format that it was read as; empty if it was not read. It is for showing, and for the
    /// lints on what that format's tool refuses: what the grammar means is in its other parts.
    pub(crate) fn format_name(&self) -> &'static str {
        self.format_name
    }

    pub(crate) fn set_format_name(&mut self, name: &'static str) {
        self.format_name = name;
    }

    pub(crate) fn lexer(&self) -> &Lexer {
        &self.lexer
    }

    /// Whether the grammar says how text is cut into its tokens.
    pub(crate) fn has_lexer(&self) -> bool {
        self.sentence_mode == SentenceMode::Lexed
            && (!self.lexer.rules.is_empty() || self.lexer.strategy != Strategy::Longest)
    }

    /// Whether the file declares or defines `symbol`, and does not just use it.
    pub(crate) fn is_declared(&self, symbol: SymbolId) -> bool {
        self.symbols[symbol.index()].declared
    }

    /// The files in which the grammar was written, as [`Place`](crate::text::Place)s number them.
    pub(crate) fn written_files(&self) -> &[String] {
        self.sources.written_files()
    }

    pub(crate) fn remarks(&self) -> &[(Remark, Span)] {
        &self.remarks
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
        format!("{} -> {}", self.name(lhs), self.spell_form(rhs))
    }

    /// Symbols as text, with blanks between them, or `ε`.
    pub(crate) fn spell_form(&self, form: &[SymbolId]) -> String {
        let names: Vec<&str> = form.iter().map(|&symbol| self.name(symbol)).collect();
        if names.is_empty() { "ε".to_owned() } else { names.join(" ") }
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
