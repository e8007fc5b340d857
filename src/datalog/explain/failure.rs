//! Explains a fact that does not hold: for each rule that could give it, the premise at which the rule fails.
//! A failing atom is explained in turn, breadth first, while the explanation stays readable.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::instances::{Backwards, Search};
use super::{Claim, Pattern, Reason, Step};
use crate::Error;
use crate::datalog::Database;
use crate::datalog::eval::OnUndefined;
use crate::datalog::ir::Rule;
use crate::datalog::tuples::Table;

/// How many of the ways in which one rule fails are shown.
const MAX_ATTEMPTS: usize = 3;

/// No further premise is explained once there are this many steps.
const ENOUGH_STEPS: usize = 30;

/// Failing premises are explained in turn only if `deep`.
pub(super) fn explain(database: &Database, fact: &Pattern, deep: bool) -> Result<Vec<Step>, Error> {
    let mut steps = vec![Step::evident(Claim::Present(fact.clone()), false)];
    let mut seen = FxHashSet::from_iter([fact.clone()]);
    let mut waiting = VecDeque::from([(0, fact.clone())]);
    while let Some((own, fact)) = waiting.pop_front() {
        let relation = database.program().relation(fact.relation);
        if steps.len() >= ENOUGH_STEPS && !relation.rules.is_empty() {
            steps[own].reason = Reason::Note("not followed further".to_owned());
            continue;
        }
        let mut hidden = 0;
        for rule in relation.rules.iter().filter(|rule| !rule.subsumes) {
            let (attempts, count) = attempts(database, rule, &fact)?;
            let shown = if steps.len() < 3 * ENOUGH_STEPS { attempts } else { Vec::new() };
            hidden += count - shown.len();
            for premises in shown {
                let first = steps.len();
                if let Some(Step { claim: Claim::Present(next), holds: false, .. }) = premises.last()
                    && deep
                    && seen.insert(next.clone())
                {
                    waiting.push_back((first + premises.len() - 1, next.clone()));
                }
                steps.extend(premises);
                let attempt = steps.len();
                let reason = Reason::Rule(database.program().sources.locate(rule.span));
                steps.push(Step {
                    claim: Claim::Attempt,
                    holds: false,
                    reason,
                    premises: (first..attempt).collect(),
                });
                steps[own].premises.push(attempt);
            }
        }
        steps[own].reason = Reason::Note(match (hidden, steps[own].premises.is_empty()) {
            (0, true) if relation.rules.is_empty() => "not among the facts".to_owned(),
            (0, true) => "no rule has such a head".to_owned(),
            (0, false) => continue,
            _ => format!("{hidden} more failed attempts are not shown"),
        });
    }
    Ok(steps)
}

/// The first few of the matches of `rule` that get furthest, each as steps of which the last fails; and how
/// many there are.
fn attempts(database: &Database, rule: &Rule, fact: &Pattern) -> Result<(Vec<Vec<Step>>, usize), Error> {
    let columns = fact.values.iter().enumerate().filter_map(|(column, value)| value.map(|_| column));
    let backwards = Backwards::new(database.program(), rule, columns);
    let values: Vec<_> = fact.values.iter().flatten().copied().collect();
    let given = Table::collect(values.len(), [values]);
    let order = backwards.order();
    let run = |search: &Search<'_>| search.run(database, given.clone(), OnUndefined::Stop);

    let mut passed = 0;
    while passed < order.len() && !run(&backwards.search(&order[..=passed], None))?.is_empty() {
        passed += 1;
    }
    let failing = order.get(passed).copied();
    // The head does not fit, whatever the body would say.
    if failing.is_some() && order[..=passed].iter().all(|&premise| backwards.is_equation(premise)) {
        return Ok((Vec::new(), 0));
    }
    let search = backwards.search(&order[..passed], failing);
    let matches = run(&search)?;
    let attempt = |row| {
        let claim = |premise: usize| search.claim(database, row, &backwards.premises[premise].0);
        let mut steps: Vec<Step> =
            order[..passed].iter().filter_map(|&it| Some(Step::evident(claim(it)?, true))).collect();
        let cause = match failing {
            Some(premise) if backwards.is_equation(premise) => "the head has the values asked for",
            Some(_) => "an argument has the value that is computed for it",
            None if database.program().relation(fact.relation).is_subsumptive => "no other tuple subsumes it",
            None => "`choice-domain` picks it",
        };
        let last = match failing.and_then(claim) {
            Some(Claim::Present(loose)) if database.find(&loose)?.is_some() => Claim::Condition(format!(
                "{}, with one value for each repeated variable",
                database.spell(&loose)
            )),
            last => last.unwrap_or(Claim::Condition(cause.to_owned())),
        };
        steps.push(Step::evident(last, false));
        Ok(steps)
    };
    Ok((matches.rows().take(MAX_ATTEMPTS).map(attempt).collect::<Result<_, Error>>()?, matches.len()))
}
