//! The papers' examples, refactorings, and terminals that are written in two ways.

use grammalog::Format::{Abnf, Antlr, Compact, Gbnf, Lark, Nltk, Plain, Yacc};
use grammalog::compare::{Language, Structure};
use grammalog::{Budget, Format, Grammar};

use crate::corpus::checked;

fn compact(text: &str) -> Grammar {
    Grammar::from_text(&text.replace(';', "\n").replace('→', " -> "), Compact).unwrap()
}

fn read(format: Format, text: &str) -> Grammar {
    let header = match format {
        Antlr => "grammar G;\n",
        Yacc => "%%\n",
        _ => "",
    };
    Grammar::from_text(&format!("{header}{text}\n"), format).unwrap()
}

/// The proof, the sentence in backquotes, or `unknown`.
fn verdict(a: &Grammar, b: &Grammar) -> String {
    match a.compare(b, Budget::default()).unwrap().language {
        Language::Equal(proof) => format!("{proof:?}"),
        Language::Different(it) => format!("`{}`", it.sentence),
        _ => "unknown".to_owned(),
    }
}

#[track_caller]
fn assert_verdict(a: Grammar, b: Grammar, expected: &str) {
    assert_eq!([verdict(&a, &b), verdict(&b, &a)], [expected; 2]);
}

#[test]
fn merged_rules_keep_the_structure() {
    let (a, b) = (compact("S→Ax|Bx; A→a; B→b"), compact("T→Cx; C→b|a"));
    let comparison = checked(&a, &b);
    assert_eq!(comparison.structure(), Structure::Equal);
    let spell = |grammar: &Grammar, it: &[_]| String::from_iter(it.iter().map(|&it| grammar.name(it)));
    let renamed = Vec::from_iter(
        comparison.renamed.unwrap().iter().map(|it| spell(&a, &it.a) + ">" + &spell(&b, &it.b)),
    );
    assert_eq!(renamed, ["S>T", "AB>C"]);
}

#[test]
fn the_papers_grammars_have_other_trees_and_no_other_sentences() {
    let concealed = "S→AB; A→((a)A)|(c; B→(B(b))|d)";
    let open = "S→(cd)|(cZW)|(XYd)|(XYZW); X→(a); Y→(XY)|(c); Z→(ZW)|(d); W→(b)";
    let pairs = [
        ("S→aB|bA|SS|ε; A→Sa; B→Sb", "S→ε|SS|aSb|bSa"),
        ("S→cSS|nS|p|q|r", "S→XS|nS|p|q|r; X→cS"),
        (concealed, open),
    ];
    for (a, b) in pairs {
        let comparison = checked(&compact(a), &compact(b));
        assert_eq!(comparison.structure(), Structure::Incomparable);
        match comparison.language {
            Language::Unknown(searched) => assert!(a == concealed && searched.max_length >= Some(24)),
            language => assert!(matches!(language, Language::Equal(_))),
        }
    }
}

#[test]
fn inlining_is_proved() {
    let original = "S→(S)|aAS|AbA; A→x|yS|ε";
    for inlined in [
        "S→(S)|axS|aySS|aS|AbA; A→x|yS|ε",
        "S→(S)|aAS|xbx|xbyS|xb|ySbx|ySbyS|ySb|bx|byS|b; A→x|yS|ε",
        "T→(T)|aBT|BC; B→x|yT|ε; C→bB",
        "S→((S))|(aAS)|(AbA)|aAS|AbA; A→x|yS|ε",
    ] {
        assert_verdict(compact(original), compact(inlined), "Inlining");
    }
    assert_verdict(compact("S→(A)|x; A→S|ε"), compact("S→(A)|()|x; A→S"), "Inlining");
}

#[test]
fn operators_are_proved_to_be_the_rules_that_they_replace() {
    let ebnf = || read(Antlr, "v : 'n' '!'? | '[' (v (',' v)*)? ']' | '{' v+ '}' ;");
    let rest = "v : 'n' o | '[' ']' | '[' l ']' | '{' p '}' ; o : | '!' ;";
    for lists in ["l : v | l ',' v ; p : v | p v ;", "l : v | v ',' l ; p : v | v p ;"] {
        assert_verdict(ebnf(), read(Yacc, &format!("{rest} {lists}")), "Loops");
    }
    assert_verdict(
        read(Antlr, "f : v EOF ; v : '(' v* ')' ;"),
        read(Yacc, "f : '(' l ')' ; l : f l | ;"),
        "Inlining",
    );
}

#[test]
fn regular_languages_are_decided() {
    assert_verdict(compact("S→aS|bS|ε"), compact("S→Sa|T; T→Sb|ε|Tab"), "Regular");
    assert_verdict(compact("S→aA; A→bS|ε"), compact("S→Sba|a"), "Regular");
    let cycle = |length| compact(&format!("S→{}S|ε", "a".repeat(length)));
    assert_verdict(cycle(90), compact(&format!("S→{}S|ε|{}", "a".repeat(90), "a".repeat(900))), "Inlining");
    assert_verdict(cycle(90), cycle(180), &format!("`{}`", "a".repeat(90)));
    let bits = |names: &str| read(Gbnf, &format!("root ::= {names}\nx ::= [01]\ny ::= x x x x x"));
    assert_verdict(bits(&"y ".repeat(8)), bits(&format!("x {} x x x x", "y ".repeat(7))), "Finite");
    let pairs = "y ::= \"00\" | \"01\" | \"10\" | \"11\"";
    let halves = |root: &str| read(Gbnf, &format!("root ::= {root}\n{pairs}"));
    assert_verdict(halves("y{20}"), halves("[01] y{19} [01]"), "Finite");
}

#[test]
fn parenthesis_grammars_are_decided() {
    let deep = format!("S→(S)|(a); T→(b); S→{}", "(c)");
    assert_verdict(compact(&deep), compact("S→(S)|(a)"), "`(c)`");
    let classes = read(Gbnf, "root ::= \"(\" [a-c] root \")\" | \"()\"");
    assert_verdict(
        classes,
        read(Gbnf, "root ::= \"(a\" root \")\" | \"(\" [bc] root \")\" | \"()\""),
        "Terminals",
    );
}

#[test]
fn terminals_are_compared_by_what_they_match() {
    assert_verdict(read(Gbnf, "root ::= [a-b]"), read(Gbnf, "root ::= \"a\" | \"b\""), "Terminals");
    assert_verdict(read(Gbnf, "root ::= [a-c]"), read(Gbnf, "root ::= \"a\" | \"b\""), "`c`");
    assert_verdict(read(Abnf, "s = \"ab\""), read(Abnf, "s = \"a\" \"b\""), "Terminals");
    assert_verdict(read(Abnf, "s = \"a\""), read(Gbnf, "root ::= \"a\""), "`A`");
    assert_verdict(compact("S→aSb|ε"), read(Nltk, "S -> 'a' S 'b' |"), "Terminals");
    assert_verdict(read(Plain, "s -> go s | stop"), read(Nltk, "S -> 'go' S | 'stop'"), "Terminals");
    assert_verdict(read(Plain, "s -> go | stop"), read(Nltk, "S -> 'go'"), "`stop`");
    assert_verdict(read(Plain, "s -> 'ab'"), read(Plain, "s -> 'a' 'b'"), "unknown");
    assert_verdict(read(Antlr, "s : PLUS ; PLUS : '+' ;"), read(Yacc, "s : '+' ;"), "Terminals");
    assert_verdict(read(Lark, "start: /a|b/"), read(Lark, "start: \"a\" | \"b\""), "Inlining");
}

#[test]
fn one_name_for_two_texts_is_not_equal() {
    let keyword = |text| read(Antlr, &format!("s : IF ID ; IF : {text} ; ID : [a-z]+ ; S : ' ' -> skip ;"));
    assert_eq!(verdict(&keyword("'if'"), &keyword("'when'")), "`if ID`");
    assert_eq!(verdict(&keyword("'if' | 'when'"), &keyword("'if'")), "`when a`");
}

#[test]
fn a_huge_witness_is_no_obstacle() {
    let doubling = String::from_iter((0..70).map(|it| format!("n{it} -> n{0} n{0}\n", it + 1)));
    let [a, b] = ["x", "y"].map(|leaf| read(Plain, &format!("{doubling}n70 -> {leaf}")));
    let comparison = a.compare(&b, Budget::default().with_max_size(10_000)).unwrap();
    assert_eq!(comparison.structure(), Structure::Incomparable);
    assert!(matches!(comparison.language, Language::Unknown(it) if it.cut_short.is_some()));
}

#[test]
fn case_counts_beyond_ascii() {
    assert_verdict(read(Lark, "start: \"да\"i"), read(Lark, "start: \"да\""), "`Да`");
    assert_verdict(read(Lark, "start: \"да\"i"), read(Lark, "start: \"ДА\"i"), "Terminals");
    assert_verdict(read(Lark, "start: \"é1\"i"), read(Lark, "start: \"é1\" | \"É1\""), "Terminals");
}

#[test]
fn classes_can_differ_past_the_surrogates_alone() {
    let up_to = |last: &str| read(Lark, &format!("start: \"a\"..\"{last}\""));
    assert_verdict(up_to("\u{d7ff}"), up_to("\u{ffff}"), "`\u{e000}`");
}

#[test]
fn no_inclusion_is_proved_of_terminals_in_doubt() {
    let a = read(Antlr, "s : IF ; IF : 'if' | 'when' ;");
    let b = read(Plain, &read(Antlr, "s : t ; t : IF ; IF : 'if' ;").to_text(Plain).unwrap());
    let language = a.compare(&b, Budget::default()).unwrap().language;
    assert!(matches!(language, Language::Unknown(it) if it.terminals_in_doubt && it.included.is_none()));
}

#[test]
fn many_characters_take_no_quadratic_time() {
    let characters = Vec::from_iter(('\u{4e00}'..).take(20_000).map(|c| format!("'{c}'"))).join(" | ");
    let [a, b] = ["", "| 'z'"].map(|more| read(Plain, &format!("s -> {characters} {more}")));
    assert_eq!(verdict(&a, &b), "`z`");
}
