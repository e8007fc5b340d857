//! Runs a plan. Each step is one datafrog leapjoin, with three leapers: [`Extend`] proposes the tuples of an
//! index that match a binding, [`Restrict`] strikes out those that a filter rejects, and [`Repeats`] those that
//! give nothing new.

use std::rc::Rc;

use datafrog::{Leaper, Relation};

use super::compute::Compute;
use super::cursor::{Cursor, Probe, probe};
use super::growing::Batch;
use super::repeats::Repeats;
use super::store::Index;
use super::stratum::Rounds;
use super::table::{Table, Union};
use super::tuple::{Cell, MAX_WIDTH, Tuple, with_width};
use super::{Database, Fault, aggregate};
use crate::datalog::operator::Test;
use crate::datalog::plan::{Expr, Filter, Join, Lookup, Part, Plan, Step};

/// How many bindings go into one leapjoin. Duplicates are dropped after each, which bounds the memory.
const CHUNK: usize = 4096;

/// How many tuples are proposed between two looks at the budget.
const CHECK_EVERY: usize = 1 << 14;

/// What plans read: the complete relations, and those of the stratum that is being evaluated.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub database: &'a Database<'a>,
    pub rounds: Option<&'a Rounds<'a>>,
}

impl<'a> Reader<'a> {
    /// The output of `plan` for the given first bindings.
    pub fn run(self, plan: &Plan, mut bindings: Table) -> Result<Table, Fault> {
        for step in &plan.steps {
            if step.output.len() > MAX_WIDTH {
                return Err(Fault::too_wide());
            }
            bindings = if bindings.is_empty() {
                Table::empty(step.output.len())
            } else {
                self.step(step, &bindings)?
            };
        }
        Ok(bindings)
    }

    fn batches(self, lookup: &Lookup) -> Vec<Batch<'a>> {
        match self.rounds.filter(|_| lookup.part != Part::Complete) {
            Some(rounds) => rounds.index(lookup).batches(lookup.part),
            None => vec![Batch::Complete(self.database.complete(lookup.relation).index(lookup))],
        }
    }

    fn step(self, step: &Step, bindings: &Table) -> Result<Table, Fault> {
        let compute = Compute::new(self.database, &step.texts);
        let complete = |index: Rc<Index>| (index.table.arity(), vec![Batch::Complete(index)]);
        let ((arity, batches), key) = match &step.join {
            Join::Keep => (complete(Index::new(Table::unit())), &[][..]),
            Join::Lookup(lookup) => ((lookup.order.columns().len(), self.batches(lookup)), &lookup.key[..]),
            Join::Aggregate(plan) => {
                (complete(aggregate::evaluate(self, plan, &compute, bindings)?), &plan.group[..])
            }
        };
        if let ([batch], true) = (&batches[..], bindings.arity() == 0 && step.is_scan()) {
            return Ok(Table::from_sorted(arity, batch));
        }
        let probed: Vec<Vec<Batch<'_>>> =
            step.filters
                .iter()
                .map(|filter| {
                    if let Filter::Exists { lookup, .. } = filter { self.batches(lookup) } else { Vec::new() }
                })
                .collect();
        let mut checks: Vec<Check<'_>> = step.filters.iter().zip(&probed).map(Check::new).collect();

        let mut output = Union::new(step.output.len());
        let mut rows = bindings.rows();
        while rows.len() > 0 {
            let source = Relation { elements: rows.by_ref().take(CHUNK).collect() };
            let context = Context {
                database: self.database,
                compute: &compute,
                held: output.len(),
                output: &step.output,
            };
            output.add(with_width!(arity, M => {
                let cursor = Cursor::<M>::new(&batches, key);
                with_width!(step.output.len(), K => context.leapjoin::<M, K>(&source, cursor, &mut checks))
            }));
            compute.outcome()?;
            self.database.check(output.len())?;
        }
        Ok(output.take())
    }
}

#[derive(Clone, Copy)]
struct Context<'a> {
    database: &'a Database<'a>,
    compute: &'a Compute<'a>,
    /// The tuples that earlier chunks gave.
    held: usize,
    output: &'a [Expr],
}

impl Context<'_> {
    /// Joins `source` with tuples of width `M`, and gives tuples of width `K`.
    fn leapjoin<const M: usize, const K: usize>(
        self,
        source: &Relation<&[Cell]>,
        cursor: Cursor<'_, M>,
        checks: &mut [Check<'_>],
    ) -> Table {
        let Context { compute, output, .. } = self;
        let project = |bound: &[Cell], found: &Tuple<M>| {
            Tuple::<K>::build(output.len(), 0, |at| compute.value(&output[at], bound, &found.0))
        };
        let leapers =
            (Extend { cursor, compute }, Restrict { checks, context: self, seen: 0 }, Repeats::new(project));
        Table::new(
            output.len(),
            Relation::from_leapjoin(source, leapers, |bound, found| project(bound, found)),
        )
    }
}

/// The leapers' work is not inlined, since a leapjoin is compiled for each pair of widths.
struct Extend<'leap, 'a, const M: usize> {
    cursor: Cursor<'leap, M>,
    compute: &'a Compute<'a>,
}

impl<'leap, const M: usize> Leaper<'leap, &[Cell], Tuple<M>> for Extend<'leap, '_, M> {
    #[inline(never)]
    fn count(&mut self, bound: &&[Cell]) -> usize {
        if self.compute.has_failed() { 0 } else { self.cursor.seek::<true>(self.compute, bound, &[]) }
    }

    #[inline]
    fn propose(&mut self, _: &&[Cell], found: &mut Vec<&'leap Tuple<M>>) {
        self.cursor.matches(found);
    }

    fn intersect(&mut self, _: &&[Cell], _: &mut Vec<&'leap Tuple<M>>) {
        unreachable!("no other leaper proposes");
    }
}

/// A [`Filter`], ready to run.
enum Check<'a> {
    Test { test: Test, wanted: bool, left: &'a Expr, right: &'a Expr },
    Exists { probe: Box<dyn Probe + 'a>, wanted: bool },
}

impl<'a> Check<'a> {
    fn new((filter, batches): (&'a Filter, &'a Vec<Batch<'_>>)) -> Check<'a> {
        match *filter {
            Filter::Test { test, wanted, ref left, ref right } => Check::Test { test, wanted, left, right },
            Filter::Exists { ref lookup, wanted } => {
                Check::Exists { probe: probe(lookup.order.columns().len(), batches, &lookup.key), wanted }
            }
        }
    }

    #[inline]
    fn passes(&mut self, compute: &Compute<'_>, bound: &[Cell], found: &[Cell]) -> bool {
        match self {
            Check::Test { test, wanted, left, right } => {
                compute.test(*test, compute.value(left, bound, found), compute.value(right, bound, found))
                    == Some(*wanted)
            }
            Check::Exists { probe, wanted } => probe.finds(compute, bound, found) == *wanted,
        }
    }
}

/// It sees every proposal, so it also watches the budget.
struct Restrict<'a, 'c> {
    checks: &'a mut [Check<'c>],
    context: Context<'a>,
    seen: usize,
}

impl<'leap, const M: usize> Leaper<'leap, &[Cell], Tuple<M>> for Restrict<'_, '_> {
    #[inline]
    fn count(&mut self, _: &&[Cell]) -> usize {
        usize::MAX
    }

    fn propose(&mut self, _: &&[Cell], _: &mut Vec<&'leap Tuple<M>>) {
        unreachable!("a filter never has the fewest proposals");
    }

    #[inline(never)]
    fn intersect(&mut self, bound: &&[Cell], found: &mut Vec<&'leap Tuple<M>>) {
        let Context { database, compute, .. } = self.context;
        self.seen += found.len();
        for check in &mut *self.checks {
            found.retain(|tuple| check.passes(compute, bound, &tuple.0));
        }
        self.context.held += found.len();
        if self.seen >= CHECK_EVERY {
            self.seen = 0;
            if let Err(fault) = database.check(self.context.held) {
                compute.fail(fault);
            }
        }
    }
}
