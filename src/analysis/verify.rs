//! Checks a relation's tuned rules against its definition under `rules/papers/`, which runs on another engine.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::de_bakker_rules::trees_without;
use super::mcnaughton_rules::{self, Classes, set_of};
use super::{Analysis, textbook_rules};
use crate::budget::Exhausted;
use crate::structure::{ClassId, Label, Reduced, StateId};
use crate::{Diagnostic, Error, SymbolId};

/// The relations that have such a definition.
pub(crate) const VERIFIABLE: [&str; 7] =
    ["productive", "reachable", "nullable", "unit_closure", "must_contain", "implies", "distinguishable"];

impl Analysis<'_> {
    /// An error with a tuple on which the two definitions of the relation `name` disagree, if there is one.
    pub(crate) fn verify(&self, name: &str) -> Result<Option<Diagnostic>, Error> {
        if name == "distinguishable" {
            return self.verify_distinguishable();
        }
        let tuple = |row: &[u32]| Vec::from_iter(row.iter().copied().map(SymbolId));
        let tuned = BTreeSet::from_iter(self.table(name)?.rows().map(tuple));
        let defined = BTreeSet::from_iter(self.by_definition(name)?);
        Ok(tuned.symmetric_difference(&defined).next().map(|tuple| {
            let names = Vec::from_iter(tuple.iter().map(|&it| self.grammar.name(it))).join(", ");
            self.disagreement(&format!("{name}({names})"), tuned.contains(tuple))
        }))
    }

    fn disagreement(&self, fact: &str, is_tuned: bool) -> Diagnostic {
        let holder = if is_tuned { "the built-in rules" } else { "the paper's definition" };
        Diagnostic::error(format!("{fact} follows only from {holder}")).in_file(self.grammar.file())
    }

    fn check_budget(&self, name: &str, tuples: usize) -> Result<(), Error> {
        let outcome = self.meter().check_time().and(self.meter().check_tuples(tuples));
        outcome.map_err(|limit| Error::Budget(limit.diagnostic(&format!("verifying `{name}`"))))
    }

    /// Compares the sets themselves, since the paper does not number them.
    fn verify_distinguishable(&self) -> Result<Option<Diagnostic>, Error> {
        let rows = Vec::from_iter(self.table("distinguishable")?.rows());
        let trie = self.trie()?;
        let automaton = Reduced::new(&trie, self.meter())?.automaton;
        if automaton.classes().len() > Classes::BITS as usize {
            return Err(Error::Budget(
                Exhausted::Fixed("128 classes").diagnostic("verifying `distinguishable`"),
            ));
        }
        let sets =
            rows.chunk_by(|a, b| a[0] == b[0]).map(|set| set_of(set.iter().map(|row| ClassId(row[1]))));
        let tuned = BTreeSet::from_iter(sets);

        let (mut holes, mut size) = (FxHashMap::<_, Vec<_>>::default(), 0);
        let mut waiting = vec![(StateId::START, Vec::new())];
        while let Some((state, side)) = waiting.pop() {
            size += 1 + side.len() * side.len();
            self.check_budget("distinguishable", size)?;
            for (at, label) in side.iter().enumerate() {
                if let (&Label::Class(filler), Some(lhs)) = (label, automaton.yields[state.index()]) {
                    holes
                        .entry((side[..at].to_vec(), side[at + 1..].to_vec()))
                        .or_default()
                        .push((filler, lhs));
                }
            }
            waiting.extend(
                automaton.steps_from(state).iter().map(|step| (step.to, [&side[..], &[step.label]].concat())),
            );
        }
        // The rules take a step for each set and each hole.
        self.check_budget("distinguishable", holes.len().saturating_mul(tuned.len()))?;
        let accepting = set_of(automaton.classes().filter(|class| automaton.accepting[class.index()]));
        let defined =
            BTreeSet::from_iter(mcnaughton_rules::sets(accepting, holes.values().map(Vec::as_slice)));
        Ok(tuned.symmetric_difference(&defined).next().map(|set| {
            let members =
                (0..Classes::BITS).filter(|class| set >> class & 1 == 1).map(|class| format!("C{class}"));
            let fact = format!("the distinguishable set {{{}}}", Vec::from_iter(members).join(", "));
            self.disagreement(&fact, tuned.contains(set))
        }))
    }

    fn by_definition(&self, name: &str) -> Result<Vec<Vec<SymbolId>>, Error> {
        if !matches!(name, "must_contain" | "implies") {
            return Ok(textbook_rules::tuples(self.grammar, name));
        }
        let (all, mut tuples) = (trees_without(self.grammar, None), Vec::new());
        for b in self.grammar.symbols() {
            self.check_budget(name, tuples.len())?;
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
