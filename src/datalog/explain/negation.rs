//! Goes on where an explanation ends in a negation: one that holds gets the ways in which its fact fails, and one
//! that does not gets a proof of the fact.

use rustc_hash::{FxHashMap, FxHashSet};

use super::failure::Failures;
use super::{Claim, Pattern, Reason, Step, proof};
use crate::Error;
use crate::datalog::Database;

/// About how many steps all the negations of an explanation may add.
const MORE_STEPS: usize = 100;

/// How many of the ways in which one rule fails are shown.
const MAX_ATTEMPTS: usize = 12;

/// Gives the negations among `steps` premises, which it appends. What stops that stops only that.
pub(super) fn follow(database: &Database, steps: &mut Vec<Step>) {
    let enough_steps = steps.len() + MORE_STEPS;
    let mut failures = Failures {
        database,
        deep: true,
        max_attempts: MAX_ATTEMPTS,
        enough_steps,
        seen: FxHashSet::default(),
    };
    let mut proofs = FxHashMap::default();
    for own in 0.. {
        let Some(step) = steps.get(own) else { break };
        let Claim::Absent(fact) = &step.claim else { continue };
        let (fact, before) = (fact.clone(), steps.len());
        if !database.program().relation(fact.relation).has_rules() {
            continue;
        }
        let outcome = match (step.holds, proofs.get(&fact)) {
            (true, _) => failures.explain(steps, own, &fact),
            (false, Some(&proof)) => {
                steps[own].premises.push(proof);
                Ok(())
            }
            (false, None) if before >= enough_steps => continue,
            (false, None) => prove(database, steps, &fact).map(|()| {
                proofs.insert(fact, before);
                steps[own].premises.push(before);
            }),
        };
        if let Err(error) = outcome {
            steps.truncate(before);
            steps[own].premises.clear();
            steps[own].reason =
                Reason::Note(format!("not followed further: {}", error.diagnostic().message()));
        }
    }
}

/// Appends a proof of a tuple that `fact` matches.
fn prove(database: &Database, steps: &mut Vec<Step>, fact: &Pattern) -> Result<(), Error> {
    let row = database.find(fact)?.expect("a negation fails because a tuple matches");
    let first = steps.len();
    for mut step in proof::shortest(database, fact.relation, row)? {
        step.premises.iter_mut().for_each(|premise| *premise += first);
        steps.push(step);
    }
    Ok(())
}
