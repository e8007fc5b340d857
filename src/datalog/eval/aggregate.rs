//! Evaluates an aggregate for all the groups that a table of bindings asks about.

use std::rc::Rc;

use super::Fault;
use super::compute::Compute;
use super::join::Reader;
use super::store::Index;
use super::table::Table;
use super::tuple::{Cell, MAX_WIDTH};
use crate::datalog::operator::Fold;
use crate::datalog::plan::AggregatePlan;

/// The tuples (group, result, witnesses). `count` and `sum` of nothing are 0; `min` and `max` of nothing
/// give no tuple.
pub(super) fn evaluate(
    reader: Reader<'_>,
    plan: &AggregatePlan,
    compute: &Compute<'_>,
    bindings: &Table,
) -> Result<Rc<Index>, Fault> {
    // Without a group it is the same in every round.
    let memo = reader.rounds.filter(|_| plan.group.is_empty()).map(|rounds| &rounds.constants);
    if let Some(known) = memo.and_then(|memo| memo.borrow().get(&std::ptr::from_ref(plan)).cloned()) {
        return Ok(known);
    }
    let keys = plan.group.len();
    if keys >= MAX_WIDTH {
        return Err(Fault::too_wide());
    }
    let group_of = |bound| plan.group.iter().map(|expr| compute.value(expr, bound, &[])).collect::<Vec<_>>();
    let groups = Table::collect(keys, bindings.rows().map(group_of));
    compute.outcome()?;
    let matches = reader.run(&plan.body, groups.clone())?;

    let arity = keys + 1 + plan.witnesses;
    let mut results: Vec<Cell> = Vec::new();
    let mut rows = matches.rows().peekable();
    let mut members = Vec::new();
    for group in groups.rows() {
        members.clear();
        members.extend(std::iter::from_fn(|| rows.next_if(|row| row.starts_with(group))));
        let values = members.iter().map(|row| row[keys] as i32);
        if plan.fold.selects() {
            let best = if plan.fold == Fold::Min { values.min() } else { values.max() };
            results.extend(
                members.iter().filter(|row| Some(row[keys] as i32) == best).flat_map(|row| &row[..arity]),
            );
        } else {
            results.extend(group);
            results.push(values.fold(0, i32::wrapping_add) as Cell);
        }
    }
    let table = Index::new(Table::collect(arity, results.chunks_exact(arity)));
    if let Some(memo) = memo {
        memo.borrow_mut().insert(plan, Rc::clone(&table));
    }
    Ok(table)
}
