//! Evaluates one stratum to its fixpoint, in the rounds of a datafrog iteration.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::aggregate::Memo;
use super::choice::Chooser;
use super::effort::{Effort, Record};
use super::growing::{Rounds, place};
use super::join::Reader;
use super::merger::Merger;
use super::novelty::Novelty;
use super::splitter::Splitter;
use super::{Database, Fault, OnUndefined, components};
use crate::Error;
use crate::datalog::RelationId;
use crate::datalog::plan::{Part, RulePlan, Strategy, StratumPlan};
use crate::datalog::tuples::{Index, Table, Union};

/// How many rounds, or runs of rules outside a recursion, pass between two looks at the clock. A look costs as much
/// as a small round, and a long run makes its own.
const RUNS_UNTIMED: usize = 8;
const ROUNDS_UNTIMED: usize = 64;

/// Gives each relation of the stratum its tuples. All the strata that it needs are complete.
pub(super) fn evaluate(database: &Database, number: usize) -> Result<(), Error> {
    let program = &*database.program;
    let (relations, plan) = (&program.strata[number].relations[..], program.plan(number));
    let facts = |id: RelationId| database.stores[id.0].facts.as_ref();
    let first = program.relation(relations[0]);
    let has_tuples = |&(id, _): &(RelationId, Part)| !database.complete(id).tuples().is_empty();
    let is_as_given = !first.has_rules() && first.choice_domains.is_empty()
        || relations.iter().all(|&id| facts(id).is_none())
            && !plan.once.iter().any(|it| it.needs.iter().all(has_tuples));
    if is_as_given {
        for &id in relations {
            let nothing = || database.completed(Table::empty(program.relation(id).arity()));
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
    let mut run = Run {
        database,
        relations,
        inboxes: relations.iter().map(inbox).collect(),
        memo: &Memo::default(),
        is_repeatable: plan.uses_symbols,
    };
    run.apply(&plan.once, &mut [], None)?;
    if !plan.each_round.is_empty() || !plan.subsumptions.is_empty() {
        return run.iterate(plan);
    }
    let table = run.take(0)?;
    let table = if first.is_components { components::of(&table) } else { table };
    run.spend(0, table.len())?;
    database.finish(relations[0], database.completed(table));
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
    inboxes: Vec<Inbox<'p>>,
    memo: &'p Memo,
    is_repeatable: bool,
}

impl<'p> Run<'p> {
    fn iterate(&mut self, plan: &'p StratumPlan) -> Result<(), Error> {
        let mut records = vec![Record::default(); plan.subsumptions.len() + plan.each_round.len()];
        let (mut novelty, mut rounds) = (Novelty::new(), Rounds::new(&self.database.program, self.relations));
        for round in 1.. {
            for (place, member) in rounds.members.iter_mut().enumerate() {
                let tuples = self.take(place)?;
                let Inbox { merger, chooser, .. } = &mut self.inboxes[place];
                if let Some(merger) = merger {
                    member.subsume(merger.take_outgrown());
                }
                novelty.offer(place, member, tuples, merger.is_some() || chooser.chooses());
            }
            novelty.advance(&mut rounds);
            let mut has_changed = false;
            for (place, member) in rounds.members.iter().enumerate() {
                if let [recent] = member.part(Part::Recent) {
                    self.spend(place, recent.table.len())?;
                    has_changed = true;
                }
            }
            if !has_changed {
                break;
            }
            if round % ROUNDS_UNTIMED == 0
                && let Some(rule) = self.inboxes.iter().find_map(|it| it.last)
            {
                self.database.meter.check_time().map_err(|limit| self.blame(rule, limit.into()))?;
            }
            let (for_subsumptions, for_rules) = records.split_at_mut(plan.subsumptions.len());
            if !plan.subsumptions.is_empty() {
                self.apply(&plan.subsumptions, for_subsumptions, Some(&rounds))?;
                // The subsumptions have all seen the same tuples, and the inboxes have nothing else yet.
                let inboxes = rounds.members.iter_mut().zip(&mut self.inboxes);
                inboxes.for_each(|(member, inbox)| member.subsume(inbox.derived.take()));
            }
            self.apply(&plan.each_round, for_rules, Some(&rounds))?;
        }
        let members = rounds.members.into_iter().zip(self.relations);
        members.for_each(|(member, &relation)| self.database.finish(relation, member.complete()));
        Ok(())
    }

    /// Empties the inbox at `place`, and gives what its relation admits.
    #[inline(always)]
    fn take(&mut self, place: usize) -> Result<Table, Error> {
        let inbox = &mut self.inboxes[place];
        let table = inbox.derived.take();
        let admits_all = !inbox.chooser.chooses() && inbox.splitter.is_none() && inbox.merger.is_none();
        if admits_all || table.is_empty() { Ok(table) } else { self.admit(place, table) }
    }

    fn admit(&mut self, place: usize, candidates: Table) -> Result<Table, Error> {
        let Inbox { chooser, splitter, merger, last, .. } = &mut self.inboxes[place];
        let mut table = chooser.admit(candidates);
        if let Some(splitter) = splitter {
            table = splitter.admit(table, &self.database.symbols().sets);
        }
        let (Some(merger), last) = (merger, *last) else { return Ok(table) };
        let name = self.database.program.info(self.relations[place]).name();
        merger.admit(table, self.database).map_err(|fault| match last {
            Some(rule) => self.blame(rule, fault),
            None => fault.into_error(&format!("`{name}`"), None),
        })
    }

    /// Runs those of `rules` whose atoms all have tuples, and puts what each gives in the inbox of its relation. There
    /// are no `rounds` yet for the rules that read only earlier strata.
    #[inline(always)]
    fn apply(
        &mut self,
        rules: &'p [RulePlan],
        records: &mut [Record],
        rounds: Option<&Rounds<'_>>,
    ) -> Result<(), Error> {
        let Run { database, memo, is_repeatable, .. } = *self;
        let reader = Reader { database, rounds, memo, on_undefined: OnUndefined::Stop, is_repeatable };
        for (at, rule) in rules.iter().enumerate() {
            if rule.needs.iter().all(|&need| reader.part(need).first().is_some_and(|it| !it.table.is_empty()))
            {
                self.fire(&reader, rule, records.get_mut(at))?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn fire(
        &mut self,
        reader: &Reader<'_>,
        rule: &'p RulePlan,
        record: Option<&mut Record>,
    ) -> Result<(), Error> {
        let program = &self.database.program;
        let start = program.profile.is_started().then(Instant::now);
        let derived = reader.derive(rule, record);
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

impl Reader<'_> {
    /// The batches of one part of a relation.
    #[inline]
    fn part(&self, (relation, part): (RelationId, Part)) -> &[Index] {
        match self.rounds.filter(|_| part != Part::Complete) {
            Some(rounds) => rounds.member(relation).part(part),
            None => std::slice::from_ref(&self.database.complete(relation).declared),
        }
    }

    /// What a rule gives. A recursive one has a `record`, and runs by whichever of its plans promises to be cheaper.
    #[inline(always)]
    fn derive(&self, rule: &RulePlan, record: Option<&mut Record>) -> Result<Table, Fault> {
        let Database { program, meter, runs, .. } = self.database;
        let (run, usual) = (
            |strategy, effort| self.run(rule.plan(program, strategy), None, effort),
            &Effort::new(meter, None),
        );
        if record.is_none() && runs.fetch_add(1, Relaxed) % RUNS_UNTIMED == 0 {
            usual.review()?;
        }
        let Some((first, record)) = rule.written_first.zip(record) else {
            return run(Strategy::DeltaFirst, usual);
        };
        let len = |need| self.part(need).iter().map(|it| it.table.len()).sum();
        let delta = len(rule.needs[0]);
        if let Some(limit) = record.trial(delta, || len(first)) {
            let trial = &Effort::new(meter, Some(limit));
            // Whatever stops it, the other plan has the last word.
            match self.run(rule.plan(program, Strategy::AsWritten), None, trial) {
                Ok(derived) => {
                    record.note_as_written(delta, trial);
                    return Ok(derived);
                }
                Err(_) => record.note_failure(trial),
            }
        }
        run(Strategy::DeltaFirst, usual).inspect(|_| record.note_from_delta(delta, usual))
    }
}
