//! The relations of a stratum while it is evaluated: datafrog variables, with their width erased.

use std::cell::Ref;

use datafrog::{Iteration, Relation, Variable};

use super::batch::{Batch, Batches};
use super::store::Complete;
use crate::datalog::plan::{Lookup, Part, Plan, Step};
use crate::datalog::tuples::{Cell, Order, Table, Tuple, absorb, merge, with_width};
use crate::datalog::{Program, RelationId};

/// How many times as large each stable batch is as the next. Every lookup and every new tuple meets each batch,
/// and merging in place is cheap, so there are fewer than datafrog would leave.
const RATIO: usize = 8;

/// The relations of a recursive stratum, between two rounds.
pub(super) struct Rounds<'p> {
    /// In ascending order.
    relations: &'p [RelationId],
    members: Vec<Member>,
    /// The other orders and the subsumed tuples follow from what is new, so they have iterations of their own.
    tuples: Iteration,
    indexes: Iteration,
    subsumed: Iteration,
}

struct Member {
    arity: usize,
    /// Every tuple derived, in the declared order. Subsumed ones stay, so that they are never new again.
    tuples: Box<dyn Growing>,
    /// The same tuples in the other orders that plans have needed.
    indexes: Vec<(Order, Box<dyn Growing>)>,
    subsumed: Option<Box<dyn Growing>>,
}

/// The place of `relation` among the `relations` of its stratum.
pub(super) fn place(relations: &[RelationId], relation: RelationId) -> usize {
    relations.binary_search(&relation).expect("the relation is in this stratum")
}

impl<'p> Rounds<'p> {
    pub fn new(program: &Program, relations: &'p [RelationId]) -> Rounds<'p> {
        let [mut tuples, indexes, mut subsumed] = [(); 3].map(|()| Iteration::new());
        let member = |&id: &RelationId| {
            let relation = program.relation(id);
            let arity = relation.arity();
            let subsumed = relation.is_subsumptive.then(|| variable(&mut subsumed, arity, true));
            Member { arity, tuples: variable(&mut tuples, arity, true), indexes: Vec::new(), subsumed }
        };
        let members = relations.iter().map(member).collect();
        Rounds { relations, members, tuples, indexes, subsumed }
    }

    fn member(&self, relation: RelationId) -> &Member {
        &self.members[place(self.relations, relation)]
    }

    /// Starts a round. Of the tuples `offered` to each relation, those that are new become its recent ones.
    /// Returns whether there are any.
    pub fn advance(&mut self, offered: impl Iterator<Item = Table>) -> bool {
        for (member, table) in self.members.iter().zip(offered) {
            member.tuples.settle();
            member.tuples.insert(table);
        }
        let has_changed = self.tuples.changed();
        for Member { arity, tuples, indexes, .. } in &self.members {
            for (order, index) in indexes {
                index.settle();
                if tuples.len(Part::Recent) > 0 {
                    index.insert(order.sort(*arity, &tuples.recent()));
                }
            }
        }
        self.indexes.changed();
        has_changed
    }

    /// Removes tuples from `relation`, as of the next [`forget`](Self::forget).
    pub fn subsume(&self, relation: RelationId, tuples: Table) {
        self.member(relation).subsumed.as_ref().expect("it has a subsumption").insert(tuples);
    }

    pub fn forget(&mut self) {
        self.members.iter().filter_map(|member| member.subsumed.as_ref()).for_each(|it| it.settle());
        self.subsumed.changed();
    }

    pub fn len(&self, relation: RelationId, part: Part) -> usize {
        self.member(relation).tuples.len(part)
    }

    /// Makes the indexes that `plan` reads. They are kept up from now on.
    pub fn prepare(&mut self, plan: &Plan) {
        let lookups = plan.steps.iter().flat_map(Step::lookups);
        for lookup in lookups.filter(|it| matches!(it.part, Part::Stable | Part::SoFar)) {
            let member = &mut self.members[place(self.relations, lookup.relation)];
            if member.index(lookup).is_none() {
                let (arity, order) = (member.arity, lookup.key.order());
                let sorted = |part| {
                    let batches = member.tuples.batches(part).into_iter();
                    batches.map(|it| order.sort(arity, &it)).fold(Table::empty(arity), Table::merge)
                };
                let index = variable(&mut self.indexes, arity, false);
                index.start_with(sorted(Part::Stable), sorted(Part::Recent));
                member.indexes.push((order, index));
            }
        }
    }

    /// The tuples in which to make a lookup at most `times` times. Its plan must have been prepared.
    pub fn batches(&self, lookup: &Lookup, times: usize) -> Batches<'_> {
        let member = self.member(lookup.relation);
        let (order, list) = match (member.index(lookup), &member.subsumed) {
            (_, Some(subsumed)) if lookup.part == Part::Subsumed => {
                (Order::DECLARED, subsumed.batches(lookup.part))
            }
            (Some((order, index)), _) => (order, index.batches(lookup.part)),
            // The recent tuples are not worth an index: they are looked through, or sorted for this one step.
            (None, _) if times == 1 => (Order::DECLARED, member.tuples.batches(Part::Recent)),
            (None, _) => {
                let order = lookup.key.order();
                (order, vec![Batch::Own(order.sort(member.arity, &member.tuples.recent()))])
            }
        };
        Batches { arity: member.arity, order, list }
    }

    /// Each relation, once a round has added nothing.
    pub fn complete(mut self) -> Vec<Complete> {
        self.members.iter_mut().for_each(|member| member.indexes.clear());
        drop(self.indexes);
        self.members.into_iter().map(Member::complete).collect()
    }
}

impl Member {
    fn index(&self, lookup: &Lookup) -> Option<(Order, &dyn Growing)> {
        if lookup.key.order() == Order::DECLARED {
            return Some((Order::DECLARED, &*self.tuples));
        }
        let mut indexes = self.indexes.iter().map(|(order, index)| (*order, &**index));
        indexes.find(|(order, _)| order.serves(self.arity, lookup.key.columns))
    }

    fn complete(self) -> Complete {
        let all = self.tuples.complete(self.arity);
        match self.subsumed {
            Some(subsumed) => Complete::without(all, subsumed.complete(self.arity)),
            None => all.into(),
        }
    }
}

trait Growing {
    /// Offers tuples. Those that are new will be the recent ones when the iteration has changed.
    fn insert(&self, tuples: Table);

    fn start_with(&self, stable: Table, recent: Table);

    /// Makes the recent tuples stable.
    fn settle(&self);

    fn len(&self, part: Part) -> usize;

    fn recent(&self) -> Ref<'_, [Cell]>;

    fn batches(&self, part: Part) -> Vec<Batch<'_>>;

    fn complete(&self, arity: usize) -> Table;
}

/// A variable of `iteration`. If it is not `distinct`, it trusts that what it is offered is new.
fn variable(iteration: &mut Iteration, arity: usize, distinct: bool) -> Box<dyn Growing> {
    with_width!(arity, N => {
        Box::new(if distinct { iteration.variable::<Tuple<N>>("") } else { iteration.variable_indistinct("") })
    })
}

impl<const N: usize> Growing for Variable<Tuple<N>> {
    fn insert(&self, tuples: Table) {
        Variable::insert(self, tuples.into_relation());
    }

    fn start_with(&self, stable: Table, recent: Table) {
        absorb(&mut self.stable.borrow_mut(), stable.into_relation(), RATIO);
        self.recent.replace(recent.into_relation());
    }

    fn settle(&self) {
        absorb(&mut self.stable.borrow_mut(), self.recent.replace(Relation { elements: Vec::new() }), RATIO);
    }

    fn len(&self, part: Part) -> usize {
        let stable = || self.stable.borrow().iter().map(|batch| batch.len()).sum();
        match part {
            Part::Recent => self.recent.borrow().len(),
            Part::Stable => stable(),
            _ => stable() + self.recent.borrow().len(),
        }
    }

    fn recent(&self) -> Ref<'_, [Cell]> {
        Ref::map(self.recent.borrow(), |recent| bytemuck::cast_slice(recent))
    }

    fn batches(&self, part: Part) -> Vec<Batch<'_>> {
        let stable = if part == Part::Recent { 0 } else { self.stable.borrow().len() };
        let stable =
            (0..stable).map(|at| Ref::map(self.stable.borrow(), |all| bytemuck::cast_slice(&all[at])));
        let recent = (part != Part::Stable).then(|| Growing::recent(self)).filter(|it| !it.is_empty());
        stable.chain(recent).map(Batch::Growing).collect()
    }

    fn complete(&self, arity: usize) -> Table {
        self.settle();
        let all = self.stable.take().into_iter().rev().reduce(merge);
        all.map_or(Table::empty(arity), |all| Table::new(arity, all))
    }
}
