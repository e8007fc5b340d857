//! Whatever a step or a notation drops gets one note, and no writer passes on what a terminal would act on.

use grammalog::Format::{self, Antlr, Bnf, Gbnf, Json, Lark, Nltk, Plain, Yacc};
use grammalog::minimize::Goal;
use grammalog::rewrite::Step;
use grammalog::{Budget, Grammar};
use serde_json::json;

use crate::support::sandbox::Sandbox;
use crate::{antlr, apply, read, through};

const SUM: &str = "%left '+'\n%%\ne : e '+' e | 'n' ;";

/// Each of `named` is in one note, in that order, and there is no other note.
#[track_caller]
fn assert_loses(grammar: &Grammar, format: Format, named: &[&str]) {
    let notes =
        Vec::from_iter(grammar.write(format).unwrap().losses.iter().map(|it| it.message().to_owned()));
    assert!(
        notes.len() == named.len() && notes.iter().zip(named).all(|(note, it)| note.contains(it)),
        "{notes:#?}"
    );
}

#[test]
fn a_notation_names_what_it_cannot_say() {
    let yacc = read("%expect 0 %left '+'\n%%\ne : e '+' { push(); } e | error ;", Yacc);
    assert_loses(&yacc, Yacc, &["code of the actions"]);
    assert_loses(
        &yacc,
        Lark,
        &["precedence", "`%expect`", "mid-rule", "code of the actions", "error recovery"],
    );
    let lexed = antlr("s : {ok()}? N*? EOF N ; N : [0-9]+ {f();} ; W : ' ' -> skip ;");
    assert_loses(&lexed, Antlr, &["predicates", "lexer's actions"]);
    assert_loses(
        &lexed,
        Bnf,
        &["non-greedy", "predicates", "token definitions", "skips", "lexer's actions", "`EOF`"],
    );
    assert_loses(&read("start: A\nA: /a(?!b)/", Lark), Antlr, &["overlap", "cannot express: `A`"]);
    assert_loses(&read("S -> 'a' [1.0]", Nltk), Plain, &["weights"]);
    assert_loses(&read("root ::= \"ab\" \"c\"", Gbnf), Yacc, &["sentences are text"]);
    for grammar in [yacc, lexed] {
        assert_loses(&grammar, Json, &[]);
        let [own, stored] =
            [&grammar, &through(&grammar, Json)].map(|it| it.write(Plain).unwrap().losses.len());
        assert_eq!(own, stored);
    }
}

#[test]
fn a_step_names_what_it_cannot_carry() {
    let sum = read(SUM, Yacc);
    assert_loses(&apply(Step::Useless, &sum), Yacc, &[]);
    for format in [Yacc, Json, Plain] {
        assert_loses(&apply(Step::Cnf, &sum), format, &["`cnf` drops the precedence"]);
    }
    let chain = read("%left '+'\n%%\ns : e ; e : e '+' e | 'n' ;", Yacc);
    assert_loses(&apply(Step::Unit, &chain), Yacc, &["`unit` keeps the precedence declarations but"]);
    let weighted = read("S -> 'a' S [0.5] | [0.5]", Nltk);
    assert_loses(&apply(Step::Epsilon, &weighted), Nltk, &["`epsilon` drops the weights"]);
    assert_loses(&apply(Step::Reverse, &weighted), Nltk, &[]);
    let union = antlr("s : N ; N : [0-9] ;").union(&antlr("s : N ; N : [a-z] ;"), Budget::default()).unwrap();
    assert_loses(&union, Antlr, &["`union` keeps only the first grammar's definition"]);

    let smallest = |text| read(text, Yacc).minimize(Goal::NONTERMINALS, Budget::default()).unwrap().grammar;
    assert_loses(&smallest(SUM), Yacc, &[]);
    assert_loses(
        &smallest("%%\ns : a 'x' | b 'y' ; a : 'n' {} 'm' ; b : 'n' 'm' ;"),
        Yacc,
        &["`minimize` merges"],
    );
}

#[test]
fn notes_go_to_standard_error() {
    let run =
        Sandbox::new().with("sum.y", SUM).run(&["convert", "sum.y"]).exits(0).prints("e -> e '+' e | 'n'\n");
    assert_eq!(run.stderr, "note: the format `plain` drops the precedence and associativity of operators\n");
}

#[test]
fn no_writer_passes_on_a_control_character() {
    for c in ['\x1b', '\x07', '\u{9b}', '\u{202e}'] {
        let (literal, name) = (read(&format!("s -> '\\u{:04x}[0m'", c as u32), Plain), format!("a{c}b"));
        let (set, rule) = (format!("~'{c}'"), format!("r{c}"));
        let stored = json!({"start": [rule], "nonterminals": [rule], "terminals": [name, set, "T"], "lexer_name": name,
            "productions": [{"lhs": rule, "rhs": [name, set, "T"]}], "sets": [{"terminal": set, "members": ["T"]}],
            "lexer": [{"name": name, "matches": {"text": name}, "mode": name, "commands": [{"type": rule}]},
                {"name": "P", "matches": {"choice": [{"property": name}, {"library": name}, {"rule": rule}]}},
                {"name": "T", "matches": {"regex": {"source": name, "flags": "", "dialect": "python"}}}]});
        for grammar in [literal, read(&stored.to_string(), Json)] {
            for format in Format::all().filter(|it| it.is_writable()) {
                let written = grammar.write(format).unwrap();
                assert!(
                    !written.text.contains(c) && written.losses.iter().all(|it| !it.message().contains(c)),
                    "{format}"
                );
                assert_eq!(read(&written.text, format).starts().len(), 1);
            }
            assert_eq!(through(&grammar, Plain), grammar);
        }
    }
}
