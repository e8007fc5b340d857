//! `conflicts`, `table` and the lints, as users run them.

use serde_json::json;

use crate::json;
use crate::support::sandbox::Sandbox;

const DANGLING: &str = "%token IF ELSE X\n%%\ns : IF s\n  | IF s ELSE s\n  | X ;\n";
const SUMS: &str = "E -> E + T | T\nT -> n\n";

fn file(text: &str) -> Sandbox {
    Sandbox::new().with("g.y", text)
}

/// The code, the severity and the line of each finding.
fn findings(text: &str, options: &[&str]) -> Vec<String> {
    let lines = file(text).run(&[&["check", "g.y", "--format", "jsonl"], options].concat()).json_lines();
    lines
        .iter()
        .map(|it| format!("{} {} {}", it["code"], it["severity"], it["line"]).replace('"', ""))
        .collect()
}

#[test]
fn an_ambiguous_conflict_has_its_lines_and_one_sentence() {
    let found = json(&file(DANGLING), &["conflicts", "g.y"]);
    let conflict = &found["conflicts"][0];
    assert_eq!([&found["shift_reduce"], &found["reduce_reduce"]], [1, 0]);
    assert_eq!(
        [&conflict["kind"], &conflict["token"], &conflict["example"]],
        ["shift/reduce", "ELSE", "IF IF X ELSE X"]
    );
    assert_eq!([&conflict["productions"][0]["line"], &conflict["productions"][1]["line"]], [3, 4]);
    assert_eq!(conflict["ambiguous"], true);
    assert!(file(DANGLING).run(&["conflicts", "g.y"]).exits(1).stdout.contains("IF IF X • ELSE X"));
    file(&format!("%expect 1\n{DANGLING}")).run(&["conflicts", "g.y"]).exits(0);
}

#[test]
fn a_conflict_that_is_no_ambiguity_says_whether_lr1_settles_it() {
    for (rules, is_settled) in [
        ("s : 'a' x 'c' | 'a' y 'd' | 'b' x 'd' | 'b' y 'c' ; x : 'e' ; y : 'e' ;", true),
        ("s : x 'b' 'c' | y 'b' 'd' ; x : 'a' ; y : 'a' ;", false),
    ] {
        let found = json(&file(&format!("%%\n{rules}")), &["conflicts", "g.y"]);
        let conflict = &found["conflicts"][0];
        assert_eq!([&conflict["ambiguous"], &conflict["settled_by_lr1"]], [false, is_settled], "{rules}");
        assert_ne!(conflict["example"], conflict["other_example"]);
    }
}

#[test]
fn conflicts_with_one_cause_are_one_group() {
    let found = json(&file("%%\ne : e '+' e | e '*' e | 'n' ;"), &["conflicts", "g.y"]);
    let groups = Vec::from_iter(found["conflicts"].as_array().unwrap().iter().map(|it| &it["group"]));
    assert_eq!(json!(groups), json!([0, 0, 1, 1]));
}

#[test]
fn a_table_has_a_row_for_each_action() {
    let sandbox = Sandbox::new().with("g.cfg", SUMS);
    let rows =
        |method| sandbox.run(&["table", "g.cfg", "--method", method, "--format", "csv"]).exits(0).stdout;
    let count = |method, action: &str| rows(method).matches(&format!(",{action},")).count();
    assert_eq!(["shift", "goto", "reduce", "accept"].map(|it| count("slr1", it)), [3, 3, 6, 1]);
    assert_eq!([count("lr0", "reduce"), count("ll1", "predict")], [9, 3]);
}

#[test]
fn the_lint_honours_expect() {
    assert_eq!(findings(DANGLING, &[]), ["conflict warning 3"]);
    assert!(findings(DANGLING, &["--allow", "conflict"]).is_empty());
    assert!(findings(&format!("%expect 1 {DANGLING}"), &[]).is_empty());
    assert_eq!(findings(&format!("%expect 2 {DANGLING}"), &[]), ["conflict error 3"]);
}

#[test]
fn precedence_that_settles_nothing_is_a_finding() {
    assert_eq!(
        findings("%left '+'\n%left '*'\n%%\ne : e '+' e | '*' 'n' ;", &[]),
        ["unused-precedence note 2"]
    );
}

#[test]
fn a_class_proves_a_grammar_unambiguous() {
    for (text, proof) in [("S -> a S b | ε", "ll1"), ("S -> a S a | a", "unknown"), (SUMS, "slr1")] {
        let found = json(
            &Sandbox::new().with("g.cfg", text),
            &["ambiguity", "g.cfg", "--max-length", "1", "--samples", "0"],
        );
        assert_eq!(found["proof"].as_str().unwrap_or("unknown"), proof, "{text}");
    }
}

#[test]
fn a_table_that_is_too_large_is_an_error() {
    file(DANGLING).run(&["conflicts", "g.y", "--max-size", "5"]).exits(3).says("LALR(1) table");
}

#[test]
fn empty_productions_that_pile_up_still_get_examples() {
    let rules = "%%\ns : { } s 'a' | { } t s | 'd' ; t : s | 'd' 'd' s ;";
    let found = json(&file(rules), &["conflicts", "g.y"]);
    let conflicts = found["conflicts"].as_array().unwrap();
    assert!(!conflicts.is_empty() && conflicts.iter().all(|it| it["example"].is_string()), "{found}");
}

#[test]
fn the_reductions_of_one_state_are_not_paired_off() {
    let rules = String::from_iter((0..1000).map(|it| format!("s : r{it} ;\nr{it} : 'x' ;\n")));
    let run = file(&format!("%%\n{rules}")).run(&["conflicts", "g.y", "--max-size", "100000"]);
    run.exits(1).shows("999 reduce/reduce conflicts");
}
