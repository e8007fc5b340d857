//! Runs a rule backwards: from values for its head to the matches of its body.

use super::{Claim, Pattern};
use crate::Error;
use crate::datalog::eval::OnUndefined;
use crate::datalog::ir::{Atom, Literal, Rule, Term, TermKind, Var};
use crate::datalog::operator::Test;
use crate::datalog::plan::{Part, Plan, Problem};
use crate::datalog::tuples::{Cell, Table};
use crate::datalog::{Database, Program};
use crate::text::Span;

/// A rule with equations that tie some columns of its head to given values.
pub(super) struct Backwards<'p> {
    pub rule: &'p Rule,
    given: Vec<Var>,
    /// The equations, then the body.
    pub premises: Vec<(Literal, Part)>,
}

impl<'p> Backwards<'p> {
    pub fn new(program: &Program, rule: &'p Rule, columns: impl Iterator<Item = usize>) -> Backwards<'p> {
        let mut given = Vec::new();
        let mut premises = Vec::new();
        for term in columns.map(|column| &rule.head.terms[column]) {
            let var = Var(rule.variables.len() + given.len());
            given.push(var);
            premises.push((Literal::equal(Term::of(var, term.span), term.clone()), Part::Complete));
        }
        // Within a stratum, a tuple may have served as a premise before it was subsumed.
        let stratum = program.relation(rule.head.relation).stratum;
        let part = |literal: &Literal| match literal {
            Literal::Present(atom) if program.relation(atom.relation).stratum == stratum => Part::SoFar,
            _ => Part::Complete,
        };
        premises.extend(rule.body.iter().map(|literal| (literal.clone(), part(literal))));
        Backwards { rule, given, premises }
    }

    pub fn is_equation(&self, premise: usize) -> bool {
        premise < self.given.len()
    }

    /// The premises in an order in which each can be decided once those before it are.
    pub fn order(&self) -> Vec<usize> {
        let premises = self.premises.iter().map(|(literal, part)| (literal, *part)).collect();
        Problem { premises, given: &self.given, output: &[] }.order()
    }

    /// The search for matches of the premises `chosen`. It also computes the arguments of the premise `next`.
    pub fn search(&self, chosen: &[usize], next: Option<usize>) -> Search<'p> {
        self.search_with(chosen, next, None)
    }

    /// The search for matches of all the premises. It also computes the head's `merged` column.
    pub fn full_search(&self, merged: Option<usize>) -> Search<'p> {
        let set = merged.map(|column| &self.rule.head.terms[column]).filter(|it| it.var().is_none());
        self.search_with(&Vec::from_iter(0..self.premises.len()), None, set)
    }

    fn search_with(&self, chosen: &[usize], next: Option<usize>, also: Option<&Term>) -> Search<'p> {
        let premises: Vec<_> = chosen.iter().map(|&at| (&self.premises[at].0, self.premises[at].1)).collect();
        let mut vars = self.given.clone();
        for (literal, _) in &premises {
            literal.each_var(|var| vars.extend((!vars.contains(&var)).then_some(var)));
        }
        let mut columns: Vec<Term> = vars.iter().map(|&var| Term::of(var, self.rule.span)).collect();
        for literal in chosen.iter().chain(&next).map(|&at| &self.premises[at].0) {
            let Literal::Absent(atom) = literal else { continue };
            columns.extend(atom.terms.iter().filter(|term| matches!(term.kind, TermKind::Call(..))).cloned());
        }
        columns.extend(also.cloned());
        let plan = Problem { premises, given: &self.given, output: &columns }.plan();
        Search { rule: self.rule, variables: vars.len(), columns, plan }
    }
}

/// Finds matches. Each is a row that starts with the given values.
pub(super) struct Search<'p> {
    pub rule: &'p Rule,
    /// How many columns are variables. They come first, and a search for more premises starts with the same.
    pub variables: usize,
    columns: Vec<Term>,
    plan: Plan,
}

impl Search<'_> {
    pub fn run(&self, database: &Database, given: Table, on_undefined: OnUndefined) -> Result<Table, Error> {
        let matches = database
            .run(&self.plan, given, on_undefined)
            .and_then(|it| database.spend(it.len()).map(|()| it));
        matches.map_err(|fault| {
            fault.into_error("this rule for a proof", database.program().sources.locate(self.rule.span))
        })
    }

    /// The value that `term` has in a match, if it has one.
    pub fn value(&self, database: &Database, row: &[Cell], term: &Term) -> Option<Cell> {
        let column = match &term.kind {
            TermKind::Any => None,
            TermKind::Number(number) => return Some(*number as Cell),
            TermKind::Text(text) => return database.symbols().find(text),
            TermKind::Var(var) => self.columns.iter().position(|it| it.var() == Some(*var)),
            TermKind::Call(..) => {
                self.columns.iter().position(|it| it.var().is_none() && it.span == term.span)
            }
        };
        column.map(|column| row[column])
    }

    pub fn pattern(&self, database: &Database, row: &[Cell], atom: &Atom) -> Pattern {
        Pattern {
            relation: atom.relation,
            values: atom.terms.iter().map(|it| self.value(database, row, it)).collect(),
        }
    }

    /// What a premise says in a match. An equation that the user did not write says nothing.
    pub fn claim(&self, database: &Database, row: &[Cell], literal: &Literal) -> Option<Claim> {
        let source = |span: Span| {
            let place = database.program().sources.locate(span);
            place.iter().flat_map(|it| it.text().split_whitespace()).collect::<Vec<_>>().join(" ")
        };
        let value = |var: Var| {
            let cell = self.value(database, row, &Term::of(var, self.rule.span))?;
            Some(database.spell_value(self.rule.variables.get(var.0)?.kind, cell))
        };
        let (mut text, shown) = match literal {
            Literal::Present(atom) => return Some(Claim::Present(self.pattern(database, row, atom))),
            Literal::Absent(atom) => return Some(Claim::Absent(self.pattern(database, row, atom))),
            Literal::Test { left, right, .. } if left.span == right.span => return None,
            Literal::Test { test, wanted, left, right } => {
                let is_result = |var: &Var| self.rule.variables[var.0].name.is_none();
                let side = |term: &Term| {
                    term.var().filter(is_result).and_then(value).unwrap_or_else(|| source(term.span))
                };
                (spell_test(*test, *wanted, &side(left), &side(right)), None)
            }
            Literal::Aggregate(it) => match value(it.result) {
                Some(result) => (format!("{} = {result}", source(it.span)), Some(it.result)),
                None => (format!("{} has a value", source(it.span)), None),
            },
        };
        let mut vars = Vec::new();
        literal.each_var(|var| vars.extend((Some(var) != shown && !vars.contains(&var)).then_some(var)));
        let binding =
            |var: Var| Some(format!("{} = {}", self.rule.variables[var.0].name.as_ref()?, value(var)?));
        let bindings: Vec<String> = vars.into_iter().filter_map(binding).filter(|it| *it != text).collect();
        if !bindings.is_empty() {
            text += &format!(" with {}", bindings.join(", "));
        }
        Some(Claim::Condition(text))
    }
}

fn spell_test(test: Test, wanted: bool, left: &str, right: &str) -> String {
    let not = if wanted { "" } else { "!" };
    let infix = |yes, no| format!("{left} {} {right}", if wanted { yes } else { no });
    match test {
        Test::Equal => infix("=", "!="),
        Test::Less(_) => infix("<", ">="),
        Test::Greater(_) => infix(">", "<="),
        Test::Contains => format!("{not}contains({left}, {right})"),
        Test::In if wanted => format!("{left} in {right}"),
        Test::In => format!("!({left} in {right})"),
        Test::Subset => format!("{not}@subset({left}, {right})"),
        Test::Match => format!("{not}match({left}, {right})"),
    }
}
