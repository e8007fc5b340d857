//! Explains a fact that does not hold: for each rule that could give it, the premise at which the rule fails.
//! A failing atom is explained in turn, breadth first, while the explanation stays readable.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::instances::{Backwards, Search};
use super::{Claim, Pattern, Reason, Step, components};
use crate::Error;
use crate::datalog::Database;
use crate::datalog::eval::OnUndefined;
use crate::datalog::ir::Rule;
use crate::datalog::tuples::{Cell, Table};

/// How many steps past enough the attempts of the fact in hand may take.
const SPARE_STEPS: usize = 60;

/// Failing premises are explained in turn only if `deep`.
pub(super) fn explain(database: &Database, fact: &Pattern, deep: bool) -> Result<Vec<Step>, Error> {
    let mut steps = vec![Step::evident(Claim::Present(fact.clone()), false)];
    let mut failures =
        Failures { database, deep, max_attempts: 3, enough_steps: 30, seen: FxHashSet::default() };
    failures.explain(&mut steps, 0, fact)?;
    Ok(steps)
}

pub(super) struct Failures<'d> {
    pub database: &'d Database<'d>,
    pub deep: bool,
    /// How many of the ways in which one rule fails are shown.
    pub max_attempts: usize,
    /// No further premise is explained once there are this many steps.
    pub enough_steps: usize,
    /// The facts that have been explained.
    pub seen: FxHashSet<Pattern>,
}

impl Failures<'_> {
    /// Gives the step `own`, which says that no tuple matches `fact`, its premises.
    pub fn explain(&mut self, steps: &mut Vec<Step>, own: usize, fact: &Pattern) -> Result<(), Error> {
        let Failures { database, deep, max_attempts, enough_steps, ref mut seen } = *self;
        let mut waiting = VecDeque::from([(own, fact.clone())]);
        while let Some((own, mut fact)) = waiting.pop_front() {
            let relation = database.program().relation(fact.relation);
            if relation.has_rules() && !seen.insert(fact.clone()) {
                steps[own].reason = Reason::Note("it is followed up elsewhere in this tree".to_owned());
                continue;
            }
            if let Some((row, column, _)) = database.merged_part(&fact)? {
                let set = database.spell_value(relation.types[column].kind, row[column]);
                steps[own].reason = Reason::Note(format!("the merged set is {set}"));
                continue;
            }
            if relation.is_components {
                steps[own].reason = Reason::Note(components::objection(database, &fact)?);
                continue;
            }
            // No rule gives this key, whatever the set.
            relation.merged.into_iter().for_each(|column| fact.values[column] = None);
            if steps.len() >= enough_steps && relation.has_rules() {
                steps[own].reason = Reason::Note("not followed further".to_owned());
                continue;
            }
            let mut hidden = 0;
            for rule in relation.rules().filter(|rule| !rule.subsumes) {
                let (attempts, count) = attempts(database, rule, &fact, max_attempts)?;
                let shown = if steps.len() < enough_steps + SPARE_STEPS { attempts } else { Vec::new() };
                hidden += count - shown.len();
                for premises in shown {
                    let first = steps.len();
                    if let Some(Step { claim: Claim::Present(next), holds: false, .. }) = premises.last()
                        && deep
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
                (0, true) if !relation.has_rules() => "not among the facts".to_owned(),
                (0, true) => "no rule has such a head".to_owned(),
                (0, false) => continue,
                _ => format!("{hidden} more failed attempts are not shown"),
            });
        }
        Ok(())
    }
}

/// The first `limit` of the matches of `rule` that stop short, those that get furthest first, each as steps of
/// which the last fails; and how many there are.
fn attempts(
    database: &Database,
    rule: &Rule,
    fact: &Pattern,
    limit: usize,
) -> Result<(Vec<Vec<Step>>, usize), Error> {
    let columns = fact.values.iter().enumerate().filter_map(|(column, value)| value.map(|_| column));
    let backwards = Backwards::new(database.program(), rule, columns);
    let values: Vec<_> = fact.values.iter().flatten().copied().collect();
    let given = Table::collect(values.len(), [values]);
    let order = backwards.order();
    let run = |search: &Search<'_>| search.run(database, given.clone(), OnUndefined::Stop);

    // For each number of premises, the search for their matches, and those that it finds.
    let mut stages = Vec::new();
    for passed in 0..=order.len() {
        let search = backwards.search(&order[..passed], order.get(passed).copied());
        let matches = run(&search)?;
        if matches.is_empty() {
            break;
        }
        stages.push((search, matches));
    }
    let (mut shown, mut count) = (Vec::new(), 0);
    for (passed, (search, matches)) in stages.iter().enumerate().rev() {
        // The head does not fit, whatever the body would say.
        if order.get(..=passed).is_some_and(|it| it.iter().all(|&premise| backwards.is_equation(premise))) {
            break;
        }
        let longer = stages.get(passed + 1).into_iter().flat_map(|it| it.1.rows());
        let extended = FxHashSet::from_iter(longer.map(|row| &row[..search.variables]));
        for row in matches.rows().filter(|row| !extended.contains(&row[..search.variables])) {
            count += 1;
            if shown.len() < limit {
                shown.push(attempt(database, &backwards, search, order.split_at(passed), row)?);
            }
        }
    }
    Ok((shown, count))
}

/// The steps of a match `row` of the premises `passed`, which the first of the `others` rejects.
fn attempt(
    database: &Database,
    backwards: &Backwards<'_>,
    search: &Search<'_>,
    (passed, others): (&[usize], &[usize]),
    row: &[Cell],
) -> Result<Vec<Step>, Error> {
    let (program, failing) = (database.program(), others.first().copied());
    let claim = |premise: usize| search.claim(database, row, &backwards.premises[premise].0);
    let holding = |claim: Claim| match &claim {
        Claim::Present(it) if !program.relation(it.relation).has_rules() => {
            Step { reason: Reason::Given, ..Step::evident(claim, true) }
        }
        _ => Step::evident(claim, true),
    };
    let mut steps = Vec::from_iter(passed.iter().filter_map(|&it| claim(it)).map(holding));
    let cause = match failing {
        Some(premise) if backwards.is_equation(premise) => "the head has the values asked for",
        Some(_) => "an argument has the value that is computed for it",
        None if program.relation(search.rule.head.relation).is_subsumptive => "no other tuple subsumes it",
        None => "`choice-domain` picks it",
    };
    let last = match failing.and_then(claim) {
        Some(Claim::Present(loose)) if database.find(&loose)?.is_some() => {
            Claim::Condition(format!("{}, with one value for each repeated variable", database.spell(&loose)))
        }
        last => last.unwrap_or(Claim::Condition(cause.to_owned())),
    };
    steps.push(Step::evident(last, false));
    Ok(steps)
}
