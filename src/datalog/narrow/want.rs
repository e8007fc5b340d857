//! What is wanted of a relation's columns, and what that tells of the variables of one of its rules.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::datalog::RelationId;
use crate::datalog::ir::{Atom, Literal, Rule, Term, TermKind, Var};
use crate::datalog::operator::Test;

/// The values that are wanted in a column.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Want {
    Number(i32),
    Text(SmolStr),
    /// Those that the demand relation has.
    Demanded,
    Any,
}

impl Want {
    /// What covers both.
    pub fn or(&self, other: &Want) -> Want {
        match (self, other) {
            (Want::Any, _) | (_, Want::Any) => Want::Any,
            _ if self == other => self.clone(),
            _ => Want::Demanded,
        }
    }

    fn constant(&self) -> Option<TermKind> {
        match self {
            Want::Number(number) => Some(TermKind::Number(*number)),
            Want::Text(text) => Some(TermKind::Text(text.clone())),
            Want::Demanded | Want::Any => None,
        }
    }
}

/// Of `items`, one for each column, those of the demanded columns.
pub(super) fn demanded<T: Clone>(wants: &[Want], items: &[T]) -> Vec<T> {
    items.iter().zip(wants).filter(|(_, want)| **want == Want::Demanded).map(|(it, _)| it.clone()).collect()
}

/// Whether demand in a column of the head leads into the body. If the value is computed, it would only make a
/// cross product with it.
pub(super) fn can_be_demanded(rule: &Rule, column: usize) -> bool {
    let is_plain = |term: &Term| match term.kind {
        TermKind::Var(var) => rule.body.iter().filter_map(Literal::present).any(|atom| atom.has(var)),
        _ => matches!(term.kind, TermKind::Number(_) | TermKind::Text(_)),
    };
    let head = &rule.head.terms[column];
    let is_its_value = |literal: &Literal| match literal {
        Literal::Test { test: Test::Equal, wanted: true, left, right } => [(left, right), (right, left)]
            .iter()
            .any(|(var, value)| var.var() == head.var() && is_plain(value)),
        _ => false,
    };
    is_plain(head) || head.var().is_some() && rule.body.iter().any(is_its_value)
}

/// What is known of some variables of a rule, and the premises that give them their values.
#[derive(Clone, Default)]
pub(super) struct Given {
    wants: FxHashMap<Var, Want>,
    pub premises: Vec<Literal>,
    /// What else must hold, which gives no variable a value.
    pub conditions: Vec<Literal>,
}

impl Given {
    /// What follows from `wants` for a rule with this `head`; nothing if the rule derives no tuple that is wanted.
    pub fn by_head(head: &Atom, wants: &[Want], demand: RelationId) -> Option<Given> {
        let mut given = Given::default();
        for (term, want) in head.terms.iter().zip(wants) {
            let Some(kind) = want.constant() else { continue };
            match given.want(term) {
                Want::Any => {
                    let list = if term.var().is_some() { &mut given.premises } else { &mut given.conditions };
                    list.push(Literal::equal(term.clone(), Term { kind, span: term.span }));
                }
                stated if stated == *want => {}
                _ => return None,
            }
            given.wants.extend(term.var().map(|var| (var, want.clone())));
        }
        let terms = demanded(wants, &head.terms);
        if !terms.is_empty() {
            given.add(Atom { relation: demand, terms, span: head.span });
        }
        Some(given)
    }

    fn add(&mut self, atom: Atom) {
        atom.terms
            .iter()
            .filter_map(Term::var)
            .for_each(|var| _ = self.wants.entry(var).or_insert(Want::Demanded));
        self.premises.push(Literal::Present(atom));
    }

    pub fn want(&self, term: &Term) -> Want {
        match &term.kind {
            TermKind::Number(number) => Want::Number(*number),
            TermKind::Text(text) => Want::Text(text.clone()),
            TermKind::Var(var) => self.wants.get(var).cloned().unwrap_or(Want::Any),
            TermKind::Any | TermKind::Call(..) => Want::Any,
        }
    }

    fn tells_of(&self, atom: &Atom) -> bool {
        atom.terms.iter().any(|term| self.want(term) != Want::Any)
    }

    /// If this tells nothing of `target`: the same, with a chain of atoms of `body` that leads to it. They must be
    /// ones that `can_pass` accepts. The chain starts at a known variable, or in a goal also at a constant.
    pub fn reaching(
        &self,
        target: &Atom,
        body: &[Literal],
        can_pass: impl Fn(usize, &Atom) -> bool,
        is_goal: bool,
    ) -> Option<Given> {
        if self.tells_of(target) {
            return None;
        }
        let mut given = self.clone();
        while !given.tells_of(target) {
            let vars = |atom: &Atom| Vec::from_iter(atom.terms.iter().filter_map(Term::var));
            let is_known = |var: &Var| given.wants.contains_key(var);
            let leads_on = |atom: &Atom| {
                (vars(atom).iter().any(is_known) || is_goal && given.tells_of(atom))
                    && !vars(atom).iter().all(is_known)
            };
            let atoms = body.iter().enumerate().filter_map(|(at, literal)| Some((at, literal.present()?)));
            let passers = atoms.filter(|&(at, atom)| leads_on(atom) && can_pass(at, atom));
            let (_, next) = passers.min_by_key(|(_, atom)| !vars(atom).iter().any(|&var| target.has(var)))?;
            given.add(next.clone());
        }
        Some(given)
    }

    /// The same, but of no other variables than `vars`.
    pub fn only(&self, vars: &[Var]) -> Given {
        let mut given = self.clone();
        given.wants.retain(|var, _| vars.contains(var));
        given
    }
}
