//! The syntax tree of rule files.

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::datalog::operator::{Fold, Function, Test};
use crate::text::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: SmolStr,
    pub span: Span,
}

/// Files that share one namespace.
#[derive(Debug, Default)]
pub struct Unit {
    pub types: Vec<TypeDecl>,
    pub relations: Vec<RelationDecl>,
    pub clauses: Vec<Clause>,
    pub directives: Vec<Directive>,
}

#[derive(Debug)]
pub struct TypeDecl {
    pub name: Name,
    /// `.type T <: A` has one member; `.type T = A | B` has one or more.
    pub members: Vec<Name>,
    pub is_subtype: bool,
}

#[derive(Clone, Debug)]
pub struct RelationDecl {
    pub name: Name,
    /// Each column's name and type.
    pub columns: Vec<(Name, Name)>,
    pub choice_domains: Vec<Vec<Name>>,
    /// The column after `merge`.
    pub merged: Option<Name>,
    /// The column after `splits`.
    pub splitting: Option<Name>,
    /// The relation after `components`.
    pub graph: Option<Name>,
    /// The `///` comment.
    pub doc: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DirectiveKind {
    Input,
    Output,
    PrintSize,
}

#[derive(Debug)]
pub struct Directive {
    pub kind: DirectiveKind,
    pub relation: Name,
    pub parameters: Vec<(Name, SmolStr)>,
}

/// `heads :- body.`, or `head <= dominating :- body.` A fact has the body `true`.
#[derive(Debug)]
pub struct Clause {
    pub heads: Vec<Atom>,
    pub dominating: Option<Atom>,
    pub body: Formula,
    pub span: Span,
}

#[derive(Debug)]
pub struct Atom {
    pub relation: Name,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

/// `true` is the empty `All`, and `false` the empty `Any`.
#[derive(Debug)]
pub enum Formula {
    Atom(Atom),
    Test { test: Test, wanted: bool, left: Expr, right: Expr },
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Variable(SmolStr),
    Wildcard,
    Number(i32),
    Text(SmolStr),
    Call(Function, Vec<Expr>),
    Cast(Box<Expr>, Name),
    Aggregate(Box<Aggregate>),
}

#[derive(Debug)]
pub struct Aggregate {
    pub fold: Fold,
    pub target: Option<Expr>,
    pub body: Formula,
}

impl Expr {
    /// Calls `visit` on this expression and all within it, aggregates' bodies included.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Call(_, arguments) => arguments.iter().for_each(|it| it.walk(visit)),
            ExprKind::Cast(inner, _) => inner.walk(visit),
            ExprKind::Aggregate(aggregate) => {
                aggregate.target.iter().for_each(|it| it.walk(visit));
                aggregate.body.each_operand(&mut |it| it.walk(visit));
            }
            _ => {}
        }
    }

    pub fn variable(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Variable(name) => Some(name),
            _ => None,
        }
    }
}

impl Formula {
    /// Calls `visit` on each argument of an atom and each side of a test, in written order.
    pub fn each_operand<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Formula::Atom(atom) => atom.arguments.iter().for_each(visit),
            Formula::Test { left, right, .. } => [left, right].into_iter().for_each(visit),
            Formula::Not(inner) => inner.each_operand(visit),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().for_each(|it| it.each_operand(visit)),
        }
    }
}
