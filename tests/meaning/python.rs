//! Lark and NLTK themselves parse text with what we write.

use std::fs;

use grammalog::Format::{Lark, Nltk, TreeSitter};
use grammalog::Grammar;
use grammalog::rewrite::Step;
use serde_json::json;

use crate::support::tools::{PARSE_WITH_LARK, python};
use crate::{antlr, apply, read, support};

const SETTINGS: &str = r#"start: (entry | section)*
section: "[" NAME ("." NAME)~0..2 "]" _NL
entry: NAME "=" value+ _NL
value: SIGNED_NUMBER | TEXT | TRUE | /\/[a-z\/]+/ | "(" value? ")"
dead: "never" dead
TRUE.2: "true"i
NAME: LETTER ("_" | LETTER | "0".."9")*
_NL: /\n/+
COMMENT: "%" /[^\n]*/
%import common (SIGNED_NUMBER, LETTER)
%import common.ESCAPED_STRING -> TEXT
%ignore COMMENT
%ignore " " | "\t""#;

/// A `+` for each of `texts` that Lark parses with `grammar`, and a `-` for each other.
fn verdicts(grammar: &Grammar, texts: &[&str]) -> String {
    let trees = python(PARSE_WITH_LARK, json!([grammar.to_text(Lark).unwrap(), "earley", texts]));
    trees.iter().map(|it| if it == "rejected" { '-' } else { '+' }).collect()
}

#[test]
fn lark_builds_the_trees_of_the_source() {
    if !support::python_module("lark") {
        return;
    }
    let written = apply(Step::Useless, &read(SETTINGS, Lark)).to_text(Lark).unwrap();
    let texts = ["[a.b_1]\nx = -1.5 \"s\" TRUE /usr/bin () % why\n\n", "[a.b.c.d]\n", "x =\n"];
    for algorithm in ["lalr", "earley"] {
        let [source, ours] =
            [SETTINGS, &written].map(|it| python(PARSE_WITH_LARK, json!([it, algorithm, texts])));
        assert!(source[0].starts_with("Tree(") && source[1..] == ["rejected"; 2], "{source:?}");
        assert_eq!(ours, source);
    }
}

#[test]
fn lark_parses_its_own_notation_and_json_with_the_corpus() {
    let Some(corpus) = support::corpus().filter(|_| support::python_module("lark")) else { return };
    let useful =
        |name: &str| apply(Step::Useless, &Grammar::from_file(corpus.join("lark").join(name)).unwrap());
    let own = fs::read_to_string(corpus.join("lark/json.lark")).unwrap();
    assert_eq!(verdicts(&useful("lark.lark"), &[&own, "start: (\n"]), "+-");
    assert_eq!(
        verdicts(
            &useful("json.lark"),
            &[&useful("csv.lark").to_text(grammalog::Format::Json).unwrap(), "[1,]"]
        ),
        "+-"
    );
}

#[test]
fn lark_takes_the_lexers_of_other_tools() {
    if !support::python_module("lark") {
        return;
    }
    let from_antlr = antlr(
        r#"s : ('let' ID '=' (STRING | OP))+ EOF ;
        ID options { caseInsensitive = true; } : [a-z] DIGIT* ; fragment DIGIT : '0'..'9' ;
        STRING : '"' (ESCAPE | .)*? '"' ; fragment ESCAPE : '\\"' | '\\\\' ;
        OP : '*' ; PLUS : '+' -> type(OP) ; LINE : '#' ~[\n]* ('\n' | EOF) -> skip ; SPACE : [ \t] -> channel(HIDDEN) ;"#,
    );
    assert_eq!(
        verdicts(&from_antlr, &["let X1 = \"a\\\"b\" let y=+ # end", "let 1 = *", "let a = \"b"]),
        "+--"
    );
    let pattern = |value: &str| json!({"type": "PATTERN", "value": value});
    let rules = json!({"s": {"type": "SEQ", "members": [pattern(r"\d{2,}"), pattern(r"[^\s{[]+\/{")]}});
    let from_tree_sitter = read(&json!({"rules": rules, "extras": [pattern(r"\s")]}).to_string(), TreeSitter);
    assert_eq!(verdicts(&from_tree_sitter, &["123 é/{", "1 a/{", "١٢ a/{"]), "+--");
}

#[test]
fn nltk_finds_the_probabilities_of_the_source() {
    if !support::python_module("nltk") {
        return;
    }
    let script = "
import json, sys, nltk
for text in json.load(sys.stdin):
    print(round(next(nltk.ViterbiParser(nltk.PCFG.fromstring(text)).parse('a a b c'.split())).prob(), 9))
";
    let source = "S -> 'a' S [0.25] | 'a' B 'c' [0.75]\nB -> 'b' [0.0001] | 'c' [0.9999]";
    let texts =
        [Step::Useless, Step::Cnf].map(|step| apply(step, &read(source, Nltk)).to_text(Nltk).unwrap());
    assert_eq!(python(script, json!([source, texts[0], texts[1]])), ["1.875e-05"; 3]);
}
