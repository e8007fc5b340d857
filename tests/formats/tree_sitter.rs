//! The reader of tree-sitter's `grammar.json`.

use std::collections::BTreeSet;
use std::fs;

use grammalog::{Error, Format, Grammar, Source};
use serde_json::{Value, json};

use crate::{assert_refused, names, productions, read, support};

fn string(text: &str) -> Value {
    json!({"type": "STRING", "value": text})
}

fn wrap(kind: &str, content: Value) -> Value {
    json!({"type": kind, "value": 2, "name": "n", "content": content})
}

#[test]
fn each_type_of_rule_is_read() {
    let marks = ["ALIAS", "FIELD", "RESERVED", "PREC", "PREC_LEFT", "PREC_RIGHT", "PREC_DYNAMIC"];
    let pattern = json!({"type": "PATTERN", "value": "\\d", "flags": "i"});
    let pair = json!({"type": "SEQ", "members": [string("a"), wrap("REPEAT1", pattern.clone())]});
    for (body, expected) in [
        (marks.iter().fold(string("a"), |inner, kind| wrap(kind, inner)), "s: 'a'"),
        (json!({"type": "CHOICE", "members": [{"type": "BLANK"}, pattern]}), r"s: / s: /\d/i"),
        (string(""), "s:"),
        (wrap("REPEAT1", string("a")), "s: 'a' s.loop1 / s.loop1: 'a' s.loop1 / s.loop1:"),
        (wrap("TOKEN", string("a")), "s: 'a'"),
        (wrap("TOKEN", pair), r"s: token(seq('a', repeat1(/\d/i)))"),
        (wrap("IMMEDIATE_TOKEN", wrap("PREC", string("a"))), "s: token.immediate(prec(2, 'a'))"),
    ] {
        let text = json!({"rules": {"s": body}}).to_string();
        assert_eq!(productions(&read(&text, Format::TreeSitter)), expected);
    }
}

#[test]
fn an_external_is_a_terminal_even_with_a_rule() {
    let symbol = |name: &str| json!({"type": "SYMBOL", "name": name});
    let rules = json!({"a": {"type": "SEQ", "members": [symbol("b"), symbol("c")]}, "b": string("x")});
    let text = json!({"rules": rules, "externals": [symbol("b"), string("}")], "word": null}).to_string();
    let grammar = read(&text, Format::TreeSitter);
    assert_eq!(names(&grammar, grammar.nonterminals()), "a c");
    assert_eq!(names(&grammar, grammar.terminals()), "'x' '}' b");
}

#[test]
fn deep_rules_load_and_absurd_ones_are_refused() {
    let nested = |depth: usize| {
        let open = r#"{"type":"CHOICE","members":[{"type":"BLANK"},"#.repeat(depth);
        format!(r#"{{"rules":{{"s":{open}{}{}}}}}"#, string("a"), "]}".repeat(depth))
    };
    assert_eq!(productions(&read(&nested(200), Format::TreeSitter)), "s: / s: 'a'");
    let error = Grammar::from_text(&nested(100_000), Format::TreeSitter).unwrap_err();
    assert!(error.to_string().contains("nested more than 200 deep"), "{error}");
}

#[test]
fn faults_are_located() {
    assert_refused(
        Format::TreeSitter,
        &[
            (r#"{"rules":{"s":{"type":"LOOP"}}}"#, "1:23", "not a type"),
            (r#"{"rules":{"s":{"type":"SEQ"}}}"#, "1:23", "needs `members`"),
            (r#"{"rules":{"s":{"type":"STRING","value":1}}}"#, "1:40", "a string"),
            (r#"{"rules":{"s":{"type":"BLANK"}"#, "1:30", "EOF"),
        ],
    );
}

#[test]
fn content_decides() {
    let detect = |text| Grammar::from_source(&Source::new("a.json", text), None);
    let example = detect(include_str!("../../examples/grammars/calls.json")).unwrap();
    assert_eq!(names(&example, example.starts().to_vec()), "program");
    assert!(matches!(detect(r#"{"rules": {"semi": {"type": "error"}}}"#), Err(Error::Unrecognised(_))));
}

#[test]
fn the_corpus_loads_with_its_rule_names() {
    let Some(corpus) = support::corpus() else { return };
    for entry in fs::read_dir(corpus.join("tree-sitter")).unwrap() {
        let path = entry.unwrap().path();
        let file: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let mut expected: BTreeSet<_> =
            file["rules"].as_object().unwrap().keys().map(String::as_str).collect();
        for external in file["externals"].as_array().into_iter().flatten() {
            expected.remove(external["name"].as_str().unwrap_or(""));
        }
        let grammar = Grammar::from_file(&path).unwrap();
        let own = grammar.nonterminals().map(|it| grammar.name(it)).filter(|name| !name.contains('.'));
        assert_eq!(own.collect::<BTreeSet<_>>(), expected, "{}", path.display());
    }
}
