//! The lints that know the format, and that no finding shows a helper.

use grammalog::{Analysis, Budget, Finding, Grammar, Rules};

use crate::support::expected;

fn findings_of(grammar: &Grammar) -> Vec<Finding> {
    Analysis::new(grammar, &Rules::builtin(), Budget::default()).findings().unwrap()
}

/// Each finding as `severity code symbol @ source text`.
fn summary(format: &str, text: &str) -> Vec<String> {
    let text = if format == "antlr" { format!("grammar G;\n{text}") } else { text.to_owned() };
    let describe = |it: &Finding| {
        format!("{} {} {} @ {}", it.severity().name(), it.code(), it.symbol(), it.location().unwrap().text())
    };
    findings_of(&Grammar::from_text(&text, format.parse().unwrap()).unwrap()).iter().map(describe).collect()
}

#[test]
fn a_loop_over_something_empty() {
    assert_eq!(summary("gbnf", "root ::= pad* \"x\"\npad ::= \"_\"?"), ["warning empty-loop root @ pad*"]);
    assert_eq!(summary("antlr", "s : ('a' | )+ 'b' ;"), ["error empty-loop s @ ('a' | )+"]);
    assert_eq!(summary("w3c-ebnf", "s ::= ('a'? 'b'?)* 'c'"), ["warning empty-loop s @ ('a'? 'b'?)*"]);
    assert_eq!(summary("w3c-ebnf", "s ::= ('a'? 'b')* 'c'"), [""; 0]);
}

#[test]
fn a_token_after_eof() {
    assert_eq!(summary("antlr", "f : i EOF ; i : 'x' | '{' f '}' ;"), ["warning after-eof i @ '{' f '}'"]);
    assert_eq!(summary("antlr", "f : 'a' EOF 'b'? 'c' | 'd' ;"), ["warning after-eof f @ 'a' EOF 'b'? 'c'"]);
    assert_eq!(summary("antlr", "f : l+ EOF ; l : 'x' (';' | EOF) ;"), [""; 0]);
    assert_eq!(summary("antlr", "f : l EOF ; l : 'x' EOF ;"), [""; 0]);
}

#[test]
fn left_recursion_is_an_error_only_where_the_tool_refuses_it() {
    assert_eq!(summary("antlr", "e : e '+' e | 'n' ;"), [""; 0]);
    assert_eq!(summary("antlr", "e : t '+' | 'n' ; t : e '*' ;"), ["error left-recursion e @ t '+'"]);
    assert_eq!(summary("antlr", "e : '-'? e '!' | 'n' ;"), ["error left-recursion e @ '-'? e '!'"]);
    assert_eq!(summary("gbnf", "root ::= root \"a\" | \"b\""), ["error left-recursion root @ root \"a\""]);
    assert_eq!(summary("gbnf", "root ::= \"a\"* \"b\"+"), [""; 0]);
    assert_eq!(summary("w3c-ebnf", "e ::= t '+' | 'n'\nt ::= e '*'"), [""; 0]);
}

#[test]
fn rules_defined_twice_or_never() {
    assert_eq!(summary("antlr", "s : 'a' ;\ns : 'b' ;"), ["error redefined s @ s"]);
    assert_eq!(summary("abnf", "s = \"a\"\ns = \"b\"\n"), ["warning redefined s @ s"]);
    assert_eq!(summary("abnf", "s = \"a\"\ns =/ \"b\"\n"), [""; 0]);
    assert_eq!(summary("antlr", "s : 'a' (t | 'b')? ;"), ["error undefined t @ t"]);
    assert_eq!(summary("nltk", "S -> 'a' | NP"), ["warning undefined NP @ NP"]);
}

#[test]
fn faults_behind_operators_point_at_the_users_rules() {
    let ebnf = |text| summary("w3c-ebnf", text);
    assert_eq!(
        ebnf("s ::= 'x' | (u | u 'y') v?\nu ::= 'u' (u | u u)\nv ::= 'v'"),
        ["warning unproductive u @ u", "warning useless v @ v"]
    );
    assert_eq!(ebnf("s ::= ('x' | s) 'y'?"), ["warning cycle s @ ('x' | s) 'y'?"]);
    assert_eq!(ebnf("s ::= 'x' ('a' 'b'? | 'a' 'b'?)"), ["warning duplicate-production s @ 'a' 'b'?"]);
}

#[test]
fn no_finding_on_real_grammars_shows_a_helper_or_an_error_that_antlr_would_not_give() {
    for row in expected("antlr/") {
        let grammar = Grammar::from_file(&row.path).unwrap();
        for finding in findings_of(&grammar) {
            let named = finding.message().split('`').skip(1).step_by(2).chain([finding.symbol()]);
            let has_helper =
                named.filter_map(|name| grammar.symbol(name)).any(|it| grammar.owner(it).is_some());
            assert!(!has_helper && finding.severity().name() != "error", "{}: {finding:?}", row.file);
        }
    }
}
