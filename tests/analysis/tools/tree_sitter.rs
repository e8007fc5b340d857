//! What tree-sitter refuses. The verdicts are those of `tree-sitter generate` 0.26.

use serde_json::{Value, json};

use super::assert_verdicts;

fn string(value: &str) -> Value {
    json!({"type": "STRING", "value": value})
}

fn pattern(value: &str) -> Value {
    json!({"type": "PATTERN", "value": value})
}

fn symbol(name: &str) -> Value {
    json!({"type": "SYMBOL", "name": name})
}

fn list(kind: &str, members: &[Value]) -> Value {
    json!({"type": kind, "members": members})
}

fn around(kind: &str, content: Value) -> Value {
    json!({"type": kind, "content": content})
}

fn optional(content: Value) -> Value {
    list("CHOICE", &[content, json!({"type": "BLANK"})])
}

/// A grammar whose first rule is `(` and then the rule `b`, with other `rules` and further `fields`.
fn grammar(b: Value, rules: &str, fields: &str) -> String {
    let a = list("SEQ", &[string("("), symbol("b")]);
    format!(r#"{{"name": "g", "rules": {{"a": {a}, "b": {b}{rules}}}{fields}}}"#)
}

#[test]
fn tree_sitter() {
    let (x, y) = (|| string("x"), || string("y"));
    let pair = || list("SEQ", &[x(), y()]);
    let rule_c = |body: Value| format!(r#", "c": {body}"#);
    let ranked = || json!({"type": "PREC", "value": "high", "content": pair()});
    let cases = [
        ("", format!(r#"{{"name": "g", "rules": {{"a": {}}}}}"#, around("REPEAT", x()))),
        ("", grammar(pattern(r"[\w^$]+"), "", r#", "word": "b", "conflicts": [["a"]], "inline": ["gone"]"#)),
        ("", grammar(ranked(), "", &format!(r#", "precedences": [[{}]], "inline": ["b"]"#, string("high")))),
        (
            "warning",
            grammar(
                x(),
                &rule_c(around("REPEAT", optional(list("SEQ", &[pattern("^"), symbol("gone")])))),
                "",
            ),
        ),
        ("", grammar(list("SEQ", &[x(), optional(symbol("c"))]), &rule_c(list("CHOICE", &[])), "")),
        ("warning redefined", grammar(optional(x()), &format!(r#", "b": {}"#, y()), "")),
        ("error refused", format!(r#"{{"name": "g", "rules": {{"_a": {}}}}}"#, pair())),
        ("error refused", grammar(list("SEQ", &[optional(x()), around("REPEAT", y())]), "", "")),
        ("error refused", grammar(list("SEQ", &[x(), string("")]), "", "")),
        ("error refused", grammar(around("TOKEN", symbol("a")), "", "")),
        ("error refused", grammar(pattern(r"x\b"), "", "")),
        ("error refused", grammar(pattern("x(?=y)"), "", "")),
        ("error refused", grammar(ranked(), "", "")),
        (
            "error refused",
            grammar(x(), "", &format!(r#", "precedences": [[{0}, {1}], [{1}, {0}]]"#, x(), y())),
        ),
        ("error refused", grammar(x(), "", &format!(r#", "extras": [{}]"#, string("")))),
        ("error refused", grammar(pair(), "", r#", "word": "b""#)),
        ("error refused", grammar(pair(), "", &format!(r#", "externals": [{}]"#, symbol("b")))),
        ("error refused", grammar(pattern("x"), "", r#", "supertypes": ["b"]"#)),
        ("error refused", grammar(x(), "", r#", "inline": ["a"]"#)),
        ("error refused", grammar(x(), "", r#", "inline": ["b"]"#)),
        ("error refused", grammar(list("SEQ", &[x(), optional(symbol("b"))]), "", r#", "inline": ["b"]"#)),
        (
            "error refused",
            grammar(json!({"type": "RESERVED", "context_name": "gone", "content": pair()}), "", ""),
        ),
        ("error undefined", grammar(x(), "", r#", "conflicts": [["a", "gone"]]"#)),
        ("error undefined", grammar(symbol("gone"), "", "")),
        ("error empty-loop", grammar(list("SEQ", &[x(), around("REPEAT", optional(y()))]), "", "")),
        (
            "error cycle",
            grammar(list("CHOICE", &[x(), symbol("c")]), &rule_c(list("CHOICE", &[y(), symbol("b")])), ""),
        ),
    ];
    assert_verdicts("grammar.json", &Vec::from_iter(cases.iter().map(|(verdict, text)| (*verdict, &**text))));
}
