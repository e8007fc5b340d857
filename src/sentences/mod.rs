//! The sentences of a grammar: a [`Parser`] finds their trees, and a [`Generator`] makes them.

mod alphabet;
mod ambiguity;
mod chart;
mod enumerate;
mod forest;
mod generator;
mod parser;
mod probes;
mod random;
mod reading;
mod tables;
mod tree;

pub(crate) use alphabet::{Alphabet, places, representatives};
pub use alphabet::{Mode, Sentence};
pub(crate) use ambiguity::{Effort, Search};
pub(crate) use enumerate::Enumeration;
pub use forest::{Forest, TreeCount};
pub use generator::{Cover, Generator};
pub use parser::{Parser, Rejection};
pub(crate) use probes::Probes;
pub(crate) use tree::Order;
pub use tree::Tree;

use crate::budget::Meter;
use crate::{Analysis, Error, Grammar};

/// Checks the clock, and that `size` is within the budget.
fn check(meter: &Meter, size: usize, unit: &'static str, doing: &str) -> Result<(), Error> {
    let within = meter.check_time().and_then(|()| meter.check_count(size, unit));
    within.map_err(|limit| Error::Budget(limit.diagnostic(doing)))
}

/// For each symbol, whether it is in the built-in `relation`.
fn members(analysis: &Analysis<'_>, grammar: &Grammar, relation: &str) -> Result<Vec<bool>, Error> {
    let mut members = vec![false; grammar.symbols().len()];
    analysis.table(relation)?.rows().for_each(|row| members[row[0] as usize] = true);
    Ok(members)
}

/// For each symbol, the number that the built-in `relation` pairs it with.
fn values(analysis: &Analysis<'_>, grammar: &Grammar, relation: &str) -> Result<Vec<Option<u32>>, Error> {
    let mut values = vec![None; grammar.symbols().len()];
    analysis.table(relation)?.rows().for_each(|row| values[row[0] as usize] = Some(row[1]));
    Ok(values)
}
