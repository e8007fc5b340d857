//! Evaluation on datafrog.
//!
//! A relation's tuples are datafrog `Relation`s, the rounds of a stratum those of an `Iteration`, and a join is a
//! leapjoin.

mod aggregate;
mod batch;
mod choice;
mod components;
mod compute;
mod effort;
mod fault;
mod few;
mod fork;
mod growing;
mod join;
mod leap;
mod leapers;
mod matches;
mod merger;
mod novelty;
mod repeats;
mod schedule;
mod splitter;
mod store;
mod stratum;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub(super) use fault::{Fault, OnUndefined};

use effort::Effort;
use store::{Complete, Store};

use super::plan::Plan;
use super::tuples::{Cell, Sets, Symbols, Table};
use super::{Program, RelationId};
use crate::Error;
use crate::budget::Meter;
use crate::text::Diagnostic;

/// A source of facts that are too costly to load before a question depends on them.
pub(crate) trait Supplier: Sync {
    /// The facts of `relation`. It may ask `database` for any relation that does not depend on that one.
    fn supply(&self, relation: RelationId, database: &Database) -> Result<Table, Error>;
}

/// Facts, and what a [`Program`] derives from them. A stratum is evaluated when it is first needed.
pub(crate) struct Database<'s> {
    program: Arc<Program>,
    /// Only one thread at a time evaluates rules that use them, so the lock is never contended for long.
    symbols: RwLock<Symbols>,
    stores: Vec<Store>,
    suppliers: FxHashMap<RelationId, &'s dyn Supplier>,
    patterns: Mutex<FxHashMap<Cell, Option<regex::Regex>>>,
    /// Who is told of doubtful facts, and of a malformed pattern if that is not to be an error.
    warn: Option<fn(&Diagnostic)>,
    meter: Meter,
    /// How many rules have run outside a recursion.
    runs: AtomicUsize,
    /// The relations without tuples, of each small arity. Most are such for a small grammar.
    empty: [OnceLock<Arc<Complete>>; 6],
    /// How many facts it has been given.
    given: usize,
    /// The tuples, strings and sets derived so far.
    size: AtomicUsize,
    /// How many questions have been answered in a [fork](Database::fork).
    forks: AtomicUsize,
}

impl<'s> Database<'s> {
    /// A database without facts. `symbols` holds the strings that the facts will refer to.
    pub fn new(program: Arc<Program>, mut symbols: Symbols, meter: Meter) -> Self {
        // So that their numbers, which `choice-domain` goes by, do not depend on what is asked first.
        symbols.extend(&program.texts);
        let stores = program.relations.iter().map(|_| Store::default()).collect();
        Database {
            program,
            symbols: RwLock::new(symbols),
            stores,
            suppliers: FxHashMap::default(),
            patterns: Mutex::default(),
            warn: None,
            meter,
            runs: 0.into(),
            empty: Default::default(),
            given: 0,
            size: 0.into(),
            forks: 0.into(),
        }
    }

    /// Makes a `match` with a malformed pattern fail with a warning, as in Soufflé, where it would be an error.
    pub fn warning_of_bad_patterns(self, warn: fn(&Diagnostic)) -> Self {
        Database { warn: Some(warn), ..self }
    }

    pub(super) fn warn(&self, warning: &Diagnostic) {
        self.warn.inspect(|warn| warn(warning));
    }

    /// Gives a relation facts. This must come before any question.
    pub fn insert(&mut self, relation: RelationId, facts: Table) {
        assert_eq!(facts.arity(), self.program.relation(relation).arity());
        let known = &mut self.stores[relation.0].facts;
        if facts.is_empty() {
            return;
        }
        let all = known.iter().fold(facts, |facts, known| facts.merge(known.tuples().clone()));
        self.given += all.len();
        *known = Some(Complete::new(all));
    }

    /// Leaves the facts of a relation that has no rules to `supplier`, which is asked when they are first needed.
    pub fn defer(&mut self, relation: RelationId, supplier: &'s dyn Supplier) {
        assert!(!self.program.relation(relation).has_rules());
        self.suppliers.insert(relation, supplier);
    }

    pub(super) fn symbols_mut(&mut self) -> &mut Symbols {
        self.symbols.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn meter(&self) -> Meter {
        self.meter
    }

    pub fn intern(&self, text: &str) -> Cell {
        let known = self.symbols().find(text);
        known.unwrap_or_else(|| self.symbols_to_add_to().intern(text))
    }

    fn intern_all(&self, texts: &[SmolStr]) -> Vec<Cell> {
        texts.iter().map(|text| self.intern(text)).collect()
    }

    fn symbols_to_add_to(&self) -> RwLockWriteGuard<'_, Symbols> {
        self.symbols.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// The set that `make` interns. If it is new, it counts against the budget.
    pub(super) fn make_set(&self, make: impl FnOnce(&mut Sets) -> Cell) -> Result<Cell, Fault> {
        let sets = &mut self.symbols_to_add_to().sets;
        let before = sets.weight();
        let set = make(sets);
        self.spend(sets.weight() - before).map(|()| set)
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub(super) fn shared_program(&self) -> Arc<Program> {
        Arc::clone(&self.program)
    }

    pub fn symbols(&self) -> RwLockReadGuard<'_, Symbols> {
        self.symbols.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The tuples of a relation.
    pub fn relation(&self, relation: RelationId) -> Result<&Table, Error> {
        if self.stores[relation.0].complete.get().is_none() {
            self.evaluate_all(&[relation])?;
        }
        Ok(self.complete(relation).tuples())
    }

    fn is_evaluated(&self, stratum: usize) -> bool {
        self.stores[self.program.strata[stratum].relations[0].0].complete.get().is_some()
    }

    fn supplier_of(&self, stratum: usize) -> Option<&'s dyn Supplier> {
        let relation = self.program.strata[stratum].relations[0];
        (!self.program.relation(relation).has_rules()).then(|| self.suppliers.get(&relation).copied())?
    }

    /// All the strata that `stratum` needs must be complete.
    fn evaluate(&self, stratum: usize) -> Result<(), Error> {
        let size = self.size.load(Relaxed);
        let Some(supplier) = self.supplier_of(stratum) else {
            return stratum::evaluate(self, stratum).inspect_err(|_| self.size.store(size, Relaxed));
        };
        let relation = self.program.strata[stratum].relations[0];
        self.supplied(relation, supplier).map(|facts| self.finish(relation, facts))
    }

    /// `tuples` as those of a complete relation.
    fn completed(&self, tuples: Table) -> Arc<Complete> {
        match self.empty.get(tuples.arity()).filter(|_| tuples.is_empty()) {
            Some(empty) => Arc::clone(empty.get_or_init(|| Complete::new(tuples))),
            None => Complete::new(tuples),
        }
    }

    fn finish(&self, relation: RelationId, tuples: Arc<Complete>) {
        _ = self.stores[relation.0].complete.set(tuples);
    }

    fn supplied(&self, relation: RelationId, supplier: &dyn Supplier) -> Result<Arc<Complete>, Error> {
        let facts = supplier.supply(relation, self)?;
        let blame =
            |fault: Fault| fault.into_error(&format!("`{}`", self.program.info(relation).name()), None);
        self.check_size(facts.len()).and_then(|()| self.spend(facts.len())).map_err(blame)?;
        Ok(self.completed(facts))
    }

    /// Runs a plan whose relations have all been evaluated.
    pub(super) fn run(
        &self,
        plan: &Plan,
        bindings: Table,
        on_undefined: OnUndefined,
    ) -> Result<Table, Fault> {
        let effort = Effort::new(&self.meter, None);
        effort.review()?;
        let memo = &aggregate::Memo::default();
        join::Reader { database: self, rounds: None, memo, on_undefined, is_repeatable: true }.run(
            plan,
            Some(bindings),
            &effort,
        )
    }

    /// Whether `row` is among the facts that `relation` was given.
    pub(super) fn is_given(&self, relation: RelationId, row: &[Cell]) -> bool {
        let Store { facts, complete } = &self.stores[relation.0];
        let supplied = complete.get().filter(|_| self.suppliers.contains_key(&relation));
        supplied.or(facts.as_ref()).is_some_and(|facts| facts.tuples().contains(row))
    }

    fn complete(&self, relation: RelationId) -> &Complete {
        self.stores[relation.0].complete.get().expect("a relation is evaluated before it is read")
    }

    /// Counts tuples that are kept against the budget.
    #[inline]
    pub(super) fn spend(&self, tuples: usize) -> Result<(), Fault> {
        if tuples > 0 {
            self.size.fetch_add(tuples, Relaxed);
        }
        self.check_size(0)
    }

    /// Checks that there is room for `passing` more tuples.
    #[inline]
    fn check_size(&self, passing: usize) -> Result<(), Fault> {
        Ok(self.meter.check_tuples(self.size.load(Relaxed) + passing)?)
    }
}
