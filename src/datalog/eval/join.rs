//! Runs a plan. Each step is a datafrog leapjoin of its bindings with the tuples of one atom.

use std::slice::ChunksExact;

use datafrog::Relation;

use super::batch::{Batch, Batches};
use super::compute::Compute;
use super::cursor::{Cursor, probe};
use super::effort::Effort;
use super::growing::Rounds;
use super::leapers::{Check, Extend, Restrict};
use super::operands::Operands;
use super::{Database, Fault, OnUndefined, aggregate};
use crate::datalog::plan::{Expr, Join, Key, Lookup, Part, Plan, Step};
use crate::datalog::tuples::{Cell, MAX_WIDTH, Table, Tuple, Union, width, with_width};

/// How many bindings go into one leapjoin, and how many tuples of a scan.
const CHUNK: usize = 1024;

/// What plans read: the complete relations, and those of the stratum that is being evaluated.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub database: &'a Database<'a>,
    pub rounds: Option<&'a Rounds<'a>>,
    pub effort: &'a Effort,
    pub memo: &'a aggregate::Memo,
    pub on_undefined: OnUndefined,
}

impl<'a> Reader<'a> {
    /// The output of `plan` for the given first bindings.
    pub fn run(self, plan: &Plan, first: Table) -> Result<Table, Fault> {
        let (mut arity, mut bindings) = (first.arity(), Batch::Own(first));
        for step in &plan.steps {
            if step.output.len() > MAX_WIDTH {
                return Err(Fault::too_wide());
            }
            if !bindings.is_empty() {
                bindings = self.step(step, bindings, width(arity))?;
            }
            arity = step.output.len();
        }
        Ok(match bindings {
            Batch::Own(table) if !table.is_empty() => table,
            other => Table::from_sorted(arity, other.to_vec()),
        })
    }

    /// The tuples in which to make a lookup at most `times` times.
    fn batches(self, lookup: &Lookup, times: usize) -> Batches<'a> {
        match self.rounds.filter(|_| lookup.part != Part::Complete) {
            Some(rounds) => rounds.batches(lookup, times),
            None => self.database.complete(lookup.relation).index(lookup, times).into(),
        }
    }

    /// The output of a step whose `bindings` are `stride` cells apart.
    fn step(self, step: &Step, bindings: Batch<'_>, stride: usize) -> Result<Batch<'a>, Fault> {
        let count = bindings.len() / stride;
        self.effort.start_step(count);
        let (mut batches, key) = match &step.join {
            Join::Keep | Join::Count(_) | Join::Members(_) => (Table::unit().into(), Key::NONE),
            Join::Lookup(lookup) => (self.batches(lookup, count), &lookup.key),
            Join::Aggregate(plan) => (Table::empty(plan.arity()).into(), &plan.group),
        };
        if batches.arity > MAX_WIDTH {
            return Err(Fault::too_wide());
        }
        if step.is_scan(batches.arity) && batches.list.len() == 1 {
            let tuples = batches.list[0].len() / width(batches.arity);
            self.effort.count_matches(tuples, tuples);
            return Ok(batches.list.remove(0));
        }
        let columns = batches.order.columns(batches.arity);
        let compute = &Compute::new(self.database, self.on_undefined, &step.texts, columns);
        let probes = if matches!(step.join, Join::Keep | Join::Count(_)) { count } else { usize::MAX };
        let probed = Vec::from_iter(step.probes().map(|lookup| self.batches(lookup, probes)));
        let (checks, output) = (Check::all(&step.filters, &probed, compute), Union::new(step.output.len()));
        let mut leap = Leap { reader: self, compute, checks, columns: &step.output, output };
        match &step.join {
            Join::Keep | Join::Lookup(_) => leap.join(bindings.chunks_exact(stride), &batches, key)?,
            Join::Count(lookup) => {
                let (counted, mut longer) = (self.batches(lookup, count), Vec::new());
                let mut counter = probe(&counted, &lookup.key, compute);
                for chunk in bindings.chunks(CHUNK * stride) {
                    longer.clear();
                    for bound in chunk.chunks_exact(stride) {
                        longer.extend(bound.iter().copied().chain([counter.count(bound, &[]) as Cell]));
                    }
                    leap.join(longer.chunks_exact(stride + 1), &batches, key)?;
                }
            }
            Join::Members(set) => {
                let mut longer = Vec::new();
                for (bound, left) in bindings.chunks_exact(stride).zip((0..count).rev()) {
                    let set = compute.value(set, bound, &[]);
                    for &member in self.database.symbols().sets.members(set) {
                        longer.extend(bound.iter().copied().chain([member]));
                    }
                    if left == 0 || longer.len() >= CHUNK * stride {
                        leap.join(longer.chunks_exact(stride + 1), &batches, key)?;
                        longer.clear();
                    }
                }
                compute.outcome()?;
            }
            Join::Aggregate(plan) => {
                for piece in aggregate::pieces(plan, &bindings, stride) {
                    let results = aggregate::evaluate(self, plan, compute, piece.clone())?;
                    leap.join(piece, &results.into(), key)?;
                }
            }
        }
        drop(bindings);
        let output = leap.output.take();
        self.database.check_size(output.len())?;
        Ok(Batch::Own(output))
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
    fn join(
        &mut self,
        bindings: ChunksExact<'_, Cell>,
        batches: &Batches<'_>,
        key: &Key,
    ) -> Result<(), Fault> {
        with_width!(batches.arity, M => self.in_chunks(bindings, Cursor::<M>::new(batches, key, self.compute)))
    }

    #[inline(never)]
    fn in_chunks<const M: usize>(
        &mut self,
        mut rows: ChunksExact<'_, Cell>,
        mut cursor: Cursor<'_, M>,
    ) -> Result<(), Fault> {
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
            if source.len() == CHUNK {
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
        let operands = Operands::<K>::new(compute, columns.iter().map(Some));
        Relation::from_leapjoin(source, leapers, |bound, found: &Tuple<M>| {
            if output.push(&operands.tuple(bound, &found.0).0) {
                compute.fail_on(reader.database.check_size(output.len()));
            }
        });
    }
}
