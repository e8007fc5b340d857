//! Finds which of the tuples of a round are new, with a datafrog iteration that has a variable for each relation.
//!
//! A variable cannot be shared between threads, so it has the batches of its relation only while a round starts.

use datafrog::{Iteration, Relation, Variable};

use super::growing::{Growing, Rounds};
use crate::datalog::tuples::{Index, Table, Tuple, with_width};

/// So many tuples are compared with the known ones by the directories of those, and on all cores.
const MANY: usize = 1 << 7;

pub(super) struct Novelty {
    iteration: Iteration,
    /// Each is made when it is first needed.
    variables: Vec<Option<Box<dyn AnyVariable>>>,
    /// Whether a variable has been offered something for the next round.
    is_asked: bool,
}

impl Novelty {
    pub fn new() -> Novelty {
        Novelty { iteration: Iteration::new(), variables: Vec::new(), is_asked: false }
    }

    /// Offers `tuples` to `member`, which is the relation at `place`. They may be known to be new.
    #[inline]
    pub fn offer(&mut self, place: usize, member: &mut Growing, tuples: Table, are_new: bool) {
        member.settle();
        if tuples.is_empty() {
            return;
        }
        let is_apart = |batch: &Index| batch.table.precedes(&tuples) || tuples.precedes(&batch.table);
        if are_new || member.batches.iter().all(is_apart) {
            member.add(tuples);
        } else if tuples.len() >= MANY {
            member.add(tuples.without(&member.batches));
        } else {
            self.variables.resize_with(self.variables.len().max(place + 1), || None);
            let new = || with_width!(member.arity, N => Box::new(self.iteration.variable::<Tuple<N>>("")) as Box<_>);
            self.variables[place].get_or_insert_with(new).offer(tuples, &mut member.batches);
            self.is_asked = true;
        }
    }

    /// Starts a round, in which the new ones among the tuples offered are recent.
    #[inline]
    pub fn advance(&mut self, rounds: &mut Rounds<'_>) {
        if std::mem::take(&mut self.is_asked) {
            self.iteration.changed();
            for (variable, member) in self.variables.iter().zip(&mut rounds.members) {
                variable.iter().for_each(|it| it.give_back(member));
            }
        }
    }
}

/// A [`Variable`] with its width erased.
trait AnyVariable {
    /// It takes the tuples of those `known` batches that may have one of `tuples`.
    fn offer(&self, tuples: Table, known: &mut [Index]);

    /// Returns the tuples that it has taken, and adds the recent ones.
    fn give_back(&self, member: &mut Growing);
}

impl<const N: usize> AnyVariable for Variable<Tuple<N>> {
    fn offer(&self, tuples: Table, known: &mut [Index]) {
        let tuples = tuples.into_relation::<N>();
        for Index { table, .. } in known {
            let batch = table.tuples::<N>();
            if batch.first() <= tuples.last() && tuples.first() <= batch.last() {
                self.stable.borrow_mut().push(table.take().into_relation());
            }
        }
        self.insert(tuples);
    }

    fn give_back(&self, member: &mut Growing) {
        let mut stable = self.stable.borrow_mut();
        for batch in member.batches.iter_mut().rev().filter(|it| it.table.is_empty()) {
            batch.table = Table::new(member.arity, stable.pop().expect("it has the batches that are empty"));
        }
        member.add(Table::new(member.arity, self.recent.replace(Relation { elements: Vec::new() })));
    }
}
