//! A Datalog engine for context-free grammars.

mod budget;
mod error;
mod formats;
mod grammar;
mod text;

pub use budget::Budget;
pub use error::Error;
pub use formats::Format;
pub use grammar::{Grammar, Production, ProductionId, SymbolId};
pub use text::{Diagnostic, Location, Severity, Source};
