//! The program with one thread and with several, on facts that are large enough to be shared among them.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::support::sandbox::Sandbox;

const NODES: usize = 4000;

/// Large joins, scans, aggregates and strata that stand apart, and choices that go by the numbers of strings and sets.
const PROGRAM: &str = r#"
.decl edge(a: symbol, b: symbol, cost: number)
.input edge
.decl near, far, back, pick, mate(a: symbol, b: symbol)
.decl degree, cheapest, distance, rank(a: symbol, n: number)
.decl label(a: symbol, text: symbol) choice-domain a
.decl ahead(a: symbol, s: set<symbol>) choice-domain a
.decl parent(a: symbol, b: symbol) choice-domain a
.output near, far, back, mate, degree, cheapest, distance, rank, label, ahead, parent
near(a, c) :- edge(a, b, _), edge(b, c, n), n < 3.
far(a, c) :- near(a, b), near(b, c), !edge(a, c, _).
back(a, b) :- edge(a, b, 0).
back(a, c) :- back(a, b), back(b, c).
mate(a, b) :- edge(a, c, _), edge(b, c, _), edge(_, a, 1).
degree(a, n) :- edge(a, _, _), n = count : edge(_, a, _).
cheapest(a, n) :- edge(a, _, _), n = min m + k : { edge(a, b, m), edge(b, _, k) }.
distance("node 0", 0).
distance(b, n + m) :- distance(a, n), edge(a, b, m).
distance(a, n) <= distance(a, m) :- m < n.
rank(a, ord(a)) :- edge(a, _, _).
label(a, cat(b, "/", to_string(n))) :- edge(b, a, n).
ahead(a, s) :- near(a, b), s = set c : edge(b, c, _).
parent("node 0", "node 0").
parent(b, a) :- parent(a, _), edge(a, b, _).
"#;

fn edges() -> Vec<[usize; 3]> {
    let mut rng = Rng::with_seed(7);
    (0..4 * NODES).map(|_| [NODES, NODES, 6].map(|end| rng.usize(..end))).collect()
}

fn sandbox() -> Sandbox {
    let facts = String::from_iter(edges().iter().map(|[a, b, cost]| format!("node {a}\tnode {b}\t{cost}\n")));
    Sandbox::new().with("p.dl", PROGRAM).with("edge.facts", facts)
}

#[test]
fn results_are_the_same_for_any_number_of_jobs() {
    let sandbox = sandbox();
    let run = |jobs| sandbox.run(&["run", "p.dl", "-D", "-", "--jobs", jobs]).exits(0).stdout;
    let alone = run("1");
    for jobs in ["2", "3", "8"] {
        assert!(run(jobs) == alone, "the output differs with {jobs} jobs");
    }
}

#[test]
fn shared_work_gives_what_the_rules_say() {
    let (sandbox, edges) = (sandbox(), edges());
    sandbox.run(&["run", "p.dl", "--jobs", "4"]).exits(0);
    let mut next = vec![Vec::new(); NODES];
    edges.iter().for_each(|&[a, b, cost]| next[a].push((b, cost)));
    let lines = |file| BTreeSet::from_iter(sandbox.read(file).lines().map(str::to_owned));

    let two_steps =
        edges.iter().flat_map(|&[a, b, first]| next[b].iter().map(move |&(c, cost)| (a, c, first, cost)));
    let near = two_steps.clone().filter(|it| it.3 < 3).map(|(a, c, ..)| format!("node {a}\tnode {c}"));
    assert!(lines("near.csv") == near.collect());

    let mut cheapest = BTreeMap::new();
    two_steps.for_each(|(a, _, m, k)| {
        _ = cheapest.entry(a).and_modify(|it| *it = (m + k).min(*it)).or_insert(m + k)
    });
    assert!(lines("cheapest.csv") == cheapest.iter().map(|(a, n)| format!("node {a}\t{n}")).collect());

    let (mut distances, mut waiting) = (BTreeMap::new(), BTreeSet::from([(0, 0)]));
    while let Some((distance, node)) = waiting.pop_first() {
        if *distances.entry(node).or_insert(distance) == distance {
            waiting.extend(
                next[node]
                    .iter()
                    .filter(|it| !distances.contains_key(&it.0))
                    .map(|it| (distance + it.1, it.0)),
            );
        }
    }
    assert!(lines("distance.csv") == distances.iter().map(|(a, n)| format!("node {a}\t{n}")).collect());
}

#[test]
fn proofs_are_the_same_for_any_number_of_jobs() {
    let sandbox = sandbox();
    let rows = sandbox
        .run(&["query", "far", "list.cfg", "--rules", "p.dl", "--format", "jsonl"])
        .exits(0)
        .json_lines();
    let far = format!("far({}, {})", rows[rows.len() / 2]["a"], rows[rows.len() / 2]["b"]);
    for fact in [&far, "distance(\"node 77\", _)", "parent(\"node 77\", _)", "label(\"node 77\", _)"] {
        let why =
            |jobs| sandbox.run(&["why", fact, "list.cfg", "--rules", "p.dl", "--jobs", jobs]).exits(0).stdout;
        assert_eq!(why("1"), why("4"));
    }
}

#[test]
fn the_first_rule_that_fails_is_blamed_for_any_number_of_jobs() {
    let failing = ".decl slow, quick(x: number) .output slow, quick
        slow(1 / (n - m)) :- edge(_, b, n), edge(b, c, _), edge(c, _, m).
        quick(1 % n) :- edge(_, _, n).";
    let sandbox = sandbox().with("q.dl", failing);
    let error =
        |jobs| sandbox.run(&["run", "p.dl", "q.dl", "--jobs", jobs]).exits(2).says("divides by zero").stderr;
    assert_eq!(error("1"), error("4"));
}
