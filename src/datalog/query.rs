//! Questions: the name of a relation, or a rule body whose variables are the columns.

use std::sync::Arc;

use indexmap::IndexMap;

use super::compile::{Head, Namespace, Parts, Scope};
use super::eval::{Database, Fault, OnUndefined};
use super::ir::{Atom, Literal, Rule, Term, TermKind};
use super::operator::Function;
use super::plan::{Plan, Problem};
use super::syntax::ast::{Expr, ExprKind, Formula};
use super::syntax::{Question, parse_question};
use super::tuples::Table;
use super::{Checked, Column, Flaw, Pattern, Program, RelationId, Rows};
use crate::Error;
use crate::text::{Diagnostic, Location, Source, Sources, Span};

/// A checked and planned question.
#[derive(Debug)]
pub(crate) struct Goal {
    columns: Vec<Column>,
    form: Form,
    source: Source,
}

#[derive(Debug)]
enum Form {
    Relation(RelationId),
    Body {
        alternatives: Vec<Alternative>,
        /// The same over a program that derives only what the constants need, if that is less.
        narrowed: Option<(Arc<Program>, Vec<Alternative>)>,
    },
}

#[derive(Debug)]
struct Alternative {
    rule: Rule,
    plan: Plan,
}

fn planned(rules: Vec<Rule>) -> Vec<Alternative> {
    rules
        .into_iter()
        .map(|rule| Alternative { plan: Problem::new(&rule.body, &[], &rule.head.terms).plan(), rule })
        .collect()
}

/// A string constant that stands as an argument of an atom in a [`Goal`].
pub(crate) struct Mention<'a> {
    pub text: &'a str,
    pub relation: RelationId,
    pub column: usize,
    pub location: Location,
}

impl Program {
    pub fn goal(&self, source: Source) -> Result<Goal, Error> {
        self.goal_in(&self.user, source)
    }

    /// A goal that may also be about one of the library's private relations, unless the user has one of that name.
    pub fn goal_to_explain(&self, source: Source) -> Result<Goal, Error> {
        let name = source.text().split('(').next().unwrap_or_default().trim();
        let is_private = self.user.relation(name).is_none() && self.library.relation(name).is_some();
        self.goal_in(if is_private { &self.library } else { &self.user }, source)
    }

    fn goal_in(&self, names: &Namespace, source: Source) -> Result<Goal, Error> {
        let mut sources = Sources::default();
        let number = sources.add(source.clone());
        let span = Span::new(number, 0..source.text().len());
        let checked = parse_question(source.text(), number).and_then(|question| match question {
            Question::Relation(name) => {
                let relation = names.resolve(&name)?;
                Ok((self.relation(relation).info.columns.clone(), Form::Relation(relation)))
            }
            Question::Body(body) => self.body_goal(names, &body, span),
        });
        let (columns, form) = checked.map_err(|flaw| flaw.located(&sources))?;
        Ok(Goal { columns, form, source })
    }

    fn body_goal(&self, names: &Namespace, body: &Formula, span: Span) -> Checked<(Vec<Column>, Form)> {
        let mut variables = IndexMap::new();
        body.each_operand(&mut |expr| outer_variables(expr, &mut variables));
        let variables: Vec<(&str, Span)> = variables.into_iter().collect();
        let scope = Scope { names, relations: &self.relations };
        let rules = scope.rules(Parts { head: Head::Variables(&variables), dominating: None, span }, body)?;
        let Some(first) = rules.first() else { return Err(Flaw::new(span, "this query can never hold")) };
        let kind =
            |rule: &Rule, column: usize| rule.head.terms[column].var().map(|var| rule.variables[var.0].kind);
        let column = |(at, &(name, span)): (usize, &(&str, Span))| {
            let agreed = kind(first, at).filter(|&it| rules.iter().all(|rule| kind(rule, at) == Some(it)));
            let mixed = || {
                let mut kinds = Vec::from_iter(rules.iter().filter_map(|rule| kind(rule, at)));
                kinds.sort_by_key(|&it| it as u8);
                let (one, other) = (kinds[0], kinds[kinds.len() - 1]);
                Flaw::new(span, format!("`{name}` is a {one} in one alternative and a {other} in another"))
            };
            Ok(Column { name: name.into(), kind: agreed.ok_or_else(mixed)? })
        };
        let columns = variables.iter().enumerate().map(column).collect::<Checked<_>>()?;
        let narrowed = self.narrowed(&rules).map(|(program, rules)| (Arc::new(program), planned(rules)));
        Ok((columns, Form::Body { alternatives: planned(rules), narrowed }))
    }
}

/// Collects the variables that stand outside aggregates.
fn outer_variables<'a>(expr: &'a Expr, into: &mut IndexMap<&'a str, Span>) {
    match &expr.kind {
        ExprKind::Variable(name) => _ = into.entry(name).or_insert(expr.span),
        ExprKind::Call(_, arguments) => arguments.iter().for_each(|it| outer_variables(it, into)),
        ExprKind::Cast(inner, _) => outer_variables(inner, into),
        _ => {}
    }
}

impl Goal {
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// A warning for each variable that stands in columns of different roles.
    pub fn swaps(&self, program: &Program) -> Vec<Diagnostic> {
        let Form::Body { alternatives, .. } = &self.form else { return Vec::new() };
        let swaps = program.swaps_in(alternatives.iter().map(|it| &it.rule));
        swaps.into_iter().map(|(span, warning)| warning.at(self.source.locate(span.range()))).collect()
    }

    pub fn mentions(&self) -> Vec<Mention<'_>> {
        let mut mentions = Vec::new();
        let Form::Body { alternatives, .. } = &self.form else { return mentions };
        for Alternative { rule, .. } in alternatives {
            rule.each_atom(|atom, _| {
                for (column, term) in atom.terms.iter().enumerate() {
                    if let TermKind::Text(text) = &term.kind {
                        let location = self.source.locate(term.span.range());
                        mentions.push(Mention { text, relation: atom.relation, column, location });
                    }
                }
            });
        }
        mentions
    }
}

impl Database<'_> {
    /// The rows of a relation.
    pub fn rows(&self, relation: RelationId) -> Result<Rows, Error> {
        let table = self.relation(relation)?;
        Rows::new(&self.program().relation(relation).info.columns, table, &self.symbols(), self.meter())
    }

    /// The fact that a goal states. It must be one atom, whose arguments are constants or stand for any value.
    pub fn pattern(&self, goal: &Goal) -> Result<Pattern, Error> {
        let value = |term: &Term| match &term.kind {
            TermKind::Number(number) => Some(*number as u32),
            TermKind::Text(text) => Some(self.intern(text)),
            _ => None,
        };
        // An argument that is a set in braces has become a variable and an equation.
        let set = |literal: &Literal| match literal.definition(|_| false)? {
            (var, Term { kind: TermKind::Call(Function::SetOf(_), members), .. }) => {
                let members = members.iter().map(value).collect::<Option<Vec<_>>>()?;
                Some((var, self.make_set(|sets| sets.intern(members)).ok()?))
            }
            _ => None,
        };
        let mut sets = Vec::new();
        let atom = match &goal.form {
            Form::Body { alternatives, .. } => match (&alternatives[0].rule.body[..], alternatives.len()) {
                ([equations @ .., Literal::Present(atom)], 1) => {
                    sets.extend(equations.iter().map_while(set).filter(|&(var, _)| atom.has(var)));
                    (sets.len() == equations.len()).then_some(atom)
                }
                _ => None,
            },
            Form::Relation(relation) if goal.columns.is_empty() => {
                return Ok(Pattern { relation: *relation, values: Vec::new() });
            }
            Form::Relation(_) => None,
        };
        let is_repeated = |atom: &Atom, var| atom.terms.iter().filter(|it| it.var() == Some(var)).count() > 1;
        let atom =
            atom.filter(|atom| !atom.terms.iter().filter_map(Term::var).any(|var| is_repeated(atom, var)));
        let atom = atom.ok_or_else(|| {
            let error =
                Diagnostic::error("this is not a single fact").at(goal.source.locate(0..goal.text().len()));
            Error::Rules(error.with_help(
                "write one atom whose arguments are constants, or `_` for any value, such as `first(\"expr\", _)`",
            ))
        })?;
        let set = |term: &Term| sets.iter().find(|it| Some(it.0) == term.var()).map(|it| it.1);
        let values = atom.terms.iter().map(|term| value(term).or_else(|| set(term))).collect();
        Ok(Pattern { relation: atom.relation, values })
    }

    /// The answer to a goal of this database's program.
    pub fn answer(&self, goal: &Goal) -> Result<Rows, Error> {
        match &goal.form {
            Form::Relation(relation) => self.rows(*relation),
            Form::Body { alternatives, narrowed: Some((program, narrowed)) }
                if self.is_worth_narrowing(alternatives.iter().map(|it| &it.rule)) =>
            {
                let fork = self.fork(Arc::clone(program), narrowed.iter().map(|it| &it.rule))?;
                match fork.solve(goal, narrowed) {
                    // A constant can reach an operation ahead of its guard, so the rules as written decide.
                    Err(Error::Rules(_)) => self.solve(goal, alternatives),
                    answer => answer,
                }
            }
            Form::Body { alternatives, .. } => self.solve(goal, alternatives),
        }
    }

    fn solve(&self, goal: &Goal, alternatives: &[Alternative]) -> Result<Rows, Error> {
        let mut answer: Option<Table> = None;
        for Alternative { rule, plan } in alternatives {
            rule.reads().into_iter().try_for_each(|relation| self.relation(relation).map(drop))?;
            let blame =
                |fault: Fault| fault.into_error("this query", Some(goal.source.locate(rule.span.range())));
            let rows = self.run(plan, Table::unit(), OnUndefined::Stop).map_err(blame)?;
            answer = Some(answer.into_iter().fold(rows, Table::merge));
        }
        Rows::new(&goal.columns, &answer.expect("a goal has an alternative"), &self.symbols(), self.meter())
    }
}
