//! Finds a proof with the fewest steps.
//!
//! First all the rule instances that could take part are gathered, backwards from the fact. Then Knuth's
//! generalisation of Dijkstra's algorithm picks the cheapest for each fact, forwards from the given ones.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cover::Covers;
use super::instances::{Backwards, Search};
use super::{Claim, Pattern, Reason, Step, components};
use crate::Error;
use crate::datalog::eval::OnUndefined;
use crate::datalog::ir::{Literal, Rule};
use crate::datalog::program::Relation;
use crate::datalog::tuples::{Cell, Table};
use crate::datalog::{Database, RelationId};

/// One way to get a fact.
struct Instance<'p> {
    fact: usize,
    by: By<'p>,
    /// The facts that the positive atoms match.
    premises: Vec<usize>,
}

enum By<'p> {
    Given,
    /// The rule's search, and the match.
    Rule(Rc<Search<'p>>, Box<[Cell]>),
    /// The premises are edges, which put a node in its component.
    Paths,
    /// The premises have the same key, and the members of the set between them.
    Cover,
}

struct Graph<'p> {
    database: &'p Database<'p>,
    facts: IndexSet<Pattern, FxBuildHasher>,
    instances: Vec<Instance<'p>>,
    searches: FxHashMap<RelationId, Vec<Rc<Search<'p>>>>,
    /// The keys of `merge` relations whose instances have been gathered.
    merged_keys: FxHashSet<(RelationId, Vec<Cell>)>,
}

/// The steps of a proof of the tuple `row` of `relation`, which has it.
pub(super) fn shortest(database: &Database, relation: RelationId, row: &[Cell]) -> Result<Vec<Step>, Error> {
    let facts = IndexSet::from_iter([Pattern::of(relation, row)]);
    let mut graph = Graph {
        database,
        facts,
        instances: Vec::new(),
        searches: FxHashMap::default(),
        merged_keys: FxHashSet::default(),
    };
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
    let best = graph.cheapest();
    Ok(graph.steps(&best))
}

impl Graph<'_> {
    /// Adds every instance that gives one of the tuples `wanted`, or that adds to the set of one.
    fn gather(&mut self, relation: RelationId, mut wanted: Table) -> Result<(), Error> {
        let (database, arity) = (self.database, wanted.arity());
        let declared @ &Relation { merged, is_components, .. } = database.program().relation(relation);
        if is_components {
            for (row, edges) in wanted.rows().zip(components::paths(database, relation, &wanted)?) {
                let fact = self.facts.insert_full(Pattern::of(relation, row)).0;
                let premises = edges.into_iter().map(|edge| self.facts.insert_full(edge).0).collect();
                self.instances.push(Instance { fact, by: By::Paths, premises });
            }
            return Ok(());
        }
        for row in wanted.rows().filter(|row| database.is_given(relation, row)) {
            let fact = self.facts.insert_full(Pattern::of(relation, row)).0;
            self.instances.push(Instance { fact, by: By::Given, premises: Vec::new() });
        }
        if let Some(column) = merged {
            let keys = wanted.rows().map(|row| [&row[..column], &row[column + 1..]].concat());
            wanted = Table::collect(
                arity - 1,
                keys.filter(|key| self.merged_keys.insert((relation, key.clone()))),
            );
        }
        let searches = self.searches.entry(relation).or_insert_with(|| {
            let given = (0..arity).filter(|&column| Some(column) != merged);
            let rules = declared.rules().filter(|rule| !rule.subsumes);
            let backwards = rules.map(|rule| Backwards::new(database.program(), rule, given.clone()));
            backwards.map(|it| Rc::new(it.full_search(merged))).collect()
        });
        for search in searches {
            for row in search.run(database, wanted.clone(), OnUndefined::GoOn)?.rows() {
                let mut number = |fact| self.facts.insert_full(fact).0;
                let mut head = Pattern::of(relation, &row[..wanted.arity()]);
                if let Some(column) = merged {
                    head.values.insert(column, search.value(database, row, &search.rule.head.terms[column]));
                }
                let fact = number(head);
                let premises = search.rule.body.iter().filter_map(|literal| match literal {
                    Literal::Present(atom) => Some(number(search.pattern(database, row, atom))),
                    _ => None,
                });
                self.instances.push(Instance {
                    fact,
                    premises: premises.collect(),
                    by: By::Rule(Rc::clone(search), row.into()),
                });
            }
        }
        Ok(())
    }

    /// For each fact, the instance at the root of its smallest proof tree. A merged set is covered by the parts that
    /// are cheapest each, which need not be the fewest steps in all.
    fn cheapest(&mut self) -> Vec<Option<usize>> {
        let mut users = vec![Vec::new(); self.facts.len()];
        let mut ready = BinaryHeap::new();
        for (number, instance) in self.instances.iter().enumerate() {
            instance.premises.iter().for_each(|&premise| users[premise].push(number));
            ready.extend(instance.premises.is_empty().then_some(Reverse((1u64, number))));
        }
        let mut covers = Covers::default();
        for number in (0..self.facts.len()).filter(|&fact| fact == 0 || !users[fact].is_empty()) {
            covers.want(self.database, number, &self.facts[number]);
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
            for (fact, premises) in covers.add(self.database, fact, &self.facts[fact]) {
                let parts = premises.iter().filter_map(|&part| best[part]);
                sizes.push(parts.fold(1, |sum: u64, part| sum.saturating_add(sizes[part])));
                ready.push(Reverse((sizes[self.instances.len()], self.instances.len())));
                self.instances.push(Instance { fact, by: By::Cover, premises });
            }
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
            let program = self.database.program();
            let by_rule = |rule: &Rule| Reason::Rule(program.sources.locate(rule.span));
            steps[own].reason = match &instance.by {
                By::Given => Reason::Given,
                By::Rule(search, _) => by_rule(search.rule),
                By::Paths => by_rule(program.relation(self.facts[fact].relation).rule(0)),
                By::Cover => Reason::Merged,
            };
            let claims: Vec<Claim> = match &instance.by {
                By::Rule(search, row) => {
                    search.rule.body.iter().filter_map(|it| search.claim(self.database, row, it)).collect()
                }
                _ => instance.premises.iter().map(|&it| Claim::Present(self.facts[it].clone())).collect(),
            };
            let mut facts = instance.premises.iter();
            for claim in claims {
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
