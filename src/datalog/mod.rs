//! A Datalog engine for a subset of Soufflé's language, with sets added. It knows nothing of grammars.
//!
//! A program passes through four stages, a folder each:
//!
//! 1. [`syntax`] parses rule files;
//! 2. [`compile`] resolves names, checks safety and types, and stratifies, which gives a [`Program`];
//! 3. [`plan`] turns each rule into a pipeline of joins, one for each delta;
//! 4. [`eval`] runs the pipelines on datafrog, in a [`Database`].
//!
//! A [`Goal`] is a question to a database, [`narrow`] fits a program to its constants, and [`explain`] finds the
//! proofs of facts. [`tuples`] sorts and merges for all of them.

mod collate;
mod compile;
mod draft;
mod eval;
mod explain;
mod files;
mod ir;
mod narrow;
mod operator;
mod plan;
mod precompiled;
mod profile;
mod program;
mod query;
mod roles;
mod rows;
mod standalone;
mod syntax;
mod tuples;

pub(crate) use compile::Library;
pub(crate) use draft::{Draft, Intent};
pub(crate) use eval::{Database, Supplier};
pub(crate) use explain::{Claim, Explanation, Pattern, Reason, Step};
pub(crate) use files::{Directive, Input};
pub use program::{Column, ColumnKind, RelationInfo};
pub(crate) use program::{Program, RelationId};
pub(crate) use query::Goal;
pub use rows::{Row, Rows, SetValue, Value};
pub(crate) use standalone::{Derived, Standalone, rule_files};
pub(crate) use syntax::ast::DirectiveKind;
pub(crate) use tuples::{Symbols, Table};

use crate::Error;
use crate::text::{Diagnostic, Sources, Span};

/// An error in rule text, before it is tied to its source.
#[derive(Debug)]
struct Flaw {
    span: Span,
    diagnostic: Diagnostic,
}

type Checked<T> = Result<T, Flaw>;

impl Flaw {
    fn new(span: Span, message: impl Into<String>) -> Flaw {
        Flaw { span, diagnostic: Diagnostic::error(message) }
    }

    /// Refuses a part of Soufflé's language by name.
    fn left_out(span: Span, what: &str) -> Flaw {
        Flaw::new(span, format!("{what} are not supported"))
            .help("Grammalog's rules are a subset of Soufflé's, with the types `symbol` and `number` and sets of them")
    }

    fn help(self, help: impl Into<String>) -> Flaw {
        Flaw { diagnostic: self.diagnostic.with_help(help), ..self }
    }

    fn suggesting(self, name: Option<&str>) -> Flaw {
        Flaw { diagnostic: self.diagnostic.suggesting(name), ..self }
    }

    fn located(self, sources: &Sources) -> Error {
        Error::Rules(self.diagnostic.at(sources.locate(self.span)).with_hidden_cause())
    }
}
