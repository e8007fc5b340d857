//! Plans a stratum for semi-naive evaluation.

use std::collections::BTreeSet;

use super::indexes::{Indexes, with_shared};
use super::{Order, Part, Plan, Problem, Step, steps};
use crate::datalog::ir::{Literal, Rule};
use crate::datalog::{Program, RelationId};
use crate::text::Span;

#[derive(Debug, Default)]
pub struct StratumPlan {
    /// The rules that read only earlier strata.
    pub once: Vec<RulePlan>,
    /// The other rules, once for each atom that can be the delta.
    pub each_round: Vec<RulePlan>,
    /// Likewise the subsumptions, which derive the tuples to remove.
    pub subsumptions: Vec<RulePlan>,
    /// The indexes that the rounds must keep up, besides each relation's declared order.
    pub indexes: BTreeSet<(RelationId, Order)>,
}

#[derive(Debug)]
pub struct RulePlan {
    pub head: RelationId,
    /// The positive atoms, the delta first. While one of them has no tuples, the rule need not run.
    pub needs: Vec<(RelationId, Part)>,
    pub plan: Plan,
    pub span: Span,
}

impl StratumPlan {
    pub fn new(program: &Program, stratum: usize) -> StratumPlan {
        with_shared(|indexes| {
            let mut plan = StratumPlan::default();
            for &relation in &program.strata[stratum].relations {
                program.relation(relation).rules.iter().for_each(|rule| plan.add(program, rule, indexes));
            }
            let steps = plan.each_round.iter().chain(&plan.subsumptions).flat_map(|rule| &rule.plan.steps);
            let growing = steps
                .flat_map(Step::lookups)
                .filter(|it| it.part != Part::Complete && !it.order.is_declared());
            plan.indexes = growing.map(|it| (it.relation, it.order.clone())).collect();
            plan
        })
    }

    fn add(&mut self, program: &Program, rule: &Rule, indexes: &mut Indexes) {
        let stratum = program.relation(rule.head.relation).stratum;
        let mut problem = Problem::new(&rule.body, &[], &rule.head.terms);
        let mut recursive = Vec::new();
        for (at, literal) in rule.body.iter().enumerate() {
            let Literal::Present(atom) = literal else { continue };
            let relation = program.relation(atom.relation);
            if relation.stratum == stratum {
                recursive.push(at);
                problem.premises[at].1 = Part::Stable;
                if relation.is_subsumptive {
                    problem.premises.push((Literal::Absent(atom.clone()), Part::Subsumed));
                }
            }
        }
        let mut plan = |problem: &Problem<'_>| {
            let present = problem.premises.iter().filter_map(|(literal, part)| match literal {
                Literal::Present(atom) => Some((atom.relation, *part)),
                _ => None,
            });
            let mut needs: Vec<_> = present.collect();
            needs.sort_by_key(|&(_, part)| part != Part::Recent);
            RulePlan { head: rule.head.relation, needs, plan: steps::plan(problem, indexes), span: rule.span }
        };
        if recursive.is_empty() {
            self.once.push(plan(&problem));
        }
        // The last atom that matches a recent tuple is the delta, so each match is found exactly once.
        for delta in recursive {
            problem.premises[delta].1 = Part::Recent;
            let list = if rule.subsumes { &mut self.subsumptions } else { &mut self.each_round };
            list.push(plan(&problem));
            problem.premises[delta].1 = Part::SoFar;
        }
    }
}
