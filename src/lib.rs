//! A Datalog engine for context-free grammars.

mod analysis;
mod budget;
#[doc(hidden)]
pub mod cli;
mod datalog;
mod error;
mod formats;
mod grammar;
mod text;

pub use analysis::{Analysis, Finding, Query, Rules};
pub use budget::Budget;
pub use datalog::{Column, Kind, RelationInfo, Row, Rows, Value};
pub use error::Error;
pub use formats::Format;
pub use grammar::{Grammar, Production, ProductionId, SymbolId};
pub use text::{Diagnostic, Location, Severity, Source};
