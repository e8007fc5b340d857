//! `compare`, as users run it.

use serde_json::{Value, json};

use crate::support::sandbox::Sandbox;

/// The exit status and the standard output of `compare - FILE`, where the last of the `files` is that one.
fn run(input: &str, files: &[(&str, &str)], arguments: &[&str]) -> (i32, String) {
    let sandbox = files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(name, text));
    sandbox.pipe(input, &[&["compare", "-", files.last().unwrap().0], arguments].concat()).outcome()
}

#[test]
fn the_status_follows_the_chosen_verdict() {
    let statuses = |other| {
        [&[][..], &["--language"]].map(|it| run("S -> a S b S | b S a S | ε", &[("g.cfg", other)], it).0)
    };
    assert_eq!(statuses("T -> ε | b T a T | a T b T"), [0, 0]);
    assert_eq!(statuses("S -> a X | b S a S | ε\nX -> S b S"), [1, 0]);
    assert_eq!(statuses("S -> a S b S | ε"), [1, 1]);
    assert_eq!(statuses("S -> S S | a S b | b S a | ε"), [1, 0]);
    assert_eq!(run("S -> S S | a | b | ε", &[("g.cfg", "S -> a S b | b S | S a | ε")], &["--language"]).0, 3);
    assert_eq!(statuses(""), [2, 2]);
}

#[test]
fn json_has_the_witnesses() {
    let (_, text) = run("%%\ns : 'x'\n  | s 'y' ;", &[("g.y", "%%\ns : 'x' ;")], &["--format", "json"]);
    let x = json!({"symbol": "s", "children": [{"symbol": "'x'"}]});
    let expected = json!({
        "structure": "superset", "language": "different", "renamed": null, "proof": null, "search": null,
        "difference": {"only_in": "a", "sentence": "x y", "mode": "tokens", "text": null},
        "lexer": "equal", "mismatch": null, "precedence": "equal", "regrouped": null,
        "conflicts": {"a": {"shift_reduce": 0, "reduce_reduce": 0}, "b": {"shift_reduce": 0, "reduce_reduce": 0}},
        "witnesses": [{
            "only_in": "a", "production": "s -> s 'y'", "file": "<stdin>", "line": 3, "column": 5, "size": 4,
            "tokens": ["'x'", "'y'"], "tree": {"symbol": "s", "children": [x, {"symbol": "'y'"}]},
        }],
    });
    assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), expected);
}

#[test]
fn standard_input_borrows_the_format_and_the_lexer_of_the_other_side() {
    let parser = "parser grammar P; options { tokenVocab = L; } s : '+' ;";
    assert_eq!(run(parser, &[("L.g4", "lexer grammar L; PLUS : '+' ;"), ("P.g4", parser)], &[]).0, 0);
    let rule = "root ::= item+\nitem ::= [a-z]\n";
    assert_eq!(run(rule, &[("g.gbnf", rule)], &[]).0, 0);
    assert_eq!(run("S -> aSb | ε", &[("g.cfg", "S -> a S b | ε")], &[]).0, 0);
}

#[test]
fn options_apply_to_both_sides() {
    let file = [("g.cfg", "s -> t y\nt -> 'ab'")];
    assert_eq!(run("s -> t x\nt -> 'ab'", &file, &["--start", "t", "--from", "plain"]).0, 0);
    let status = |mode| run("s -> t y\nt -> 'a' 'b'", &file, &["--language", "--start", "t", mode]).0;
    assert_eq!([status("--text"), status("--tokens")], [0, 1]);
    assert_eq!(run("s -> t x\nt -> 'ab'", &file, &["--max-size", "1"]).0, 3);
}
