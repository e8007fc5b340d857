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
//! | [`Budget`] | The time and the size that a piece of work may take |
//! | [`Error`] | Why there is no answer, as a [`Diagnostic`] with its place |
//!
//! Rules are written in a subset of Soufflé's language, and [`Rules::relations`] lists what they can read. The
//! package's `examples/` add an analysis in rule text, in `crepe!`, and on datafrog.
//!
//! The modules have what is built on the analyses: rewriting, parsing, generating, comparing and minimising.

pub mod compare;
pub mod minimize;
pub mod rewrite;
pub mod sentences;
pub mod structure;

mod analysis;
mod batch;
mod budget;
mod cells;
// For the binary alone: it is no part of the library's interface.
#[doc(hidden)]
pub mod cli;
mod conflicts;
mod datalog;
mod error;
mod fix;
mod formats;
mod grammar;
mod lexing;
mod lr;
mod parallel;
mod pictures;
mod text;

pub use analysis::{Analysis, Finding, FromRow, Query, Rules};
pub use budget::Budget;
pub use datalog::{Column, ColumnKind, RelationInfo, Row, Rows, SetValue, Value};
pub use error::Error;
pub use formats::{Format, Written};
pub use grammar::{Grammar, Production, ProductionId, SymbolId};
pub use text::{Diagnostic, Location, Severity, Source};
