//! Sets as values, and `merge` columns.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use grammalog::{Budget, Error};

use crate::program::joined;
use crate::proofs::{premises, why};
use crate::{run, run_within};

type Set = BTreeSet<i32>;

fn spell(set: &Set) -> String {
    format!("{{{}}}", joined(set, ", "))
}

#[test]
fn expressions_have_their_values() {
    let cases = [
        ("s = {3, -1, 3, 1 + 1}", "{-1, 2, 3}"),
        (r#"s = {"b", "a"}"#, "{a, b}"),
        ("s = @union({}, {2}, {1})", "{1, 2}"),
        ("s = @intersection({1, 2, 3}, {2, 3, 4}, {3, 5})", "{3}"),
        ("s = @difference({1, 2}, {2, 3})", "{1}"),
        ("n = @size({}) + @size({7, 7, 8})", "2"),
        ("n = @subset({1}, {1, 2}) * 10 + @subset({1, 3}, {1, 2})", "10"),
        ("t = to_string({10, 9})", "{9, 10}"),
        ("s = set x * x : { x in {-2, 1, 2} }", "{1, 4}"),
        ("s = set x : { x in {1}, x > 1 }", "{}"),
        ("n = sum x : { x in {1, 2, 4} }", "7"),
        ("n = count : { x in {1, 2, 4}, y in {1, 2} }", "6"),
        ("x in {1, 2}, !(x in {2}), x + 1 in {2}, {1, 2} = {2, 1}, {} != {x}", "1"),
    ];
    for (query, value) in cases {
        assert_eq!(run("", query), [value], "{query}");
    }
}

#[test]
fn rows_are_sorted_by_their_members() {
    let program = r#".decl r(s: set<symbol>, t: set<number>)
        r({"b"}, {}). r({"c", "a"}, {2}). r({"c", "a"}, {-1, 5}). r({}, {0}). r({"a"}, t) :- t = {}."#;
    assert_eq!(run(program, "r"), ["{} {0}", "{a} {}", "{a, c} {-1, 5}", "{a, c} {2}", "{b} {}"]);
}

#[test]
fn the_new_words_are_still_names() {
    let program = ".type set <: number .decl in(set: set, merge: number) in(1, 2).
        .decl merge(in: number)
        merge(set - in) :- in(set, in), set < in, set in {set}.
        .decl components(x: number)
        components(n) :- n = sum set : merge(set).";
    assert_eq!(run(program, "components"), ["-1"]);
}

#[test]
fn subsumption_keeps_an_antichain() {
    let program = ".decl r(s: set<number>) r({1, 2}). r({1}). r({2, 3}). r({1, 2, 3}).
        r(s) <= r(t) :- @subset(t, s).";
    assert_eq!(run(program, "r"), ["{1}", "{2, 3}"]);
}

#[test]
fn sets_count_against_the_budget() {
    let program =
        ".decl r(n: number, s: set<number>) r(0, {}). r(n + 1, @union(s, {n})) :- r(n, s), n < 1000.";
    let outcome = run_within(Budget::default().with_max_size(20_000), program, &["r"]);
    assert!(matches!(outcome, Err(Error::Budget(_))), "{outcome:?}");
    assert_eq!(run(program, "n = count : r(_, _)"), ["1001"]);
}

#[test]
fn misuse_is_named() {
    let declarations =
        ".decl m(k: number, s: set<number>) merge s .decl e(a: number, b: number) .decl r(k: number)
        .decl kept(s: set<number>) m(k, {}) :- r(k). m(0, s) :- kept(s).\n";
    let cases = [
        ("r(k) :- m(k, s), !(1 in s).", "not monotone"),
        ("r(k) :- m(k, s), s = {1}.", "not monotone"),
        ("r(k) :- m(k, {1}).", "not monotone"),
        ("r(k) :- m(k, s), m(1, s).", "not monotone"),
        ("r(k) :- m(k, s), m(1, t), @subset(s, t).", "not monotone"),
        ("r(k) :- m(k, s), @size(s) < 2.", "not monotone"),
        ("r(@size(s)) :- m(_, s).", "not monotone"),
        ("r(k) :- m(k, s), s = set x : e(k, x).", "not monotone"),
        ("r(n) :- m(_, s), n = count : { x in s }.", "not monotone"),
        ("kept(s) :- m(_, s).", "not monotone"),
        ("m(k, @difference({1}, s)) :- m(k, s).", "not monotone"),
        ("m(k, t) :- m(k, s), t = set x : { e(x, _), !(x in s) }.", "not monotone"),
        ("m(k, s) <= m(k, t) :- @subset(s, t).", "subsumption"),
        (".decl x(a: number) merge a", "holds no sets"),
        (".decl x(a: set<number>, b: set<number>) merge a, b", "only one"),
        (".decl x(a: set<set<number>>)", "cannot hold sets"),
        (".input kept", "cannot be read"),
        ("kept({{1}}).", "single values"),
        ("kept({1, \"a\"}).", "symbol"),
        ("kept({\"a\"}).", "set<symbol>"),
        ("kept(1).", "set<number>"),
        ("r(x) :- r(y), x in y.", "takes a set"),
        ("r(1) :- kept(s), s < s.", "@subset"),
        ("r(@size(1)).", "takes sets"),
        ("r(ord(s)) :- m(_, s).", "not monotone"),
        ("r(k) :- m(k, s), @size(u) < 2, _ = set x : { x in s, u = @union(s, {x}) }.", "not monotone"),
        (".decl x(a: number) splits a", "holds no sets"),
        (".decl x(a: set<number>) splits a merge a", "only one"),
        ("r(x) :- x in s.", "unbound"),
        ("r(@length({})).", "@size"),
        (".decl c(a: number, h: number) components e e(a, h) :- c(a, h).", "must be complete"),
        (".decl c(a: number, h: number) components e c(1, 1).", "rules of its own"),
        (".decl c(a: number) components r", "two columns"),
    ];
    for (line, cause) in cases {
        match run_within(Budget::default(), &format!("{declarations}{line}"), &["r"]) {
            Err(Error::Rules(it)) => {
                assert!(it.to_string().contains(cause), "{line}\n{it}");
                assert_eq!(it.location().map(|it| it.line()), Some(3), "{line}\n{it}");
            }
            other => panic!("`{line}` gave {other:?}"),
        }
    }
}

/// Two merged relations and a plain one, all in one recursion, over a graph.
#[derive(Clone, Default, PartialEq)]
struct Model {
    edges: Vec<(i32, i32)>,
    m: BTreeMap<i32, Set>,
    n: BTreeMap<i32, Set>,
    flag: Set,
}

/// What a rule derives for the edge from `a` to `b`: a tuple of `m`, `n` or `flag`.
type Meaning = fn(&Model, i32, i32) -> Option<(char, i32, Set)>;

fn holding(holds: bool, key: i32) -> Option<(char, i32, Set)> {
    holds.then(|| ('f', key, Set::new()))
}

/// Each rule's head, its premises besides `e(a, b)`, and its meaning.
const RULES: [(&str, &[&str], Meaning); 13] = [
    ("m(a, {b})", &[], |_, a, b| Some(('m', a, [b].into()))),
    ("n({a - 3}, b)", &["a < b"], |_, a, b| (a < b).then(|| ('n', b, [a - 3].into()))),
    ("m(b, {})", &[], |_, _, b| Some(('m', b, Set::new()))),
    ("m(a, s)", &["m(b, s)"], |it, a, b| Some(('m', a, it.m.get(&b)?.clone()))),
    ("n(@union(s, {a}), b)", &["m(a, s)"], |it, a, b| Some(('n', b, it.m.get(&a)? | &[a].into()))),
    ("m(b, u)", &["m(a, s)", "n(t, b)", "u = @intersection(s, t)"], |it, a, b| {
        Some(('m', b, it.m.get(&a)? & it.n.get(&b)?))
    }),
    ("m(a, @difference(s, {b}))", &["n(s, b)"], |it, a, b| Some(('m', a, it.n.get(&b)? - &[b].into()))),
    ("n(t, a)", &["m(b, s)", "t = set y : { x in s, e(x, y) }"], |it, a, b| {
        let set = it.m.get(&b)?;
        Some(('n', a, it.edges.iter().filter(|edge| set.contains(&edge.0)).map(|edge| edge.1).collect()))
    }),
    ("flag(a)", &["m(b, s)", "a in s"], |it, a, b| holding(it.m.get(&b)?.contains(&a), a)),
    ("flag(b)", &["n(s, a)", "@size(s) >= 3"], |it, a, b| holding(it.n.get(&a)?.len() >= 3, b)),
    ("flag(b)", &["m(a, s)", "!@subset(s, {a, b})"], |it, a, b| {
        holding(!it.m.get(&a)?.is_subset(&[a, b].into()), b)
    }),
    ("m(b, {-a})", &["flag(a)"], |it, a, b| it.flag.contains(&a).then(|| ('m', b, [-a].into()))),
    ("n({b}, a)", &["flag(b)", "m(a, s)", "s != {}"], |it, a, b| {
        (it.flag.contains(&b) && !it.m.get(&a)?.is_empty()).then(|| ('n', a, [b].into()))
    }),
];

/// A random program, and what comes of applying all its rules to everything until nothing changes.
fn random_program(rng: &mut Rng) -> (String, Model) {
    let edges = Vec::from_iter((0..rng.usize(1..14)).map(|_| (rng.i32(0..7), rng.i32(0..7))));
    let rules = Vec::from_iter(RULES.iter().filter(|_| rng.bool()));
    let mut text = ".decl e(a: number, b: number) .decl flag(a: number)
        .decl m(a: number, s: set<number>) merge s .decl n(s: set<number>, a: number) merge s\n"
        .to_owned();
    text.extend(edges.iter().map(|(a, b)| format!("e({a}, {b}).\n")));
    for (head, body, _) in &rules {
        let mut body = [body, &["e(a, b)"][..]].concat();
        rng.shuffle(&mut body);
        text += &format!("{head} :- {}.\n", body.join(", "));
    }
    let (mut model, mut before) = (Model { edges, ..Model::default() }, Model::default());
    while model != before {
        before = model.clone();
        for derived in rules.iter().flat_map(|rule| before.edges.iter().map(|&(a, b)| rule.2(&before, a, b)))
        {
            match derived {
                Some(('m', key, set)) => model.m.entry(key).or_default().extend(set),
                Some(('n', key, set)) => model.n.entry(key).or_default().extend(set),
                other => model.flag.extend(other.map(|it| it.1)),
            }
        }
    }
    (text, model)
}

#[test]
fn random_recursions_through_merge_agree_with_a_naive_evaluator() {
    for seed in 0..1500 {
        let (text, model) = random_program(&mut Rng::with_seed(seed));
        let rows =
            |map: &BTreeMap<i32, Set>| Vec::from_iter(map.iter().map(|(k, s)| format!("{k} {}", spell(s))));
        let flags = Vec::from_iter(model.flag.iter().map(i32::to_string));
        let members = Vec::from_iter(model.m.get(&1).into_iter().flatten().map(i32::to_string));
        let queries = [
            "m",
            "a = a + 0, n(s, a)",
            "flag",
            "x in {-6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6}, 1 = count : { m(1, s), x in s }",
        ];
        let answers =
            run_within(Budget::default(), &text, &queries).unwrap_or_else(|it| panic!("{it}\n{text}"));
        assert_eq!(answers, [rows(&model.m), rows(&model.n), flags, members], "{text}");
    }
}

#[test]
fn a_merged_set_is_proved_by_parts_that_cover_it() {
    let mut covers = 0;
    for seed in 0..80 {
        let (text, model) = random_program(&mut Rng::with_seed(seed));
        let Some((key, set)) = model.m.iter().max_by_key(|it| it.1.len()) else { continue };
        let steps = why(&format!("m({key}, {})", spell(set)), &text, "S -> a");
        assert!(steps.iter().all(|step| step["holds"] == true), "{text}");
        let parts = |step: &serde_json::Value| {
            let (key, set) = if step["relation"] == "m" { (0, 1) } else { (1, 0) };
            serde_json::from_value::<(i32, Set)>([key, set].map(|at| step["values"][at].clone()).into())
                .unwrap()
        };
        for step in steps.iter().filter(|step| step["relation"] == "m" || step["relation"] == "n") {
            let (key, set) = parts(step);
            assert!(
                set.is_subset(&if step["relation"] == "m" { &model.m } else { &model.n }[&key]),
                "{text}"
            );
            if step["rule"].is_null() {
                assert!(
                    premises(&steps, step).all(|it| it["relation"] == step["relation"] && parts(it).0 == key)
                );
                assert!(
                    set.is_subset(&premises(&steps, step).flat_map(|it| parts(it).1).collect()),
                    "{text}"
                );
                covers += 1;
            }
        }
        assert_eq!(why(&format!("m({key}, {{99}})"), &text, "S -> a")[0]["holds"], false);
    }
    assert!(covers > 30, "{covers} covers");
}

#[test]
fn the_subset_construction_agrees_with_a_naive_one() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let steps = Vec::from_iter((0..seed % 40).map(|_| (rng.i32(0..7), rng.i32(0..4), rng.i32(0..7))));
        let text = format!(
            ".decl step(p: number, c: number, r: number) {}
            .decl subset(s: set<number>) .decl next(s: set<number>, c: number, t: set<number>)
            subset({{0}}). subset(t) :- next(_, _, t).
            next(s, c, t) :- subset(s), q in s, step(q, c, _), c != 1, t = set r : {{ p in s, step(p, c, r) }}.",
            joined(steps.iter().map(|(p, c, r)| format!("step({p}, {c}, {r}).")), " ")
        );
        let (mut waiting, mut next) = (vec![Set::from([0])], BTreeSet::new());
        while let Some(set) = waiting.pop() {
            for letter in [0, 2, 3] {
                let after = Set::from_iter(
                    steps.iter().filter(|it| set.contains(&it.0) && it.1 == letter).map(|it| it.2),
                );
                if !after.is_empty() && next.insert((set.clone(), letter, after.clone())) {
                    waiting.push(after);
                }
            }
        }
        let expected = Vec::from_iter(next.iter().map(|(s, c, t)| format!("{} {c} {}", spell(s), spell(t))));
        assert_eq!(run(&text, "next"), expected, "{text}");
        let grouped = text.replace("q in s, step(q, c, _), ", "");
        assert_eq!(run(&grouped, "next"), expected, "{grouped}");
    }
}

#[test]
fn a_set_with_a_variable_of_its_own_is_explained() {
    let text = ".decl e(k: number, x: number) e(1, 2). e(1, 3). e(2, 4).
        .decl r(k: number, s: set<number>) r(k, s) :- s = set x : e(k, x).";
    assert_eq!(run(text, "r"), ["1 {2, 3}", "2 {4}"]);
    assert_eq!(run(text, "r(2, s)"), ["{4}"]);
    assert_eq!(why("r(1, {2, 3})", text, "S -> a")[0]["holds"], true);
    assert_eq!(why("r(3, {})", text, "S -> a")[0]["holds"], false);
}

#[test]
fn splitting_sets_tell_apart_the_states_that_words_do() {
    const STATES: i32 = 7;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let places = (0..STATES).flat_map(|q| [(q, 0), (q, 1)]);
        let steps = BTreeMap::from_iter(places.map(|it| (it, rng.i32(-3..STATES))).filter(|it| it.1 >= 0));
        let accepting = Set::from_iter((0..STATES).filter(|_| rng.bool()));
        let text = format!(
            ".decl step(q: number, c: number, r: number) .decl accepting(q: number) {} {}
            .decl telling(s: set<number>) splits s .decl before(s: set<number>, c: number, t: set<number>)
            telling(s) :- s = set q : accepting(q). telling(t) :- before(_, _, t).
            before(s, c, t) :- telling(s), t = set q : {{ r in s, step(q, c, r) }}.
            .decl block(q: number, sets: set<number>) merge sets block(q, {{ord(s)}}) :- telling(s), q in s.
            .decl alike(p: number, q: number) alike(p, q) :- block(p, s), block(q, s).",
            joined(steps.iter().map(|((q, c), r)| format!("step({q}, {c}, {r}).")), " "),
            joined(accepting.iter().map(|q| format!("accepting({q}).")), " ")
        );
        // The binary digits of a number after its first 1 are a word.
        let accepts = |q: i32, word: &i32| {
            let end = (0..word.ilog2()).try_fold(q, |q, at| steps.get(&(q, word >> at & 1)).copied());
            end.is_some_and(|q| accepting.contains(&q))
        };
        let words =
            Vec::from_iter((0..STATES).map(|q| Set::from_iter((1..2 << STATES).filter(|it| accepts(q, it)))));
        let pairs = (0..words.len()).flat_map(|p| (0..words.len()).map(move |q| (p, q)));
        let alike = pairs.filter(|&(p, q)| words[p] == words[q] && !words[p].is_empty());
        assert_eq!(run(&text, "alike"), Vec::from_iter(alike.map(|(p, q)| format!("{p} {q}"))), "{text}");
        assert!(run(&text, "telling").len() <= words.len(), "{text}");
    }
}
