//! Evaluation on datafrog.
//!
//! A complete relation is a datafrog `Relation`, a growing one a `Variable`, a stratum an `Iteration`, and a
//! join a leapjoin.

mod aggregate;
mod batch;
mod choice;
mod components;
mod compute;
mod cursor;
mod effort;
mod fault;
mod fork;
mod growing;
mod join;
mod leapers;
mod merger;
mod operands;
mod splitter;
mod store;
mod stratum;

use std::cell::{self, Ref, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use fault::{Fault, OnUndefined};

use effort::Effort;
use store::{Complete, Index, Store};

use super::ir::Rule;
use super::plan::Plan;
use super::tuples::{Cell, Sets, Symbols, Table};
use super::{Program, RelationId};
use crate::Error;
use crate::budget::Meter;
use crate::text::Diagnostic;

/// A source of facts that are too costly to load before a question depends on them.
pub(crate) trait Supplier {
    /// The facts of `relation`. It may ask `database` for any relation that does not depend on that one.
    fn supply(&self, relation: RelationId, database: &Database) -> Result<Table, Error>;
}

/// Facts, and what a [`Program`] derives from them. A stratum is evaluated when it is first needed.
pub(crate) struct Database<'s> {
    program: Arc<Program>,
    symbols: RefCell<Symbols>,
    stores: Vec<Store>,
    suppliers: FxHashMap<RelationId, &'s dyn Supplier>,
    patterns: RefCell<FxHashMap<Cell, Option<regex::Regex>>>,
    /// Who is told of doubtful facts, and of a malformed pattern if that is not to be an error.
    warn: Option<fn(&Diagnostic)>,
    meter: Meter,
    /// The tuples, strings and sets derived so far.
    size: cell::Cell<usize>,
    /// How many questions have been answered in a [fork](Database::fork).
    forks: cell::Cell<usize>,
}

impl<'s> Database<'s> {
    /// A database without facts. `symbols` holds the strings that the facts will refer to.
    pub fn new(program: Arc<Program>, mut symbols: Symbols, meter: Meter) -> Self {
        // So that their numbers, which `choice-domain` goes by, do not depend on what is asked first.
        symbols.extend(&program.texts);
        let stores = program.relations.iter().map(|_| Store::default()).collect();
        Database {
            program,
            symbols: RefCell::new(symbols),
            stores,
            suppliers: FxHashMap::default(),
            patterns: RefCell::default(),
            warn: None,
            meter,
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
        let all = known.iter().fold(facts, |facts, known| facts.merge(known.table.clone()));
        *known = Some(Index::new(all));
    }

    /// Leaves the facts of a relation that has no rules to `supplier`, which is asked when they are first needed.
    pub fn defer(&mut self, relation: RelationId, supplier: &'s dyn Supplier) {
        assert!(self.program.relation(relation).rules.is_empty());
        self.suppliers.insert(relation, supplier);
    }

    pub(super) fn symbols_mut(&mut self) -> &mut Symbols {
        self.symbols.get_mut()
    }

    pub fn meter(&self) -> Meter {
        self.meter
    }

    pub fn intern(&self, text: &str) -> Cell {
        self.symbols.borrow_mut().intern(text)
    }

    /// The set that `make` interns. If it is new, it counts against the budget.
    pub(super) fn make_set(&self, make: impl FnOnce(&mut Sets) -> Cell) -> Result<Cell, Fault> {
        let sets = &mut self.symbols.borrow_mut().sets;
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

    pub fn symbols(&self) -> Ref<'_, Symbols> {
        self.symbols.borrow()
    }

    /// The tuples of a relation.
    pub fn relation(&self, relation: RelationId) -> Result<&Table, Error> {
        self.strata_for(&[relation]).into_iter().try_for_each(|stratum| self.evaluate(stratum))?;
        Ok(self.complete(relation).tuples())
    }

    /// Evaluates the relations `wanted`, and empties each other one as soon as they have no more need of it.
    /// No other can be asked for afterwards.
    pub fn keep_only(&mut self, wanted: &[RelationId]) -> Result<(), Error> {
        let program = self.shared_program();
        let strata = self.strata_for(wanted);
        let touched = |stratum: usize| {
            let own = &program.strata[stratum].relations;
            let rules = own.iter().flat_map(|&id| &program.relation(id).rules);
            rules.flat_map(Rule::reads).chain(own.iter().copied())
        };
        let mut last_reader = vec![None; self.stores.len()];
        strata.iter().for_each(|&stratum| touched(stratum).for_each(|id| last_reader[id.0] = Some(stratum)));
        wanted.iter().for_each(|id| last_reader[id.0] = None);
        for stratum in strata {
            self.evaluate(stratum)?;
            for id in touched(stratum).filter(|id| last_reader[id.0] == Some(stratum)) {
                let nothing = Complete::from(Table::empty(program.relation(id).arity()));
                self.stores[id.0] = Store { facts: None, complete: nothing.into() };
            }
        }
        Ok(())
    }

    fn is_evaluated(&self, stratum: usize) -> bool {
        self.stores[self.program.strata[stratum].relations[0].0].complete.get().is_some()
    }

    /// The strata that are still to be evaluated for `relations`, in an order that will do.
    fn strata_for(&self, relations: &[RelationId]) -> BTreeSet<usize> {
        let mut needed = BTreeSet::new();
        let mut waiting = Vec::from_iter(relations.iter().map(|&id| self.program.relation(id).stratum));
        while let Some(stratum) = waiting.pop() {
            if !self.is_evaluated(stratum) && needed.insert(stratum) {
                waiting.extend(&self.program.strata[stratum].needs);
            }
        }
        needed
    }

    fn evaluate(&self, stratum: usize) -> Result<(), Error> {
        // A supplier's own questions may have needed it.
        if self.is_evaluated(stratum) {
            return Ok(());
        }
        let relations = &self.program.strata[stratum].relations;
        let size = self.size.get();
        let tables = match self.suppliers.get(&relations[0]) {
            Some(supplier) => vec![self.supplied(relations[0], *supplier)?],
            None => stratum::evaluate(self, stratum).inspect_err(|_| self.size.set(size))?,
        };
        for (relation, table) in relations.iter().zip(tables) {
            self.stores[relation.0].complete.get_or_init(|| table);
        }
        Ok(())
    }

    fn supplied(&self, relation: RelationId, supplier: &dyn Supplier) -> Result<Complete, Error> {
        let facts = supplier.supply(relation, self)?;
        let blame =
            |fault: Fault| fault.into_error(&format!("`{}`", self.program.info(relation).name()), None);
        self.check_size(facts.len()).and_then(|()| self.spend(facts.len())).map_err(blame)?;
        Ok(facts.into())
    }

    /// Runs a plan whose relations have all been evaluated.
    pub(super) fn run(
        &self,
        plan: &Plan,
        bindings: Table,
        on_undefined: OnUndefined,
    ) -> Result<Table, Fault> {
        let effort = Effort::new(self.meter, None);
        effort.review()?;
        let memo = &aggregate::Memo::default();
        join::Reader { database: self, rounds: None, effort: &effort, memo, on_undefined }.run(plan, bindings)
    }

    /// Whether `row` is among the facts that `relation` was given.
    pub(super) fn is_given(&self, relation: RelationId, row: &[Cell]) -> bool {
        let Store { facts, complete } = &self.stores[relation.0];
        let supplied =
            complete.get().filter(|_| self.suppliers.contains_key(&relation)).map(Complete::tuples);
        let given = supplied.or(facts.as_ref().map(|facts| &facts.table));
        given.is_some_and(|facts| facts.contains(row))
    }

    fn complete(&self, relation: RelationId) -> &Complete {
        self.stores[relation.0].complete.get().expect("a relation is evaluated before it is read")
    }

    /// Counts tuples that are kept against the budget.
    pub(super) fn spend(&self, tuples: usize) -> Result<(), Fault> {
        self.size.set(self.size.get() + tuples);
        Ok(self.meter.check_tuples(self.size.get())?)
    }

    /// Checks that there is room for `passing` more tuples.
    fn check_size(&self, passing: usize) -> Result<(), Fault> {
        Ok(self.meter.check_tuples(self.size.get() + passing)?)
    }
}
