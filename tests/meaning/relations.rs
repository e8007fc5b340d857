//! The relations that describe terminals, operators and places.

use grammalog::Format::{Abnf, Gbnf, Json, Lark, Plain, TreeSitter, Yacc};
use grammalog::rewrite::Step;
use grammalog::{Analysis, Budget, Grammar, Rules};

use crate::support::sandbox::Sandbox;
use crate::{antlr, apply, read, through};

/// The sorted rows of `query`, which are the same after a trip through JSON.
#[track_caller]
fn rows(grammar: &Grammar, query: &str) -> String {
    let rules = Rules::builtin();
    let [own, stored] = [grammar, &through(grammar, Json)].map(|grammar| {
        let analysis = Analysis::new(grammar, &rules, Budget::default());
        let answer = analysis.query(&rules.query(query).unwrap()).unwrap();
        let mut rows = Vec::from_iter(
            answer.iter().map(|row| Vec::from_iter(row.values().map(|it| it.to_string())).join(" ")),
        );
        rows.sort_unstable();
        rows.join(", ")
    });
    assert_eq!(own, stored);
    own
}

#[test]
fn each_terminal_has_one_kind() {
    let pattern = r#"{"rules": {"s": {"type": "TOKEN", "content": {"type": "REPEAT1", "content": {"type": "STRING", "value": "a"}}}}}"#;
    for (grammar, expected) in [
        (
            read("%token N END 0\n%%\ns : N '+' error END ;", Yacc),
            "'+' literal, END end, N token, error error",
        ),
        (antlr("s : A . ~A 'b' EOF ; A : 'a' ;"), "'b' literal, . tokens, A token, EOF end, ~A tokens"),
        (read("start: /a+/ /[a-z]/ \"x\"i", Lark), "'x'i literal, /[a-z]/ class, /a+/ pattern"),
        (read("s = <any word> %x30-39", Abnf), "%x30-39 class, <any word> prose"),
        (read(pattern, TreeSitter), "token(repeat1('a')) pattern"),
        (
            read("%token name\ns -> if name NUMBER +", Plain),
            "+ literal, NUMBER token, if literal, name token",
        ),
    ] {
        assert_eq!(rows(&grammar, "terminal_kind(t, kind)"), expected);
    }
}

#[test]
fn levels_of_precedence_count_from_the_loosest() {
    let grammar = read(
        "%right '='\n%nonassoc '<'\n%left '+' '-'\n%precedence NEG\n%%\ne : e '+' e | '-' e %prec NEG | 'n' ;",
        Yacc,
    );
    let levels = "'+' 3 left, '-' 3 left, '<' 2 nonassoc, '=' 1 right, NEG 4 none";
    assert_eq!(rows(&grammar, "precedence(t, level, side)"), levels);
    assert_eq!(rows(&through(&grammar, Yacc), "precedence(t, level, side)"), levels);
    assert_eq!(
        rows(&apply(Step::Useless, &grammar), "precedence(t, level, side)"),
        "'+' 3 left, '-' 3 left, NEG 4 none"
    );
}

#[test]
fn helpers_know_their_operators() {
    let grammar = read(r#"root ::= "a"? "b"* "c"+ "d"{1,2} ("e" | "f") "b"+"#, Gbnf);
    let expected = "root.group5 group, root.loop2 plus, root.loop2 star, root.loop3 plus, root.opt1 optional, root.opt4 repeat";
    assert_eq!(rows(&grammar, "operator(helper, kind)"), expected);
    assert_eq!(rows(&apply(Step::Epsilon, &grammar), "operator(helper, kind)"), "root.group5 group");
}

#[test]
fn symbols_and_productions_have_lines() {
    let grammar = read("%token N\n%%\nlist\n  : %empty\n  | list item\n  ;\nitem : N\n  | '-' ;", Yacc);
    assert_eq!(rows(&grammar, "symbol_line(x, line)"), "'-' 8, N 1, item 7, list 3");
    assert_eq!(rows(&grammar, "production_line(p, line)"), "0 4, 1 5, 2 7, 3 8");
    assert_eq!(rows(&apply(Step::Reduce, &grammar), "production_line(p, line)"), "");
}

#[test]
fn a_rule_file_that_had_such_a_name_first_keeps_its_own_facts() {
    let sandbox = Sandbox::new()
        .with("sum.y", "%left '+'\n%%\ne : e '+' e | 'n' ;")
        .with("own.dl", ".decl precedence(t: symbol, n: number, side: symbol)\n.input precedence");
    let arguments = ["query", "precedence(t, _, _)", "sum.y", "--rules", "own.dl"];
    sandbox.run(&arguments).exits(0).prints("t\n'+'\n");
    sandbox.with("precedence.facts", "mine\t7\tup\n").run(&arguments).exits(0).prints("t\nmine\n");
}
