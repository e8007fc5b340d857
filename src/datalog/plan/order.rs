//! Chooses the order in which a body's premises are used.
//!
//! A filter comes as soon as its variables are bound. The [`Strategy`] picks among the atoms that share a
//! variable with what is bound, so a cross product comes only when nothing else can. Operations that can fail
//! wait for the atoms that might guard them.

use std::cmp::Reverse;

use super::{Part, Problem, Strategy};
use crate::datalog::ir::{Aggregate, Atom, Literal, Term, TermKind, Var, Vars};
use crate::datalog::operator::{Function, Test};

pub(super) enum Move<'r> {
    Join(&'r Atom, Part),
    Aggregate(&'r Aggregate),
    Define(Var, Term),
    /// The variable takes each member of the set.
    Members(Var, &'r Term),
    /// A test, a negation, or an atom that binds nothing of use.
    Filter(&'r Literal, Part),
}

impl Move<'_> {
    pub fn each_var(&self, mut visit: impl FnMut(Var)) {
        match self {
            Move::Join(atom, _) => atom.terms.iter().filter_map(Term::var).for_each(visit),
            Move::Aggregate(it) => {
                it.group.iter().chain([&it.result]).chain(&it.witnesses).copied().for_each(visit)
            }
            Move::Define(_, value) => value.each_var(&mut visit),
            Move::Members(var, set) => {
                visit(*var);
                set.each_var(&mut visit);
            }
            Move::Filter(literal, _) => literal.each_var(visit),
        }
    }
}

/// The smallest comes first; ties go to the premise that is written first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Test,
    Probe,
    Delta,
    /// It costs one lookup, and may rule a binding out before a join multiplies it.
    Count,
    /// A relation that is still growing would need another index kept up in every round.
    Connected {
        known: Reverse<usize>,
        growing: bool,
    },
    CanFail,
    Aggregate,
    Unconnected {
        known: Reverse<usize>,
    },
}

/// The index of each premise and the use that is made of it, in order.
pub(super) fn order<'r>(problem: &Problem<'r>, strategy: Strategy) -> (Vec<usize>, Vec<Move<'r>>) {
    let (mut seen, mut shared) = (Vars::default(), Vars::default());
    let mut count = |var| {
        if !seen.insert(var) {
            shared.insert(var);
        }
    };
    problem.premises.iter().for_each(|(literal, _)| literal.each_var(&mut count));
    problem.output.iter().for_each(|term| term.each_var(&mut count));
    let can_fail = problem.premises.iter().any(|(literal, _)| literal.can_fail());
    let mut state = State { strategy, can_fail, bound: problem.given.iter().copied().collect(), shared };

    let mut waiting: Vec<_> = problem.premises.iter().enumerate().collect();
    let (mut premises, mut moves) = (Vec::new(), Vec::new());
    loop {
        let ready = waiting
            .iter()
            .enumerate()
            .filter_map(|(at, (_, (literal, part)))| Some((at, state.rank(literal, *part)?)));
        let Some((at, (_, next))) = ready.min_by(|(_, (a, _)), (_, (b, _))| a.cmp(b)) else { break };
        premises.push(waiting.remove(at).0);
        match &next {
            Move::Define(var, _) => _ = state.bound.insert(*var),
            Move::Filter(..) => {}
            _ => next.each_var(|var| _ = state.bound.insert(var)),
        }
        moves.push(next);
    }
    assert!(waiting.is_empty(), "a safe body can be ordered");
    (premises, moves)
}

struct State {
    strategy: Strategy,
    /// Whether some premise can fail. An aggregate may guard it, so then none overtakes another.
    can_fail: bool,
    bound: Vars,
    /// The variables that stand in more than one place.
    shared: Vars,
}

impl State {
    /// How to use a premise now, and how good that is; or `None` if it must wait.
    fn rank<'r>(&self, literal: &'r Literal, part: Part) -> Option<(Rank, Move<'r>)> {
        let is_bound = |var| self.bound.contains(var);
        let is_known = |term: &Term| term.is_known(is_bound);
        let unless_failing = |rank| if literal.can_fail() { Rank::CanFail } else { rank };
        let is_free = self.strategy == Strategy::DeltaFirst;
        match literal {
            Literal::Present(atom) if part == Part::Recent && is_free => {
                Some((Rank::Delta, Move::Join(atom, part)))
            }
            Literal::Present(atom) => {
                let mut vars = atom.terms.iter().filter_map(Term::var);
                if vars.clone().all(|var| is_bound(var) || !self.shared.contains(var)) {
                    return Some((Rank::Probe, Move::Filter(literal, part)));
                }
                let known = Reverse(atom.terms.iter().filter(|term| is_free && is_known(term)).count());
                let growing = is_free && part != Part::Complete;
                let rank = if vars.any(is_bound) {
                    Rank::Connected { known, growing }
                } else {
                    Rank::Unconnected { known }
                };
                Some((rank, Move::Join(atom, part)))
            }
            // A condition binds nothing, and need not be searched if what is written before it has no match.
            Literal::Aggregate(it)
                if it.group.is_empty() && it.witnesses.is_empty() && !self.shared.contains(it.result) =>
            {
                Some((Rank::Unconnected { known: Reverse(0) }, Move::Aggregate(it)))
            }
            Literal::Aggregate(it) => {
                let rank =
                    if it.counted().is_some() && !self.can_fail { Rank::Count } else { Rank::Aggregate };
                it.group.iter().copied().all(is_bound).then_some((rank, Move::Aggregate(it)))
            }
            _ if literal.terms().all(is_known) => {
                // The two sides of a subsumption nearly always differ, so that test rules out little.
                let differ = |term: &Term| matches!(term.kind, TermKind::Call(Function::Differ, _));
                let is_late = matches!(literal, Literal::Absent(_)) || literal.terms().any(differ);
                let rank = if is_late { Rank::Probe } else { Rank::Test };
                Some((unless_failing(rank), Move::Filter(literal, part)))
            }
            Literal::Test { test: Test::In, .. } => {
                let (var, set) = literal.enumeration(is_bound)?;
                let rank = Rank::Connected { known: Reverse(usize::from(is_free)), growing: false };
                Some((unless_failing(rank), Move::Members(var, set)))
            }
            _ => {
                let direct = literal.definition(is_bound).map(|(var, value)| (var, value.clone()));
                let (var, value) = direct.or_else(|| solved(literal, is_known))?;
                Some((unless_failing(Rank::Test), Move::Define(var, value)))
            }
        }
    }
}

/// Solves `known = x + c`, `known = c + x` or `known = x - c` for `x`, which can then be part of a key.
fn solved(literal: &Literal, is_known: impl Fn(&Term) -> bool) -> Option<(Var, Term)> {
    let Literal::Test { test: Test::Equal, wanted: true, left, right } = literal else { return None };
    let (known, sum) = if is_known(left) { (left, right) } else { (right, left) };
    let TermKind::Call(function, arguments) = &sum.kind else { return None };
    let (inverse, unknown, offset) = match (function, &arguments[..]) {
        (Function::Add, [c, x]) if is_known(c) => (Function::Subtract, x, c),
        (Function::Add, [x, c]) => (Function::Subtract, x, c),
        (Function::Subtract, [x, c]) => (Function::Add, x, c),
        _ => return None,
    };
    let var = unknown.var().filter(|_| is_known(known) && is_known(offset))?;
    Some((var, Term { kind: TermKind::Call(inverse, vec![known.clone(), offset.clone()]), span: sum.span }))
}
