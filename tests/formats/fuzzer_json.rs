//! The JSON of grammar fuzzers.

use grammalog::Error;
use grammalog::Format::FuzzerJson;

use crate::{assert_refused, detect, names, productions};

#[test]
fn each_dialect_is_detected() {
    for (text, expected, start) in [
        (
            r#"{"<a>": [["x"], []], "<start>": [["go ", "<a>", "<br>"]]}"#,
            "a: 'x' / a: / start: 'go ' a '<br>'",
            "start",
        ),
        (
            r#"{"<start>": ["a < <b>\n", ["<c>", {"prob": 0.5}]], "<b>": [""]}"#,
            r"start: 'a < ' b '\n' / start: c / b:",
            "start",
        ),
        (r#"{"[start]": "<b>", "[grammar]": {"<a>": [["<b>"]], "<b>": [["x"]]}}"#, "a: b / b: 'x'", "b"),
        (r#"{"A": ["'(' B ' '"], "B": ["\"'\""], "Start": ["B"]}"#, r"A: '(' B ' ' / B: '\''", "B"),
        (r#"[["A", "\\{{B:x}\\}"], ["B", ""], ["B", "b{B}"]]"#, "A: '{' B '}' / B: / B: 'b' B", "A"),
    ] {
        let grammar = detect("g.json", text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(productions(&grammar), expected);
        assert_eq!(names(&grammar, grammar.starts().to_vec()), start, "{text}");
    }
}

#[test]
fn other_json_is_not_claimed() {
    for text in [
        r#"{"<s>": 0, "</s>": 1}"#,
        r#"{"<b>": ["bold"], "<i>": ["italic"]}"#,
        r#"{"Cities": ["L'Aquila", "Rome"]}"#,
        r#"[["greeting", "Hello, {NAME}"]]"#,
    ] {
        assert!(matches!(detect("data.json", text), Err(Error::Unrecognised(_))), "{text}");
    }
}

#[test]
fn errors_are_located() {
    assert_refused(
        FuzzerJson,
        &[
            ("{\"<start>\": [[\"a\"],\n 3]}", "2:2", "a text or a list"),
            ("{\"<start>\": [[\"a\", 3]]}", "1:20", "a text"),
            ("{\"<start>\": [[\"a\"]\n\"<b>\": []}", "2:1", "expected `,` or `]`"),
        ],
    );
}
