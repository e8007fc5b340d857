//! Runs a plan. Each step is a datafrog leapjoin of its bindings with the tuples of one atom.

use datafrog::Relation;

use super::batch::{Batch, Batches};
use super::compute::Compute;
use super::cursor::Cursor;
use super::effort::Effort;
use super::growing::Rounds;
use super::leapers::{Check, Extend, Restrict};
use super::{Database, Fault, aggregate};
use crate::datalog::plan::{Expr, Join, Key, Lookup, Part, Plan, Step};
use crate::datalog::tuples::{Cell, MAX_WIDTH, Order, Table, Tuple, Union, width, with_width};

/// How many bindings go into one leapjoin, and how many tuples of a scan.
const CHUNK: usize = 1024;

/// What plans read: the complete relations, and those of the stratum that is being evaluated.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub database: &'a Database<'a>,
    pub rounds: Option<&'a Rounds<'a>>,
    pub effort: &'a Effort,
}

/// The input or the output of a step.
pub(super) struct Bindings<'a> {
    arity: usize,
    batch: Batch<'a>,
}

impl From<Table> for Bindings<'_> {
    fn from(table: Table) -> Self {
        Bindings { arity: table.arity(), batch: Batch::Own(table) }
    }
}

impl Bindings<'_> {
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Cell]> {
        self.batch.chunks_exact(width(self.arity))
    }
}

impl<'a> Reader<'a> {
    /// The output of `plan` for the given first bindings.
    pub fn run(self, plan: &Plan, first: Table) -> Result<Table, Fault> {
        let mut bindings = Bindings::from(first);
        for step in &plan.steps {
            if step.output.len() > MAX_WIDTH {
                return Err(Fault::too_wide());
            }
            let nothing = || Table::empty(step.output.len()).into();
            bindings = if bindings.batch.is_empty() { nothing() } else { self.step(step, bindings)? };
        }
        Ok(match bindings.batch {
            Batch::Own(table) => table,
            lent => Table::from_sorted(bindings.arity, lent.to_vec()),
        })
    }

    /// The tuples in which to make a lookup at most `times` times.
    fn batches(self, lookup: &Lookup, times: usize) -> Batches<'a> {
        match self.rounds.filter(|_| lookup.part != Part::Complete) {
            Some(rounds) => rounds.batches(lookup, times),
            None => self.database.complete(lookup.relation).index(lookup, times).into(),
        }
    }

    fn step(self, step: &Step, bindings: Bindings<'_>) -> Result<Bindings<'a>, Fault> {
        let mut compute = Compute::new(self.database, &step.texts);
        let count = bindings.rows().len();
        let (mut batches, key) = match &step.join {
            Join::Keep => (
                Batches { arity: 0, order: Order::DECLARED, list: vec![Batch::Own(Table::unit())] },
                Key::NONE,
            ),
            Join::Lookup(lookup) => (self.batches(lookup, count), &lookup.key),
            Join::Aggregate(plan) => {
                (aggregate::evaluate(self, plan, &compute, &bindings)?.into(), &plan.group)
            }
        };
        self.effort.start_step(count);
        let arity = batches.arity;
        if step.is_scan(arity) && batches.list.len() == 1 {
            let whole = Bindings { arity, batch: batches.list.remove(0) };
            self.effort.count_matches(whole.rows().len(), whole.rows().len());
            return Ok(whole);
        }
        compute.find_in(batches.order, arity);
        let probes = if matches!(step.join, Join::Keep) { count } else { usize::MAX };
        let probed = Vec::from_iter(step.probes().map(|lookup| self.batches(lookup, probes)));
        let mut leap = Leap {
            reader: self,
            compute: &compute,
            checks: Check::all(&step.filters, &probed),
            columns: &step.output,
            output: Union::new(step.output.len()),
        };
        with_width!(arity, M => leap.all(&bindings, Cursor::<M>::new(&batches, key)))?;
        drop(bindings);
        let output = leap.output.take();
        self.database.check_size(output.len())?;
        Ok(output.into())
    }
}

/// A step under way.
struct Leap<'a, 'c> {
    reader: Reader<'a>,
    compute: &'a Compute<'a>,
    checks: Vec<Check<'c>>,
    columns: &'a [Expr],
    output: Union,
}

impl Leap<'_, '_> {
    /// Joins `bindings` with tuples of width `M`, a chunk at a time.
    fn all<const M: usize>(
        &mut self,
        bindings: &Bindings<'_>,
        mut cursor: Cursor<'_, M>,
    ) -> Result<(), Fault> {
        let mut rows = bindings.rows();
        let scanned = cursor.scans().filter(|_| rows.len() == 1);
        while rows.len() > 0 {
            let source = Relation { elements: rows.by_ref().take(CHUNK).collect() };
            for skipped in (0..scanned.unwrap_or(1)).step_by(CHUNK) {
                if scanned.is_some() {
                    cursor.restrict(skipped, CHUNK);
                }
                with_width!(self.columns.len(), K => self.leapjoin::<M, K>(&source, &mut cursor));
                self.compute.outcome()?;
            }
            // Lookups that find nothing are not counted as they are made.
            if rows.len() > 0 {
                self.reader.effort.review()?;
            }
        }
        Ok(())
    }

    /// Adds tuples of width `K` to the output. They go there at once, and the leapjoin's own result has no columns,
    /// because a [`Union`] sorts them several times as fast.
    #[inline(never)]
    fn leapjoin<const M: usize, const K: usize>(
        &mut self,
        source: &Relation<&[Cell]>,
        cursor: &mut Cursor<'_, M>,
    ) {
        let Leap { reader, compute, columns, ref mut checks, ref mut output } = *self;
        let leapers = (Extend { cursor, compute }, Restrict { checks, compute, effort: reader.effort });
        Relation::from_leapjoin(source, leapers, |bound, found: &Tuple<M>| {
            let tuple =
                Tuple::<K>::build(columns.len(), 0, |at| compute.value(&columns[at], bound, &found.0));
            if output.push(&tuple.0) {
                compute.fail_on(reader.database.check_size(output.len()));
            }
        });
    }
}
