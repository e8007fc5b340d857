//! Many grammars at once: finding them, working on them in parallel, and keeping the results as a data set.
//!
//! A data set has a folder for each *table*. A *part* is some grammars' rows: a file in each of those folders,
//! and a *ledger* that says what they were made from. A *shard* is the parts of one writer. docs/batch.md
//! specifies the layout.

mod examine;
mod guard;
mod journal;
mod ledger;
mod listing;
mod part;
mod path;
mod pool;
mod profile;
mod quarantine;
mod recipe;
mod run;
mod shard;
mod sort;
mod store;
mod table;
mod walk;

use std::io;

pub(crate) use guard::catch_panic;
pub(crate) use listing::Corpus;
pub(crate) use pool::Pool;
pub(crate) use recipe::{Options, Recipe};
pub(crate) use run::{Progress, Run, Summary};
pub(crate) use shard::Shard;
pub(crate) use table::{Shape, TableFormat, column_names};
pub(crate) use walk::{Found, walk_sorted};

use crate::Diagnostic;

/// The folder of a data set that holds all but the rows. Spark passes over a name with an underscore in front.
const BOOKS: &str = "_grammalog";

/// Why a run ended early.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Stop {
    /// What was asked cannot be done.
    #[error("{0}")]
    Refused(Diagnostic),
    /// The data set cannot be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}
