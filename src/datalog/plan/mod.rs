//! From rules to pipelines of joins.
//!
//! A [`Plan`] starts from a table of *bindings*, at first a single empty row. Each [`Step`] extends every
//! binding by the matching tuples of one atom, filters the pairs, and keeps the values that later steps need.
//! Its output keeps the order of its input, which makes sorting it cheap. Only before a lookup in a growing
//! relation, which is several batches, is it sorted by the key, so that the lookups move forwards in each.

mod indexes;
mod order;
mod steps;
mod stratum;

use std::sync::Arc;

pub(super) use indexes::Order;
pub(super) use stratum::{RulePlan, StratumPlan};

use super::RelationId;
use super::ir::{Literal, Term, Var};
use super::operator::{Fold, Function, Test};

#[derive(Debug)]
pub(super) struct Plan {
    pub steps: Vec<Step>,
}

#[derive(Debug)]
pub(super) struct Step {
    pub join: Join,
    pub filters: Vec<Filter>,
    pub output: Vec<Expr>,
    /// The string constants that [`Expr::Text`] refers to.
    pub texts: Vec<Arc<str>>,
}

#[derive(Debug)]
pub(super) enum Join {
    /// Each binding goes on as it is.
    Keep,
    Lookup(Lookup),
    Aggregate(Box<AggregatePlan>),
}

/// The tuples of an index whose first columns have the values `key`.
#[derive(Debug)]
pub(super) struct Lookup {
    pub relation: RelationId,
    pub part: Part,
    pub order: Order,
    pub key: Vec<Expr>,
}

/// Which tuples of a relation an atom reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// All, of a relation of an earlier stratum.
    Complete,
    /// Those of the last round: the delta.
    Recent,
    /// Those of the rounds before it.
    Stable,
    /// Recent and stable. Once the stratum is complete: all that it derived, subsumed or not.
    SoFar,
    /// Those that a subsumption has removed so far.
    Subsumed,
}

/// Joins each binding with the tuples (group, result, witnesses) of an aggregate.
#[derive(Debug)]
pub(super) struct AggregatePlan {
    pub fold: Fold,
    pub group: Vec<Expr>,
    pub witnesses: usize,
    /// From the groups to tuples (group, target, witnesses, whatever else tells matches apart).
    pub body: Plan,
}

#[derive(Debug)]
pub(super) enum Filter {
    Test {
        test: Test,
        wanted: bool,
        left: Expr,
        right: Expr,
    },
    /// The lookup finds something, or nothing if not `wanted`.
    Exists {
        lookup: Lookup,
        wanted: bool,
    },
}

#[derive(Clone, Debug)]
pub(super) enum Expr {
    /// A column of the binding.
    Bound(usize),
    /// A column of the tuple that the step's join found, in its index's order.
    Found(usize),
    Number(i32),
    Text(usize),
    Call(Function, Vec<Expr>),
}

/// A body to plan.
#[derive(Clone)]
pub(super) struct Problem<'r> {
    pub premises: Vec<(Literal, Part)>,
    /// The columns of the first bindings.
    pub given: &'r [Var],
    pub output: &'r [Term],
}

impl<'r> Problem<'r> {
    /// A body that reads only complete relations.
    pub fn new(body: &[Literal], given: &'r [Var], output: &'r [Term]) -> Problem<'r> {
        Problem {
            premises: body.iter().map(|literal| (literal.clone(), Part::Complete)).collect(),
            given,
            output,
        }
    }

    /// The indices of the premises, in the order in which a plan uses them.
    pub fn order(&self) -> Vec<usize> {
        order::order(self).0
    }

    pub fn plan(&self) -> Plan {
        indexes::with_shared(|indexes| steps::plan(self, indexes))
    }
}

impl Step {
    /// Whether its output is a whole index as it stands.
    pub fn is_scan(&self) -> bool {
        let Join::Lookup(Lookup { key, order, .. }) = &self.join else { return false };
        let is_in_place = |(at, expr): (usize, &Expr)| matches!(*expr, Expr::Found(column) if column == at);
        key.is_empty()
            && self.filters.is_empty()
            && self.output.len() == order.columns().len()
            && self.output.iter().enumerate().all(is_in_place)
    }

    /// The lookup of its join, then those of its filters.
    pub fn lookups(&self) -> impl Iterator<Item = &Lookup> {
        let join = if let Join::Lookup(lookup) = &self.join { Some(lookup) } else { None };
        join.into_iter().chain(self.filters.iter().filter_map(|filter| match filter {
            Filter::Exists { lookup, .. } => Some(lookup),
            Filter::Test { .. } => None,
        }))
    }
}
