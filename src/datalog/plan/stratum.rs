//! Plans a stratum for semi-naive evaluation. A rule's joins are planned when it first has tuples to join.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::{Part, Plan, Problem, Strategy};
use crate::datalog::ir::{Atom, Literal, Rule, uses_symbols};
use crate::datalog::{Program, RelationId};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct StratumPlan {
    /// The rules that read only earlier strata.
    pub once: Vec<RulePlan>,
    /// The other rules, once for each atom that can be the delta.
    pub each_round: Vec<RulePlan>,
    /// Likewise the subsumptions, which derive the tuples to remove.
    pub subsumptions: Vec<RulePlan>,
    /// Its evaluation looks into strings or sets, or makes them.
    pub uses_symbols: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct RulePlan {
    pub head: RelationId,
    /// Which of its rules this is.
    number: usize,
    pub subsumes: bool,
    /// Which literal of the body reads the recent tuples.
    delta: Option<usize>,
    /// The positive atoms, the delta first. While one of them has no tuples, the rule need not run.
    pub needs: Vec<(RelationId, Part)>,
    /// The atom that is written first, if there is a delta and it is another.
    pub written_first: Option<(RelationId, Part)>,
    /// For each [`Strategy`].
    #[serde(skip)]
    plans: [OnceLock<Plan>; 2],
}

impl Program {
    pub(in crate::datalog) fn plan(&self, stratum: usize) -> &StratumPlan {
        self.strata[stratum].plan.get_or_init(|| StratumPlan::new(self, stratum))
    }
}

impl StratumPlan {
    fn new(program: &Program, stratum: usize) -> StratumPlan {
        let mut plan = StratumPlan::default();
        for &head in &program.strata[stratum].relations {
            let relation = program.relation(head);
            plan.uses_symbols |= relation.merged.or(relation.splitting).is_some()
                || relation.rules().any(|it| uses_symbols(&it.body, &it.head.terms));
            let is_merged = |rule: &Rule| rule.subsumes && relation.lattice().is_some();
            for (number, rule) in relation.rules().enumerate().filter(|it| !is_merged(it.1)) {
                let list = if rule.subsumes { &mut plan.subsumptions } else { &mut plan.each_round };
                let before = list.len();
                let deltas = recursive_atoms(program, rule);
                list.extend(deltas.map(|(delta, _)| RulePlan::new(program, head, number, Some(delta))));
                if list.len() == before {
                    plan.once.push(RulePlan::new(program, head, number, None));
                }
            }
        }
        plan
    }
}

/// The positive atoms of the rule's own stratum, each with its place in the body.
fn recursive_atoms<'r>(program: &Program, rule: &'r Rule) -> impl Iterator<Item = (usize, &'r Atom)> {
    let stratum = |atom: &Atom| program.relation(atom.relation).stratum;
    let atoms = rule.body.iter().enumerate().filter_map(|(at, literal)| Some((at, literal.present()?)));
    atoms.filter(move |(_, atom)| stratum(atom) == stratum(&rule.head))
}

/// The body of `rule`. The last atom that matches a recent tuple is the `delta`, so each match is found once.
fn premises<'r>(program: &Program, rule: &'r Rule, delta: Option<usize>) -> Vec<(&'r Literal, Part)> {
    let mut premises = Vec::from_iter(rule.body.iter().map(|literal| (literal, Part::Complete)));
    for (at, _) in recursive_atoms(program, rule) {
        premises[at].1 = match Some(at).cmp(&delta) {
            std::cmp::Ordering::Less => Part::SoFar,
            std::cmp::Ordering::Equal => Part::Recent,
            std::cmp::Ordering::Greater => Part::Stable,
        };
    }
    premises
}

impl RulePlan {
    fn new(program: &Program, head: RelationId, number: usize, delta: Option<usize>) -> RulePlan {
        let rule = program.relation(head).rule(number);
        let premises = premises(program, rule, delta).into_iter();
        let mut needs =
            Vec::from_iter(premises.filter_map(|(it, part)| Some((it.present()?.relation, part))));
        let written_first =
            needs.first().copied().filter(|&(_, part)| delta.is_some() && part != Part::Recent);
        if let Some(at) = needs.iter().position(|&(_, part)| part == Part::Recent) {
            needs.swap(0, at);
        }
        RulePlan {
            head,
            number,
            subsumes: rule.subsumes,
            delta,
            needs,
            written_first,
            plans: Default::default(),
        }
    }

    pub(in crate::datalog) fn rule<'p>(&self, program: &'p Program) -> &'p Rule {
        program.relation(self.head).rule(self.number)
    }

    pub(in crate::datalog) fn plan(&self, program: &Program, strategy: Strategy) -> &Plan {
        self.plans[strategy as usize].get_or_init(|| {
            let rule = self.rule(program);
            // Merging never gives a tuple that it replaces in the same round.
            let may_be_subsumed = |&(at, atom): &(usize, &Atom)| {
                let relation = program.relation(atom.relation);
                relation.is_subsumptive && (Some(at) != self.delta || relation.lattice().is_none())
            };
            let subsumptive = recursive_atoms(program, rule).filter(may_be_subsumed);
            let unsubsumed = Vec::from_iter(subsumptive.map(|(_, atom)| Literal::Absent(atom.clone())));
            let mut premises = premises(program, rule, self.delta);
            premises.extend(unsubsumed.iter().map(|literal| (literal, Part::Subsumed)));
            Problem { premises, given: &[], output: &rule.head.terms }.plan_by(strategy)
        })
    }
}
