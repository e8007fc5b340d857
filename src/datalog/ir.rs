//! Rules after compilation: one head, a conjunction of literals, numbered variables and resolved names.

use std::sync::Arc;

use super::operator::{Fold, Function, Test};
use super::{Kind, RelationId};
use crate::text::Span;

/// A variable of one [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Var(pub usize);

#[derive(Clone, Debug)]
pub(super) struct Variable {
    /// `None` for `_`, and for those that stand for an expression.
    pub name: Option<String>,
    /// Set when the rule is type-checked.
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum TermKind {
    Var(Var),
    /// `_` under a negation. Elsewhere it is a variable of its own.
    Any,
    Number(i32),
    Text(Arc<str>),
    Call(Function, Vec<Term>),
}

#[derive(Clone, Debug)]
pub(super) struct Atom {
    pub relation: RelationId,
    pub terms: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Literal {
    /// Its terms are variables and constants.
    Present(Atom),
    Absent(Atom),
    Test {
        test: Test,
        wanted: bool,
        left: Term,
        right: Term,
    },
    Aggregate(Box<Aggregate>),
}

#[derive(Clone, Debug)]
pub(super) struct Aggregate {
    pub fold: Fold,
    pub result: Var,
    /// The variables that come from outside: there is a result for each of their values.
    pub group: Vec<Var>,
    /// The variables that go outside, with their values in the matches that give the result.
    pub witnesses: Vec<Var>,
    /// The variables that tell two matches apart.
    pub distinct: Vec<Var>,
    pub target: Option<Term>,
    pub body: Vec<Literal>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub head: Atom,
    pub body: Vec<Literal>,
    pub variables: Vec<Variable>,
    /// The rule removes its head, as `head <= other :- …` does. Its body starts with those two atoms.
    pub subsumes: bool,
    pub span: Span,
}

impl Term {
    pub fn of(var: Var, span: Span) -> Term {
        Term { kind: TermKind::Var(var), span }
    }

    pub fn var(&self) -> Option<Var> {
        match self.kind {
            TermKind::Var(var) => Some(var),
            _ => None,
        }
    }

    /// Calls `visit` on this term and all within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        if let TermKind::Call(_, arguments) = &self.kind {
            arguments.iter().for_each(|it| it.walk(visit));
        }
    }

    /// Whether `test` holds of this term or of one within it.
    pub fn any(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self)
            || matches!(&self.kind, TermKind::Call(_, arguments) if arguments.iter().any(|it| it.any(test)))
    }

    /// Whether all its variables are `bound`.
    pub fn is_known(&self, bound: impl Fn(Var) -> bool) -> bool {
        !self.any(&|term| term.var().is_some_and(|var| !bound(var)))
    }

    pub fn can_fail(&self) -> bool {
        self.any(&|term| matches!(term.kind, TermKind::Call(function, _) if function.can_fail()))
    }
}

impl Literal {
    pub fn equal(left: Term, right: Term) -> Literal {
        Literal::Test { test: Test::Equal, wanted: true, left, right }
    }

    /// The terms that stand in it, outside any aggregate.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (list, pair) = match self {
            Literal::Present(atom) | Literal::Absent(atom) => (&atom.terms[..], None),
            Literal::Test { left, right, .. } => (&[][..], Some([left, right])),
            Literal::Aggregate(_) => (&[][..], None),
        };
        list.iter().chain(pair.into_iter().flatten())
    }

    /// Calls `visit` on each variable that it shares with the body in which it stands.
    pub fn each_var(&self, mut visit: impl FnMut(Var)) {
        self.terms().for_each(|term| term.walk(&mut |term| term.var().into_iter().for_each(&mut visit)));
        if let Literal::Aggregate(it) = self {
            it.group.iter().chain([&it.result]).chain(&it.witnesses).for_each(|&var| visit(var));
        }
    }

    /// If it is an equation that gives a value to a variable not yet `bound`: the variable and the value.
    pub fn definition(&self, bound: impl Fn(Var) -> bool) -> Option<(Var, &Term)> {
        let Literal::Test { test: Test::Equal, wanted: true, left, right } = self else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(var, value)| {
            Some((var.var().filter(|&var| !bound(var) && value.is_known(&bound))?, value))
        })
    }
}

/// Calls `visit` on each literal of `body`, those in aggregates too, and says whether it is in one.
pub(super) fn each_literal<'a>(body: &'a [Literal], visit: &mut dyn FnMut(&'a Literal, bool)) {
    for literal in body {
        visit(literal, false);
        if let Literal::Aggregate(aggregate) = literal {
            each_literal(&aggregate.body, &mut |inner, _| visit(inner, true));
        }
    }
}

impl Rule {
    /// Calls `visit` on each atom of the body, and says whether its relation must be complete before it is read.
    pub fn each_atom<'a>(&'a self, mut visit: impl FnMut(&'a Atom, bool)) {
        each_literal(&self.body, &mut |literal, in_aggregate| match literal {
            Literal::Present(atom) => visit(atom, in_aggregate),
            Literal::Absent(atom) => visit(atom, true),
            _ => {}
        });
    }

    /// The relation of each atom of the body.
    pub fn reads(&self) -> Vec<RelationId> {
        let mut relations = Vec::new();
        self.each_atom(|atom, _| relations.push(atom.relation));
        relations
    }

    /// Calls `visit` on each string constant.
    pub fn each_text<'a>(&'a self, mut visit: impl FnMut(&'a str)) {
        let mut visit = |term: &'a Term| {
            if let TermKind::Text(text) = &term.kind {
                visit(text);
            }
        };
        self.head.terms.iter().for_each(|term| term.walk(&mut visit));
        each_literal(&self.body, &mut |literal, _| literal.terms().for_each(|term| term.walk(&mut visit)));
    }
}
