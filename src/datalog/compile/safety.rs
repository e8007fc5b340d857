//! Checks that every variable of a rule gets its values from somewhere.

use crate::datalog::ir::{Literal, Rule, Term, Var, Vars};
use crate::datalog::{Checked, Flaw};
use crate::text::closest;

/// Adds to `bound` the variables to which `body` gives values.
pub(super) fn ground(body: &[Literal], bound: &mut Vars) {
    loop {
        let before = bound.len();
        for literal in body {
            match literal {
                Literal::Present(atom) => bound.extend(atom.terms.iter().filter_map(Term::var)),
                Literal::Aggregate(it) if it.group.iter().all(|&var| bound.contains(var)) => {
                    bound.extend(it.witnesses.iter().copied().chain([it.result]));
                }
                _ => {
                    let is_bound = |var| bound.contains(var);
                    let given = literal.definition(is_bound).or_else(|| literal.enumeration(is_bound));
                    bound.extend(given.map(|(var, _)| var));
                }
            }
        }
        if bound.len() == before {
            return;
        }
    }
}

pub(super) fn check(rule: &Rule) -> Checked<()> {
    check_body(rule, &rule.body, &[], &rule.head.terms)
}

/// Checks a body that starts with the variables `given`, and must give values to `results`.
fn check_body(rule: &Rule, body: &[Literal], given: &[Var], results: &[Term]) -> Checked<()> {
    let mut bound = given.iter().copied().collect();
    ground(body, &mut bound);
    for literal in body {
        let Literal::Aggregate(aggregate) = literal else { continue };
        if !aggregate.group.iter().all(|&var| bound.contains(var)) {
            let flaw =
                Flaw::new(aggregate.span, "this aggregate needs its own result, directly or through another");
            return Err(flaw.help("give the variables inside it names that are not used outside"));
        }
        let witnesses = aggregate.witnesses.iter().map(|&var| Term::of(var, rule.variables[var.0].span));
        check_body(
            rule,
            &aggregate.body,
            &aggregate.group,
            &Vec::from_iter(witnesses.chain(aggregate.target.clone())),
        )?;
    }
    let name = |var: Var| rule.variables[var.0].name.as_deref();
    let mut unbound = Vec::new();
    for term in body.iter().flat_map(Literal::terms).chain(results) {
        term.walk(&mut |term| {
            unbound.extend(
                term.var().filter(|&var| !bound.contains(var)).and_then(name).map(|name| (name, term.span)),
            );
        });
    }
    let Some(&(first, span)) = unbound.first() else { return Ok(()) };
    let negated = |literal: &Literal| matches!(literal, Literal::Absent(atom) if atom.terms.iter().any(|it| it.span == span));
    let or_any = if body.iter().any(negated) { ", or write `_` for any value" } else { "" };
    let known = (0..rule.variables.len()).map(Var).filter(|&var| bound.contains(var)).filter_map(name);
    Err(Flaw::new(span, format!("the variable `{first}` is unbound"))
        .help(format!(
            "bind `{first}` in a positive atom of the body{or_any}; a constant is written \"{first}\""
        ))
        .suggesting(closest(first, known).filter(|_| first.len() > 2)))
}
