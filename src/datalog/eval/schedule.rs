//! Decides which strata to evaluate, and evaluates those that do not depend on each other side by side.
//!
//! Strings and sets are numbered as they are made, and a `choice-domain` goes by those numbers. So the strata that
//! use them keep their order, and the result is the same for any number of threads.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use super::Database;
use super::store::{Complete, Store};
use crate::Error;
use crate::cells::locked;
use crate::datalog::RelationId;
use crate::datalog::ir::Rule;
use crate::datalog::tuples::Table;
use crate::parallel::{self, Team};

/// A database with fewer tuples is evaluated on one thread.
const LARGE: usize = 1 << 12;

/// After so many more tuples the threads meet, so that relations that have served can be emptied.
const MEET_AFTER: usize = 1 << 22;

impl Database<'_> {
    /// Evaluates `relations`, and all that they depend on.
    pub fn evaluate_all(&self, relations: &[RelationId]) -> Result<(), Error> {
        let strata = self.strata_for(relations);
        for (at, &stratum) in strata.iter().enumerate() {
            if !self.is_evaluated(stratum) {
                self.evaluate_first(&strata[at..])?;
            }
        }
        Ok(())
    }

    /// Evaluates the relations `wanted`, and empties each other one once they have no more need of it.
    /// No other can be asked for afterwards.
    pub fn keep_only(&mut self, wanted: &[RelationId]) -> Result<(), Error> {
        let program = self.shared_program();
        let strata = self.strata_for(wanted);
        let touched = |stratum: usize| {
            let own = &program.strata[stratum].relations;
            let rules = own.iter().flat_map(|&id| program.relation(id).rules());
            rules.flat_map(Rule::reads).chain(own.iter().copied())
        };
        let mut last_reader = vec![None; self.stores.len()];
        strata.iter().for_each(|&stratum| touched(stratum).for_each(|id| last_reader[id.0] = Some(stratum)));
        wanted.iter().for_each(|id| last_reader[id.0] = None);
        for (at, &stratum) in strata.iter().enumerate() {
            if !self.is_evaluated(stratum) {
                self.evaluate_first(&strata[at..])?;
            }
            for id in touched(stratum).filter(|id| last_reader[id.0] == Some(stratum)) {
                let nothing = Complete::new(Table::empty(program.relation(id).arity()));
                self.stores[id.0] = Store { facts: None, complete: nothing.into() };
            }
        }
        Ok(())
    }

    /// The strata that are still to be evaluated for `relations`, in an order that will do.
    fn strata_for(&self, relations: &[RelationId]) -> Vec<usize> {
        let mut needed = fixedbitset::FixedBitSet::with_capacity(self.program.strata.len());
        let mut waiting = Vec::from_iter(relations.iter().map(|&id| self.program.relation(id).stratum));
        while let Some(stratum) = waiting.pop() {
            if !needed.contains(stratum) && !self.is_evaluated(stratum) {
                needed.insert(stratum);
                waiting.extend(&self.program.strata[stratum].needs);
            }
        }
        needed.ones().collect()
    }

    /// Evaluates the first of `strata`, and perhaps others.
    fn evaluate_first(&self, strata: &[usize]) -> Result<(), Error> {
        // A supplier asks its own questions, so nothing runs beside it.
        let is_derived = |stratum: &&usize| self.supplier_of(**stratum).is_none();
        let size = self.given + self.size.load(Relaxed);
        if size < LARGE
            || !strata.get(..2).is_some_and(|it| it.iter().all(|it| is_derived(&it)))
            || !parallel::can_share(size / LARGE)
        {
            return self.evaluate(strata[0]);
        }
        let strata = strata.iter().take_while(is_derived).copied().filter(|&it| !self.is_evaluated(it));
        let schedule = Schedule::new(self, strata.collect());
        Team::gather(|team| schedule.work(team));
        locked(&schedule.progress).failure.take().map_or(Ok(()), |(_, error)| Err(error))
    }
}

/// Some strata, which are known by their places in its list.
struct Schedule<'d> {
    database: &'d Database<'d>,
    strata: Vec<usize>,
    /// For each, those that wait for it.
    followers: Vec<Vec<usize>>,
    /// The size of the database past which no other stratum is begun.
    most_size: usize,
    progress: Mutex<Progress>,
}

struct Progress {
    /// For each stratum, how many it still waits for.
    awaited: Vec<usize>,
    ready: BinaryHeap<Reverse<usize>>,
    /// The first stratum in the list that has failed. Those before it go on, since one of them might fail too.
    failure: Option<(usize, Error)>,
}

impl<'d> Schedule<'d> {
    fn new(database: &'d Database<'d>, strata: Vec<usize>) -> Schedule<'d> {
        let (mut followers, mut awaited) = (vec![Vec::new(); strata.len()], vec![0; strata.len()]);
        let mut last_with_symbols = None;
        for (at, &number) in strata.iter().enumerate() {
            let needs =
                database.program.strata[number].needs.iter().filter_map(|it| strata.binary_search(it).ok());
            let uses_symbols = database.program.plan(number).uses_symbols;
            for earlier in needs.chain(uses_symbols.then(|| last_with_symbols.replace(at)).flatten()) {
                followers[earlier].push(at);
                awaited[at] += 1;
            }
        }
        let ready = (0..strata.len()).filter(|&at| awaited[at] == 0).map(Reverse).collect();
        let most_size = database.size.load(Relaxed).saturating_add(MEET_AFTER);
        Schedule {
            database,
            strata,
            followers,
            most_size,
            progress: Mutex::new(Progress { awaited, ready, failure: None }),
        }
    }

    /// Evaluates strata for as long as one is ready, and gets help if more are.
    fn work<'s>(&'s self, team: Team<'_, 's>) {
        let mut progress = locked(&self.progress);
        while let Some(Reverse(at)) = progress.ready.pop() {
            let is_wanted = match &progress.failure {
                Some((failed, _)) => at < *failed,
                None => at == 0 || self.database.size.load(Relaxed) <= self.most_size,
            };
            if !is_wanted {
                continue;
            }
            let are_more_ready = !progress.ready.is_empty();
            drop(progress);
            if are_more_ready && self.database.count_read(self.strata[at]) >= LARGE / 4 {
                team.recruit(|team| self.work(team));
            }
            let outcome = self.database.evaluate(self.strata[at]);
            progress = locked(&self.progress);
            if let Err(error) = outcome {
                progress.failure = progress.failure.take().filter(|it| it.0 < at).or(Some((at, error)));
                continue;
            }
            for &follower in &self.followers[at] {
                progress.awaited[follower] -= 1;
                if progress.awaited[follower] == 0 {
                    progress.ready.push(Reverse(follower));
                }
            }
        }
    }
}

impl Database<'_> {
    /// How many tuples the relations have that a stratum reads from earlier ones.
    fn count_read(&self, stratum: usize) -> usize {
        let read =
            self.program.strata[stratum].needs.iter().flat_map(|&it| &self.program.strata[it].relations);
        read.map(|&id| self.complete(id).tuples().len()).sum()
    }
}
