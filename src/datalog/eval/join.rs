//! Runs a plan, a step at a time. A large step is shared among the cores.

use std::borrow::Cow;
use std::sync::LazyLock;

use super::batch::Batches;
use super::effort::Effort;
use super::few::FEW;
use super::growing::Rounds;
use super::leap::Task;
use super::repeats::Repeats;
use super::{Database, Fault, OnUndefined, aggregate};
use crate::datalog::plan::{Join, Key, Lookup, Part, Plan, Step};
use crate::datalog::tuples::{Cell, Index, MAX_WIDTH, Order, Table, width};
use crate::parallel;

/// A step that cannot have this many matches is run as it stands, without an estimate of its work.
const LARGE: usize = 1 << 11;

/// The least work that is worth giving to another thread, counted in matches. A lookup counts as several, and an
/// aggregate as many.
const SHARE: usize = 1 << 11;
const LOOKUP: usize = 3;
const AGGREGATE: usize = 16;

/// With this many matches for each binding, it pays to sort the bindings so that repeats can be struck out.
const FAN_OUT: usize = 4;

/// The tuples of a step that joins nothing.
static UNIT: LazyLock<Index> = LazyLock::new(|| Table::unit().into());

/// What plans read: the complete relations, and those of the stratum that is being evaluated.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub database: &'a Database<'a>,
    pub rounds: Option<&'a Rounds<'a>>,
    pub memo: &'a aggregate::Memo,
    pub on_undefined: OnUndefined,
    /// Its choices of indexes and its counts of work must not depend on what other threads do. They decide in which
    /// order a plan meets its matches, and so which numbers new strings and sets get.
    pub is_repeatable: bool,
}

impl<'a> Reader<'a> {
    /// The output of `plan` for its `first` bindings, or else for one that binds nothing.
    pub fn run(&self, plan: &Plan, first: Option<Table>, effort: &Effort<'_>) -> Result<Table, Fault> {
        let mut arity = first.as_ref().map_or(0, Table::arity);
        let mut bindings = first.map_or(Cow::Borrowed(&[0][..]), |it| Cow::Owned(it.into_cells()));
        for step in &plan.steps {
            if step.output.len() > MAX_WIDTH {
                return Err(Fault::too_wide());
            }
            if !bindings.is_empty() {
                bindings = self.step(plan, step, bindings, arity, effort)?;
            }
            arity = step.output.len();
        }
        Ok(Table::from_sorted(arity, bindings.into_owned()))
    }

    /// The tuples in which to make a lookup at most `times` times.
    #[inline]
    pub(super) fn batches(&self, lookup: &Lookup, times: usize) -> Batches<'a> {
        if let Some(rounds) = self.rounds.filter(|_| lookup.part != Part::Complete) {
            return rounds.batches(lookup, times);
        }
        let batches =
            Batches::from(self.database.complete(lookup.relation).index(lookup, times, self.is_repeatable));
        // Its directory will serve later rules too.
        batches.expect(&lookup.key, usize::MAX);
        batches
    }

    /// The output of a step for `bindings` that have `arity` columns.
    #[inline(always)]
    fn step(
        &self,
        plan: &Plan,
        step: &Step,
        bindings: Cow<'_, [Cell]>,
        arity: usize,
        effort: &Effort<'_>,
    ) -> Result<Cow<'a, [Cell]>, Fault> {
        let count = Table::count(arity, &bindings);
        effort.start_step(count);
        let (batches, key) = match &step.join {
            Join::Keep | Join::Count(_) | Join::Members(_) => (Batches::from(&*UNIT), Key::NONE),
            Join::Lookup(lookup) => (self.batches(lookup, count), &lookup.key),
            Join::Aggregate(it) => {
                (Batches { arity: it.arity(), order: Order::DECLARED, list: &[] }, &it.group)
            }
        };
        if batches.arity > MAX_WIDTH {
            return Err(Fault::too_wide());
        }
        if let ([batch], true) = (batches.list, step.is_scan(batches.arity)) {
            let tuples = batch.table.len();
            effort.count_matches(tuples, tuples);
            return Ok(Cow::Borrowed(batch.table.cells()));
        }
        batches.expect(key, count);
        let is_few = count <= FEW && matches!(step.join, Join::Keep | Join::Lookup(_));
        let few = || self.join_few(step, bindings.chunks_exact(width(arity)), (batches, key), effort);
        let output = match is_few.then(few).flatten() {
            Some(output) => output?,
            None => self.join_many((plan, step), (&bindings, arity), (batches, key), effort)?,
        };
        Ok(Cow::Owned(output.into_cells()))
    }

    #[inline(never)]
    fn join_many(
        &self,
        (plan, step): (&Plan, &Step),
        (bindings, arity): (&[Cell], usize),
        (batches, key): (Batches<'_>, &Key),
        effort: &Effort<'_>,
    ) -> Result<Table, Fault> {
        let (count, tuples) = (Table::count(arity, bindings), batches.make()?);
        let is_scan = count == 1 && matches!(step.join, Join::Lookup(_)) && !batches.are_sorted_by(key);
        let mut task = Task {
            reader: self,
            step,
            bindings,
            stride: width(arity),
            batches,
            key,
            is_scan,
            probed: &[],
            repeats: None,
        };
        // The work of an aggregate depends on how its bindings are cut.
        let can_be_shared =
            !(plan.uses_symbols || self.is_repeatable && matches!(step.join, Join::Aggregate(_)));
        let is_large = can_be_shared && count.saturating_mul(tuples.max(1)) >= LARGE;
        let matches = match is_scan {
            true => tuples,
            false if is_large && tuples > 1 => task.estimate(),
            false => count,
        };
        let probes = if matches!(step.join, Join::Keep | Join::Count(_)) { count } else { usize::MAX };
        let counted = if let Join::Count(lookup) = &step.join { Some(lookup) } else { None };
        let mut probed = Vec::new();
        for lookup in step.probes().chain(counted) {
            let batches = self.batches(lookup, probes);
            batches.make()?;
            batches.expect(&lookup.key, matches);
            probed.push(batches);
        }
        task.probed = &probed;
        let output = match is_large {
            true => task.share(arity, matches, effort)?,
            false => task.run(&mut std::iter::once(0..if is_scan { tuples } else { count }), effort)?,
        };
        self.database.check_size(output.len()).map(|()| output)
    }
}

impl Task<'_> {
    /// The output of a step that has about so many `matches`, and whose bindings have `arity` columns. It makes
    /// no strings or sets, so the order in which it meets the matches is of no account.
    #[inline(never)]
    fn share(self, arity: usize, matches: usize, effort: &Effort<'_>) -> Result<Table, Fault> {
        let count = self.bindings.len() / self.stride;
        let is_worth_striking = matches >= 8 * SHARE && matches >= FAN_OUT * count;
        let repeats = Repeats::of(self.step, arity, self.batches).filter(|_| is_worth_striking);
        let order = repeats.map(|it| Order::leading(it.group)).filter(|&it| it != Order::DECLARED);
        let arranged = order.map(|it| it.arrange(arity, self.bindings));
        let task = Task { bindings: arranged.as_deref().unwrap_or(self.bindings), repeats, ..self };

        let each_binding = if matches!(task.step.join, Join::Aggregate(_)) { AGGREGATE } else { LOOKUP };
        let work = (each_binding * count).saturating_add(matches.saturating_mul(1 + task.probed.len()));
        let items = if task.is_scan { matches } else { count };
        let start = effort.tally();
        let shares = parallel::share(items, items.div_ceil((work / SHARE).max(1)), |parts| {
            let effort = start.resume();
            (task.run(parts, &effort), effort.tally())
        });
        let outputs = shares.into_iter().map(|(output, end)| {
            effort.add(start, end);
            output
        });
        let outputs = outputs.collect::<Result<Vec<Table>, Fault>>()?;
        // Each thread has counted only its own work against the limit of a trial.
        effort.review()?;
        drop(arranged);
        Ok(Table::merge_all(self.step.output.len(), outputs))
    }
}
