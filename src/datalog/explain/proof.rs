//! Finds a proof with the fewest steps.
//!
//! First all the rule instances that could take part are gathered, backwards from the fact. Then Knuth's
//! generalisation of Dijkstra's algorithm picks the cheapest for each fact, forwards from the given ones.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::instances::{Backwards, Search};
use super::{Claim, Pattern, Reason, Step};
use crate::Error;
use crate::datalog::eval::OnUndefined;
use crate::datalog::ir::Literal;
use crate::datalog::tuples::{Cell, Table};
use crate::datalog::{Database, RelationId};

/// One way to get a fact.
struct Instance<'p> {
    fact: usize,
    /// The rule's search and the match; nothing for a given fact.
    by: Option<(Rc<Search<'p>>, Box<[Cell]>)>,
    /// The facts that the positive atoms match.
    premises: Vec<usize>,
}

struct Graph<'p> {
    database: &'p Database<'p>,
    facts: IndexSet<Pattern, FxBuildHasher>,
    instances: Vec<Instance<'p>>,
    searches: FxHashMap<RelationId, Vec<Rc<Search<'p>>>>,
}

/// The steps of a proof of the tuple `row` of `relation`, which has it.
pub(super) fn shortest(database: &Database, relation: RelationId, row: &[Cell]) -> Result<Vec<Step>, Error> {
    let facts = IndexSet::from_iter([Pattern::of(relation, row)]);
    let mut graph = Graph { database, facts, instances: Vec::new(), searches: FxHashMap::default() };
    let mut done = 0;
    while done < graph.facts.len() {
        let mut frontier = BTreeMap::<RelationId, Vec<Vec<Cell>>>::new();
        for fact in &graph.facts[done..] {
            frontier.entry(fact.relation).or_default().push(fact.values.iter().flatten().copied().collect());
        }
        done = graph.facts.len();
        for (relation, rows) in frontier {
            graph.gather(relation, Table::collect(rows[0].len(), &rows))?;
        }
    }
    Ok(graph.steps(&graph.cheapest()))
}

impl Graph<'_> {
    /// Adds every instance that gives one of the tuples `wanted`.
    fn gather(&mut self, relation: RelationId, wanted: Table) -> Result<(), Error> {
        let (database, arity) = (self.database, wanted.arity());
        for row in wanted.rows().filter(|row| database.is_given(relation, row)) {
            let fact = self.facts.insert_full(Pattern::of(relation, row)).0;
            self.instances.push(Instance { fact, by: None, premises: Vec::new() });
        }
        let searches = self.searches.entry(relation).or_insert_with(|| {
            let rules = database.program().relation(relation).rules.iter().filter(|rule| !rule.subsumes);
            let backwards = rules.map(|rule| Backwards::new(database.program(), rule, 0..arity));
            backwards.map(|it| Rc::new(it.search(&Vec::from_iter(0..it.premises.len()), None))).collect()
        });
        for search in searches {
            for row in search.run(database, wanted.clone(), OnUndefined::GoOn)?.rows() {
                let mut number = |fact| self.facts.insert_full(fact).0;
                let fact = number(Pattern::of(relation, &row[..arity]));
                let premises = search.rule.body.iter().filter_map(|literal| match literal {
                    Literal::Present(atom) => Some(number(search.pattern(database, row, atom))),
                    _ => None,
                });
                self.instances.push(Instance {
                    fact,
                    premises: premises.collect(),
                    by: Some((Rc::clone(search), row.into())),
                });
            }
        }
        Ok(())
    }

    /// For each fact, the instance at the root of its smallest proof tree.
    fn cheapest(&self) -> Vec<Option<usize>> {
        let mut users = vec![Vec::new(); self.facts.len()];
        let mut ready = BinaryHeap::new();
        for (number, instance) in self.instances.iter().enumerate() {
            instance.premises.iter().for_each(|&premise| users[premise].push(number));
            ready.extend(instance.premises.is_empty().then_some(Reverse((1u64, number))));
        }
        let mut missing: Vec<usize> = self.instances.iter().map(|it| it.premises.len()).collect();
        let mut sizes = vec![1u64; self.instances.len()];
        let mut best = vec![None; self.facts.len()];
        while let Some(Reverse((size, number))) = ready.pop() {
            let fact = self.instances[number].fact;
            if best[fact].is_some() {
                continue;
            }
            best[fact] = Some(number);
            for &user in &users[fact] {
                sizes[user] = sizes[user].saturating_add(size);
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some(Reverse((sizes[user], user))));
            }
        }
        best
    }

    /// The proof of fact 0. A fact that it needs twice has one step.
    fn steps(&self, best: &[Option<usize>]) -> Vec<Step> {
        let present = |fact: usize| Step::evident(Claim::Present(self.facts[fact].clone()), true);
        let mut steps = vec![present(0)];
        let mut step_of = FxHashMap::from_iter([(0, 0)]);
        let mut waiting = vec![0];
        while let Some(fact) = waiting.pop() {
            let instance = &self.instances[best[fact].expect("a derived fact has a proof")];
            let own = step_of[&fact];
            let Some((search, row)) = &instance.by else {
                steps[own].reason = Reason::Given;
                continue;
            };
            steps[own].reason = Reason::Rule(self.database.program().sources.locate(search.rule.span));
            let mut facts = instance.premises.iter();
            for claim in
                search.rule.body.iter().filter_map(|literal| search.claim(self.database, row, literal))
            {
                let next = steps.len();
                let premise = match matches!(claim, Claim::Present(_)).then(|| facts.next()).flatten() {
                    Some(&fact) => *step_of.entry(fact).or_insert_with(|| {
                        waiting.push(fact);
                        next
                    }),
                    None => next,
                };
                steps.extend((premise == next).then(|| Step::evident(claim, true)));
                steps[own].premises.push(premise);
            }
        }
        steps
    }
}
