//! Runs one step, or one thread's share of it: a datafrog leapjoin of its bindings with the tuples of one atom.

use std::cell::RefCell;
use std::ops::Range;

use datafrog::Relation;

use super::batch::Batches;
use super::compute::Compute;
use super::effort::Effort;
use super::join::Reader;
use super::leapers::{Cursor, Extend, Restrict};
use super::matches::{Keys, Matches, Rows};
use super::repeats::{Repeats, Seen};
use super::{Fault, OnUndefined, aggregate};
use crate::datalog::plan::{Expr, Join, Key, Step};
use crate::datalog::tuples::{BLOCK, Cell, Table, Union};
use crate::parallel::Parts;

/// How many leaps one leapjoin makes at most.
const LEAPS: usize = 16;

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
        let seen = self.repeats.map(|it| Seen::new(it, compute));
        let mut leap = Leap {
            task: self,
            effort,
            compute,
            keys: Keys::default(),
            seen,
            output: Union::new(step.output.len()),
        };
        let rows =
            |part: Range<usize>| Rows { cells: &bindings[part.start * stride..part.end * stride], stride };
        for part in parts {
            match &step.join {
                Join::Lookup(_) if self.is_scan => leap.join(rows(0..1), batches, Some(part))?,
                Join::Keep | Join::Lookup(_) => leap.join(rows(part), batches, None)?,
                Join::Count(lookup) => leap.count(rows(part), &lookup.key)?,
                Join::Members(set) => leap.members(rows(part), set)?,
                Join::Aggregate(plan) => {
                    for cells in aggregate::pieces(plan, bindings, stride, part) {
                        let results =
                            aggregate::evaluate(reader, plan, compute, cells.chunks_exact(stride), effort)?;
                        results.expect(cells.len() / stride);
                        leap.join(Rows { cells, stride }, Batches::from(&*results), None)?;
                    }
                }
            }
        }
        Ok(leap.output.take())
    }

    /// About how many matches the bindings have, by those of a few.
    pub fn estimate(&self) -> usize {
        let compute = Compute::new(self.reader.database, OnUndefined::GoOn, &self.step.texts, self.batches);
        let rows = self.bindings.chunks_exact(self.stride);
        // An odd distance, so that the samples do not fall in step with a pattern in the bindings.
        let samples = Vec::from_iter(rows.clone().step_by((rows.len() / 64).max(15) | 1).flatten().copied());
        let (mut matches, mut counts) = (Matches::new(), [0; BLOCK]);
        matches.start_with(Rows { cells: &samples, stride: self.stride });
        Keys::default().count(&matches, &compute, (self.batches, self.key), true, &mut counts);
        counts[..matches.len].iter().map(|&it| it as usize).sum::<usize>().saturating_mul(rows.len())
            / matches.len
    }
}

/// A step under way.
struct Leap<'a> {
    task: &'a Task<'a>,
    effort: &'a Effort<'a>,
    compute: &'a Compute<'a>,
    keys: Keys,
    seen: Option<Seen>,
    output: Union,
}

impl Leap<'_> {
    /// Gives each of the `bindings` one more cell: how many tuples have the `key`.
    #[inline(never)]
    fn count(&mut self, Rows { cells, stride }: Rows<'_>, key: &Key) -> Result<(), Fault> {
        let (Task { batches, probed, .. }, mut matches, mut longer) = (self.task, Matches::new(), Vec::new());
        cells.chunks(BLOCK * stride).try_for_each(|cells| {
            let mut counts = [0; BLOCK];
            matches.start_with(Rows { cells, stride });
            self.keys.count(&matches, self.compute, (probed[probed.len() - 1], key), true, &mut counts);
            longer.clear();
            for (bound, count) in cells.chunks_exact(stride).zip(counts) {
                longer.extend(bound.iter().copied().chain([count]));
            }
            self.join(Rows { cells: &longer, stride: stride + 1 }, *batches, None)
        })
    }

    /// Likewise, once for each member of the binding's `set`.
    #[inline(never)]
    fn members(&mut self, bindings: Rows<'_>, set: &Expr) -> Result<(), Fault> {
        let (stride, mut longer) = (bindings.stride, Vec::new());
        for (left, bound) in (0..bindings.len()).rev().zip(bindings.cells.chunks_exact(stride)) {
            let set = self.compute.value(set, bound, &[]);
            for &member in self.compute.symbols().sets.members(set) {
                longer.extend(bound.iter().copied().chain([member]));
            }
            if left == 0 || longer.len() >= LEAPS * BLOCK * stride {
                self.join(Rows { cells: &longer, stride: stride + 1 }, self.task.batches, None)?;
                longer.clear();
            }
        }
        self.compute.outcome()
    }

    /// Joins the bindings with the tuples of `batches`, or with those of them that are `scanned`.
    ///
    /// The leapjoin's own result has no columns: the tuples go to a [`Union`], which sorts them several times as fast.
    #[inline(never)]
    fn join(
        &mut self,
        bindings: Rows<'_>,
        batches: Batches<'_>,
        scanned: Option<Range<usize>>,
    ) -> Result<(), Fault> {
        let Leap { task, effort, compute, ref mut keys, ref mut seen, ref mut output } = *self;
        let (matches, cursor) =
            (&RefCell::new(Matches::new()), &mut Cursor::new(bindings, (batches, task.key), scanned));
        let (leaps, filters) = (Relation { elements: vec![(); LEAPS] }, &task.step.filters);
        while !cursor.is_at_end() {
            let extend = Extend { matches, cursor, seen, compute, effort };
            let restrict = Restrict { matches, filters, probed: task.probed, keys, compute, effort };
            Relation::from_leapjoin(&leaps, (extend, restrict), |(), ()| {
                if matches.borrow().emit(compute, &task.step.output, output) {
                    compute.fail_on(task.reader.database.check_size(output.len()));
                }
            });
            compute.outcome()?;
        }
        Ok(())
    }
}
