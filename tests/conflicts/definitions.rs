//! The relations against Knuth's construction, and the examples against the parser.

use std::collections::{BTreeMap, BTreeSet};

use grammalog::Grammar;
use serde_json::Value;

use crate::naive::{END, Knuth, State};
use crate::support::sandbox::Sandbox;
use crate::support::{analyse, compact};
use crate::{json, useful_grammars, yacc};

fn rows(grammar: &Grammar, relation: &str) -> Vec<Vec<String>> {
    let analysis = analyse(grammar);
    let answers = analysis.rows(relation).unwrap();
    answers.iter().map(|row| row.values().map(|it| it.to_string().replace("$end", "$")).collect()).collect()
}

fn classes(grammar: &Grammar) -> BTreeSet<String> {
    rows(grammar, "grammar_class").concat().into_iter().collect()
}

#[test]
fn the_relations_are_those_of_knuths_automaton() {
    let mut seen = BTreeSet::new();
    for small in useful_grammars(300) {
        let (grammar, knuth) = (small.to_grammar(), Knuth::new(&small));
        let mut items = BTreeMap::<_, BTreeSet<(i32, usize)>>::new();
        for row in rows(&grammar, "lr_item") {
            items
                .entry(row[0].clone())
                .or_default()
                .insert((row[1].parse().unwrap(), row[2].parse().unwrap()));
        }
        let name = |state: &State| items.iter().find(|it| it.1.iter().eq(state.keys())).expect("a state").0;
        let mut expected = BTreeMap::<_, BTreeSet<_>>::new();
        let mut expect = |relation, row| expected.entry(relation).or_default().insert(row);
        for state in knuth.merged() {
            let own = name(&state);
            for x in small.symbols().chain([END]).filter(|&it| !knuth.goto(&state, it).is_empty()) {
                expect("lr_goto", format!("{own} {x} {}", name(&knuth.goto(&state, x))));
            }
            for (core, lookaheads) in state.iter().filter(|it| knuth.rest(*it.0).is_empty()) {
                lookaheads.iter().for_each(|t| _ = expect("lr_lookahead", format!("{own} {} {t}", core.0)));
            }
            for (t, kind, p) in knuth.conflicts(&state) {
                expect("lr_conflict", format!("{own} {t} {kind} {p}"));
            }
        }
        for (p, (lhs, _)) in small.productions.iter().enumerate() {
            knuth.predict(p).iter().for_each(|t| _ = expect("predict", format!("{lhs} {t} {p}")));
        }
        assert_eq!(items.len(), knuth.merged().len(), "{small:?}");
        for relation in ["lr_goto", "lr_lookahead", "lr_conflict", "predict"] {
            let found = BTreeSet::from_iter(rows(&grammar, relation).iter().map(|it| it.join(" ")));
            assert_eq!(found, expected.remove(relation).unwrap_or_default(), "{relation} of {small:?}");
        }
        assert_eq!(classes(&grammar), knuth.classes(), "{small:?}");
        seen.insert(knuth.classes());
    }
    assert!(seen.len() >= 5, "{seen:?}");
}

#[test]
fn each_class_is_larger_than_the_one_before() {
    for (text, expected) in [
        ("S -> Ac; A -> Aa | b", "lalr1 lr0 lr1 slr1"),
        ("S -> Sa | b", "lalr1 lr1 slr1"),
        ("S -> aS", ""),
        ("S -> aS | ε", "lalr1 ll1 lr1 slr1"),
        ("S -> LeR | R; L -> sR | i; R -> L", "lalr1 lr1"),
        ("S -> aXc | aYd | bXd | bYc; X -> e; Y -> e", "lr1"),
        ("S -> aSa | bSb | ε", ""),
    ] {
        assert_eq!(Vec::from_iter(classes(&compact(text))).join(" "), expected, "{text}");
    }
}

#[test]
fn the_parser_confirms_each_example() {
    let mut verdicts = BTreeSet::new();
    for (small, method) in
        useful_grammars(100).zip(["lalr1", "ll1", "lr0", "slr1", "lr1"].into_iter().cycle())
    {
        let text = yacc(&small, None);
        let (sandbox, is_lr1) =
            (Sandbox::new().with("g.y", &text), Knuth::new(&small).classes().contains("lr1"));
        let found = json(&sandbox, &["conflicts", "g.y", "--method", method]);
        for conflict in found["conflicts"].as_array().unwrap().iter().take(3) {
            let examples = [&conflict["example"], &conflict["other_example"]];
            assert!(examples.iter().any(|it| it.is_string()), "{conflict}\n{text}");
            for example in examples.into_iter().filter_map(Value::as_str) {
                let parsed = json(&sandbox, &["parse", "g.y", example]);
                assert_eq!(parsed["accepted"], true, "{conflict}\n{text}");
                assert!(conflict["ambiguous"] != true || parsed["count"] != "1", "{conflict}\n{text}");
            }
            if conflict["ambiguous"] == true {
                assert!(examples[0] == examples[1] && conflict["trees"][0] != conflict["trees"][1], "{text}");
            }
            assert!(!is_lr1 || method == "ll1" || conflict["settled_by_lr1"] == true, "{conflict}\n{text}");
            assert!(method != "lr1" || conflict["settled_by_lr1"] == false, "{conflict}\n{text}");
            verdicts.insert(conflict["ambiguous"].as_bool());
        }
    }
    assert!(verdicts.contains(&Some(true)) && verdicts.contains(&Some(false)));
}
