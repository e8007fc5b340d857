//! A Datalog engine for context-free grammars: load a grammar as relations, and derive facts about it by rules.
//!
//! ```
//! use grammalog::{Analysis, Budget, Format, Grammar, Rules, Source, SymbolId};
//!
//! let grammar = Grammar::from_text("list -> item list | ε \n item -> NAME | '(' list ')'", Format::Plain)?;
//! let rules = Rules::new([Source::new(
//!     "opens.dl",
//!     ".decl opens(t: symbol)
//!      opens(t) :- start(s), first(s, t).",
//! )])?;
//! let analysis = Analysis::new(&grammar, &rules, Budget::default());
//!
//! let nullable = analysis.tuples::<SymbolId>("nullable")?;
//! assert_eq!(nullable, grammar.starts());
//! assert_eq!(analysis.tuples::<String>("opens")?, ["'('", "NAME"]);
//! assert!(analysis.findings()?.is_empty());
//! # Ok::<(), grammalog::Error>(())
//! ```
//!
//! | Type | Is |
//! |---|---|
//! | [`Grammar`] | Symbols and productions, read from any [`Format`] |
//! | [`Rules`] | The built-in rules and yours, compiled once for any number of grammars and threads |
//! | [`Analysis`] | What the rules derive about one grammar: [tuples](Analysis::tuples), untyped [`Rows`] or [`Finding`]s |
//! | [`Parser`], [`Generator`] | The trees of a sentence, and the sentences of a grammar |
//! | [`Step`], [`Comparison`], [`Minimized`] | What [`Grammar::transform`] takes, and what [`Grammar::compare`] and [`Grammar::minimize`] give |
//! | [`Budget`] | The time and the size that an analysis may take |
//! | [`Error`] | Why there is no answer, as a [`Diagnostic`] with its place |
//!
//! Rules are written in a subset of Soufflé's language, and [`Rules::relations`] lists what they can read. The
//! package's `examples/` add an analysis in rule text, in `crepe!`, and on datafrog.

mod analysis;
mod batch;
mod budget;
#[doc(hidden)]
pub mod cli;
mod compare;
mod datalog;
mod error;
mod formats;
mod grammar;
mod minimize;
mod pictures;
mod rewrite;
mod sentences;
mod structure;
mod text;
mod transform;

pub use analysis::{Analysis, Finding, FromRow, Query, Rules};
pub use budget::Budget;
pub use compare::{Comparison, Difference, Language, Proof, Renaming, Searched, Side, Structure};
pub use datalog::{Column, Kind, RelationInfo, Row, Rows, Value};
pub use error::Error;
pub use formats::Format;
pub use grammar::{Grammar, Production, ProductionId, SymbolId};
pub use minimize::{Goal, Minimized};
pub use rewrite::Count;
pub use sentences::{Forest, Generator, Mode, Parser, Rejection, Sentence, Tree, TreeCount};
pub use structure::{Fingerprint, Witness, WitnessNode};
pub use text::{Diagnostic, Location, Severity, Source};
pub use transform::Step;
