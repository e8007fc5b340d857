//! The time and the tuples of each rule, summed over all the databases of a program.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::Program;
use crate::text::{Location, Span};

/// It records nothing until it is started.
#[derive(Debug, Default)]
pub(super) struct Profile(OnceLock<Mutex<BTreeMap<(Span, String), Cost>>>);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    /// In its joins. Merging what it gives into its relation is not counted.
    pub time: Duration,
    /// What it gave, whether or not the relation had it already.
    pub tuples: usize,
    /// How often it ran: a recursive rule runs in each round.
    pub runs: usize,
}

impl Profile {
    pub fn is_started(&self) -> bool {
        self.0.get().is_some()
    }

    pub fn record(&self, rule: Span, relation: &str, time: Duration, tuples: usize) {
        let Some(costs) = self.0.get() else { return };
        let mut costs = costs.lock().unwrap_or_else(PoisonError::into_inner);
        let cost = costs.entry((rule, relation.to_owned())).or_default();
        *cost = Cost { time: cost.time + time, tuples: cost.tuples + tuples, runs: cost.runs + 1 };
    }
}

impl Program {
    pub fn start_profile(&self) {
        self.profile.0.get_or_init(Mutex::default);
    }

    /// The place, the relation and the cost of each rule that has run, the slowest first.
    pub fn costs(&self) -> Vec<(Location, String, Cost)> {
        let costs = self.profile.0.get().map(|it| it.lock().unwrap_or_else(PoisonError::into_inner).clone());
        let located = costs
            .into_iter()
            .flatten()
            .filter_map(|((rule, name), cost)| Some((self.sources.locate(rule)?, name, cost)));
        let mut costs: Vec<_> = located.collect();
        costs.sort_by_key(|(_, _, cost)| std::cmp::Reverse(cost.time));
        costs
    }
}
