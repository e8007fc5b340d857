//! The end of the input, sets of tokens, case, and what sentences are made of.

use grammalog::Format::{Antlr, Ebnf, Gbnf, Json, Lark, Nltk, Plain, Yacc};
use grammalog::minimize::Goal;
use grammalog::rewrite::{Count, Step};
use grammalog::sentences::{Generator, Parser};
use grammalog::{Budget, Grammar};

use crate::support::sandbox::Sandbox;
use crate::{accepts, antlr, apply, read, through, verdict};

const AB: &str = "A : 'a' ; B : 'b' ;";

fn random(grammar: &Grammar, count: usize, max_length: usize) -> Vec<String> {
    let parser = Parser::new(grammar, Budget::default()).unwrap();
    let generator = Generator::new(&parser).unwrap();
    generator.random(0, max_length).take(count).map(|it| parser.spell(&it.unwrap())).collect()
}

#[test]
fn a_token_stays_a_token_with_its_lexer_rule() {
    let grammar = antlr("s : Identifier '=' Identifier ; Identifier : [a-z]+ ;");
    let smallest = grammar.minimize(Goal::NONTERMINALS, Budget::default()).unwrap().grammar;
    for result in
        [apply(Step::Cnf, &grammar), apply(Step::Reduce, &grammar), through(&grammar, Json), smallest]
    {
        let text = result.to_text(Antlr).unwrap();
        assert!(text.contains("\nIdentifier : [a-z]+ ;") && !text.contains("'Identifier'"), "{text}");
    }
    assert!(through(&grammar, Plain).to_text(Antlr).unwrap().contains("tokens {\n  Identifier\n}"));
}

#[test]
fn the_end_of_the_input_is_one_concept() {
    let grammars = [
        antlr("s : 'a' EOF ;"),
        read("%token END 0\n%%\ns : 'a' END ;", Yacc),
        read("%%\ns : 'a' YYEOF ;", Yacc),
        read("s ::= 'a' EOF", Ebnf),
        read("s ::= 'a' $", Ebnf),
    ];
    for grammar in &grammars {
        for format in grammalog::Format::all().filter(|it| it.is_writable()) {
            let written = through(&apply(Step::Cnf, grammar), format);
            assert!(accepts(&written, "a") && !accepts(&written, "a a"), "{format}: {written}");
            assert_eq!(verdict(&written, &grammars[0]), "equal", "{format}: {written}");
        }
    }
    assert!(grammars[1].to_text(Yacc).unwrap().starts_with("%token END 0\n"));
}

#[test]
fn a_token_that_is_only_called_eof_is_no_end() {
    let token = read("%token EOF\n%%\ns : 'a' EOF ;", Yacc);
    assert!(!accepts(&token, "a") && !accepts(&through(&token, Antlr), "a"));
    assert_eq!(verdict(&token, &antlr("s : 'a' EOF ;")), "different");
}

#[test]
fn constructions_put_nothing_after_the_end() {
    let (line, b) = (antlr("s : 'a' (';' | EOF) 'c'? ;"), antlr("t : 'b' EOF ;"));
    let joined = line.concat(&b, Budget::default()).unwrap();
    assert!(accepts(&joined, "a b") && accepts(&joined, "a ; c b") && !accepts(&joined, "a c b"));
    let substituted = read("s -> x x", Plain).substitute(&[("x", &b)], Budget::default()).unwrap();
    assert!(accepts(&substituted, "b b"));
    assert!(accepts(&apply(Step::Parenthesize, &b), "( b EOF )"));
}

#[test]
fn a_wildcard_and_a_complement_are_sets_of_tokens() {
    let wild = antlr(&format!("s : A . EOF | B ~A B EOF ; {AB}"));
    for grammar in [Plain, Json, Antlr, Yacc, Lark].map(|format| through(&wild, format)) {
        assert!(accepts(&grammar, "A B") && accepts(&grammar, "B B B") && !accepts(&grammar, "B A B"));
        assert_eq!(verdict(&grammar, &wild), "equal", "{grammar}");
    }
    assert!(accepts(&wild, "a b") && accepts(&wild, "a ."));

    let not_a = antlr(&format!("s : ~A EOF ; {AB}"));
    assert_eq!(verdict(&not_a, &antlr(&format!("s : B EOF ; {AB}"))), "equal");
    assert_eq!(verdict(&not_a, &antlr(&format!("s : ~A EOF ; {AB} C : 'c' ;"))), "different");
    assert_eq!(verdict(&not_a, &antlr(&format!("s : ~'a' EOF ; {AB} fragment C : 'c' ;"))), "equal");
}

#[test]
fn a_set_is_one_leaf_and_can_make_a_grammar_ambiguous() {
    let sandbox = Sandbox::new().with("G.g4", format!("grammar G; s : x EOF | y EOF ; x : . ; y : A ; {AB}"));
    assert!(sandbox.run(&["ambiguity", "G.g4"]).exits(1).stdout.starts_with("ambiguous"));
    let tree = "accepted as tokens: 1 tree\n\ns\n├─ x\n│  └─ .\n└─ EOF\n";
    sandbox.run(&["parse", "G.g4", "b"]).exits(0).prints(tree);
}

#[test]
fn a_set_keeps_its_members_when_the_other_tokens_change() {
    let any = antlr(&format!("s : . ; {AB}"));
    let union = through(&any.union(&antlr("t : C C ; C : 'c' ;"), Budget::default()).unwrap(), Antlr);
    assert!(accepts(&union, "b") && accepts(&union, "c c") && !accepts(&union, "c"));
    let counted = any.restrict(&[Count::exactly("A", 0)], Budget::default()).unwrap();
    assert!(accepts(&counted, "b") && !accepts(&counted, "a"));
    let replaced = any.substitute(&[("A", &read("s -> 'x' 'y'", Plain))], Budget::default()).unwrap();
    assert!(accepts(&replaced, "x y") && accepts(&replaced, "b") && !accepts(&replaced, "a"));
}

#[test]
fn case_insensitive_holds_for_every_literal() {
    let blind = antlr(
        "options { caseInsensitive = true; } s : 'select' N ; N options { caseInsensitive = false; } : 'n' ;",
    );
    for grammar in [Plain, Json, Antlr, Lark].map(|format| through(&blind, format)) {
        assert!(accepts(&grammar, "SELECT n") && !accepts(&grammar, "SELECT 'N'"), "{grammar}");
    }
    assert!(accepts(&antlr("s : N EOF ; N options { caseInsensitive = true; } : 'null' ;"), "NULL"));
    let [on, off] =
        ["options { caseInsensitive = true; }", ""].map(|it| antlr(&format!("{it} s : 'select' EOF ;")));
    assert_eq!(verdict(&on, &off), "different");
}

#[test]
fn a_literal_is_its_rule_even_if_the_lexer_retypes_it() {
    let grammar = antlr("s : '+' EOF | OP OP EOF ; OP : '*' ; PLUS : '+' -> type(OP) ;");
    assert!(!accepts(&grammar, "*") && !accepts(&grammar, "+") && accepts(&grammar, "+ *"));
}

#[test]
fn text_stays_text() {
    let joined = read("root ::= \"ab\" \"cd\"", Gbnf);
    for grammar in [through(&joined, Json), through(&joined, Plain), apply(Step::Cnf, &joined)] {
        assert_eq!(random(&grammar, 1, 9), ["abcd"]);
    }
    assert_eq!(random(&apply(Step::Reverse, &joined), 1, 9), ["dcba"]);
}

#[test]
fn a_token_is_the_same_in_two_notations_if_its_definitions_agree() {
    let sign = antlr("s : SIGN ; SIGN : '+' | '-' ;");
    assert_eq!(verdict(&sign, &through(&sign, Lark)), "equal");
    assert_eq!(verdict(&sign, &read("start: SIGN\nSIGN: \"+\" | \"*\"", Lark)), "different");
}

#[test]
fn a_token_is_not_the_text_of_its_name() {
    let (lark, gbnf) = (read("start: \"[\" NUMBER \"]\"\nNUMBER: /[0-9]+/", Lark), |it| read(it, Gbnf));
    assert_eq!(verdict(&lark, &gbnf("root ::= \"[\" [0-9]+ \"]\"")), "equal");
    assert_eq!(verdict(&lark, &gbnf("root ::= \"[NUMBER]\"")), "different");
    assert_eq!(
        verdict(&read("start: \"a\" \"b\"\n%ignore \" \"", Lark), &gbnf("root ::= \"ab\"")),
        "different"
    );
}

#[test]
fn random_sentences_follow_the_weights() {
    let count = |sentences: &[String], wanted: &str| sentences.iter().filter(|it| *it == wanted).count();
    let coin = read("S -> 'often' [0.99] | 'rarely' [0.01] | 'never' [0.0]", Nltk);
    for grammar in [through(&coin, Json), through(&coin, Nltk), apply(Step::Cnf, &coin)] {
        let sentences = random(&grammar, 5000, 9);
        assert!((25..=75).contains(&count(&sentences, "rarely")) && count(&sentences, "never") == 0);
    }
    // The lengths 1, 2 and 3 have 1/2, 1/4 and 1/8, and so 4/7, 2/7 and 1/7 among themselves.
    let sentences = random(&read("S -> 'a' S [0.5] | 'a' [0.5]", Nltk), 7000, 3);
    for (sentence, expected) in [("a", 4000), ("a a", 2000), ("a a a", 1000)] {
        assert!(count(&sentences, sentence).abs_diff(expected) < 150, "{sentence}");
    }
    assert_eq!(random(&read("S -> S S [0.9999999] | 'a' [0.0000001]", Nltk), 3, 1), ["a"; 3]);
}
