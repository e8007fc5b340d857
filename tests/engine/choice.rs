//! `choice-domain` keeps a maximal set of tuples with distinct keys, and always the same one.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::run;

type Edges = BTreeSet<(u8, u8)>;

/// Random edges, and the pairs that the relation `chosen` of `rules` has on them.
fn choose(seed: u64, rules: &str) -> (Edges, Edges) {
    let mut rng = Rng::with_seed(seed);
    let edges: Edges = (0..rng.usize(..25)).map(|_| (rng.u8(..8), rng.u8(..8))).collect();
    let facts: String = edges.iter().map(|(a, b)| format!("edge({a}, {b}).\n")).collect();
    let program = format!(".decl edge(a: number, b: number)\n{facts}{rules}");
    let rows = run(&program, "chosen");
    assert_eq!(rows, run(&program, "chosen"), "a second run chose differently:\n{program}");
    let pair = |row: &String| row.split_once(' ').map(|(a, b)| (a.parse().unwrap(), b.parse().unwrap()));
    (edges, rows.iter().map(|row| pair(row).unwrap()).collect())
}

#[test]
fn one_key_keeps_one_tuple_for_each_value() {
    let rules = ".decl chosen(a: number, b: number) choice-domain a
                 chosen(a, b) :- edge(a, b).";
    for seed in 0..100 {
        let (edges, chosen) = choose(seed, rules);
        assert!(chosen.is_subset(&edges), "seed {seed}");
        let keys = BTreeSet::from_iter(edges.iter().map(|it| it.0));
        assert!(chosen.iter().map(|it| it.0).eq(keys), "seed {seed}");
    }
}

#[test]
fn two_keys_give_a_maximal_matching() {
    let rules = ".decl chosen(a: number, b: number) choice-domain a, b
                 chosen(a, b) :- edge(a, b).";
    for seed in 0..100 {
        let (edges, chosen) = choose(seed, rules);
        assert!(chosen.is_subset(&edges), "seed {seed}");
        for edge in &edges {
            let clashes = chosen.iter().filter(|it| it.0 == edge.0 || it.1 == edge.1).count();
            assert!(if chosen.contains(edge) { clashes == 1 } else { clashes > 0 }, "{edge:?}, seed {seed}");
        }
    }
}

#[test]
fn a_key_of_several_columns_is_one_key() {
    let rules = ".decl triple(a: number, b: number, c: number) choice-domain (a, b)
                 triple(a, b, c) :- edge(a, b), edge(c, _).
                 .decl chosen(a: number, b: number)
                 chosen(a, b) :- triple(a, b, _), !twice(a, b).
                 .decl twice(a: number, b: number)
                 twice(a, b) :- triple(a, b, c), triple(a, b, d), c != d.";
    for seed in 0..100 {
        let (edges, chosen) = choose(seed, rules);
        assert_eq!(chosen, edges, "seed {seed}");
    }
}

#[test]
fn a_recursive_choice_gives_a_spanning_tree() {
    let rules = ".decl chosen(parent: number, child: number) choice-domain child
                 chosen(0, 0).
                 chosen(a, b) :- chosen(_, a), edge(a, b).";
    for seed in 0..100 {
        let (edges, chosen) = choose(seed, rules);
        let parent: BTreeMap<u8, u8> = chosen.iter().map(|&(parent, child)| (child, parent)).collect();
        assert_eq!(parent.len(), chosen.len(), "a node has two parents, seed {seed}");
        assert!(chosen.iter().all(|edge| *edge == (0, 0) || edges.contains(edge)), "seed {seed}");
        assert!(edges.iter().all(|(a, b)| !parent.contains_key(a) || parent.contains_key(b)), "seed {seed}");
        for &node in parent.keys() {
            assert_eq!((0..8).fold(node, |node, _| parent[&node]), 0, "{node} has no root, seed {seed}");
        }
    }
}
