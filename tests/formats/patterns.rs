//! What terminals match, and which nonterminals are helpers, in the stored forms.

use grammalog::Format::{self, Compact, Gbnf, Json, Lark, Plain};
use grammalog::Grammar;
use serde_json::{Value, json};

use crate::{assert_refused, productions, read};

fn stored(grammar: &Grammar) -> Value {
    serde_json::from_str(&grammar.to_text(Json).unwrap()).unwrap()
}

fn through(grammar: &Grammar, format: Format) -> Grammar {
    read(&grammar.to_text(format).unwrap(), format)
}

#[test]
fn json_keeps_patterns_and_helpers() {
    let grammar =
        read("start: PLUS? IF HEX \"x\"\nPLUS: \"+\"\nIF: \"if\"i\nHEX: \"0\"..\"9\" | /[a-f]/", Lark);
    let value = stored(&grammar);
    let patterns = json!([{"terminal": "PLUS", "literal": "+"}, {"terminal": "IF", "case_blind": "if"},
        {"terminal": "HEX", "class": [[48, 57], [97, 102]]}]);
    assert_eq!(value["patterns"], patterns);
    assert_eq!(value["helpers"], json!([{"nonterminal": "start.opt1", "owner": "start"}]));
    assert_eq!(stored(&through(&grammar, Json)), value);
}

#[test]
fn plain_names_spell_their_patterns() {
    let grammar = read(r#"s -> [a-c-] [^\n] [#x20-#x7E] `[ \\t]` "If"i 'a'id [\d]"#, Plain);
    assert_eq!(productions(&grammar), r"s: [a-c-] [^\n] [#x20-#x7E] [ \t] 'If'i 'a' id [\d]");
    let patterns = json!([
        {"terminal": "[a-c-]", "class": [[45, 45], [97, 99]]},
        {"terminal": r"[^\n]", "class": [[0, 9], [11, 0x10ffff]]},
        {"terminal": "[#x20-#x7E]", "class": [[32, 126]]},
        {"terminal": r"[ \t]", "class": [[9, 9], [32, 32]]},
        {"terminal": "'If'i", "case_blind": "If"},
    ]);
    assert!(grammar.to_string().contains(" 'If'i "));
    for format in [Plain, Compact, Json] {
        assert_eq!(stored(&through(&grammar, format))["patterns"], patterns, "{format}");
    }
}

#[test]
fn a_name_never_gains_the_wrong_pattern() {
    // In GBNF this class has four characters.
    let grammar = read("root ::= [#x41]", Gbnf);
    assert_eq!(stored(&through(&grammar, Plain))["patterns"], stored(&grammar)["patterns"]);
    let opaque = read(r"s -> `\x5b#x41]`", Plain);
    for format in [Plain, Json] {
        assert_eq!(stored(&through(&opaque, format))["patterns"], json!([{"terminal": "[#x41]"}]));
    }
}

#[test]
fn errors_are_located() {
    let head =
        r#"{"start": ["S"], "nonterminals": ["S", "H"], "terminals": ["t", "'a'"], "productions": [],"#;
    let patterns = |entries: &str| format!("{head} \"patterns\": [\n{entries}]}}");
    let helpers = |entries: &str| format!("{head} \"helpers\": [\n{entries}]}}");
    let owned = r#"{"nonterminal": "H", "owner": "S"}"#;
    assert_refused(
        Json,
        &[
            (&patterns(r#"{"terminal": "S", "literal": "x"}"#), "2:14", "is a nonterminal"),
            (&patterns(r#"{"terminal": "u", "literal": "x"}"#), "2:14", "neither"),
            (&patterns(r#"{"terminal": "t", "literal": ""}"#), "2:14", "empty"),
            (&patterns(r#"{"terminal": "t", "literal": "x", "class": []}"#), "2:14", "more than one"),
            (&patterns(r#"{"terminal": "t", "class": [[9, 1]]}"#), "2:14", "a range"),
            (&patterns(r#"{"terminal": "t", "class": [[0, 1114112]]}"#), "2:14", "a range"),
            (&patterns(r#"{"terminal": "'a'", "literal": "b"}"#), "2:14", "its own text"),
            (&patterns("{\"terminal\": \"t\"},\n{\"terminal\": \"t\"}"), "3:14", "twice"),
            (&helpers(r#"{"nonterminal": "t", "owner": "S"}"#), "2:17", "is a terminal"),
            (&helpers(r#"{"nonterminal": "H", "owner": "H"}"#), "2:31", "cannot own"),
            (&helpers(&format!("{owned},\n{owned}")), "3:17", "twice"),
        ],
    );
}
