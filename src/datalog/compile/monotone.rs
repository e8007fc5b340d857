//! Checks that a recursion uses the sets of its `merge` columns only in ways that stay true as they grow.
//!
//! Until the recursion ends, a rule may see any part of such a set. Were it to test for what a part lacks, or to keep
//! the part, the result would depend on the order of evaluation.

use crate::datalog::ir::{Literal, Rule, Term, TermKind, Var, Vars};
use crate::datalog::operator::{Fold, Function, Test};
use crate::datalog::program::Relation;
use crate::datalog::{Checked, Flaw};
use crate::text::Span;

pub(super) fn check(relations: &[Relation]) -> Checked<()> {
    for relation in relations {
        for rule in relation.rules() {
            let mut growth = Growth { rule, growing: Vars::default() };
            let mut sources = Vec::new();
            for atom in rule.body.iter().filter_map(Literal::present) {
                let read = &relations[atom.relation.0];
                if let Some(column) = read.merged.filter(|_| read.stratum == relation.stratum) {
                    let term = &atom.terms[column];
                    // A second atom with the same variable asks for two sets to be equal.
                    sources.extend(term.var().is_some_and(|var| growth.growing.insert(var)).then_some(term));
                }
            }
            if sources.is_empty() {
                continue;
            }
            growth.body(&rule.body, &sources)?;
            for (column, term) in rule.head.terms.iter().enumerate() {
                if growth.grows(term) && !(relation.merged == Some(column) && growth.only_grows(term)) {
                    return Err(growth.flaw(term.span, [term]));
                }
            }
        }
    }
    Ok(())
}

struct Growth<'r> {
    rule: &'r Rule,
    /// The variables whose sets may yet grow.
    growing: Vars,
}

impl Growth<'_> {
    fn grows(&self, term: &Term) -> bool {
        !term.is_known(|var| !self.growing.contains(var))
    }

    /// Whether `term` is fixed, or a set that never loses a member.
    fn only_grows(&self, term: &Term) -> bool {
        match &term.kind {
            TermKind::Call(Function::Union(_) | Function::Intersection(_) | Function::Cast(_), sets) => {
                sets.iter().all(|set| self.only_grows(set))
            }
            TermKind::Call(Function::Difference(_), sets) => {
                self.only_grows(&sets[0]) && !self.grows(&sets[1])
            }
            TermKind::Call(..) => !self.grows(term),
            _ => true,
        }
    }

    /// Whether a test that has held goes on holding.
    fn stays_true(&self, test: Test, wanted: bool, left: &Term, right: &Term) -> bool {
        let is_reached = |fixed: &Term, set: &Term| !self.grows(fixed) && self.only_grows(set);
        let is_exceeded = |fixed: &Term, size: &Term| matches!(&size.kind, TermKind::Call(Function::Size, set) if is_reached(fixed, &set[0]));
        let is_left = |empty: &Term, set: &Term| {
            matches!(&empty.kind, TermKind::Call(Function::SetOf(_), members) if members.is_empty())
                && self.only_grows(set)
        };
        match (test, wanted) {
            _ if !self.grows(left) && !self.grows(right) => true,
            (Test::In | Test::Subset, true) => is_reached(left, right),
            (Test::Subset, false) => is_reached(right, left),
            (Test::Less(_), true) | (Test::Greater(_), false) => is_exceeded(left, right),
            (Test::Greater(_), true) | (Test::Less(_), false) => is_exceeded(right, left),
            (Test::Equal, false) => is_left(left, right) || is_left(right, left),
            _ => false,
        }
    }

    /// Checks `body`, whose atoms may have a growing set only in the terms `sources`.
    fn body(&mut self, body: &[Literal], sources: &[&Term]) -> Checked<()> {
        let mut waiting = Vec::from_iter(body);
        let mut at = 0;
        // A literal that makes one growing set from another is in order, and may make an earlier one do so.
        while let Some(&literal) = waiting.get(at) {
            at += 1;
            if let Some(var) = self.made_by(literal) {
                self.growing.insert(var);
                if !matches!(literal, Literal::Aggregate(_)) {
                    waiting.remove(at - 1);
                }
                at = 0;
            }
        }
        for literal in waiting {
            match literal {
                Literal::Present(atom) | Literal::Absent(atom) => {
                    let is_source = |term: &Term| sources.iter().any(|&it| std::ptr::eq(it, term));
                    if let Some(term) = atom.terms.iter().find(|it| self.grows(it) && !is_source(it)) {
                        return Err(self.flaw(term.span, [term]));
                    }
                }
                Literal::Test { test, wanted, left, right } => {
                    if !self.stays_true(*test, *wanted, left, right) {
                        return Err(self.flaw(left.span.to(right.span), [left, right]));
                    }
                }
                Literal::Aggregate(it) => {
                    let terms = |vars: &[Var]| Vec::from_iter(vars.iter().map(|&var| Term::of(var, it.span)));
                    let (group, result) = (terms(&it.group), terms(&[it.result]));
                    if !group.iter().chain(&result).any(|term| self.grows(term)) {
                        continue;
                    }
                    let is_source = sources.iter().any(|term| term.var() == Some(it.result));
                    if it.fold != Fold::Set || is_source || !group.iter().any(|term| self.grows(term)) {
                        return Err(self.flaw(it.span, &group));
                    }
                    self.body(&it.body, &[])?;
                    if let Some(kept) =
                        it.target.iter().chain(&terms(&it.witnesses)).find(|it| self.grows(it))
                    {
                        return Err(self.flaw(kept.span, [kept]));
                    }
                }
            }
        }
        Ok(())
    }

    /// The variable to which `literal` gives a growing set, if it is not yet known to have one.
    fn made_by(&self, literal: &Literal) -> Option<Var> {
        let is_new = |var: &Var| !self.growing.contains(*var);
        match literal {
            Literal::Aggregate(it) if it.fold == Fold::Set && !it.group.iter().all(is_new) => {
                Some(it.result).filter(is_new)
            }
            Literal::Test { test: Test::Equal, wanted: true, left, right } => {
                // An aggregate's result has its value already.
                let is_result = |var: &Var| self.rule.variables[var.0].name.is_none();
                [(left, right), (right, left)].into_iter().find_map(|(var, value)| {
                    var.var().filter(|var| {
                        is_new(var) && !is_result(var) && self.grows(value) && self.only_grows(value)
                    })
                })
            }
            _ => None,
        }
    }

    /// The error for a use, at `span`, of the growing set in one of `terms`.
    fn flaw<'t>(&self, span: Span, terms: impl IntoIterator<Item = &'t Term>) -> Flaw {
        let mut names = Vec::new();
        for term in terms {
            term.each_var(&mut |var| {
                names.extend(self.rule.variables[var.0].name.as_ref().filter(|_| self.growing.contains(var)));
            });
        }
        let set = names.first().map_or("the set".to_owned(), |name| format!("`{name}`"));
        let message =
            format!("this use of a `merge` column is not monotone: {set} is still growing in this recursion");
        Flaw::new(span, message).help(
            "here a growing set can pass to a `merge` column, or be tested with `x in s`, `@subset(t, s)`, `s != {}` \
             or `@size(s) > n`; put any other use in a relation outside the recursion",
        )
    }
}
