//! Rules after compilation: one head, a conjunction of literals, numbered variables and resolved names.

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::operator::{Fold, Function, Test};
use super::precompiled::StoredKind;
use super::program::Lattice;
use super::{ColumnKind, RelationId};
use crate::text::Span;

/// A variable of one [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Var(pub usize);

/// A set of variables.
#[derive(Clone, Default)]
pub(super) struct Vars(FixedBitSet);

impl Vars {
    pub fn contains(&self, var: Var) -> bool {
        self.0.contains(var.0)
    }

    /// Returns whether it is new.
    pub fn insert(&mut self, var: Var) -> bool {
        self.0.grow((var.0 + 1).next_multiple_of(128));
        !self.0.put(var.0)
    }

    /// Returns whether it was there.
    pub fn remove(&mut self, var: Var) -> bool {
        let was_there = self.contains(var);
        if was_there {
            self.0.remove(var.0);
        }
        was_there
    }

    pub fn len(&self) -> usize {
        self.0.count_ones(..)
    }
}

impl Extend<Var> for Vars {
    fn extend<I: IntoIterator<Item = Var>>(&mut self, vars: I) {
        vars.into_iter().for_each(|var| _ = self.insert(var));
    }
}

impl FromIterator<Var> for Vars {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Vars {
        let mut set = Vars::default();
        set.extend(vars);
        set
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Variable {
    /// `None` for `_`, and for those that stand for an expression.
    pub name: Option<SmolStr>,
    /// Set when the rule is type-checked.
    #[serde(with = "StoredKind")]
    pub kind: ColumnKind,
    pub span: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum TermKind {
    Var(Var),
    /// `_` under a negation. Elsewhere it is a variable of its own.
    Any,
    Number(i32),
    Text(SmolStr),
    Call(Function, Vec<Term>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Atom {
    pub relation: RelationId,
    pub terms: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Aggregate {
    pub fold: Fold,
    pub result: Var,
    /// The variables that come from outside: there is a result for each of their values.
    pub group: Vec<Var>,
    /// The variables that go outside, with their values in the matches that give the result. A `set` has a result
    /// for each of their values.
    pub witnesses: Vec<Var>,
    /// The variables that tell two matches apart.
    pub distinct: Vec<Var>,
    pub target: Option<Term>,
    pub body: Vec<Literal>,
    pub span: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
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

    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        self.walk(&mut |term| term.var().into_iter().for_each(&mut *visit));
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

impl Atom {
    /// Whether `var` is one of its arguments.
    pub fn has(&self, var: Var) -> bool {
        self.terms.iter().any(|term| term.var() == Some(var))
    }
}

impl Aggregate {
    fn can_fail(&self) -> bool {
        self.target.iter().any(Term::can_fail) || self.body.iter().any(Literal::can_fail)
    }

    /// Its atom, if it counts the tuples that one lookup finds: it has no other literal, and repeats no variable.
    pub fn counted(&self) -> Option<&Atom> {
        let (Fold::Count, [Literal::Present(atom)]) = (self.fold, &self.body[..]) else { return None };
        let own = atom.terms.iter().filter(|term| !term.is_known(|var| self.group.contains(&var)));
        (own.count() == self.distinct.len()).then_some(atom)
    }

    /// If it collects what the members of one set lead to, as `set r : { p in s, step(p, c, r) }` does: that set.
    /// One pass over its members then gives the results for all the values of the rest of the group.
    pub fn swept_set(&self) -> Option<Var> {
        if self.fold != Fold::Set || self.group.len() < 2 || self.can_fail() {
            return None;
        }
        self.body.iter().find_map(|literal| {
            let (member, set) = literal.enumeration(|var| self.group.contains(&var))?;
            let set = set.var()?;
            let atoms = || self.body.iter().filter_map(Literal::present).filter(|atom| atom.has(member));
            self.group.iter().all(|&var| var == set || atoms().any(|atom| atom.has(var))).then_some(set)
        })
    }
}

impl Literal {
    pub fn equal(left: Term, right: Term) -> Literal {
        Literal::Test { test: Test::Equal, wanted: true, left, right }
    }

    /// Its atom, if it is a positive one.
    pub fn present(&self) -> Option<&Atom> {
        if let Literal::Present(atom) = self { Some(atom) } else { None }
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
        self.terms().for_each(|term| term.each_var(&mut visit));
        if let Literal::Aggregate(it) = self {
            it.group.iter().chain([&it.result]).chain(&it.witnesses).for_each(|&var| visit(var));
        }
    }

    /// Whether some values of its variables make it an error.
    pub fn can_fail(&self) -> bool {
        match self {
            Literal::Test { test: Test::Match, left, .. } if !matches!(left.kind, TermKind::Text(_)) => true,
            Literal::Aggregate(it) => it.can_fail(),
            _ => self.terms().any(Term::can_fail),
        }
    }

    /// If it is an equation that gives a value to a variable not yet `bound`: the variable and the value.
    pub fn definition(&self, bound: impl Fn(Var) -> bool) -> Option<(Var, &Term)> {
        let Literal::Test { test: Test::Equal, wanted: true, left, right } = self else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(var, value)| {
            Some((var.var().filter(|&var| !bound(var) && value.is_known(&bound))?, value))
        })
    }

    /// If it is `x in s`, with `s` known and `x` a variable not yet `bound`: the variable and the set.
    pub fn enumeration(&self, bound: impl Fn(Var) -> bool) -> Option<(Var, &Term)> {
        let Literal::Test { test: Test::In, wanted: true, left, right } = self else { return None };
        Some((left.var().filter(|&var| !bound(var) && right.is_known(&bound))?, right))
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

/// Whether evaluating `body` and `output` looks into strings or sets, or makes them. Otherwise they are only numbers.
pub(super) fn uses_symbols<'a>(body: impl IntoIterator<Item = &'a Literal>, output: &[Term]) -> bool {
    let calls =
        |term: &Term| term.any(&|it| matches!(it.kind, TermKind::Call(call, _) if call.uses_symbols()));
    let uses = |literal: &Literal| match literal {
        Literal::Aggregate(it) => it.fold == Fold::Set || uses_symbols(&it.body, it.target.as_slice()),
        Literal::Test { test, .. } if test.uses_symbols() => true,
        _ => literal.terms().any(calls),
    };
    output.iter().any(calls) || body.into_iter().any(uses)
}

impl Rule {
    /// If it is a subsumption that keeps the least or the greatest number for each value of the other columns, as
    /// `r(a, n) <= r(a, m) :- m < n` does: the number's column, and which it keeps.
    pub fn keeps_extreme(&self) -> Option<(usize, Lattice)> {
        let [
            Literal::Present(worse),
            Literal::Present(better),
            _,
            Literal::Test { test, wanted, left, right },
        ] = self.body.get(..).filter(|_| self.subsumes)?
        else {
            return None;
        };
        let vars = |atom: &Atom| atom.terms.iter().map(Term::var).collect::<Option<Vec<Var>>>();
        let (worse, better) = (vars(worse)?, vars(better)?);
        let column = (0..worse.len()).find(|&at| worse[at] != better[at])?;
        let is_free = Vars::from_iter(worse.iter().copied().chain([better[column]])).len() == worse.len() + 1;
        // The two tuples differ, so `<=` means the same as `<`.
        let (less, more) = match (test, wanted) {
            (Test::Less(ColumnKind::Number), true) | (Test::Greater(ColumnKind::Number), false) => {
                (left, right)
            }
            (Test::Less(ColumnKind::Number), false) | (Test::Greater(ColumnKind::Number), true) => {
                (right, left)
            }
            _ => return None,
        };
        match [less.var()?, more.var()?] {
            _ if !is_free || worse[column + 1..] != better[column + 1..] => None,
            pair if pair == [better[column], worse[column]] => Some((column, Lattice::Least)),
            pair if pair == [worse[column], better[column]] => Some((column, Lattice::Greatest)),
            _ => None,
        }
    }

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
