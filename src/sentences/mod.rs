//! The sentences of a grammar: a [`Parser`] finds their trees, and a [`Generator`] makes them.

mod alphabet;
mod ambiguity;
mod chart;
mod enumerate;
mod forest;
mod generator;
mod lexed;
mod nodes;
mod outline;
mod parser;
mod precedence;
mod probes;
mod random;
mod reading;
mod sketch;
mod speller;
mod tables;
mod trace;
mod tree;

pub(crate) use alphabet::places;
pub use alphabet::{Mode, Sentence};
pub(crate) use ambiguity::{Effort, Search, Unambiguous};
pub(crate) use enumerate::Enumeration;
pub use forest::{Forest, TreeCount};
pub use generator::{Cover, Generator};
pub(crate) use outline::Order;
pub(crate) use parser::{Cause, spell_text, spelled_text};
pub use parser::{Parser, Rejection};
pub(crate) use probes::Probes;
pub use tree::Tree;

use crate::Error;
use crate::budget::Meter;

/// Checks the clock, and that `size` is within the budget.
fn check(meter: &Meter, size: usize, unit: &'static str, doing: &str) -> Result<(), Error> {
    let within = meter.check_time().and_then(|()| meter.check_count(size, unit));
    within.map_err(|limit| limit.error(doing))
}
