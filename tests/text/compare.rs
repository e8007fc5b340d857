//! `compare` on grammars that have lexers.

use grammalog::compare::{Language, Side};
use grammalog::{Budget, Format, Grammar};
use serde_json::Value;

use crate::random::Lexed;
use crate::support::sandbox::Sandbox;
use crate::{all_texts, read, verdicts};

/// The JSON of `compare` on two files, each given by its extension and its text.
fn compare(files: [(&str, &str); 2], options: &[&str]) -> Value {
    let names = [0, 1].map(|side| format!("{side}/G.{}", files[side].0));
    let text = |(kind, text): (&str, &str)| {
        if kind == "g4" { format!("grammar G; {text}") } else { text.to_owned() }
    };
    let sandbox = Sandbox::new().with(&names[0], text(files[0])).with(&names[1], text(files[1]));
    sandbox
        .run(&[&["compare", &names[0], &names[1], "--format", "json"], options].concat())
        .json_lines()
        .remove(0)
}

/// The verdicts `language` and `lexer`.
fn judge(kind: &str, a: &str, b: &str) -> String {
    let answer = compare([(kind, a), (kind, b)], &[]);
    format!("{} {}", answer["language"], answer["lexer"]).replace('"', "")
}

#[test]
fn a_respelled_keyword_is_a_difference_with_a_text() {
    let files = [("g4", "s : K EOF ; K : 'colour' | 'hue' ;"), ("g4", "s : K EOF ; K : 'color' | 'hue' ;")];
    let answer = compare(files, &[]);
    assert_eq!((&answer["language"], &answer["lexer"]), (&"different".into(), &"different".into()));
    assert_eq!(answer["mismatch"], serde_json::json!({"text": "color", "a": null, "b": "K"}));
    assert_eq!(
        (&answer["difference"]["text"], &answer["difference"]["only_in"]),
        (&"colour".into(), &"a".into())
    );
    let as_tokens = compare(files, &["--tokens"]);
    assert_eq!((&as_tokens["language"], &as_tokens["lexer"]), (&"equal".into(), &"different".into()));
}

#[test]
fn lexers_are_judged_by_what_they_do() {
    let base = "s : ('if' ID N)+ EOF ; ID : [a-z]+ ; N : [0-9]+ ; C : '(' (C | 'x')* ')' -> skip ; S : ' ' -> skip ;";
    let edits = [
        ("[0-9]+ ;", "D D* ; fragment D : '0'..'9' ;", "equal equal"),
        ("ID", "NAME", "equal equal"),
        ("' ' -> skip", "' ' -> channel(HIDDEN)", "equal equal"),
        ("' ' -> skip", "[ \\t] -> skip", "different different"),
        ("ID : ", "DO : 'do' ; ID : ", "different different"),
        ("'x')*", "'x' | 'y')*", "different different"),
        ("(C | 'x')*", "('x' | C)*", "unknown unknown"),
        ("[0-9]+ ;", "[0-9]+ {ok()}? ;", "unknown unknown"),
    ];
    for (old, new, expected) in edits {
        assert_eq!(judge("g4", base, &base.replace(old, new)), expected, "{new}");
    }
    assert_eq!(judge("lark", "start: N\nN: /[0-9]+/", "start: INT\n%import common.INT"), "equal equal");
    assert_eq!(judge("lark", "start: /a(?!b)/ \"b\"?", "start: /a/ \"b\"?"), "different unknown");
}

#[test]
fn a_sentence_that_cannot_be_lexed_is_no_difference() {
    let lexer = "ID : [a-z]+ ; BEGIN : 'begin' ;";
    assert_eq!(
        judge("g4", &format!("s : ID ; {lexer}"), &format!("s : ID | BEGIN ; {lexer}")),
        "equal equal"
    );
    assert_eq!(
        judge("g4", &format!("s : ID ; {lexer}"), &format!("s : ID | ID ID ; {lexer}")),
        "unknown equal"
    );
    let answer = compare([("g4", "s : N ; N : [0-9] ;"), ("g4", "s : N N? ; N : [0-9] ;")], &[]);
    assert_eq!(
        (&answer["difference"]["sentence"], &answer["difference"]["text"]),
        (&"N N".into(), &"00".into())
    );
}

#[test]
fn other_formats_are_compared_as_text() {
    let lark = ("lark", "start: \"[\" NUMBER \"]\"\nNUMBER: /[0-9]+/");
    assert_eq!(compare([lark, ("gbnf", "root ::= \"[\" [0-9]+ \"]\"")], &[])["language"], "equal");
    assert_eq!(compare([lark, ("g4", "s : '[' D+ ']' ; D : [0-9] ;")], &[])["language"], "equal");
    assert_eq!(compare([lark, ("gbnf", "root ::= \"[\" [0-9]* \"]\"")], &[])["difference"]["text"], "[]");
    let answer = compare([lark, ("g4", "s : '[' DIGITS ']' ; DIGITS : [0-8]+ ;")], &[]);
    assert_eq!(answer["mismatch"], serde_json::json!({"text": "9", "a": "NUMBER", "b": null}));
    let words =
        [("g4", "s : W W ; W : 'a'+ ; S : ' ' -> skip ;"), ("gbnf", r#"root ::= " "* "a"+ " "* "a"+ " "*"#)];
    assert_eq!(compare(words, &[])["difference"]["only_in"], "b");
}

#[test]
fn verdicts_hold_of_all_short_texts() {
    let (texts, mut counts) = (all_texts("abc ", 5), [0; 3]);
    let mut check =
        |a: &Grammar, b: &Grammar, seed: u64| match a.compare(b, Budget::default()).unwrap().language {
            Language::Equal(_) => {
                assert!(verdicts(a, &texts) == verdicts(b, &texts), "seed {seed}");
                counts[0] += 1;
            }
            Language::Different(it) => {
                let text = [it.text.unwrap()];
                let expected = if it.only_in == Side::A { "+-" } else { "-+" };
                assert_eq!(verdicts(a, &text) + &verdicts(b, &text), expected, "seed {seed}");
                counts[1] += 1;
            }
            _ => counts[2] += 1,
        };
    for seed in 0..60 {
        let lexed = Lexed::new(seed);
        let [antlr, lark] = [Format::Antlr, Format::Lark].map(|it| lexed.grammar(it));
        check(&antlr, &lexed.edited(seed).grammar(Format::Antlr), seed);
        check(&lark, &lexed.edited(seed).grammar(Format::Lark), seed);
        check(&antlr, &lark, seed);
        check(&lark, &read(&lark.to_text(Format::Gbnf).unwrap(), Format::Gbnf), seed);
    }
    assert!(counts[0] > 15 && counts[1] > 100, "equal, different and unknown: {counts:?}");
}
