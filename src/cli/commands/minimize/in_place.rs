//! `minimize --in-place` and `--diff`: the merges that the grammar's own file can take, and what keeps it from the minimum.

use std::collections::BTreeMap;
use std::thread;
use std::time::Duration;

use super::Minimize;
use crate::budget::Account;
use crate::cli::console::{self, counted};
use crate::cli::edits::Risks;
use crate::cli::interrupt::until_ctrl_c;
use crate::cli::levels::Grading;
use crate::cli::status::{Failure, Outcome, Status};
use crate::fix::{Code, Edited, Folders, Obstacle, Request, edit};
use crate::minimize::{Goal, Minimized};
use crate::text::{listed, printable};

/// The most time that goes into the minimum, which is here only something to measure the result by.
const TIME_FOR_MINIMUM: Duration = Duration::from_secs(10);

impl Minimize {
    pub(super) fn edit(&self, goal: Goal, noun: &str) -> Outcome {
        let levels = self.levels.checked().map_err(Failure::Usage)?;
        let (grammar, settings) = (self.input.read()?, self.input.settings()?);
        let (grading, reading) =
            (Grading::new(&settings, &levels), self.input.options.reading_with(&settings));
        let (budget, allows) =
            (until_ctrl_c(self.input.budget()), |codes: &[&str], symbol: &str| grading.allows(codes, symbol));
        let request = Request {
            reading: &reading,
            allows: &allows,
            folders: &Folders::default(),
            meter: budget.start(),
        };
        let goal = goal.with_several_starts(self.several_starts || grammar.starts().len() > 1);
        let (edited, minimum) = thread::scope(|scope| {
            let (account, time) = (Account::current(), budget.limits().0.min(TIME_FOR_MINIMUM));
            let (grammar, brief) = (&grammar, budget.with_timeout(time).afresh());
            let minimum = scope.spawn(move || account.enter(|| grammar.minimize(goal, brief)));
            (edit(grammar, &request, &Code::REDUCTIONS), minimum.join().expect("the search does not panic"))
        });
        let (edited, minimum) = (edited?, minimum?);
        if self.diff {
            let mut output = self.notation.output.open()?;
            output.offer(&edited.diff(&output))?;
            output.keep()?;
        } else {
            edited.write()?;
        }
        edited.tell(|it| {
            !it.code.is_merge() || it.refusal.as_ref().is_none_or(|it| it.0 >= Obstacle::Conflict)
        });
        edited.stopped.iter().for_each(|it| console::say(&printable(it.message())));
        let mut risks = Risks::default();
        risks.add(&edited);
        risks.tell();
        let size = goal.measure(&edited.grammar);
        console::say(&format!(
            "{}, from {}: {}",
            counted(size, noun),
            goal.measure(&grammar),
            distance(size, &minimum)
        ));
        if size > minimum.lower_bound {
            obstacles(&edited).for_each(|it| console::say(&it));
        }
        Ok(Status::Yes)
    }
}

fn distance(size: usize, minimum: &Minimized) -> String {
    match size.saturating_sub(minimum.lower_bound) {
        0 => "proved optimal".to_owned(),
        gap if minimum.is_optimal() => format!("{gap} more than the proved minimum of {}", minimum.size),
        gap => format!(
            "at most {gap} more than the minimum, which is proved to be at least {}",
            minimum.lower_bound
        ),
    }
}

/// A line for each thing that has kept rules from being merged.
fn obstacles(edited: &Edited) -> impl Iterator<Item = String> {
    let mut rules = BTreeMap::<Obstacle, Vec<&str>>::new();
    for fix in edited.fixes.iter().filter(|it| it.code.is_merge()) {
        fix.refusal.iter().for_each(|it| rules.entry(it.0).or_default().push(&fix.subject));
    }
    let line = |(obstacle, names): (Obstacle, Vec<&str>)| {
        let cause = match obstacle {
            Obstacle::Actions => "different actions or labels",
            Obstacle::Types => "different types or options",
            Obstacle::Conflict => "the parser's conflicts and choices",
            Obstacle::Other => "other reasons",
        };
        format!(
            "  {cause} keep {} from being merged: {}",
            counted(names.len(), "rule"),
            listed(names.into_iter())
        )
    };
    let rest =
        "  any other saving takes more than a merge of two rules, such as splitting a rule or adding one";
    rules.into_iter().map(line).chain(edited.stopped.is_empty().then(|| rest.to_owned()))
}
