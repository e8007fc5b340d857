//! Runs one step, or one thread's share of it: a datafrog leapjoin of its bindings with the tuples of one atom.

use std::cell::RefCell;
use std::ops::Range;
use std::slice::ChunksExact;

use datafrog::Relation;
use smallvec::SmallVec;

use super::batch::Batches;
use super::compute::Compute;
use super::cursor::{Cursor, probe};
use super::effort::Effort;
use super::join::Reader;
use super::leapers::{Check, Extend, Restrict};
use super::operands::Operands;
use super::repeats::{Repeats, Seen};
use super::{Fault, aggregate};
use crate::datalog::plan::{Join, Key, Step};
use crate::datalog::tuples::{Cell, Table, Tuple, Union, with_width};
use crate::parallel::Parts;

/// How many bindings are made at a time for a count or from sets, and how many tuples of a scan are proposed.
const CHUNK: usize = 1024;

/// How many leaps one leapjoin makes at most.
const LEAPS: usize = 32;

/// A step, with all that it reads.
pub(super) struct Task<'a> {
    pub reader: &'a Reader<'a>,
    pub step: &'a Step,
    pub bindings: &'a [Cell],
    /// How many cells apart the bindings are.
    pub stride: usize,
    pub batches: Batches<'a>,
    pub key: &'a Key,
    /// There is one binding, and it meets every tuple. The tuples are then cut into parts, and not the bindings.
    pub is_scan: bool,
    /// The tuples for each of the step's probes, and then those that it counts.
    pub probed: &'a [Batches<'a>],
    pub repeats: Option<Repeats>,
}

impl Task<'_> {
    /// The output for some `parts` of the bindings.
    pub fn run(&self, parts: Parts<'_>, effort: &Effort<'_>) -> Result<Table, Fault> {
        let Task { reader, step, bindings, stride, batches, .. } = *self;
        let compute = &Compute::new(reader.database, reader.on_undefined, &step.texts, batches);
        let mut checks = SmallVec::new();
        Check::add_all(&step.filters, self.probed, compute, &mut checks);
        let mut leap = Leap {
            task: self,
            effort,
            compute,
            checks: &mut checks,
            seen: self.repeats.map(|it| Seen::new(it, compute)),
            output: Union::new(step.output.len()),
        };
        let rows = |part: Range<usize>| &bindings[part.start * stride..part.end * stride];
        for part in parts {
            match &step.join {
                Join::Lookup(_) if self.is_scan => {
                    leap.join(bindings.chunks_exact(stride), batches, Some(part))?
                }
                Join::Keep | Join::Lookup(_) => leap.join(rows(part).chunks_exact(stride), batches, None)?,
                Join::Count(lookup) => leap.count(rows(part), &lookup.key)?,
                Join::Members(set) => leap.members(rows(part), |bound| compute.value(set, bound, &[]))?,
                Join::Aggregate(plan) => {
                    for piece in aggregate::pieces(plan, bindings, stride, part) {
                        let results = aggregate::evaluate(reader, plan, compute, piece.clone(), effort)?;
                        results.expect(piece.len());
                        leap.join(piece, Batches::from(&*results), None)?;
                    }
                }
            }
        }
        Ok(leap.output.take())
    }
}

/// A step under way.
struct Leap<'a, 'c> {
    task: &'a Task<'a>,
    effort: &'a Effort<'a>,
    compute: &'a Compute<'a>,
    checks: &'a mut [Check<'c>],
    seen: Option<Seen>,
    output: Union,
}

impl Leap<'_, '_> {
    /// Gives each of the `bindings` one more cell: how many tuples have the `key`.
    #[inline(never)]
    fn count(&mut self, bindings: &[Cell], key: &Key) -> Result<(), Fault> {
        let Task { stride, batches, probed, .. } = *self.task;
        let (mut counter, mut longer) = (probe(probed[probed.len() - 1], key, self.compute), Vec::new());
        bindings.chunks(CHUNK * stride).try_for_each(|chunk| {
            longer.clear();
            for bound in chunk.chunks_exact(stride) {
                longer.extend(bound.iter().copied().chain([counter.count(bound, &[]) as Cell]));
            }
            self.join(longer.chunks_exact(stride + 1), batches, None)
        })
    }

    /// Likewise, once for each member of the binding's `set`.
    #[inline(never)]
    fn members(&mut self, bindings: &[Cell], set: impl Fn(&[Cell]) -> Cell) -> Result<(), Fault> {
        let (Task { stride, batches, .. }, mut longer) = (self.task, Vec::new());
        for (left, bound) in (0..bindings.len() / stride).rev().zip(bindings.chunks_exact(*stride)) {
            let set = set(bound);
            for &member in self.compute.symbols().sets.members(set) {
                longer.extend(bound.iter().copied().chain([member]));
            }
            if left == 0 || longer.len() >= CHUNK * stride {
                self.join(longer.chunks_exact(stride + 1), *batches, None)?;
                longer.clear();
            }
        }
        self.compute.outcome()
    }

    /// Joins the bindings with the tuples of `batches`, or with those of them that are `scanned`.
    #[inline(always)]
    fn join(
        &mut self,
        bindings: ChunksExact<'_, Cell>,
        batches: Batches<'_>,
        scanned: Option<Range<usize>>,
    ) -> Result<(), Fault> {
        with_width!(batches.arity, M => self.in_chunks::<M>(bindings, batches, scanned))
    }

    #[inline(never)]
    fn in_chunks<const M: usize>(
        &mut self,
        mut rows: ChunksExact<'_, Cell>,
        batches: Batches<'_>,
        mut scanned: Option<Range<usize>>,
    ) -> Result<(), Fault> {
        let (mut cursor, first) = (Cursor::<M>::new(batches, self.task.key, self.compute), rows.clone());
        loop {
            if let Some(rest) = &mut scanned {
                let tuples = CHUNK.min(rest.len());
                if tuples == 0 {
                    return Ok(());
                }
                cursor.restrict(rest.start, tuples);
                (rest.start, rows) = (rest.start + tuples, first.clone());
            } else if rows.len() == 0 {
                return Ok(());
            }
            with_width!(self.task.step.output.len(), K => self.leapjoin::<M, K>(&mut rows, &mut cursor));
            self.compute.outcome()?;
        }
    }

    /// Adds the tuples of width `K` for the next of the `rows` to the output. They go there at once, and the
    /// leapjoin's own result has no columns, because a [`Union`] sorts them several times as fast. Its source has none
    /// either: the first leaper steps through the bindings.
    #[inline(never)]
    fn leapjoin<const M: usize, const K: usize>(
        &mut self,
        rows: &mut ChunksExact<'_, Cell>,
        cursor: &mut Cursor<'_, M>,
    ) {
        let Leap { task, effort, compute, ref mut checks, ref mut seen, ref mut output } = *self;
        let (leaps, owners) = (Relation { elements: vec![(); LEAPS.min(rows.len())] }, &RefCell::default());
        let leapers = (
            Extend { rows, owners, cursor, seen, compute, effort },
            Restrict { owners, checks, compute, effort },
        );
        let operands = Operands::<K>::new(compute, task.step.output.iter().map(Some));
        Relation::from_leapjoin(&leaps, leapers, |(), found: &Tuple<M>| {
            let bound = owners.borrow_mut().pop().expect("each match has its binding");
            if output.push(&operands.tuple(bound, &found.0).0) {
                compute.fail_on(task.reader.database.check_size(output.len()));
            }
        });
    }
}
