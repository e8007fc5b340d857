//! Evaluates one stratum to its fixpoint, in the rounds of a datafrog iteration.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Instant;

use datafrog::Iteration;
use rustc_hash::FxHashMap;

use super::choice::Chooser;
use super::growing::{Growing, variable};
use super::join::Reader;
use super::store::{Complete, Index};
use super::table::{Table, Union};
use super::tuple::width;
use super::{Database, Fault};
use crate::Error;
use crate::datalog::RelationId;
use crate::datalog::plan::{AggregatePlan, Lookup, Order, Part, RulePlan, StratumPlan};

/// The relations of a recursive stratum, between two rounds.
pub(super) struct Rounds<'p> {
    /// In ascending order.
    relations: &'p [RelationId],
    members: Vec<Member<'p>>,
    /// The values of aggregates that have no group.
    pub constants: RefCell<FxHashMap<*const AggregatePlan, Rc<Index>>>,
}

struct Member<'p> {
    arity: usize,
    /// Every tuple derived, in the declared order. Subsumed ones stay, so that they are never new again.
    tuples: Box<dyn Growing>,
    /// The same tuples in other orders.
    indexes: Vec<(&'p Order, Box<dyn Growing>)>,
    subsumed: Option<Box<dyn Growing>>,
}

/// What a relation's rules have derived in this round.
struct Inbox<'p> {
    derived: Union,
    chooser: Chooser<'p>,
    /// The rule that last gave something, which is blamed if the budget runs out.
    last: Option<&'p RulePlan>,
}

fn place(relations: &[RelationId], relation: RelationId) -> usize {
    relations.binary_search(&relation).expect("the relation is in this stratum")
}

impl Rounds<'_> {
    fn member(&self, relation: RelationId) -> &Member<'_> {
        &self.members[place(self.relations, relation)]
    }

    pub fn index(&self, lookup: &Lookup) -> &dyn Growing {
        let member = self.member(lookup.relation);
        let other = member.indexes.iter().find(|(order, _)| **order == lookup.order).map(|(_, index)| index);
        &**member
            .subsumed
            .as_ref()
            .filter(|_| lookup.part == Part::Subsumed)
            .or(other)
            .unwrap_or(&member.tuples)
    }
}

/// The tuples of each relation of the stratum. All the strata that it needs are complete.
pub(super) fn evaluate(database: &Database, number: usize) -> Result<Vec<Complete>, Error> {
    let program = &*database.program;
    let stratum = &program.strata[number];
    let plan = stratum.plan.get_or_init(|| StratumPlan::new(program, number));
    let inbox = |&id: &RelationId| {
        let relation = program.relation(id);
        let mut derived = Union::new(relation.arity());
        derived.add(database.facts(id));
        Inbox { derived, chooser: Chooser::new(&relation.choice_domains), last: None }
    };
    let mut run = Run {
        database,
        relations: &stratum.relations,
        inboxes: stratum.relations.iter().map(inbox).collect(),
    };
    run.rules(&plan.once, None)?;
    if !plan.each_round.is_empty() || !plan.subsumptions.is_empty() {
        return run.iterate(plan);
    }
    let table = run.inboxes[0].take();
    run.spend(0, table.len())?;
    Ok(vec![Complete::new(table, None)])
}

impl Inbox<'_> {
    fn take(&mut self) -> Table {
        self.chooser.admit(self.derived.take())
    }
}

struct Run<'p> {
    database: &'p Database<'p>,
    relations: &'p [RelationId],
    inboxes: Vec<Inbox<'p>>,
}

impl<'p> Run<'p> {
    fn blame(&self, rule: &RulePlan, fault: Fault) -> Error {
        let program = &self.database.program;
        let what = format!("this rule for `{}`", program.relation(rule.head).info.name());
        fault.into_error(&what, program.sources.locate(rule.span))
    }

    /// Counts new tuples of the relation at `place` against the budget. Facts that were given are free.
    fn spend(&self, place: usize, tuples: usize) -> Result<(), Error> {
        let Some(rule) = self.inboxes[place].last else { return Ok(()) };
        self.database.spend(tuples).map_err(|fault| self.blame(rule, fault))
    }

    fn derive(&self, rule: &RulePlan, rounds: Option<&Rounds<'_>>) -> Result<Option<Table>, Error> {
        let is_empty =
            |&(relation, part): &(RelationId, Part)| match rounds.filter(|_| part != Part::Complete) {
                Some(rounds) => rounds.member(relation).tuples.is_empty(part),
                None => self.database.complete(relation).tuples().is_empty(),
            };
        if rule.needs.iter().any(is_empty) {
            return Ok(None);
        }
        let program = &self.database.program;
        let start = program.profile.is_started().then(Instant::now);
        let derived = Reader { database: self.database, rounds }.run(&rule.plan, Table::unit());
        if let Some(start) = start {
            let tuples = derived.as_ref().map_or(0, Table::len);
            program.profile.record(rule.span, program.info(rule.head).name(), start.elapsed(), tuples);
        }
        Ok(Some(derived.map_err(|fault| self.blame(rule, fault))?).filter(|table| !table.is_empty()))
    }

    fn rules(&mut self, rules: &'p [RulePlan], rounds: Option<&Rounds<'_>>) -> Result<(), Error> {
        for rule in rules {
            if let Some(table) = self.derive(rule, rounds)? {
                let inbox = &mut self.inboxes[place(self.relations, rule.head)];
                inbox.derived.add(table);
                inbox.last = Some(rule);
                self.database.check(inbox.derived.len()).map_err(|fault| self.blame(rule, fault))?;
            }
        }
        Ok(())
    }

    fn iterate(mut self, plan: &'p StratumPlan) -> Result<Vec<Complete>, Error> {
        // Three iterations in step: the other indexes and the subsumed tuples follow from what is new.
        let [mut tuples, mut indexes, mut subsumed] = [(); 3].map(|()| Iteration::new());
        let member = |&id: &RelationId| {
            let relation = self.database.program.relation(id);
            let arity = relation.arity();
            let orders = plan.indexes.iter().filter(|(of, _)| *of == id);
            Member {
                arity,
                tuples: variable(&mut tuples, arity, true),
                indexes: orders.map(|(_, order)| (order, variable(&mut indexes, arity, false))).collect(),
                subsumed: relation.is_subsumptive.then(|| variable(&mut subsumed, arity, true)),
            }
        };
        let members = self.relations.iter().map(member).collect();
        let rounds = Rounds { relations: self.relations, members, constants: RefCell::default() };
        loop {
            rounds
                .members
                .iter()
                .zip(&mut self.inboxes)
                .for_each(|(member, inbox)| member.tuples.insert(inbox.take()));
            if !tuples.changed() {
                break;
            }
            for (place, member) in
                rounds.members.iter().enumerate().filter(|(_, it)| !it.tuples.is_empty(Part::Recent))
            {
                let recent = member.tuples.recent();
                self.spend(place, recent.len() / width(member.arity))?;
                member
                    .indexes
                    .iter()
                    .for_each(|(order, index)| index.insert(Table::permuted(&recent, order.columns())));
            }
            indexes.changed();
            for rule in &plan.subsumptions {
                if let (Some(table), Some(gone)) =
                    (self.derive(rule, Some(&rounds))?, &rounds.member(rule.head).subsumed)
                {
                    gone.insert(table);
                }
            }
            subsumed.changed();
            self.rules(&plan.each_round, Some(&rounds))?;
        }
        subsumed.changed();
        drop(indexes);
        Ok(rounds.members.into_iter().map(Member::complete).collect())
    }
}

impl Member<'_> {
    fn complete(self) -> Complete {
        drop(self.indexes);
        let all = self.tuples.complete(self.arity);
        let Some(subsumed) = self.subsumed else { return Complete::new(all, None) };
        let subsumed = subsumed.complete(self.arity);
        let mut gone = subsumed.rows().peekable();
        Complete::new(all.clone().filter(&mut |row| gone.next_if_eq(&row).is_none()), Some(all))
    }
}
