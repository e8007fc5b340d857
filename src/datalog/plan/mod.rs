//! From rules to pipelines of joins.
//!
//! A [`Plan`] starts from a table of *bindings*, at first a single empty row. Each [`Step`] extends every
//! binding by the matching tuples of one atom, filters the pairs, and keeps the values that later steps need.
//! A plan names no index: which one serves a lookup best is decided when the sizes are known.

mod conditions;
mod order;
mod steps;
mod stratum;

use smol_str::SmolStr;

pub(super) use stratum::{RulePlan, StratumPlan};

use super::RelationId;
use super::ir::{Literal, Term, Var, uses_symbols};
use super::operator::{Fold, Function, Test};
use super::tuples::{Cell, Columns, Order};

#[derive(Debug)]
pub(super) struct Plan {
    pub steps: Vec<Step>,
    /// It looks into strings or sets, or makes them. New ones are numbered in turn, so it runs on one thread.
    pub uses_symbols: bool,
}

#[derive(Debug)]
pub(super) struct Step {
    pub join: Join,
    pub filters: Vec<Filter>,
    pub output: Vec<Expr>,
    /// The string constants that [`Expr::Text`] refers to.
    pub texts: Vec<SmolStr>,
}

#[derive(Debug)]
pub(super) enum Join {
    /// Each binding goes on as it is.
    Keep,
    Lookup(Lookup),
    /// Each binding gets one more cell, past its spare ones: how many tuples the lookup finds.
    Count(Lookup),
    /// Likewise, once for each member of a set.
    Members(Expr),
    Aggregate(Box<AggregatePlan>),
}

/// The tuples of a relation that have a key.
#[derive(Debug)]
pub(super) struct Lookup {
    pub relation: RelationId,
    pub part: Part,
    pub key: Key,
}

/// Values for some columns.
#[derive(Debug)]
pub(super) struct Key {
    pub columns: Columns,
    /// In the order of the columns.
    pub values: Vec<Expr>,
}

impl Key {
    pub const NONE: &Key = &Key { columns: 0, values: Vec::new() };

    pub fn value(&self, column: usize) -> Option<&Expr> {
        let before = self.columns & ((1 << column) - 1);
        (self.columns >> column & 1 == 1).then(|| &self.values[before.count_ones() as usize])
    }

    /// The order that suits it best.
    pub fn order(&self) -> Order {
        Order::leading(self.columns)
    }
}

/// Which tuples of a relation an atom reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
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
    pub group: Key,
    pub witnesses: usize,
    /// From the groups to tuples (group, target, witnesses, whatever else tells matches apart); for a `set`,
    /// to tuples (group, witnesses, target).
    pub body: Plan,
    /// The same from the first value of the groups alone, if that is a set whose members lead to the rest.
    pub sweep: Option<Plan>,
}

impl AggregatePlan {
    pub fn arity(&self) -> usize {
        self.group.values.len() + 1 + self.witnesses
    }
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
    /// How many tuples the lookup finds passes a test.
    Count {
        lookup: Lookup,
        test: Test,
        wanted: bool,
        /// The two sides. The count is the one that is missing.
        sides: [Option<Expr>; 2],
    },
}

#[derive(Clone, Debug)]
pub(super) enum Expr {
    /// A column of the binding, plus a constant.
    Bound(usize, Cell),
    /// A column of the tuple that the step's join found, plus a constant.
    Found(usize, Cell),
    Number(Cell),
    Text(usize),
    Call(Function, Vec<Expr>),
}

/// How the atoms of a body are ordered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// The delta, if there is one, and then always the atom with the most known columns.
    DeltaFirst,
    /// As the user wrote them, but with no cross product that can be avoided.
    AsWritten,
}

/// A body to plan.
pub(super) struct Problem<'r> {
    pub premises: Vec<(&'r Literal, Part)>,
    /// The columns of the first bindings.
    pub given: &'r [Var],
    pub output: &'r [Term],
}

impl<'r> Problem<'r> {
    /// A body that reads only complete relations.
    pub fn new(body: &'r [Literal], given: &'r [Var], output: &'r [Term]) -> Problem<'r> {
        Problem { premises: body.iter().map(|literal| (literal, Part::Complete)).collect(), given, output }
    }

    /// The indices of the premises, in the order in which a plan uses them.
    pub fn order(&self) -> Vec<usize> {
        order::order(self, Strategy::DeltaFirst).0
    }

    pub fn plan(&self) -> Plan {
        self.plan_by(Strategy::DeltaFirst)
    }

    fn plan_by(&self, strategy: Strategy) -> Plan {
        let conditions = conditions::find(self);
        // A condition takes the place of its first premise.
        let premise = |(at, &written)| match conditions.iter().find(|it| it.members.contains(&at)) {
            Some(condition) => (condition.members[0] == at).then_some((&condition.literal, Part::Complete)),
            None => Some(written),
        };
        let premises = self.premises.iter().enumerate().filter_map(premise).collect();
        let steps =
            steps::plan(&order::order(&Problem { premises, ..*self }, strategy).1, self.given, self.output);
        Plan { steps, uses_symbols: uses_symbols(self.premises.iter().map(|it| it.0), self.output) }
    }
}

impl Step {
    /// Whether its output is all that it reads, which has `arity` columns, as it stands.
    pub fn is_scan(&self, arity: usize) -> bool {
        let is_in_place =
            |(at, expr): (usize, &Expr)| matches!(*expr, Expr::Found(column, 0) if column == at);
        matches!(&self.join, Join::Lookup(lookup) if lookup.key.columns == 0)
            && self.filters.is_empty()
            && self.output.len() == arity
            && self.output.iter().enumerate().all(is_in_place)
    }

    /// The lookups of its filters.
    pub fn probes(&self) -> impl Iterator<Item = &Lookup> {
        self.filters.iter().filter_map(|filter| match filter {
            Filter::Exists { lookup, .. } | Filter::Count { lookup, .. } => Some(lookup),
            Filter::Test { .. } => None,
        })
    }
}
