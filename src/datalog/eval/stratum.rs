//! Evaluates one stratum to its fixpoint, in the rounds of a datafrog iteration.

use std::sync::Arc;
use std::time::Instant;

use smallvec::SmallVec;

use super::aggregate::Memo;
use super::choice::Chooser;
use super::effort::{Effort, Record};
use super::growing::{Rounds, place};
use super::join::Reader;
use super::merger::Merger;
use super::novelty::Novelty;
use super::splitter::Splitter;
use super::store::Complete;
use super::{Database, Fault, OnUndefined, components};
use crate::Error;
use crate::datalog::RelationId;
use crate::datalog::plan::{Part, RulePlan, Strategy, StratumPlan};
use crate::datalog::tuples::{Index, Table, Union};

/// How many rounds pass between two looks at the clock, which costs as much as a small round.
const ROUNDS_UNTIMED: usize = 64;

/// Gives each relation of the stratum its tuples. All the strata that it needs are complete.
pub(super) fn evaluate(database: &Database, number: usize) -> Result<(), Error> {
    let program = &*database.program;
    let (relations, plan) = (&program.strata[number].relations[..], program.plan(number));
    let facts = |id: RelationId| database.stores[id.0].facts.as_ref();
    let first = program.relation(relations[0]);
    let has_tuples = |&(id, _): &(RelationId, Part)| !database.complete(id).tuples().is_empty();
    let is_as_given = first.rules.is_empty() && first.choice_domains.is_empty()
        || relations.iter().all(|&id| facts(id).is_none())
            && !plan.once.iter().any(|it| it.needs.iter().all(has_tuples));
    if is_as_given {
        for &id in relations {
            let nothing = || Complete::new(Table::empty(program.relation(id).arity()));
            database.finish(id, facts(id).map_or_else(nothing, Arc::clone));
        }
        return Ok(());
    }
    let inbox = |&id: &RelationId| {
        let relation = program.relation(id);
        let mut derived = Union::new(relation.arity());
        facts(id).into_iter().for_each(|facts| derived.add(facts.tuples().clone()));
        let merger = relation.lattice().map(|it| Box::new(Merger::new(relation.arity(), it)));
        let splitter = relation.splitting.map(|it| Box::new(Splitter::new(it)));
        Inbox { derived, chooser: Chooser::new(&relation.choice_domains), splitter, merger, last: None }
    };
    let inboxes = relations.iter().map(inbox).collect();
    let mut run = Run { database, relations, inboxes, rounds: None, memo: Memo::default() };
    for rule in &plan.once {
        run.apply(rule, &mut Record::default())?;
    }
    if !plan.each_round.is_empty() || !plan.subsumptions.is_empty() {
        return run.iterate(plan);
    }
    let table = run.take(0)?;
    let table = if first.is_components { components::of(&table) } else { table };
    run.spend(0, table.len())?;
    database.finish(relations[0], Complete::new(table));
    Ok(())
}

/// What a relation's rules have derived in this round.
struct Inbox<'p> {
    derived: Union,
    chooser: Chooser<'p>,
    splitter: Option<Box<Splitter>>,
    merger: Option<Box<Merger>>,
    /// The rule that last gave something, which is blamed if the budget runs out.
    last: Option<&'p RulePlan>,
}

struct Run<'p> {
    database: &'p Database<'p>,
    relations: &'p [RelationId],
    inboxes: SmallVec<[Inbox<'p>; 2]>,
    /// Nothing while the rules that read only earlier strata run.
    rounds: Option<Rounds<'p>>,
    memo: Memo,
}

impl<'p> Run<'p> {
    fn iterate(&mut self, plan: &'p StratumPlan) -> Result<(), Error> {
        let mut records = vec![Record::default(); plan.subsumptions.len() + plan.each_round.len()];
        let mut novelty = Novelty::new();
        self.rounds = Some(Rounds::new(&self.database.program, self.relations));
        for round in 1.. {
            for place in 0..self.inboxes.len() {
                let tuples = self.take(place)?;
                let (Some(rounds), inbox) = (&mut self.rounds, &mut self.inboxes[place]) else { break };
                let (member, are_new) =
                    (&mut rounds.members[place], inbox.merger.is_some() || inbox.chooser.chooses());
                inbox.merger.iter_mut().for_each(|merger| member.subsume(merger.take_outgrown()));
                novelty.offer(place, member, tuples, are_new);
            }
            if !self.rounds.as_mut().is_some_and(|rounds| novelty.advance(rounds)) {
                break;
            }
            for (place, &relation) in self.relations.iter().enumerate() {
                self.spend(place, self.len(relation, Part::Recent))?;
            }
            if round % ROUNDS_UNTIMED == 0
                && let Some(rule) = self.inboxes.iter().find_map(|it| it.last)
            {
                self.database.meter.check_time().map_err(|limit| self.blame(rule, limit.into()))?;
            }
            let mut records = records.iter_mut();
            if !plan.subsumptions.is_empty() {
                plan.subsumptions.iter().zip(&mut records).try_for_each(|(rule, it)| self.apply(rule, it))?;
                // The subsumptions have all seen the same tuples, and the inboxes have nothing else yet.
                let members = self.rounds.iter_mut().flat_map(|it| &mut it.members);
                members
                    .zip(&mut self.inboxes)
                    .for_each(|(member, inbox)| member.subsume(inbox.derived.take()));
            }
            plan.each_round.iter().zip(records).try_for_each(|(rule, it)| self.apply(rule, it))?;
        }
        for (member, &relation) in
            self.rounds.take().into_iter().flat_map(|it| it.members).zip(self.relations)
        {
            self.database.finish(relation, member.complete());
        }
        Ok(())
    }

    /// Empties the inbox at `place`, and gives what its relation admits.
    #[inline]
    fn take(&mut self, place: usize) -> Result<Table, Error> {
        let Inbox { derived, chooser, splitter, merger, last } = &mut self.inboxes[place];
        let mut table = chooser.admit(derived.take());
        if let Some(splitter) = splitter {
            table = splitter.admit(table, &self.database.symbols().sets);
        }
        let (Some(merger), last) = (merger.as_mut().filter(|_| !table.is_empty()), *last) else {
            return Ok(table);
        };
        merger.admit(table, self.database).map_err(|fault| match last {
            Some(rule) => self.blame(rule, fault),
            None => fault
                .into_error(&format!("`{}`", self.database.program.info(self.relations[place]).name()), None),
        })
    }

    /// The batches of one part of a relation.
    #[inline]
    fn batches(&self, relation: RelationId, part: Part) -> &[Index] {
        match self.rounds.as_ref().filter(|_| part != Part::Complete) {
            Some(rounds) => rounds.member(relation).part(part),
            None => std::slice::from_ref(&self.database.complete(relation).declared),
        }
    }

    #[inline]
    fn len(&self, relation: RelationId, part: Part) -> usize {
        self.batches(relation, part).iter().map(|it| it.table.len()).sum()
    }

    /// Runs a rule, unless one of its atoms has no tuples, and puts what it gives in the inbox of its relation.
    #[inline]
    fn apply(&mut self, rule: &'p RulePlan, record: &mut Record) -> Result<(), Error> {
        let is_empty =
            |&(relation, part): &_| self.batches(relation, part).iter().all(|it| it.table.is_empty());
        if rule.needs.iter().any(is_empty) { Ok(()) } else { self.fire(rule, record) }
    }

    #[inline(never)]
    fn fire(&mut self, rule: &'p RulePlan, record: &mut Record) -> Result<(), Error> {
        let program = &self.database.program;
        let start = program.profile.is_started().then(Instant::now);
        let derived = self.derive(rule, record);
        if let Some(start) = start {
            let (span, tuples) = (rule.rule(program).span, derived.as_ref().map_or(0, Table::len));
            program.profile.record(span, program.info(rule.head).name(), start.elapsed(), tuples);
        }
        let derived = derived.map_err(|fault| self.blame(rule, fault))?;
        if derived.is_empty() {
            return Ok(());
        }
        let inbox = &mut self.inboxes[place(self.relations, rule.head)];
        inbox.derived.add(derived);
        if rule.subsumes {
            return Ok(());
        }
        inbox.last = Some(rule);
        self.database.check_size(inbox.derived.len()).map_err(|fault| self.blame(rule, fault))
    }

    /// What a rule gives, by whichever of its plans promises to be cheaper.
    fn derive(&self, rule: &RulePlan, record: &mut Record) -> Result<Table, Fault> {
        let effort = |limit| Effort::new(&self.database.meter, limit);
        let usual = effort(None);
        let Some((relation, part)) = rule.written_first else {
            return self.run(rule, Strategy::DeltaFirst, &usual);
        };
        let delta = self.len(rule.needs[0].0, Part::Recent);
        if let Some(limit) = record.trial(delta, || self.len(relation, part)) {
            let trial = effort(Some(limit));
            // Whatever stops it, the other plan has the last word.
            match self.run(rule, Strategy::AsWritten, &trial) {
                Ok(derived) => {
                    record.note_as_written(delta, &trial);
                    return Ok(derived);
                }
                Err(_) => record.note_failure(&trial),
            }
        }
        self.run(rule, Strategy::DeltaFirst, &usual).inspect(|_| record.note_from_delta(delta, &usual))
    }

    #[inline]
    fn run(&self, rule: &RulePlan, strategy: Strategy, effort: &Effort<'_>) -> Result<Table, Fault> {
        let Run { database, rounds, memo, .. } = self;
        if rounds.is_none() {
            effort.review()?;
        }
        let reader = Reader { database, rounds: rounds.as_ref(), memo, on_undefined: OnUndefined::Stop };
        reader.run(rule.plan(&database.program, strategy), None, effort)
    }

    /// Counts new tuples of the relation at `place` against the budget. Facts that were given are free.
    #[inline]
    fn spend(&self, place: usize, tuples: usize) -> Result<(), Error> {
        let Some(rule) = self.inboxes[place].last.filter(|_| tuples > 0) else { return Ok(()) };
        self.database.spend(tuples).map_err(|fault| self.blame(rule, fault))
    }

    #[cold]
    fn blame(&self, rule: &RulePlan, fault: Fault) -> Error {
        let program = &self.database.program;
        let what = format!("this rule for `{}`", program.info(rule.head).name());
        fault.into_error(&what, program.sources.locate(rule.rule(program).span))
    }
}
