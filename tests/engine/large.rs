//! Programs with enough tuples for the engine to choose: between plans, between indexes, and between ways to sort.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use grammalog::{Budget, Error};

use crate::run_within;

type Pairs = BTreeSet<(i32, i32)>;

/// Random pairs of `nodes` numbers. These are dense, sparse, or spread over all 32 bits, as the seed has it.
fn pairs(rng: &mut Rng, seed: u64, count: usize, nodes: i32) -> Pairs {
    let mut node = || (rng.i32(0..nodes) - 20).wrapping_mul([1, 997, 0x2345_6789][seed as usize % 3]);
    (0..count).map(|_| (node(), node())).collect()
}

/// The pairs `(x, z)` that have some `y` with `(x, y)` in `left` and `(y, z)` in `right`.
fn compose(left: &Pairs, right: &Pairs) -> Pairs {
    let mut next = BTreeMap::<i32, Vec<i32>>::new();
    right.iter().for_each(|&(y, z)| next.entry(y).or_default().push(z));
    let mut after = BTreeMap::<i32, std::collections::HashSet<i32>>::new();
    left.iter().for_each(|(x, y)| after.entry(*x).or_default().extend(next.get(y).into_iter().flatten()));
    after.into_iter().flat_map(|(x, set)| set.into_iter().map(move |z| (x, z))).collect()
}

fn flipped(pairs: &Pairs) -> Pairs {
    pairs.iter().map(|&(x, y)| (y, x)).collect()
}

fn least_fixpoint(mut known: Pairs, step: impl Fn(&Pairs) -> Vec<Pairs>) -> Pairs {
    loop {
        let before = known.len();
        known.extend(step(&known).into_iter().flatten());
        if known.len() == before {
            return known;
        }
    }
}

/// Checks the relation `r`, whole and with a constant in either column.
fn check(seed: u64, rules: &str, facts: &[(&str, &Pairs)], expected: &Pairs) {
    let mut program = format!(".decl r(x: number, y: number)\n{rules}\n");
    for (name, pairs) in facts {
        program += &format!(".decl {name}(x: number, y: number)\n");
        program.extend(pairs.iter().map(|(x, y)| format!("{name}({x}, {y}).\n")));
    }
    assert!(expected.len() > 3000, "seed {seed} gives only {} tuples", expected.len());
    let &(a, b) = expected.iter().nth(expected.len() / 2).unwrap();
    let queries = [&format!("r({a}, y)"), &format!("r(x, {b})"), "r"];
    let answers = run_within(Budget::default(), &program, &queries).unwrap();
    let others =
        |pairs: &Pairs, x| Vec::from_iter(pairs.iter().filter(|it| it.0 == x).map(|it| it.1.to_string()));
    let all = Vec::from_iter(expected.iter().map(|(x, y)| format!("{x} {y}")));
    assert!(answers == [others(expected, a), others(&flipped(expected), b), all], "seed {seed}: {rules}");
}

#[test]
fn a_closure_is_the_same_however_it_is_written() {
    for seed in 0..3 {
        let edges = pairs(&mut Rng::with_seed(seed), seed, 300, 150);
        let expected = least_fixpoint(edges.clone(), |known| vec![compose(known, &edges)]);
        for body in ["r(x, y), e(y, z)", "e(x, y), r(y, z)", "e(y, z), r(x, y)", "r(x, y), r(y, z)"] {
            check(seed, &format!("r(x, y) :- e(x, y). r(x, z) :- {body}."), &[("e", &edges)], &expected);
        }
    }
}

#[test]
fn points_to_sets_are_the_least_that_satisfy_the_rules() {
    let rules = "r(x, o) :- address(x, o).
        r(x, o) :- copy(x, y), r(y, o).
        r(x, o) :- load(x, y), r(y, z), r(z, o).
        r(z, o) :- store(x, y), r(x, z), r(y, o).";
    for seed in 0..3 {
        let mut rng = Rng::with_seed(seed);
        let [address, copy, load, store] = [100, 260, 50, 50].map(|count| pairs(&mut rng, seed, count, 300));
        let expected = least_fixpoint(address.clone(), |r| {
            let stored = compose(&flipped(r), &store);
            vec![compose(&copy, r), compose(&compose(&load, r), r), compose(&stored, r)]
        });
        check(
            seed,
            rules,
            &[("address", &address), ("copy", &copy), ("load", &load), ("store", &store)],
            &expected,
        );
    }
}

#[test]
fn a_lookup_by_any_columns_finds_the_same_tuples() {
    let rules = ".decl t(x: number, y: number, z: number)
        t(x, y, z) :- e(x, y), e(y, z).
        r(x, z) :- f(x, y), f(y, z), !t(x, _, z).
        r(z, x) :- f(y, z), t(x, y, z), t(_, z, _).
        r(y, z) :- f(z, w), t(w, y, _), !e(_, z).";
    for (seed, nodes) in [(0, 120), (1, 120), (2, 120), (3, 2000), (4, 2000), (5, 2000)] {
        let mut rng = Rng::with_seed(seed);
        let [e, f] = [(); 2].map(|()| pairs(&mut rng, seed, 2500, nodes));
        let [sources, targets] = [&e, &flipped(&e)].map(|it| BTreeSet::from_iter(it.iter().map(|it| it.0)));
        let mut expected = &compose(&f, &f) - &compose(&e, &e);
        let shared = Pairs::from_iter(e.intersection(&f).copied().filter(|it| sources.contains(&it.1)));
        expected.extend(flipped(&compose(&e, &shared)));
        let far = compose(&f, &e).into_iter().filter(|(z, y)| !targets.contains(z) && sources.contains(y));
        expected.extend(far.map(|(z, y)| (y, z)));
        check(seed, rules, &[("e", &e), ("f", &f)], &expected);
    }
}

#[test]
fn a_constant_derives_only_what_it_needs() {
    let program = ".decl n(x: number) n(0). n(x + 1) :- n(x), x < 999.
        .decl e, path, one_way(x: number, y: number)
        e(x, x + 1) :- n(x).
        path(x, y) :- e(x, y).
        path(x, z) :- e(x, y), path(y, z).
        one_way(x, y) :- path(x, y), !e(y, x).";
    let within = |query| run_within(Budget::default().with_max_size(10_000), program, &[query]);
    assert!(matches!(within("path"), Err(Error::Budget(_))));
    assert_eq!(within("one_way(997, y)").unwrap(), [["998", "999", "1000"]]);
    assert_eq!(within("one_way(x, 2)").unwrap(), [["0", "1"]]);
    assert_eq!(within("path(998, y), !path(999, y)").unwrap(), [["999"]]);
    assert_eq!(within("n = count : path(990, _)").unwrap(), [["10"]]);
}

#[test]
fn a_part_of_a_body_that_stands_apart_is_searched_once() {
    let program = ".decl n, even, step(x: number)
        n(0). n(x + 1) :- n(x), x < 49999.
        even(x) :- n(x), x % 2 = 0.
        step(0). step(x + 1) :- step(x), x < 49999, n(y), !even(y), n(z), z = y + 2.
        step(-1) :- step(_), n(y), even(y), even(y + 1).";
    assert_eq!(crate::run(program, "n = count : step(_)"), ["50000"]);
}

#[test]
fn a_part_that_stands_apart_is_not_searched_if_what_precedes_it_fails() {
    let program = ".decl n, r(x: number)
        n(0). n(x + 1) :- n(x), x < 999.
        r(x) :- n(x), x < 0, n(u), n(v), n(w), u + v < w * w, v < w.";
    assert!(run_within(Budget::default().with_max_size(10_000), program, &["r"]).unwrap()[0].is_empty());
}

#[test]
fn an_inner_aggregate_serves_every_outer_group() {
    let program = ".decl n, r(x: number)
        n(0). n(x + 1) :- n(x), x < 4999.
        r(x) :- n(x), 0 = count : { n(y), y = x + 1, y < max z : n(z) }.
        r(x) :- n(x), 1 = count : { n(y), y = x, k = y % 2, y = min z : { n(z), z % 2 = k } }.";
    assert_eq!(crate::run(program, "r"), ["0", "1", "4998", "4999"]);
}

#[test]
fn a_constant_derives_nothing_that_is_there_already() {
    let program = ".decl n(x: number) n(0). n(x + 1) :- n(x), x < 99.
        .decl path(x: number, y: number)
        path(x, x + 1) :- n(x).
        path(x, z) :- n(x), y = x + 1, path(y, z).";
    let answers = run_within(Budget::default().with_max_size(5300), program, &["path", "path(x, 100)"]);
    assert_eq!(answers.unwrap()[1].len(), 100);
}

#[test]
fn a_second_constant_spreads_down_a_long_chain() {
    let mut program = ".decl n(x: number) n(0). n(x + 1) :- n(x), x < 99.
        .decl top, r0(x: number, y: number)
        r0(x, y) :- n(x), n(y), x < y, y < x + 3.\n"
        .to_owned();
    for i in 0..500 {
        let next = format!("r{}", i + 1);
        program += &format!(".decl {next}(x: number, y: number) {next}(x, y) :- r{i}(x, y).\n");
        program += &format!("top(x, y) :- r{i}(x, y).\n");
    }
    program += "top(1, y) :- r500(5, y).";
    let answers = run_within(Budget::default().with_max_size(10_000), &program, &["top(1, y)"]);
    assert_eq!(answers.unwrap(), [["2", "3", "6", "7"]]);
}

#[test]
fn a_count_rules_a_binding_out_before_a_join_multiplies_it() {
    let program = ".decl n, r(x: number) .decl pair, mark(x: number, y: number)
        n(0). n(x + 1) :- n(x), x < 299.
        pair(x, y) :- n(x), n(y), x < 30.
        mark(x, 0) :- n(x). mark(7, 1).
        r(y + z) :- n(x), 1 < count : mark(x, _), pair(x, y), pair(x, z).";
    let answers = run_within(Budget::default().with_max_size(12_000), program, &["r"]);
    assert_eq!(answers.unwrap()[0], Vec::from_iter((0..599).map(|sum| sum.to_string())));
}
