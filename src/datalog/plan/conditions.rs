//! Finds the parts of a body that share no variable with the rest of it, nor with the output.
//!
//! All that matters of such a part is whether it has a match. Joined like the others, it would be searched again for
//! every binding, in every round.

use petgraph::unionfind::UnionFind;

use super::{Part, Problem};
use crate::datalog::ir::{Aggregate, Literal, Var};
use crate::datalog::operator::Fold;

/// Such a part.
pub(super) struct Condition {
    /// The indices of its premises, in ascending order.
    pub members: Vec<usize>,
    /// An aggregate that has a value if the part has a match.
    pub literal: Literal,
}

/// A part of one premise needs no condition, and one that reads a growing relation can have none.
pub(super) fn find(problem: &Problem<'_>) -> Vec<Condition> {
    let outside = problem.premises.len();
    let mut parts = UnionFind::new(outside + 1);
    let mut first_use: Vec<Option<usize>> = Vec::new();
    let mut link = |var: Var, at: usize| {
        first_use.resize(first_use.len().max(var.0 + 1), None);
        parts.union(*first_use[var.0].get_or_insert(at), at);
    };
    problem.given.iter().for_each(|&var| link(var, outside));
    problem.output.iter().for_each(|term| term.each_var(&mut |var| link(var, outside)));
    problem.premises.iter().enumerate().for_each(|(at, (literal, _))| literal.each_var(|var| link(var, at)));

    let mut conditions = Vec::new();
    for leader in (0..outside).filter(|&at| parts.find(at) == at && !parts.equiv(at, outside)) {
        let members = Vec::from_iter((0..outside).filter(|&at| parts.equiv(at, leader)));
        let premises = members.iter().map(|&at| problem.premises[at]);
        // An operation that can fail may be guarded by another part.
        let is_settled = |(literal, part): (&Literal, Part)| part == Part::Complete && !literal.can_fail();
        let atom = premises.clone().find_map(|(literal, _)| literal.present());
        if let Some(atom) = atom.filter(|_| 1 < members.len() && members.len() < outside)
            && premises.clone().all(is_settled)
        {
            let literal = Literal::Aggregate(Box::new(Aggregate {
                fold: Fold::Min,
                result: Var(first_use.len() + conditions.len()),
                group: Vec::new(),
                witnesses: Vec::new(),
                distinct: Vec::new(),
                target: None,
                body: premises.map(|(literal, _)| literal.clone()).collect(),
                span: atom.span,
            }));
            conditions.push(Condition { members, literal });
        }
    }
    conditions
}
