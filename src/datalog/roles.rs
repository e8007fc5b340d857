//! Warns of swapped arguments: a variable that stands in two columns whose numbers mean different things.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Program;
use super::ir::Rule;
use super::program::Relation;
use crate::text::{Diagnostic, Severity, Span};

impl Program {
    /// The warnings for the rules of the files from number `first_file` on.
    pub fn swaps(&self, first_file: usize) -> impl Iterator<Item = Diagnostic> {
        // Without such files, the stored rules need not be unpacked.
        let relations = self.relations.iter().filter(|_| self.sources.iter().nth(first_file).is_some());
        let rules = relations.flat_map(Relation::rules);
        let swaps = self.swaps_in(rules.filter(|rule| rule.span.source as usize >= first_file));
        swaps.into_iter().map(|(span, warning)| warning.at(self.sources.locate(span)))
    }

    pub(super) fn swaps_in<'r>(&self, rules: impl Iterator<Item = &'r Rule>) -> Vec<(Span, Diagnostic)> {
        // The alternatives of one clause have the same places.
        let (mut swaps, mut reported) = (Vec::new(), FxHashSet::default());
        for rule in rules {
            let (mut atoms, mut roles) = (Vec::new(), FxHashMap::default());
            rule.each_atom(|atom, _| atoms.push(atom));
            for atom in atoms.into_iter().chain([&rule.head]) {
                // The head of a query is no relation.
                let Some(Relation { info, roles: declared, .. }) = self.relations.get(atom.relation.0) else {
                    continue;
                };
                for (term, role) in atom.terms.iter().zip(declared) {
                    let Some((var, here)) = term.var().zip(role.as_ref()) else { continue };
                    let first = *roles.entry(var).or_insert(here);
                    if first != here && reported.insert((term.span.source, term.span.start)) {
                        let name = rule.variables[var.0].name.as_deref().unwrap_or_default();
                        let warning = Diagnostic::new(
                            Severity::Warning,
                            format!("`{name}` is a {first}, not a {here}"),
                        );
                        swaps.push((
                            term.span,
                            warning.with_help(format!("check the order of the arguments of `{info}`")),
                        ));
                    }
                }
            }
        }
        swaps
    }
}
