//! A database for one question, whose program is [narrowed](crate::datalog::Program::narrowed) to its constants.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Database;
use crate::Error;
use crate::datalog::Program;
use crate::datalog::ir::Rule;

/// What a fork derives is thrown away. After this many, more questions are likely, and whole relations pay.
const MAX_FORKS: usize = 8;

impl Database<'_> {
    /// It is not if all that the `goals` read is there already.
    pub(in crate::datalog) fn is_worth_narrowing<'r>(&self, goals: impl Iterator<Item = &'r Rule>) -> bool {
        self.forks.load(Relaxed) < MAX_FORKS
            && !goals.flat_map(Rule::reads).all(|id| self.is_evaluated(self.program.relation(id).stratum))
    }

    /// A database of `program`, which has this one's relations and more. Those of this one that the new
    /// relations or `goals` read are evaluated here, and shared.
    pub(in crate::datalog) fn fork<'r>(
        &self,
        program: Arc<Program>,
        goals: impl Iterator<Item = &'r Rule>,
    ) -> Result<Self, Error> {
        self.forks.fetch_add(1, Relaxed);
        let own = self.stores.len();
        let added = program.relations[own..].iter().flat_map(|it| it.rules());
        for relation in added.flat_map(Rule::reads).chain(goals.flat_map(Rule::reads)).filter(|it| it.0 < own)
        {
            self.relation(relation)?;
        }
        let mut fork = Database::new(program, self.symbols().clone(), self.meter);
        (fork.size, fork.given) = (self.size.load(Relaxed).into(), self.given);
        fork.stores.iter_mut().zip(&self.stores).for_each(|(new, old)| new.complete = old.complete.clone());
        Ok(fork)
    }
}
