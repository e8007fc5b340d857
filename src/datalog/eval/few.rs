//! Runs a step that has very few matches, one at a time.
//!
//! Setting up a leapjoin costs as much as fifty matches. A long recursion of nearly empty rounds would spend its time
//! on that, and so would the many rules that run on a small grammar.

use std::ops::ControlFlow::{self, Break, Continue};

use super::Fault;
use super::batch::Batches;
use super::compute::Compute;
use super::effort::Effort;
use super::join::Reader;
use crate::datalog::plan::{Filter, Key, Lookup, Step};
use crate::datalog::tuples::{Cell, Table, width};

/// The most bindings that it takes, and the most tuples that it looks at for one of them.
pub(super) const FEW: usize = 16;

/// How many tuples the output has room for at first.
const ROOM: usize = 12;

/// The most columns of a key.
const KEY: usize = 4;

/// The step is left to a leapjoin.
struct TooMany;

impl Reader<'_> {
    /// The output of a step that joins `bindings` with the tuples of `batches` that have `key`, unless those are many.
    #[inline]
    pub(super) fn join_few(
        &self,
        step: &Step,
        bindings: std::slice::ChunksExact<'_, Cell>,
        (batches, key): (Batches<'_>, &Key),
        effort: &Effort<'_>,
    ) -> Option<Result<Table, Fault>> {
        let compute = &Compute::new(self.database, self.on_undefined, &step.texts, batches);
        let (arity, mut output) = (step.output.len(), Vec::new());
        for bound in bindings {
            let mut add = |found: &[Cell]| {
                for filter in &step.filters {
                    if !self.passes(filter, compute, bound, found)? {
                        return Continue(());
                    }
                }
                if output.is_empty() {
                    output = Vec::with_capacity(ROOM * width(arity));
                }
                for expr in &step.output {
                    output.push(compute.value(expr, bound, found));
                }
                (arity..width(arity)).for_each(|_| output.push(0));
                Continue(())
            };
            each_match(batches, key, compute, (bound, &[]), &mut add).continue_value()?;
        }
        let matches = Table::count(arity, &output);
        effort.count_matches(matches, matches);
        Some(compute.outcome().map(|()| Table::from_unsorted(arity, output)))
    }

    #[inline]
    fn passes(
        &self,
        filter: &Filter,
        compute: &Compute<'_>,
        bound: &[Cell],
        found: &[Cell],
    ) -> ControlFlow<TooMany, bool> {
        let value = |expr| compute.value(expr, bound, found);
        let count = |lookup: &Lookup| self.count_few(lookup, compute, (bound, found));
        Continue(match filter {
            Filter::Test { test, wanted, left, right } => {
                compute.test(*test, value(left), value(right)) == Some(*wanted)
            }
            Filter::Exists { lookup, wanted } => (count(lookup)? > 0) == *wanted,
            Filter::Count { lookup, test, wanted, sides } => {
                let count = count(lookup)?;
                let [left, right] = sides.each_ref().map(|side| side.as_ref().map_or(count, value));
                compute.test(*test, left, right) == Some(*wanted)
            }
        })
    }

    #[inline(never)]
    fn count_few(
        &self,
        lookup: &Lookup,
        compute: &Compute<'_>,
        known: (&[Cell], &[Cell]),
    ) -> ControlFlow<TooMany, Cell> {
        let (batches, mut count) = (self.batches(lookup, 1), 0);
        batches.expect(&lookup.key, 1);
        each_match(batches, &lookup.key, compute, known, &mut |_| {
            count += 1;
            Continue(())
        })?;
        Continue(count)
    }
}

/// Visits the tuples that have the value which `key` has for a binding and a tuple found.
#[inline(always)]
fn each_match(
    batches: Batches<'_>,
    key: &Key,
    compute: &Compute<'_>,
    (bound, found): (&[Cell], &[Cell]),
    visit: &mut impl FnMut(&[Cell]) -> ControlFlow<TooMany>,
) -> ControlFlow<TooMany> {
    // The place of each of the key's columns in a tuple, and its value.
    let (mut wanted, mut columns) = ([(0, 0); KEY], key.columns);
    let Some(wanted) = wanted.get_mut(..key.values.len()) else { return Break(TooMany) };
    for (slot, value) in wanted.iter_mut().zip(&key.values) {
        *slot = (batches.order.place(columns.trailing_zeros()), compute.value(value, bound, found));
        columns &= columns - 1;
    }
    let width = width(batches.arity);
    for index in batches.iter() {
        let mut cells = index.table.cells();
        if cells.len() > FEW * width {
            let leading = (0..).map_while(|place| wanted.iter().find(|it| it.0 == place).map(|it| it.1));
            cells = index.narrow(leading, FEW);
            if cells.len() > FEW * width {
                return Break(TooMany);
            }
        }
        while let Some((tuple, rest)) = cells.split_at_checked(width) {
            if wanted.iter().all(|&(place, value)| tuple[place] == value) {
                visit(tuple)?;
            }
            cells = rest;
        }
    }
    Continue(())
}
