//! `compare --strict`, and the predicates.

use crate::changes::{antlr, antlr_changes, changes, compare};

fn strict(extension: &str, texts: [&str; 2]) -> i32 {
    compare(extension, texts, &["--strict"]).outcome().0
}

#[test]
fn what_changes_nothing_passes() {
    assert_eq!(strict("cfg", ["s -> a s | b", "t -> b | a t"]), 0);
    let yacc = "%left '+'\n%%\ne : e '+' e { one(); } | 'n' ;";
    assert_eq!(strict("y", [yacc, "%left '+' /* sums */\n%%\nsum : 'n' | sum '+' sum { two(); } ;"]), 0);
    let old = antlr("s : {p()}? A t ; t : ({q}? B)+ ;\nE : 'e' {r}? {f(); \ng();} ;");
    let new = antlr("top : { p() }? A u ;\nu : ({q}? B)+ ;\nE : 'e' { r }? {f();\ng();} ;");
    assert_eq!(strict("g4", [&old, &new]), 0);
}

#[test]
fn no_change_behind_the_same_trees_passes() {
    let edits = [
        ("y", "%left '+'\n%%\ne : e '+' e | 'n' ;", "%left", "%right", 1),
        (
            "y",
            "%left '+'\n%left '*'\n%%\ne : e '+' e | e '*' e | '+' e | 'n' ;",
            "| '+' e",
            "| '+' e %prec '*'",
            1,
        ),
        (
            "y",
            "%glr-parser\n%%\ns : x %dprec 1 | y %dprec 2 ; x : 'a' ; y : 'a' ;",
            "%dprec 1",
            "%dprec 3",
            3,
        ),
        ("y", "%glr-parser\n%%\ns : %?{ old } 'a' ;", "old", "new", 1),
        ("g4", "grammar G; e : e '*' e | e '+' e | 'n' ;", "'*' e | e '+'", "'+' e | e '*'", 1),
        ("g4", "grammar G; s : N ; N : [0-8] ;", "8", "9", 1),
        ("g4", "grammar G; s : 'a' ; W : ' ' -> skip ;", "skip", "channel(HIDDEN)", 1),
        ("g4", "grammar G; s : N ; N : 'n' {old();} ;", "old", "new", 3),
        ("g4", "grammar G; s : 'a'* 'a'* ;", "'a'* ;", "'a'*? ;", 3),
        ("lark", "start: x | y\nx.2: \"a\"\ny: \"a\"\n", "x.2", "x", 3),
        ("g4", "grammar G; s : N ; N : 'n' [\\p{Old}]? ;", "Old", "New", 3),
        ("lark", "start: A\nA: /a+/\n", "a+", "a+b?", 1),
        ("y", "%token A 300\n%%\ns : A ;", "300", "301", 1),
        ("y", "%name p\n%tokentype { T }\n%token a { Plus }\n%%\ns : a { 1 }", "Plus", "Minus", 1),
        ("y", "%fallback ID IF.\n%token DO.\ns ::= ID IF DO.", "IF.", "IF DO.", 1),
        ("y", "class P\nconvert\n A 'Plus'\nend\nrule\ns : A\nend", "Plus", "Minus", 1),
        ("lalrpop", "grammar;\nextern { enum T { \"a\" => T::Plus } }\npub S = \"a\";", "Plus", "Minus", 1),
        ("py", "tokens = ['A']\nt_A = 'x+'\ndef p_s(p):\n  's : A'\n", "x+", "y+", 1),
        ("py", "tokens = ['A']\ndef t_A(t):\n  'x+'\ndef p_s(p):\n  's : A'\n", "x+", "y+", 1),
        ("jison", "%lex\n%%\n\"a\" return 'A'\n/lex\n%%\ns : A ;", "\"a\"", "\"b\"", 3),
    ];
    for (extension, old, from, to, status) in edits {
        let texts = [old, &old.replacen(from, to, 1)];
        compare(extension, texts, &[]).exits(0);
        assert_eq!(strict(extension, texts), status, "{texts:?}");
        assert!(!changes(extension, texts).is_empty(), "{texts:?}");
    }
}

#[test]
fn a_token_that_is_not_understood_proves_nothing() {
    let [old, new] =
        ["", "| \"b\" NAME"].map(|it| format!("start: \"a\" {it}\nNAME: /(?!/ \"a\" /)/ /[a-z]/\n"));
    compare("lark", [&old, &new], &["--language"]).exits(3);
}

#[test]
fn a_gate_cannot_leave_a_verdict_out() {
    for flag in ["--language", "--ignore-precedence"] {
        compare("cfg", ["s -> a", "s -> a"], &["--strict", flag]).exits(2).says("cannot be used with");
    }
}

#[test]
fn each_change_to_a_predicate_is_named() {
    let edits = [
        ("s : A B ;", "s : A {p}? B ;", "added: s: {p}? @2"),
        ("s : {p}? A | B ;", "s : A | B ;", "removed: s: {p}? @2"),
        ("s : {p}? A ;", "s : {!p}? A ;", "changed: s: {p}? @2 => s: {!p}? @2"),
        ("s : {p}? A B ;", "s : A {p}? B ;", "moved: s: {p}? @2 => s: {p}? @2"),
        ("s : {p}? A | B ;", "s : A\n | {p}? B ;", "moved: s: {p}? @2 => s: {p}? @3"),
        ("s : {p}? t ;\nt : A ;", "s : t ;\nt : {p}? A ;", "moved: s: {p}? @2 => t: {p}? @3"),
        ("s : ({p}? A)? B (A)? ;", "s : (A)? B ({p}? A)? ;", "moved: s: {p}? @2 => s: {p}? @2"),
        ("s : A | {p}? | {q}? ;", "s : A | {p}? | {r}? ;", "changed: s: {q}? @2 => s: {r}? @2"),
        ("s : ({p}? A)? | ({q}? A)? ;", "s : ({p}? A)? | ({r}? A)? ;", "changed: s: {q}? @2 => s: {r}? @2"),
        ("s : ({p}? A)+ ;", "s : ({q}? A)+ ;", "changed: s: {p}? @2 => s: {q}? @2"),
        ("s : E ;\nE : 'e' {p}? ;", "s : E ;\nE : 'e' {q}? ;", "changed: E: {p}? @3 => E: {q}? @3"),
        ("s : E ;\nE : 'e' {p}? ;", "s : E ;\nE : {p}? 'e' ;", "moved: E: {p}? @3 => E: {p}? @3"),
        ("s : E ;\nE : 'e' ;", "s : E ;\nE : 'e' {p}? ;", "added: E: {p}? @3"),
    ];
    for (old, new, change) in edits {
        assert_eq!(antlr_changes([old, new]), [format!("predicate {change}")], "{new}");
        let texts = [&*antlr(old), &antlr(new)];
        compare("g4", texts, &[]).exits(0).shows("predicates: different").shows("Predicates:\n");
        assert_eq!(strict("g4", texts), 1, "{new}");
    }
}

#[test]
fn a_predicate_stays_when_its_alternative_is_edited() {
    assert_eq!(
        antlr_changes(["s : {p}? A ;", "s : {p}? A B ;"]),
        ["alternative added: s -> A B @2 = A B", "alternative removed: s -> A @2 = A"]
    );
}
