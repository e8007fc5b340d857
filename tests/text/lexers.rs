//! Our lexers accept what ANTLR and Lark do, and those accept what we generate.

use std::fs;

use grammalog::{Format, Grammar, Source};
use serde_json::json;

use crate::random::Lexed;
use crate::support::sandbox::Sandbox;
use crate::support::tools::{self, PARSE_WITH_LARK, python};
use crate::{all_texts, generated, read, support, verdicts};

/// A grammar for ANTLR, its lexer grammar if it has one, and texts.
type Case = (String, &'static str, Vec<String>);

fn assert_agrees(grammar: &str, texts: &[String], ours: &str, theirs: &str) {
    assert_eq!(ours.len(), theirs.len());
    for ((text, ours), theirs) in texts.iter().zip(ours.chars()).zip(theirs.chars()) {
        assert_eq!(ours, theirs, "{text:?} in\n{grammar}");
    }
}

/// ANTLR and we agree on the texts of each case, and it accepts all that we generate.
fn assert_as_antlr(cases: Vec<Case>) {
    let Some(jar) = support::antlr_jar() else { return };
    let (mut lines, mut expected) = (String::new(), Vec::new());
    for (source, lexer, mut texts) in cases {
        let sandbox = Sandbox::new().with("G.g4", &source).with("L.g4", lexer);
        let grammar = Grammar::from_source(&Source::from_file(sandbox.path("G.g4")).unwrap(), None).unwrap();
        let (mut ours, made) = (verdicts(&grammar, &texts), generated(&grammar, 10));
        ours += &"+".repeat(made.len());
        texts.extend(made);
        let path = |name: &str| sandbox.path(name).display().to_string();
        lines += &[
            path(""),
            path("G.g4"),
            if lexer.is_empty() { String::new() } else { path("L.g4") },
            "s".into(),
        ]
        .join("\t");
        for (number, text) in texts.iter().enumerate() {
            fs::write(path(&number.to_string()), text).unwrap();
            lines += &format!("\t{}", path(&number.to_string()));
        }
        lines += "\n";
        expected.push((sandbox, source, texts, ours));
    }
    let answers = tools::antlr(&jar, lines);
    assert_eq!(answers.len(), expected.len());
    for ((_sandbox, source, texts, ours), answer) in expected.iter().zip(answers) {
        assert_agrees(source, texts, ours, &tools::verdicts(&answer));
    }
}

#[test]
fn random_lexers_work_as_in_antlr() {
    assert_as_antlr(
        (0..40).map(|seed| (Lexed::new(seed).text(Format::Antlr), "", all_texts("abc ", 4))).collect(),
    );
}

#[test]
fn each_feature_works_as_in_antlr() {
    let combined = |rules: &str, texts| (format!("grammar G; {rules}"), "", texts);
    let some = |texts: &[&str]| Vec::from_iter(texts.iter().map(|&it| it.to_owned()));
    let split = "parser grammar G; options { tokenVocab = L; } s : (WORD | OPEN NAME+ CLOSE | STRING)* EOF ;";
    let lexer = "lexer grammar L; tokens { WORD } channels { NOTES }
        OPEN : '<' -> pushMode(TAG) ; TEXT : 'a'+ -> type(WORD) ; NOTE : '#' -> channel(NOTES) ;
        QUOTE : '\"' -> more, mode(INSIDE) ;
        mode TAG; CLOSE : '>' -> popMode ; AT : '#' -> more ; NAME : 'a' ;
        mode INSIDE; STRING : '\"' -> mode(DEFAULT_MODE) ; PIECE : . -> more ;";
    assert_as_antlr(vec![
        (split.to_owned(), lexer, all_texts("<>a#\"", 4)),
        combined(
            "s : C EOF ; C : O (C | .)*? X ; fragment O : '<' ; fragment X : '>' ;",
            all_texts("<>a", 6),
        ),
        combined("s : N+ EOF ; N : '(' (N | 'a')* ')' ;", all_texts("()a", 6)),
        combined("s : ('if' ID)+ EOF ; ID : [a-z]+ ; S : ' ' -> skip ;", all_texts("if ", 6)),
        combined("s : 'a'* EOF ; LINE : '#' ~[\\n]* ('\\n' | EOF) -> skip ;", all_texts("a#\n", 5)),
        combined("s : '<' '=' | '<=' 'a' ;", some(&["<=", "<=a"])),
        combined("s : W N EOF ; W : [\\p{Greek}] ; N : [\\p{Nd}] ;", some(&["λ٣", "a1", "Ω1", "λx"])),
        combined(
            "options { caseInsensitive = true; } s : 'go' (W | X) EOF ; W : ('a' | 'b')+ ;
             X options { caseInsensitive = false; } : 'x' ;",
            some(&["GOAb", "gox", "goX", "Go"]),
        ),
    ]);
}

/// Lark's Earley parser and we agree on the `texts`, and it accepts all that we generate.
fn assert_as_lark(cases: Vec<(String, Vec<String>)>) {
    if !support::python_module("lark") {
        return;
    }
    for (source, mut texts) in cases {
        let grammar = read(&source, Format::Lark);
        let (mut ours, made) = (verdicts(&grammar, &texts), generated(&grammar, 10));
        assert!(!made.is_empty(), "{source}");
        ours += &"+".repeat(made.len());
        texts.extend(made);
        let trees = python(PARSE_WITH_LARK, json!([source, "earley", texts]));
        assert_agrees(&source, &texts, &ours, &tools::verdicts(&trees.join("\t")));
    }
}

#[test]
fn random_lexers_work_as_in_lark() {
    assert_as_lark((0..12).map(|seed| (Lexed::new(seed).text(Format::Lark), all_texts("abc ", 4))).collect());
}

#[test]
fn each_feature_works_as_in_lark() {
    let case =
        |source: &str, texts: &[&str]| (source.to_owned(), texts.iter().map(|&it| it.to_owned()).collect());
    assert_as_lark(vec![
        case(r"start: /[a\x2dz]/", &["m", "-", "A"]),
        case("start: /a.b/s /c+/i \"d\"i", &["a\nbCcD", "axbd", "Axbcd"]),
        case("start: A \"b\"?\nA: /a(?!b)/ | /(c|d)\\1/", &["a", "ab", "ccb", "cd"]),
        case(
            "start: IF NAME | NAME\nIF.2: \"if\"\nNAME: /[a-z]+/\n%ignore \" \"",
            &["if x", "ifx", "if", "x y"],
        ),
        case(
            "start: (SIGNED_NUMBER | ESCAPED_STRING | CNAME)+\n%import common (SIGNED_NUMBER, ESCAPED_STRING, CNAME, WS, \
             C_COMMENT)\n%ignore WS\n%ignore C_COMMENT",
            &["-1.5e3 \"a\\\"b\" /* c */ _d", "\"a", "/* a */ */", "1.", ".", "\"\\\\\""],
        ),
    ]);
}

#[test]
fn lark_accepts_what_is_generated_for_the_corpus() {
    let Some(corpus) = support::corpus() else { return };
    let source = |name| (fs::read_to_string(corpus.join(format!("lark/{name}.lark"))).unwrap(), Vec::new());
    assert_as_lark(["csv", "json", "lark", "verilog"].map(source).into());
}

#[test]
fn tree_sitter_takes_the_token_that_is_expected() {
    let (text, pattern) =
        (|it| json!({"type": "STRING", "value": it}), |it| json!({"type": "PATTERN", "value": it}));
    let symbol = |it| json!({"type": "SYMBOL", "name": it});
    let members = [
        text("let"),
        symbol("name"),
        text("<"),
        json!({"type": "IMMEDIATE_TOKEN", "content": pattern("[a-z ]+")}),
        text(">"),
    ];
    let source = format!(
        r#"{{"name": "g", "word": "name", "extras": {}, "rules": {{"program": {}, "name": {}, "comment": {}}}}}"#,
        json!([pattern("\\s"), symbol("comment")]),
        json!({"type": "SEQ", "members": members}),
        pattern("[a-z]+"),
        pattern("#.*"),
    );
    let grammar = read(&source, Format::TreeSitter);
    let texts = ["let x <a b>", "let let # why\n< let>", "letx <a>", "let x <\na>"];
    assert_eq!(verdicts(&grammar, &texts), "++--");
    assert_eq!(verdicts(&grammar, &generated(&grammar, 20)), "+".repeat(20));
}
