//! The relations on tokens, and the lints over them.

use grammalog::Format;

use crate::random::Lexed;
use crate::support::sandbox::Sandbox;
use crate::{all_texts, antlr, support, verdicts};

fn with_antlr(rules: &str) -> Sandbox {
    Sandbox::new().with("G.g4", format!("grammar G;\n{rules}"))
}

#[test]
fn each_fault_of_a_token_is_found() {
    let cases = [
        ("s : NUMBR | NUMBER ; NUMBER : [0-9]+ ;", "warning[undefined-token]", "did you mean `NUMBER`?"),
        ("s : N ; N : DIGT+ ; fragment DIGIT : [0-9] ;", "error[undefined-token]", "uses `DIGT`"),
        ("s : D+ N ; fragment D : [0-9] ; N : 'n' ;", "warning[fragment-as-token]", "`D` is a fragment"),
        (
            "s : A ; A : B 'b' | 'a' ; fragment B : 'c'? A ;",
            "error[recursive-token]",
            "left-recursive through `B`",
        ),
        ("s : MOD | PCT ; MOD : '%' ; PCT : '%' ;", "warning[hidden-token]", "as `MOD` takes '%'"),
        ("s : GO ID ; ID : [a-z]+ ; GO : 'go' ;", "warning[hidden-token]", "as `ID` takes 'go'"),
        ("s : ID WS ID ; ID : [a-z]+ ; WS : ' ' -> skip ;", "warning[skipped-token]", "`WS`"),
        (
            "s : A B ; A : 'a' -> channel(2) ; B : 'b' -> channel(2) ;",
            "note[skipped-token]",
            "`A` and its like",
        ),
        ("s : A ; A : 'a'* ;", "warning[empty-token]", "`A` can match the empty text"),
    ];
    for (rules, code, message) in cases {
        with_antlr(rules).run(&["check", "G.g4"]).shows(code).shows(message).shows("G.g4:2:");
    }
    for (rules, code) in [("A: \"a\" A?", "error[recursive-token]"), ("A: /a*/", "error[empty-token]")] {
        Sandbox::new()
            .with("g.lark", format!("start: A\n{rules}\n"))
            .run(&["check", "g.lark"])
            .exits(1)
            .shows(code);
    }
}

#[test]
fn what_antlr_takes_well_is_no_finding() {
    let rules = "tokens { INDENT } s : (INDENT | GO | ID | MAYBE | N | X)+ EOF ;
        MAYBE : {on()}? [a-z]+ ; GO : 'go' ; ID : [a-z]+ ; N : '(' N* ')' ; X : '()' '!'? ;";
    with_antlr(rules).run(&["check", "G.g4"]).exits(0).says("no findings");
}

#[test]
fn a_combined_grammar_lends_its_literals() {
    let parser = "parser grammar P; options { tokenVocab = G; } s : '^' ID ;";
    let sandbox = with_antlr("s : '^' 'if' ID ; ID : [a-z]+ ;").with("P.g4", parser);
    sandbox.run(&["check", "P.g4"]).exits(0).says("no findings");
    sandbox.run(&["parse", "P.g4", "--text", "^x"]).exits(0);
    sandbox.run(&["parse", "P.g4", "--text", "^if"]).exits(1);
}

#[test]
fn a_recursive_rule_with_many_readings_does_not_use_up_the_budget() {
    let rules = r#"s : CODE ; CODE : '{' (CODE | '"' .*? '"' | '\'' .*? '\'' | '/*' .*? '*/' | '//' ~[\n]* | '\\' . | .)*? '}' ;"#;
    with_antlr(rules).run(&["check", "G.g4", "--max-size", "1000000"]).exits(0).says("no findings");
}

#[test]
fn the_relations_say_what_each_rule_does() {
    let sandbox = with_antlr("s : GO ID ; ID : L+ ; GO : 'go' ; S : ' '* -> skip ; fragment L : [a-z] ;");
    let rows = |query| sandbox.run(&["query", query, "G.g4", "--format", "csv"]).exits(0).outcome().1;
    assert!(rows("lexer_rule").contains("S,2,skipped,DEFAULT_MODE"));
    assert!(rows("lexer_token").ends_with("GO,GO\nID,ID\n"));
    assert!(rows("lexer_uses").ends_with("\nID,L\n"));
    assert!(rows("token_matches").contains("ID,'a'"));
    assert!(rows("token_hides").ends_with("\nID,GO,'go'\n"));
    assert_eq!((rows("hidden_token"), rows("nullable_token")), ("rule\nGO\n".into(), "rule\nS\n".into()));
}

#[test]
fn a_token_is_hidden_just_if_no_text_is_lexed_as_it() {
    let (texts, mut hidden) = (all_texts("abcd", 6), 0);
    for seed in 0..60 {
        let source = Lexed::new(seed).text(Format::Antlr);
        let lexer = source.split_once("EOF ;").unwrap().1.replace("S : ' '+ -> skip ;", "");
        for token in ["A", "B", "C"] {
            let grammar = antlr(&format!("s : {token} EOF ; {lexer}"));
            let rows = support::analyse(&grammar).rows(&format!("hidden_token(t), t = \"{token}\"")).unwrap();
            assert_eq!(rows.is_empty(), verdicts(&grammar, &texts).contains('+'), "{token} in {lexer}");
            hidden += rows.len();
        }
    }
    assert!(hidden > 5, "{hidden}");
}
