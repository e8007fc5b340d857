//! Evaluation on datafrog.
//!
//! A complete relation is a datafrog `Relation`, a growing one a `Variable`, a stratum an `Iteration`, and a
//! join a leapjoin. Arities are known only at run time, so each of these is instantiated for a few fixed
//! widths and stored with its width erased.

mod aggregate;
mod choice;
mod compute;
mod cursor;
mod fork;
mod growing;
mod join;
mod repeats;
mod store;
mod stratum;
mod symbols;
mod table;
mod tuple;

use std::cell::{self, Ref, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use symbols::Symbols;
pub(crate) use table::Table;
pub(super) use tuple::{Cell, MAX_WIDTH};

use store::{Complete, Store};

use super::plan::Plan;
use super::{Directive, Program, RelationId};
use crate::Error;
use crate::budget::{Exhausted, Meter};
use crate::text::{Diagnostic, Location, Source};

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
    /// Who is told of a malformed pattern, if that is not to be an error.
    warn: Option<fn(&Diagnostic)>,
    meter: Meter,
    /// The tuples and strings derived so far.
    size: cell::Cell<usize>,
    /// How many questions have been answered in a [fork](Database::fork).
    forks: cell::Cell<usize>,
}

impl<'s> Database<'s> {
    /// A database without facts. `symbols` holds the strings that the facts will refer to.
    pub fn new(program: Arc<Program>, mut symbols: Symbols, meter: Meter) -> Self {
        // So that their numbers, which `choice-domain` goes by, do not depend on what is asked first.
        program.texts.iter().for_each(|text| _ = symbols.intern(text));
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

    /// Gives a relation facts. This must come before any question.
    pub fn insert(&mut self, relation: RelationId, facts: Table) {
        assert_eq!(facts.arity(), self.program.relation(relation).arity());
        let store = &mut self.stores[relation.0];
        store.facts = Some(store.facts.take().into_iter().fold(facts, Table::merge));
    }

    /// Leaves the facts of a relation that has no rules to `supplier`, which is asked when they are first needed.
    pub fn defer(&mut self, relation: RelationId, supplier: &'s dyn Supplier) {
        assert!(self.program.relation(relation).rules.is_empty());
        self.suppliers.insert(relation, supplier);
    }

    /// Gives a relation the facts in `source`, which is the text of its `input`.
    pub fn read(&mut self, input: &Directive, source: &Source) -> Result<(), Error> {
        let facts = input.read(&self.program, source, self.symbols.get_mut())?;
        self.insert(input.relation, facts);
        Ok(())
    }

    pub fn meter(&self) -> Meter {
        self.meter
    }

    pub(super) fn intern(&self, text: &str) -> Cell {
        self.symbols.borrow_mut().intern(text)
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn symbols(&self) -> Ref<'_, Symbols> {
        self.symbols.borrow()
    }

    /// The tuples of a relation.
    pub fn relation(&self, relation: RelationId) -> Result<&Table, Error> {
        let program = &self.program;
        let is_done =
            |stratum: usize| self.stores[program.strata[stratum].relations[0].0].complete.get().is_some();
        let mut needed = BTreeSet::new();
        let mut waiting = vec![program.relation(relation).stratum];
        while let Some(stratum) = waiting.pop() {
            if !is_done(stratum) && needed.insert(stratum) {
                waiting.extend(&program.strata[stratum].needs);
            }
        }
        // A supplier's own questions may complete some of them.
        for number in needed.into_iter().filter(|&number| !is_done(number)) {
            let first = program.strata[number].relations[0];
            if let Some(supplier) = self.suppliers.get(&first) {
                let facts = supplier.supply(first, self)?;
                let name = format!("`{}`", program.info(first).name());
                self.check(facts.len())
                    .and_then(|()| self.spend(facts.len()))
                    .map_err(|it| it.into_error(&name, None))?;
                self.stores[first.0].complete.get_or_init(|| Complete::new(facts, None));
                continue;
            }
            let size = self.size.get();
            let tables = stratum::evaluate(self, number).inspect_err(|_| self.size.set(size))?;
            for (relation, table) in program.strata[number].relations.iter().zip(tables) {
                self.stores[relation.0].complete.get_or_init(|| table);
            }
        }
        Ok(self.complete(relation).tuples())
    }

    /// Runs a plan whose relations have all been evaluated.
    pub(super) fn run(&self, plan: &Plan, bindings: Table) -> Result<Table, Fault> {
        join::Reader { database: self, rounds: None }.run(plan, bindings)
    }

    fn facts(&self, relation: RelationId) -> Table {
        self.stores[relation.0].facts.clone().unwrap_or(Table::empty(self.program.relation(relation).arity()))
    }

    /// Whether `row` is among the facts that `relation` was given.
    pub(super) fn is_given(&self, relation: RelationId, row: &[Cell]) -> bool {
        let Store { facts, complete } = &self.stores[relation.0];
        let supplied =
            complete.get().filter(|_| self.suppliers.contains_key(&relation)).map(Complete::tuples);
        supplied.or(facts.as_ref()).is_some_and(|facts| facts.contains(row))
    }

    fn complete(&self, relation: RelationId) -> &Complete {
        self.stores[relation.0].complete.get().expect("a relation is evaluated before it is read")
    }

    /// Counts tuples that are kept against the budget.
    pub(super) fn spend(&self, tuples: usize) -> Result<(), Fault> {
        self.size.set(self.size.get() + tuples);
        Ok(self.meter.check_tuples(self.size.get())?)
    }

    /// Checks the clock, and that there is room for `passing` more tuples.
    fn check(&self, passing: usize) -> Result<(), Fault> {
        self.meter.check_time()?;
        Ok(self.meter.check_tuples(self.size.get() + passing)?)
    }
}

/// Why a plan stopped.
#[derive(Clone, Debug)]
pub(super) enum Fault {
    Exhausted(Exhausted),
    /// An operation has no result.
    Undefined(String),
}

impl From<Exhausted> for Fault {
    fn from(exhausted: Exhausted) -> Fault {
        Fault::Exhausted(exhausted)
    }
}

impl Fault {
    fn too_wide() -> Fault {
        Fault::Undefined(format!("it needs more than {MAX_WIDTH} values at once"))
    }

    /// The error for this fault in `what`, which is a rule or a query.
    pub fn into_error(self, what: &str, location: Option<Location>) -> Error {
        match self {
            Fault::Exhausted(limit) => {
                Error::Budget(limit.diagnostic(&format!("evaluating {what}")).at(location))
            }
            Fault::Undefined(cause) => {
                Error::Rules(Diagnostic::error(format!("{what} fails: {cause}")).at(location))
            }
        }
    }
}
