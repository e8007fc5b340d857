//! Finds, among some proposals, those that can be made together.

use super::context::Context;
use super::editor::Change;
use super::proposals::Proposal;
use super::verify::{Objection, Refusal, attempt};
use super::version::Version;
use crate::Error;
use crate::budget::Exhausted;
use crate::text::Edit;

/// What has come of the proposals for one version.
#[derive(Default)]
pub(super) struct Trial {
    pub accepted: Vec<Proposal>,
    pub refused: Vec<(Proposal, Objection)>,
    /// The edits that make all that are accepted, and the version that they give.
    pub result: Option<(Vec<Edit>, Version)>,
    /// How many productions it may check in all, if there is a limit. Each attempt checks the whole grammar.
    pub most_checked: Option<usize>,
}

impl Trial {
    /// Tries all of `proposals` at once. If that fails it tries the unsuspected ones and then the others, or else each
    /// half. What was accepted before an error stands.
    pub fn run(
        &mut self,
        context: &Context<'_>,
        version: &Version,
        proposals: Vec<Proposal>,
    ) -> Result<(), Error> {
        let mut open = Vec::new();
        for proposal in proposals {
            match proposal.change.clone() {
                Ok(_) => open.push(proposal),
                Err(objection) => self.refused.push((proposal, objection)),
            }
        }
        let (mut waiting, mut checked) = (vec![open], 0);
        while let Some(mut batch) = waiting.pop().filter(|it| !it.is_empty()) {
            if self.most_checked.is_some_and(|most| checked > most) {
                let limit = Exhausted::Fixed("work that `check` spends on fixes");
                return Err(limit.error_in(version.grammar.file(), "checking the edits"));
            }
            checked += version.grammar.productions().len();
            let changes: Vec<&Change> =
                self.accepted.iter().chain(&batch).filter_map(|it| it.change.as_ref().ok()).collect();
            match attempt(context, version, &changes) {
                Ok(result) => {
                    self.result = Some(result);
                    self.accepted.append(&mut batch);
                }
                Err(Refusal::Objection(objection)) if batch.len() == 1 => {
                    self.refused.push((batch.remove(0), objection))
                }
                Err(Refusal::Objection(objection)) => {
                    let is_suspect = |it: &Proposal| {
                        it.subjects.iter().any(|&it| objection.suspects.contains(version.grammar.name(it)))
                    };
                    let (mut later, mut sooner): (Vec<_>, Vec<_>) = batch.into_iter().partition(is_suspect);
                    if later.is_empty() || sooner.is_empty() {
                        sooner.append(&mut later);
                        later = sooner.split_off(sooner.len() / 2);
                    }
                    waiting.extend([later, sooner]);
                }
                Err(Refusal::Error(error)) => return Err(error),
            }
        }
        Ok(())
    }
}
