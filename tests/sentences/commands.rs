//! `parse`, `generate` and `ambiguity`, as users run them.

use serde_json::{Value, json};

use crate::naive::Language;
use crate::support::random::SmallGrammar;
use crate::support::sandbox::Sandbox;

const BALANCED: (&str, &str) = ("compact", "S -> aSb | ε");
const SUMS: (&str, &str) = ("plain", "e -> e '+' e | '(' e ')' | NUMBER");
const LINES: (&str, &str) = ("abnf", "lines = 1*(1*ALPHA LWSP \";\" CRLF)\n");
const BLOCKS: (&str, &str) = ("antlr", "grammar G; f : i EOF ; i : 'x' | '{' f '}' | 'y' i EOF ;");

/// The exit status and the standard output of `command` on a grammar in a format.
fn pipe(input: &str, command: &str, (format, grammar): (&str, &str), arguments: &[&str]) -> (i32, String) {
    let arguments = [&[command, "grammar", "--from", format], arguments].concat();
    Sandbox::new().with("grammar", grammar).pipe(input, &arguments).outcome()
}

fn run(command: &str, grammar: (&str, &str), arguments: &[&str]) -> (i32, String) {
    pipe("", command, grammar, arguments)
}

fn verdict(command: &str, grammar: (&str, &str), arguments: &[&str]) -> Value {
    serde_json::from_str(&run(command, grammar, &[arguments, &["--format", "json"]].concat()).1).unwrap()
}

#[track_caller]
fn assert_language(grammar: (&str, &str), accepted: &[&str], rejected: &[&str]) {
    accepted.iter().for_each(|it| assert_eq!(run("parse", grammar, &[it]).0, 0, "{it:?}"));
    rejected.iter().for_each(|it| assert_eq!(run("parse", grammar, &[it]).0, 1, "{it:?}"));
}

#[test]
fn input_is_tokens_or_text() {
    assert_language(BALANCED, &["aabb", "a a b b", "aa bb", "", "ε"], &["aab", "a b b", "S", "c"]);
    let accepted = ["NUMBER + NUMBER", "NUMBER '+' NUMBER", "NUMBER \"+\" NUMBER", "(NUMBER+NUMBER)"];
    assert_language(SUMS, &accepted, &["", "e", "NUMBER NUMBER", "-x"]);
    assert_language(("plain", "s -> IF NAME | '-' NAME"), &["IF NAME", "- NAME"], &["IFNAME"]);
    assert_language(("abnf", "s = \"a\" 1*DIGIT\n"), &["A12"], &["a 1", "a1 ", "a DIGIT"]);
    assert_eq!(run("parse", BALANCED, &["--text", "a b"]).0, 1);
    assert_eq!(run("parse", ("abnf", "s = \"a\" 2DIGIT\n"), &["--tokens", "A 1 DIGIT"]).0, 0);
}

#[test]
fn a_dash_has_its_usual_meaning_unless_it_is_a_sentence() {
    assert_eq!(pipe("ab\n", "parse", BALANCED, &["-"]).0, 0);
    assert_eq!(run("parse", BALANCED, &["--tokns"]).0, 2);
    assert_language(("gbnf", "root ::= \"-\"+ [a-z]*"), &["-", "--word"], &["-1"]);
}

#[test]
fn literals_overlap_classes() {
    let grammar = ("gbnf", "root ::= (\"if\" | [a-zé])+");
    assert_eq!(verdict("parse", grammar, &["iféif"])["count"], "4");
    assert_eq!(verdict("ambiguity", grammar, &[])["sentence"], "if");
}

#[test]
fn a_final_newline_counts_only_if_it_must() {
    assert_eq!(pipe("aabb\n", "parse", BALANCED, &["--text"]).0, 0);
    assert_eq!(pipe("\n", "parse", BALANCED, &[]).0, 0);
    assert_eq!(pipe("ab\r\n ;\r\ncd;\r\n", "parse", LINES, &[]).0, 0);
    assert_eq!(pipe("ab;\n", "parse", LINES, &[]).0, 1);
    assert_eq!(pipe(&run("generate", LINES, &[]).1, "parse", LINES, &["--file", "-"]).0, 0);
}

#[test]
fn a_rejection_says_where_and_what() {
    let (status, text) = pipe("ab;\r\ncd?;\r\n", "parse", LINES, &[]);
    assert!(status == 1 && text.contains("<stdin>:2:3") && text.contains("unexpected '?'"), "{text}");
    assert!(run("parse", SUMS, &["NUMBER + NUMBR"]).1.contains("did you mean `NUMBER`?"));
    assert_eq!(verdict("parse", ("gbnf", "root ::= \"GET\""), &["GEX!"])["found"], "GEX");
    let rejection = verdict("parse", SUMS, &["NUMBER )"]);
    assert_eq!([&rejection["column"], &rejection["expected"]], [&json!(8), &json!(["'+'"])]);
    assert_eq!(rejection["could_end"], true);
}

#[test]
fn eof_matches_only_at_the_end() {
    assert_language(BLOCKS, &["x", "x EOF", "y y x"], &["{ x }", "{ x EOF }", ""]);
    assert_eq!(run("generate", BLOCKS, &["--max-length", "3"]), (0, "x\ny x\ny y x\n".to_owned()));
    assert!(!run("generate", BLOCKS, &["--random", "50"]).1.contains('{'));
    assert_language(("antlr", "grammar G; f : 'x'* EOF ;"), &["", "x x"], &[]);
}

#[test]
fn derivations_rewrite_from_either_end() {
    let grammar = ("compact", "S -> AB\nA -> a\nB -> b | ε");
    let derivation = |order| run("parse", grammar, &["ab", "--derivation", order]).1;
    assert!(derivation("leftmost").ends_with("  S\n⇒ A B\n⇒ a B\n⇒ a b\n"));
    assert!(derivation("rightmost").ends_with("  S\n⇒ A B\n⇒ A b\n⇒ a b\n"));
}

#[test]
fn helpers_show_when_asked_for_or_when_only_they_differ() {
    let width = |grammar, arguments: &[&str]| {
        verdict("parse", ("gbnf", grammar), arguments)["trees"][0]["children"].as_array().unwrap().len()
    };
    assert_eq!(width("root ::= \"a\"* \"b\"", &["aaab"]), 4);
    assert_eq!(width("root ::= \"a\"* \"b\"", &["aaab", "--helpers"]), 2);
    let trees = &verdict("parse", ("gbnf", "root ::= \"a\"* \"a\"*"), &["a"])["trees"];
    assert_ne!(trees[0], trees[1]);
}

#[test]
fn a_deep_tree_prints() {
    let input = "a".repeat(10_000) + &"b".repeat(10_000);
    for format in ["human", "json"] {
        let (status, text) = pipe(&input, "parse", BALANCED, &["--format", format]);
        assert!(status == 0 && text.matches('S').count() > 10_000 && text.len() < 5_000_000);
    }
}

#[test]
fn generate_spells_out_classes_and_cases() {
    let grammar = ("abnf", "Top = \"q\"\ntop =/ %x31.32\n");
    assert_eq!(run("generate", grammar, &["--max-length", "1000000000000"]).1, "Q\nq\n12\n");
    assert_eq!(run("generate", ("gbnf", "root ::= \"abc\" | [x] [y]"), &[]).1, "xy\n");
    assert_eq!(run("generate", ("compact", "S -> aS"), &[]), (1, String::new()));
    assert_eq!(run("generate", SUMS, &["--max-length", "30", "--max-size", "5000"]).0, 3);
}

#[test]
fn random_sentences_vary() {
    let sample = |seed| run("generate", SUMS, &["--random", "100", "--seed", seed]).1;
    assert!(std::collections::BTreeSet::from_iter(sample("1").lines()).len() > 60);
    assert_ne!(sample("1"), sample("2"));
    assert_eq!(sample("1"), sample("1"));
}

#[test]
fn ambiguity_agrees_with_counting() {
    for seed in 0..60 {
        let small = SmallGrammar::random(seed);
        let text = small.to_grammar().to_text(grammalog::Format::Json).unwrap();
        let mut language = Language::new(&small, 5);
        let expected = language.sentences().into_iter().find(|it| language.count(it) != Some(1));
        let found = verdict("ambiguity", ("json", &text), &["--text", "--max-length", "5", "--samples", "0"]);
        assert_eq!(found["sentence"].as_str(), expected.as_deref(), "{small}");
    }
}

#[test]
fn ambiguity_finds_a_dangling_else_beyond_the_exhaustive_search() {
    let grammar = ("gbnf", "root ::= \"if(\" [a-z]+ \")\" root (\"else\" root)? | [0-9]+ \";\"");
    let found = verdict("ambiguity", grammar, &["--max-length", "3"]);
    assert!(found["sentence"].as_str().unwrap().contains("else"));
}

#[test]
fn a_search_that_finds_nothing_is_no_proof() {
    let mirror = ("compact", "S -> aSa | bSb | ε");
    assert_eq!(verdict("ambiguity", ("compact", "S -> aA\nA -> b | c"), &[])["verdict"], "unambiguous");
    let (status, text) = run("ambiguity", mirror, &["--max-length", "99", "--max-size", "5000"]);
    assert!(status == 3 && text.contains("every sentence of up to"), "{text}");
    let (status, text) = run("ambiguity", ("compact", "S -> aSa | ε"), &["--samples", "10"]);
    assert!(status == 0 && text.contains("up to 64 characters") && !text.contains("unambiguous"), "{text}");
}
