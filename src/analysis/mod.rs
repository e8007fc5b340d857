//! Grammar → facts → rules → answers.

mod argument;
mod comments;
mod counterexample;
mod facts;
mod finding;
mod names;
mod pages;
mod parsers;
mod rules;
mod sets;
mod structure;
mod tokens;
mod typed;
mod verify;
mod why;

#[path = "../../rules/papers/de_bakker.rs"]
mod de_bakker_rules;
#[path = "../../rules/papers/mcnaughton.rs"]
mod mcnaughton_rules;
#[path = "../../rules/papers/textbooks.rs"]
mod textbook_rules;

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

pub(crate) use comments::{allowances, allowed_by_comments};
pub use finding::Finding;
pub(crate) use finding::WARNINGS;
pub(crate) use pages::{LINT_PAGES, LintPage, unknown_code};
pub(crate) use parsers::{Expectation, augment, describe_cause, describe_conflicts, groups, own_method};
pub use rules::{Query, Rules};
pub use typed::FromRow;
pub(crate) use verify::VERIFIABLE;

use crate::datalog::{Database, Rows, Table};
use crate::text::{Diagnostic, closest};
use crate::{Budget, Error, Grammar};

/// What some [`Rules`] derive about one [`Grammar`].
///
/// A relation is computed when it is first needed, and then kept. The [`Budget`] is for all questions together.
pub struct Analysis<'g> {
    grammar: &'g Grammar,
    rules: Rules,
    database: Database<'g>,
    /// A database shares its own work among threads, but takes one question at a time.
    one_at_a_time: PhantomData<Cell<()>>,
}

impl fmt::Debug for Analysis<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis").field("grammar", &self.grammar.file()).finish_non_exhaustive()
    }
}

impl<'g> Analysis<'g> {
    /// Loads `grammar` as facts, and starts the budget's clock.
    pub fn new(grammar: &'g Grammar, rules: &Rules, budget: Budget) -> Analysis<'g> {
        let mut database = facts::load(grammar, Arc::clone(&rules.program), budget.start(), |_| true);
        rules.inputs.iter().for_each(|input| database.add(input));
        Analysis { grammar, rules: rules.clone(), database, one_at_a_time: PhantomData }
    }

    /// The rows of a relation (`nullable`), or of a rule body (`first(a, t), nullable(a)`) whose variables are
    /// the columns. A body without variables has one empty row if it holds.
    pub fn rows(&self, query: &str) -> Result<Rows, Error> {
        self.query(&self.rules.query(query)?)
    }

    /// Like [`rows`](Self::rows), for a query that is compiled once and put to many grammars.
    pub fn query(&self, query: &Query) -> Result<Rows, Error> {
        if Arc::ptr_eq(&query.program, &self.rules.program) {
            self.database.answer(&query.goal)
        } else {
            self.rows(query.goal.text())
        }
    }

    /// The tuples of a built-in relation, public or not. A symbol is its [`SymbolId`](crate::SymbolId)'s number.
    pub(crate) fn table(&self, name: &str) -> Result<&Table, Error> {
        self.database.relation(self.rules.program.builtin(name))
    }

    /// An error for each string in `query` that can match nothing, because no symbol is spelled so.
    pub(crate) fn unknown_symbols(&self, query: &Query) -> Vec<Diagnostic> {
        let mut unknown = Vec::new();
        let mut seen = BTreeSet::new();
        for mention in query.goal.mentions() {
            if self.grammar.symbol(mention.text).is_some() || self.rules.program.has_text(mention.text) {
                continue;
            }
            // Rules can also compute strings.
            let Ok(table) = self.database.relation(mention.relation) else { continue };
            let symbols = self.database.symbols();
            let cells: BTreeSet<u32> = table.rows().map(|row| row[mention.column]).collect();
            let present = cells.iter().map(|&cell| symbols.text(cell));
            if present.clone().all(|text| text != mention.text) && seen.insert(mention.text) {
                let names = self.grammar.symbols().map(|symbol| self.grammar.name(symbol));
                let constants = self.rules.program.head_texts(mention.relation, mention.column);
                let near = closest(mention.text, names.chain(present).chain(constants));
                let error = Diagnostic::error(format!("the grammar has no symbol `{}`", mention.text));
                unknown.push(error.at(mention.location).suggesting(near));
            }
        }
        unknown
    }
}
