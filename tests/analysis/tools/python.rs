//! What Lark, llguidance and NLTK refuse.

use serde_json::json;

use super::assert_verdicts;
use crate::support::python_module;
use crate::support::tools::python;

const LARK: &[(&str, &str)] = &[
    ("", "start: A? A? [\"b\"] [\"b\"] [_C] [_C]\nA: \"a\"\n_C: \"c\""),
    ("", "start: [A] -> one | [A A] -> two\nA: \"a\""),
    ("", "start: [A+] [A+] \"b\" ([A] \"c\")+\nA: \"a\""),
    ("", "start: WS\n%import common.WS\n%import common.WS"),
    ("warning", "start: \"a\"\nspare: A\nA: /a*/"),
    ("warning", "start: \"a\" start"),
    ("error refused", "start: \"f\" [A] [A]\nA: \"a\""),
    ("error refused", "start: [A] \"b\" | \"b\"\nA: \"a\""),
    ("error refused", "start: \"f\" [/a/]~2"),
    ("error refused", "!start: [\"a\"] [\"a\"]"),
    ("error refused", "start: ([A] [A] \"b\")+\nA: \"a\""),
    ("error refused", "start: \"a\" -> one | A -> two\nA: \"a\""),
    ("error refused", "start: \"a\"\n%extend start: \"a\" -> other"),
    ("error refused", "start: (\"a\" -> one) \"b\""),
    ("error refused", "start: \"a\" -> ONE"),
    ("error refused", "start: _a\n_a: \"a\" -> one"),
    ("error refused", "start: A\nA: \"a\" -> one"),
    ("error refused", "start: _a\n?_a: \"a\""),
    ("error refused", "start: A\n!A: \"a\""),
    ("error refused", "start: A\nA:"),
    ("error refused", "start: a?a\na: \"a\""),
    ("error refused", "start: t{a}\nt{a}: a\na: \"a\""),
    ("error refused", "start: t{\"a\", \"b\"}\nt{x, x}: x"),
    ("error refused", "start: A\n%declare A\n%extend A: \"a\""),
    ("error refused", "start: B\n%declare A\nB: A \"b\""),
    ("error refused", "start: \"a\"\n%declare b"),
    ("error refused", "start: \"a\" | \"\""),
    ("error redefined", "start: \"a\"\nstart: \"b\""),
    ("error undefined", "start: \"a\"\nspare: missing"),
    ("error empty-token", "start: A\nA: /a*/"),
    ("error recursive-token", "start: A\nA: \"a\" A?"),
];

const WEIGHTED: &[(&str, &str)] = &[
    ("", "# Fine.\nS -> 'a' [0.5] | \\\n 'b' [0.245]\nS -> 'c' [0.25]"),
    ("warning undefined", "S -> 'a' [0.5] | NP [0.5]"),
    ("error refused", "S -> 'a' [0.5] | 'b' [0.2]"),
    ("error refused", "S -> 'a' [0.5] | 'b' [0.52]"),
    ("error refused", "S -> A [1.0]\nA -> 'a'"),
    ("error refused", "S -> 'a' [1.0] # Trailing."),
    ("error refused", "S-> 'a' [1.0]"),
    ("error refused", "S → 'a' [1.0]"),
    ("error refused", "S -> ‘a’ [1.0]"),
    ("error refused", "S -> 'a' [1e0]"),
];

/// Asserts that `module` refuses just the `cases` with an error, when `call` is applied to their texts.
fn assert_agrees(module: &str, call: &str, cases: &[(&str, &str)]) {
    if !python_module(module) {
        return;
    }
    let script = format!(
        "import json, sys, {module}
for text in json.load(sys.stdin):
    try:
        {call}(text)
        print('false')
    except Exception:
        print('true')"
    );
    let answers = python(&script, json!(Vec::from_iter(cases.iter().map(|it| it.1))));
    assert_eq!(answers.len(), cases.len());
    let wrong = cases.iter().zip(answers).filter(|(case, it)| case.0.starts_with("error").to_string() != *it);
    assert_eq!(Vec::from_iter(wrong), []);
}

#[test]
fn lark() {
    assert_verdicts("g.lark", LARK);
    assert_agrees("lark", "lark.Lark", LARK);
}

#[test]
fn the_search_for_collisions_has_a_budget() {
    let options = String::from_iter((0..60).map(|it| format!(" [/a{it}/]")));
    assert_verdicts("g.lark", &[("", &format!("start:{options}"))]);
}

#[test]
fn nltk() {
    assert_verdicts("g.pcfg", WEIGHTED);
    assert_agrees("nltk", "nltk.PCFG.fromstring", WEIGHTED);
    assert_verdicts("g.cfg", &[("warning tool-warning", "S -> 'a' S | 'b' # It may be a plain grammar.")]);
}

/// The verdicts are those of llguidance 1.9.
#[test]
fn llguidance() {
    assert_verdicts(
        "g.lark",
        &[
            ("", "start: head \"!\"\nhead[capture=\"h\", lazy, temperature=0.5]: /.*;/"),
            ("", "start: <|call|> args <[1-3,7]>\nargs: %json {\n \"type\": \"object\"\n}"),
            ("", "%llguidance {}\nstart: [TEXT] [TEXT] | \"\" \"a\"\nTEXT: /(.|\n)*/"),
            (
                "",
                "start: a-b{2,} W{,3}\na-b: %lark {\n start: \"x\" | start\n}\nW: /[a-z]+/ & ~(N \"a\")\nN: \"n\"",
            ),
            ("", "start: list::0x0\nlist::_ : \"a\" list::incr([0:3]) %if lt([0:3], 5)\n | \"\""),
            ("warning", "start: <a>\nspare: missing"),
            ("error undefined", "start: <a> missing"),
            ("error refused", "first: <a>"),
            ("error refused", "start: A\nA: <a>"),
            ("error refused", "start[greedy=1]: \"a\""),
            ("error refused", "start.2: <a>"),
            ("error refused", "start: <a> A\n%declare A"),
            ("error unread", "start: %json {\"type\"}"),
        ],
    );
}
