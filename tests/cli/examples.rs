//! The rule files in `examples/rules/`.

use crate::support::sandbox::{Run, Sandbox};

fn run(rules: &str, grammar: &str, arguments: &[&str]) -> Run {
    let rules = format!("{}/examples/rules/{rules}.dl", env!("CARGO_MANIFEST_DIR"));
    Sandbox::new().with("g.cfg", grammar).run(&[arguments, &["g.cfg", "--rules", &rules]].concat())
}

/// The rows of `query`, with blanks between their values.
fn rows(rules: &str, grammar: &str, query: &str) -> Vec<String> {
    let table = run(rules, grammar, &["query", query, "--format", "tsv"]).exits(0).stdout;
    table.lines().skip(1).map(|row| row.replace('\t', " ")).collect()
}

fn findings(rules: &str, grammar: &str) -> Vec<String> {
    rows(rules, grammar, "finding(code, _, a, _)")
}

#[test]
fn house_style() {
    let digits = |n| Vec::from_iter((0..n).map(|it| format!("'{it}'"))).join(" | ");
    let grammar = format!(
        "top_1 -> wideOne a b a b a b\nwideOne -> a a a a a a a a\na -> {}\nb -> {}\n",
        digits(12),
        digits(13)
    );
    assert_eq!(
        findings("house_style", &grammar),
        ["long-alternative wideOne", "many-alternatives b", "rule-name wideOne"]
    );
}

#[test]
fn keywords() {
    let grammar = "s -> loop | test\nloop -> 'while' X 'do' ';'\ntest -> 'if' X 'do' | 'if' X 'do' 'else'\n";
    let forced = ["loop 'do'", "loop 'while'", "s 'do'", "test 'do'", "test 'if'"];
    assert_eq!(rows("keywords", &grammar.replace('X', "NAME"), "forced_keyword"), forced);
    assert_eq!(
        rows("keywords", &grammar.replace('X', "NAME"), "telltale"),
        ["loop 'while'", "s 'do'", "test 'if'"]
    );
}

#[test]
fn metrics() {
    let grammar = "list -> item list | item item\nitem -> NAME | '(' list ')'\n";
    let expected = [
        "depth 2",
        "longest production 3",
        "nonterminals 2",
        "productions 4",
        "shortest sentence 2",
        "size 12",
        "terminals 3",
    ];
    assert_eq!(rows("metrics", grammar, "metric"), expected);
    assert_eq!(rows("metrics", grammar, "coupling"), ["item 1 1", "list 2 2"]);
}

#[test]
fn ll1() {
    let grammar = "s -> sum call sign '-'\nsum -> sum '+' | ID\ncall -> ID | ID '!'\nsign -> '-' | ε\n";
    assert_eq!(
        findings("ll1", grammar),
        ["ll1-common-prefix call", "ll1-conflict sign", "ll1-left-recursion sum"]
    );
    assert!(findings("ll1", include_str!("../../examples/grammars/json.cfg")).is_empty());
}

#[test]
fn last() {
    let grammar = "s -> ID tail mark\ntail -> '.' NUM | ε\nmark -> '!' | ε\n";
    assert_eq!(rows("last", grammar, "last"), ["mark '!'", "s '!'", "s ID", "s NUM", "tail NUM"]);
}

const UNBALANCED: &str = "s -> '(' s ')' | '{' t\nt -> '[' ']' ']'\n";

#[test]
fn brackets() {
    assert_eq!(findings("brackets", UNBALANCED), ["unbalanced-braces s", "unbalanced-brackets t"]);
}

#[test]
fn a_computed_code_can_be_denied_and_allowed() {
    let arguments = ["check", "--deny", "unbalanced-braces", "--allow", "unbalanced-brackets"];
    run("brackets", UNBALANCED, &arguments).exits(1).says("checked 1 grammar: 1 error\n");
    run("house_style", UNBALANCED, &arguments).exits(2).says("no finding has the code");
}

/// Grammar 4.1 of Aho, Lam, Sethi and Ullman, whose LR(0) automaton has twelve states.
const EXPRESSIONS: &str = "E -> E '+' T | T\nT -> T '*' F | F\nF -> '(' E ')' | id\n";

#[test]
fn lr0() {
    assert_eq!(rows("lr0", EXPRESSIONS, "n = count : state(_), m = count : goto(_, _, _)"), ["12 22"]);
}

#[test]
fn first2() {
    let grammar = "S -> A A c\nA -> a | b b | ε\n";
    assert_eq!(rows("first2", grammar, "first2(\"S\", t, us)"), ["a {a, b, c}", "b {b}", "c {}"]);
    assert_eq!(
        rows("first2", grammar, "first2(\"A\", t, us), n = @size(us)"),
        [" {} 1", "a {} 1", "b {b} 1"]
    );
}

#[test]
fn complexity() {
    let grammar = format!("S -> E\n{EXPRESSIONS}");
    let expected = [
        "Halstead distinct operands 9",
        "Halstead distinct operators 2",
        "Halstead operands 17",
        "Halstead operators 9",
        "McCabe 3",
        "largest level 3",
        "levels 2",
        "levels of several nonterminals 1",
    ];
    assert_eq!(rows("complexity", &grammar, "complexity"), expected);
}
