//! Built-in rules whose facts are an automaton, not a grammar. They are compiled when they are first needed.

use std::sync::{Arc, OnceLock};

use super::tuples::Cell;
use super::{Database, Library, Program, Symbols, Table};
use crate::budget::{Exhausted, Meter};
use crate::text::Source;

/// The name and the text of each of these files under `rules/`.
macro_rules! rule_files {
    ($($name:literal),*) => {
        [$((
            concat!("rules/", $name, ".dl"),
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/", $name, ".dl")),
        )),*]
    };
}
pub(crate) use rule_files;

/// Rule files that make one program.
pub(crate) struct Standalone {
    files: &'static [(&'static str, &'static str)],
    program: OnceLock<Arc<Program>>,
}

/// What a [`Standalone`] program derives from some facts.
pub(crate) struct Derived {
    database: Database<'static>,
    meter: Meter,
}

impl Standalone {
    pub const fn new(files: &'static [(&'static str, &'static str)]) -> Standalone {
        Standalone { files, program: OnceLock::new() }
    }

    /// Gives each named relation its facts. Nothing is evaluated yet.
    pub fn on<'n>(&self, facts: impl IntoIterator<Item = (&'n str, Table)>, meter: Meter) -> Derived {
        let program = self.program.get_or_init(|| {
            let files = self.files.iter().map(|&(name, text)| Source::new(name, text)).collect();
            let program = Program::compile(Library { files, ..Library::default() }, []);
            Arc::new(program.expect("the built-in rules compile"))
        });
        let mut database = Database::new(Arc::clone(program), Symbols::default(), meter.for_states());
        for (name, table) in facts {
            database.insert(program.builtin(name), table);
        }
        Derived { database, meter }
    }
}

impl Derived {
    /// The tuples of the relations `names`, which are evaluated now if they were not before.
    pub fn tables<const N: usize>(&self, names: [&str; N]) -> Result<[&Table; N], Exhausted> {
        let mut tables = Vec::new();
        for name in names {
            let table = self.database.relation(self.database.program().builtin(name));
            tables.push(table.map_err(|_| self.meter.states_exhausted())?);
        }
        Ok(std::array::from_fn(|at| tables[at]))
    }

    /// The members of a set that some tuple has, in ascending order.
    pub fn members(&self, set: Cell) -> Vec<Cell> {
        self.database.symbols().sets.members(set).to_vec()
    }
}
