//! The JSON form.

use grammalog::Format::{Compact, Json, Lark, Yacc};
use serde_json::{Value, json};

use crate::{assert_refused, findings, read};

#[test]
fn the_shape_is_fixed_and_unknown_fields_are_tolerated() {
    let grammar = read("S -> aSb | ε", Compact);
    let mut value = json!({"start": ["S"], "nonterminals": ["S"], "terminals": ["a", "b"],
        "productions": [{"lhs": "S", "rhs": ["a", "S", "b"]}, {"lhs": "S", "rhs": []}]});
    let stored: Value = serde_json::from_str(&grammar.to_text(Json).unwrap()).unwrap();
    value.as_object().unwrap().iter().for_each(|(key, field)| assert_eq!(&stored[key], field));
    value["comment"] = json!({"any": [1, null]});
    value["productions"][0]["weight"] = json!(0.5);
    assert_eq!(read(&value.to_string(), Json), grammar);
}

#[test]
fn uses_outside_the_productions_are_stored() {
    for (text, format, used) in [
        ("%token N SPARE\n%left NEG\n%%\ne : '-' e %prec NEG | N ;", Yacc, "NEG"),
        ("start: N\nN: /n+/\nWS: / +/\nSPARE: /s+/\n%ignore WS", Lark, "WS"),
    ] {
        let stored = read(text, format).to_text(Json).unwrap();
        assert_eq!(serde_json::from_str::<Value>(&stored).unwrap()["used_outside"], json!([used]));
        assert_eq!(findings(&read(&stored, Json)), ["unused-token SPARE"]);
    }
}

#[test]
fn errors_are_located() {
    let file = |start: &str, terminals: &str, production: &str| {
        format!(
            "{{\"nonterminals\": [\"S\"],\n\"start\": [{start}],\n\"terminals\": [{terminals}],\n\"productions\": [\n{production}]}}"
        )
    };
    assert_refused(
        Json,
        &[
            (&file("", "", ""), "2:1", "no symbol"),
            (&file(r#""a""#, r#""a""#, ""), "2:11", "is a terminal"),
            (&file(r#""S""#, r#""S""#, ""), "3:15", "both"),
            (&file(r#""S""#, "7", ""), "3:15", "as a string"),
            (&file(r#""S""#, r#""""#, ""), "3:15", "cannot be empty"),
            (&file(r#""S""#, r#""num""#, r#"{"lhs": "S", "rhs": ["nun"]}"#), "5:22", "did you mean `num`"),
            (&file(r#""S""#, "", r#"{"lhs": "S"}"#), "5:12", "missing field `rhs`"),
            (&file(r#""S""#, "", r#"{"lhs" "S"}"#), "5:8", "expected `:`"),
        ],
    );
}
