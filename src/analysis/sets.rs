//! Built-in relations in the shapes that the other algorithms look things up in.

use super::{Analysis, Rules, facts};
use crate::budget::Meter;
use crate::datalog::{Database, Table};
use crate::{Error, Grammar, Production, SymbolId};

impl<'g> Analysis<'g> {
    /// The built-in rules on `grammar`, on the clock of a command whose size limit is meant for its result.
    pub(crate) fn within(grammar: &'g Grammar, meter: Meter) -> Analysis<'g> {
        Analysis::of_some(grammar, meter, |_| true)
    }

    /// The same, on the productions that `keep` accepts.
    pub(crate) fn of_some(
        grammar: &'g Grammar,
        meter: Meter,
        keep: impl Fn(&Production<'_>) -> bool,
    ) -> Analysis<'g> {
        let rules = Rules::builtin();
        let database = facts::load(grammar, rules.program.clone(), meter.with_default_tuples(), keep);
        Analysis { grammar, rules, database, one_at_a_time: Default::default() }
    }

    /// Gives a built-in relation without rules its tuples. This must come before any question.
    pub(crate) fn given(mut self, relation: &str, tuples: Table) -> Analysis<'g> {
        self.database.insert(self.rules.program.builtin(relation), tuples);
        self
    }

    /// Says which codes of findings are not wanted, so that the work for them can be saved. This must come before
    /// any question.
    pub(crate) fn allowing<'c>(self, codes: impl Iterator<Item = &'c str>) -> Analysis<'g> {
        let codes = Table::collect(1, codes.map(|code| [self.database.intern(code)]));
        self.given("allowed", codes)
    }

    /// Says which codes are allowed for which symbols, so that a finding about many can leave those out. This must
    /// come before any question.
    pub(crate) fn allowing_for<'c>(self, pairs: impl Iterator<Item = [&'c str; 2]>) -> Analysis<'g> {
        let pairs = Table::collect(2, pairs.map(|pair| pair.map(|it| self.database.intern(it))));
        self.given("allowed_for", pairs)
    }

    /// The string that a cell of a [`table`](Self::table) stands for.
    pub(crate) fn text(&self, cell: u32) -> String {
        self.database.symbols().text(cell).to_owned()
    }

    /// Whether a relation has a tuple.
    pub(crate) fn holds(&self, relation: &str) -> Result<bool, Error> {
        Ok(!self.table(relation)?.is_empty())
    }

    /// Whether each symbol is in the first column of a relation.
    pub(crate) fn members(&self, relation: &str) -> Result<Vec<bool>, Error> {
        members(self.grammar, &self.database, relation)
    }

    /// For each symbol, the symbols that a binary relation pairs it with, in order.
    pub(crate) fn lists(&self, relation: &str) -> Result<Vec<Vec<SymbolId>>, Error> {
        let mut lists = vec![Vec::new(); self.grammar.symbols().len()];
        self.table(relation)?.rows().for_each(|row| lists[row[0] as usize].push(SymbolId(row[1])));
        Ok(lists)
    }
}

pub(super) fn members(grammar: &Grammar, database: &Database, relation: &str) -> Result<Vec<bool>, Error> {
    let mut members = vec![false; grammar.symbols().len()];
    let table = database.relation(database.program().builtin(relation))?;
    table.rows().for_each(|row| members[row[0] as usize] = true);
    Ok(members)
}
