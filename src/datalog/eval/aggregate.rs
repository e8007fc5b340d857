//! Evaluates an aggregate for all the groups that a table of bindings asks about.

use std::ops::Range;
use std::slice::ChunksExact;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::Fault;
use super::compute::Compute;
use super::effort::Effort;
use super::join::Reader;
use crate::cells::locked;
use crate::datalog::operator::Fold;
use crate::datalog::plan::{AggregatePlan, Expr, Join, Step};
use crate::datalog::tuples::{Cell, Index, Table, Union};

/// About how many bindings have their aggregates evaluated together.
const PIECE: usize = 1024;

/// With this many groups for each set, one pass over its members is cheaper than a pass for each group.
const GROUPS_TO_SWEEP: usize = 2;

/// Results that are kept, since an aggregate reads only complete relations and is the same in every round. An
/// aggregate is known by the address of its plan.
#[derive(Default)]
pub(super) struct Memo {
    /// Of the aggregates that have no group.
    constants: Mutex<FxHashMap<usize, Arc<Index>>>,
    /// Of the `set` aggregates in a recursion whose group is one value.
    sets: Mutex<FxHashMap<(usize, Cell), Cell>>,
}

/// Sorted bindings, `stride` cells apart, in pieces that share no group: those of the groups that start in `part`.
/// The matches of only one piece are held at a time.
pub(super) fn pieces<'b>(
    plan: &AggregatePlan,
    bindings: &'b [Cell],
    stride: usize,
    part: Range<usize>,
) -> impl Iterator<Item = &'b [Cell]> {
    let is_in_place = |(at, expr): &(usize, &Expr)| matches!(**expr, Expr::Bound(column, 0) if column == *at);
    // All the pieces could ask an inner aggregate about the same few groups, so then there is only one.
    let is_grouped = |step: &Step| matches!(&step.join, Join::Aggregate(it) if !it.group.values.is_empty());
    let keys = match plan.body.steps.iter().any(is_grouped) {
        true => 0,
        false => plan.group.values.iter().enumerate().take_while(is_in_place).count(),
    };
    let (count, group) = (bindings.len() / stride, move |row: usize| &bindings[row * stride..][..keys]);
    let next_group = move |row: usize| match row {
        0 => 0,
        _ if keys == 0 => count,
        _ => (row..count).find(|&it| group(it) != group(row - 1)).unwrap_or(count),
    };
    let mut start = next_group(part.start);
    std::iter::from_fn(move || {
        let end = (start < part.end).then(|| next_group(part.end.min(start + PIECE)))?;
        Some(&bindings[std::mem::replace(&mut start, end) * stride..end * stride])
    })
}

/// The tuples (group, result, witnesses). `count` and `sum` of nothing are 0, and `set` is empty; `min`,
/// `max` and a `set` with witnesses give no tuple then.
pub(super) fn evaluate(
    reader: &Reader<'_>,
    plan: &AggregatePlan,
    compute: &Compute<'_>,
    bindings: ChunksExact<'_, Cell>,
    effort: &Effort<'_>,
) -> Result<Arc<Index>, Fault> {
    let (keys, address) = (plan.group.values.len(), std::ptr::from_ref(plan).addr());
    let memo = (keys == 0).then_some(&reader.memo.constants);
    if let Some(known) = memo.and_then(|memo| locked(memo).get(&address).cloned()) {
        return Ok(known);
    }
    let arity = plan.arity();
    let (mut groups, mut results) = (Union::new(keys), Union::new(arity));
    for bound in bindings {
        groups.push_row(plan.group.values.iter().map(|expr| compute.value(expr, bound, &[])));
    }
    let mut groups = groups.take();
    compute.outcome()?;
    let remembers = reader.rounds.is_some() && plan.fold == Fold::Set && (keys, plan.witnesses) == (1, 0);
    if remembers {
        let sets = locked(&reader.memo.sets);
        groups = groups.filter(|group| {
            let known = sets.get(&(address, group[0]));
            known.inspect(|&&set| results.push_row([group[0], set])).is_none()
        });
    }
    let sweep = plan.sweep.as_ref().map(|it| (it, Table::collect(1, groups.rows().map(|row| [row[0]]))));
    let matches = match sweep {
        Some((sweep, sets)) if groups.len() >= GROUPS_TO_SWEEP * sets.len() => {
            reader.run(sweep, Some(sets), effort)?
        }
        _ => reader.run(&plan.body, Some(groups.clone()), effort)?,
    };

    let mut rows = matches.rows().peekable();
    let mut members = Vec::new();
    for group in groups.rows() {
        members.clear();
        // A sweep also finds groups that nobody has asked about.
        while plan.sweep.is_some() && rows.next_if(|row| row[..keys] < *group).is_some() {}
        let is_member = |row: &&[Cell]| group.iter().zip(*row).all(|(a, b)| a == b);
        members.extend(std::iter::from_fn(|| rows.next_if(is_member)));
        let values = members.iter().map(|row| row[keys] as i32);
        if plan.fold.selects() {
            let best = if plan.fold == Fold::Min { values.min() } else { values.max() };
            for row in members.iter().filter(|row| Some(row[keys] as i32) == best) {
                results.push_row(row[..arity].iter().copied());
            }
        } else if plan.fold == Fold::Set {
            let target = arity - 1;
            let nothing = (members.is_empty() && plan.witnesses == 0).then_some(&[][..]);
            for part in members.chunk_by(|a, b| a[keys..target].iter().eq(&b[keys..target])).chain(nothing) {
                let set = reader.database.make_set(|sets| sets.intern(part.iter().map(|row| row[target])))?;
                let witnesses = part.first().map_or(&[][..], |row| &row[keys..target]);
                results.push_row(group.iter().chain([&set]).chain(witnesses).copied());
                if remembers {
                    locked(&reader.memo.sets).insert((address, group[0]), set);
                }
            }
        } else {
            results.push_row(group.iter().copied().chain([values.fold(0, i32::wrapping_add) as Cell]));
        }
    }
    let table = Arc::new(Index::from(results.take()));
    if let Some(memo) = memo {
        locked(memo).insert(address, Arc::clone(&table));
    }
    Ok(table)
}
