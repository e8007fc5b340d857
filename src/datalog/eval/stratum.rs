//! Evaluates one stratum to its fixpoint, in the rounds of a datafrog iteration.

use std::time::Instant;

use super::aggregate::Memo;
use super::choice::Chooser;
use super::effort::{Effort, Record};
use super::growing::{Rounds, place};
use super::join::Reader;
use super::merger::Merger;
use super::splitter::Splitter;
use super::store::Complete;
use super::{Database, Fault, OnUndefined, components};
use crate::Error;
use crate::datalog::RelationId;
use crate::datalog::plan::{Part, RulePlan, Strategy, StratumPlan};
use crate::datalog::tuples::{Table, Union};

/// How many rounds pass between two looks at the clock, which costs as much as a small round.
const ROUNDS_UNTIMED: usize = 16;

/// The tuples of each relation of the stratum. All the strata that it needs are complete.
pub(super) fn evaluate(database: &Database, number: usize) -> Result<Vec<Complete>, Error> {
    let program = &*database.program;
    let stratum = &program.strata[number];
    let facts = |id: RelationId| database.stores[id.0].facts.as_ref();
    let first = program.relation(stratum.relations[0]);
    if first.rules.is_empty() && first.choice_domains.is_empty() {
        let nothing = || Table::empty(first.arity()).into();
        return Ok(vec![facts(stratum.relations[0]).cloned().map_or_else(nothing, Complete::from)]);
    }
    let plan = stratum.plan.get_or_init(|| StratumPlan::new(program, number));
    let inbox = |&id: &RelationId| {
        let relation = program.relation(id);
        let mut derived = Union::new(relation.arity());
        facts(id).into_iter().for_each(|facts| derived.add(facts.table.clone()));
        let merger = relation.merged.map(|column| Merger::new(relation.arity(), column));
        let splitter = relation.splitting.map(Splitter::new);
        Inbox { derived, chooser: Chooser::new(&relation.choice_domains), splitter, merger, last: None }
    };
    let inboxes = stratum.relations.iter().map(inbox).collect();
    let mut run =
        Run { database, relations: &stratum.relations, inboxes, rounds: None, memo: Memo::default() };
    for rule in &plan.once {
        run.apply(rule, &mut Record::default())?;
    }
    if !plan.each_round.is_empty() || !plan.subsumptions.is_empty() {
        return run.iterate(plan);
    }
    let table = run.take(0)?;
    let table = if first.is_components { components::of(&table) } else { table };
    run.spend(0, table.len())?;
    Ok(vec![table.into()])
}

/// What a relation's rules have derived in this round.
struct Inbox<'p> {
    derived: Union,
    chooser: Chooser<'p>,
    splitter: Option<Splitter>,
    merger: Option<Merger>,
    /// The rule that last gave something, which is blamed if the budget runs out.
    last: Option<&'p RulePlan>,
}

struct Run<'p> {
    database: &'p Database<'p>,
    relations: &'p [RelationId],
    inboxes: Vec<Inbox<'p>>,
    /// Nothing while the rules that read only earlier strata run.
    rounds: Option<Rounds<'p>>,
    memo: Memo,
}

impl<'p> Run<'p> {
    fn iterate(mut self, plan: &'p StratumPlan) -> Result<Vec<Complete>, Error> {
        let mut records = vec![Record::default(); plan.subsumptions.len() + plan.each_round.len()];
        self.rounds = Some(Rounds::new(&self.database.program, self.relations));
        let mut offered = Vec::new();
        for round in 1.. {
            for place in 0..self.inboxes.len() {
                offered.push(self.take(place)?);
            }
            let Some(rounds) = &mut self.rounds else { break };
            if !rounds.advance(offered.drain(..)) {
                break;
            }
            let mut has_merged = false;
            for (inbox, &relation) in self.inboxes.iter_mut().zip(self.relations) {
                if let Some(merger) = &mut inbox.merger {
                    rounds.subsume(relation, merger.take_outgrown());
                    has_merged = true;
                }
            }
            if has_merged {
                rounds.forget();
            }
            for (place, &relation) in self.relations.iter().enumerate() {
                self.spend(place, self.len(relation, Part::Recent))?;
            }
            if let Some(rule) =
                self.inboxes.iter().find_map(|it| it.last.filter(|_| round % ROUNDS_UNTIMED == 0))
            {
                self.database.meter.check_time().map_err(|limit| self.blame(rule, limit.into()))?;
            }
            let mut records = records.iter_mut();
            if !plan.subsumptions.is_empty() {
                plan.subsumptions.iter().zip(&mut records).try_for_each(|(rule, it)| self.apply(rule, it))?;
                self.rounds.iter_mut().for_each(Rounds::forget);
            }
            plan.each_round.iter().zip(records).try_for_each(|(rule, it)| self.apply(rule, it))?;
        }
        Ok(self.rounds.map_or_else(Vec::new, Rounds::complete))
    }

    /// Empties the inbox at `place`, and gives what its relation admits.
    fn take(&mut self, place: usize) -> Result<Table, Error> {
        let Inbox { derived, chooser, splitter, merger, last } = &mut self.inboxes[place];
        let mut table = chooser.admit(derived.take());
        if let Some(splitter) = splitter {
            table = splitter.admit(table, &self.database.symbols().sets);
        }
        match (merger, *last) {
            (Some(merger), Some(rule)) => {
                merger.admit(table, self.database).map_err(|it| self.blame(rule, it))
            }
            _ => Ok(table),
        }
    }

    fn len(&self, relation: RelationId, part: Part) -> usize {
        match self.rounds.as_ref().filter(|_| part != Part::Complete) {
            Some(rounds) => rounds.len(relation, part),
            None => self.database.complete(relation).tuples().len(),
        }
    }

    /// Runs a rule, and puts what it gives where it belongs.
    fn apply(&mut self, rule: &'p RulePlan, record: &mut Record) -> Result<(), Error> {
        if rule.needs.iter().any(|&(relation, part)| self.len(relation, part) == 0) {
            return Ok(());
        }
        let program = &self.database.program;
        let start = program.profile.is_started().then(Instant::now);
        let derived = self.derive(rule, record);
        let written = rule.rule(program);
        if let Some(start) = start {
            let tuples = derived.as_ref().map_or(0, Table::len);
            program.profile.record(written.span, program.info(rule.head).name(), start.elapsed(), tuples);
        }
        let derived = derived.map_err(|fault| self.blame(rule, fault))?;
        match &self.rounds {
            _ if derived.is_empty() => {}
            Some(rounds) if written.subsumes => rounds.subsume(rule.head, derived),
            _ => {
                let inbox = &mut self.inboxes[place(self.relations, rule.head)];
                inbox.derived.add(derived);
                inbox.last = Some(rule);
                self.database.check_size(inbox.derived.len()).map_err(|fault| self.blame(rule, fault))?;
            }
        }
        Ok(())
    }

    /// What a rule gives, by whichever of its plans promises to be cheaper.
    fn derive(&mut self, rule: &RulePlan, record: &mut Record) -> Result<Table, Fault> {
        let effort = |limit| Effort::new(self.database.meter, limit);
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

    fn run(&mut self, rule: &RulePlan, strategy: Strategy, effort: &Effort) -> Result<Table, Fault> {
        let plan = rule.plan(&self.database.program, strategy);
        match &mut self.rounds {
            Some(rounds) => rounds.prepare(plan),
            None => effort.review()?,
        }
        let Run { database, rounds, memo, .. } = self;
        Reader { database, rounds: rounds.as_ref(), effort, memo, on_undefined: OnUndefined::Stop }
            .run(plan, Table::unit())
    }

    /// Counts new tuples of the relation at `place` against the budget. Facts that were given are free.
    fn spend(&self, place: usize, tuples: usize) -> Result<(), Error> {
        let Some(rule) = self.inboxes[place].last.filter(|_| tuples > 0) else { return Ok(()) };
        self.database.spend(tuples).map_err(|fault| self.blame(rule, fault))
    }

    fn blame(&self, rule: &RulePlan, fault: Fault) -> Error {
        let program = &self.database.program;
        let what = format!("this rule for `{}`", program.info(rule.head).name());
        fault.into_error(&what, program.sources.locate(rule.rule(program).span))
    }
}
