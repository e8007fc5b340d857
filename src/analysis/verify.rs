//! Checks a relation's tuned rules against its definition under `rules/papers/`, which runs on another engine.

use std::collections::BTreeSet;

use super::de_bakker_rules::trees_without;
use super::{Analysis, textbook_rules};
use crate::{Diagnostic, Error, SymbolId};

/// The relations that have such a definition.
pub(crate) const VERIFIABLE: [&str; 6] =
    ["productive", "reachable", "nullable", "unit_closure", "must_contain", "implies"];

impl Analysis<'_> {
    /// An error with a tuple on which the two definitions of the relation `name` disagree, if there is one.
    pub(crate) fn verify(&self, name: &str) -> Result<Option<Diagnostic>, Error> {
        let tuple = |row: &[u32]| Vec::from_iter(row.iter().copied().map(SymbolId));
        let tuned = BTreeSet::from_iter(self.table(name)?.rows().map(tuple));
        let defined = BTreeSet::from_iter(self.by_definition(name)?);
        Ok(tuned.symmetric_difference(&defined).next().map(|tuple| {
            let names = Vec::from_iter(tuple.iter().map(|&it| self.grammar.name(it))).join(", ");
            let holder = if tuned.contains(tuple) { "the built-in rules" } else { "the paper's definition" };
            Diagnostic::error(format!("{name}({names}) follows only from {holder}"))
                .in_file(self.grammar.file())
        }))
    }

    fn by_definition(&self, name: &str) -> Result<Vec<Vec<SymbolId>>, Error> {
        if !matches!(name, "must_contain" | "implies") {
            return Ok(textbook_rules::tuples(self.grammar, name));
        }
        let (all, mut tuples) = (trees_without(self.grammar, None), Vec::new());
        for b in self.grammar.symbols() {
            let within_budget = self.meter().check_time().and(self.meter().check_tuples(tuples.len()));
            within_budget.map_err(|limit| Error::Budget(limit.diagnostic(&format!("verifying `{name}`"))))?;
            let lacking = trees_without(self.grammar, Some(b));
            let forcing = match name {
                "implies" => all.nodes.difference(&lacking.nodes),
                _ => all.roots.difference(&lacking.roots),
            };
            let subjects = forcing.filter(|&&a| name == "implies" || self.grammar.is_nonterminal(a));
            tuples.extend(subjects.map(|&a| vec![a, b]));
        }
        Ok(tuples)
    }
}
