//! `parse` and `generate` on text, as a user runs them.

use crate::support::sandbox::Sandbox;
use crate::{antlr, parser, verdicts};

const SUMS: &str = "s : e EOF ;\ne : e '+' e\n | '-' e\n | 'not' e\n | INT | NAME ;\nINT : [0-9]+ ; NAME : [a-z]+ ; S : [ \\n] -> skip ;";

fn with_antlr(rules: &str) -> Sandbox {
    Sandbox::new().with("G.g4", format!("grammar G;\n{rules}"))
}

#[test]
fn what_is_no_list_of_tokens_is_text() {
    let sandbox = with_antlr(SUMS);
    sandbox.run(&["parse", "G.g4", "1 + 22"]).exits(0).shows("accepted as text").shows("INT '22'");
    sandbox.run(&["parse", "G.g4", "INT + NAME"]).exits(0).shows("accepted as tokens");
    sandbox.run(&["parse", "G.g4", "INT + NAME", "--text"]).exits(1);
    sandbox.run(&["parse", "G.g4", "1 + 22", "--tokens"]).exits(1);
}

#[test]
fn an_error_has_the_line_and_the_column_of_the_text() {
    let sandbox = with_antlr(SUMS).with("token.txt", "1 +\n  2 3\n").with("character.txt", "1 +\n\n é");
    for (file, place) in [("token.txt", [2, 5]), ("character.txt", [3, 2])] {
        let answer = sandbox
            .run(&["parse", "G.g4", "--file", file, "--format", "json"])
            .exits(1)
            .json_lines()
            .remove(0);
        assert_eq!([&answer["line"], &answer["column"]], place);
    }
}

#[test]
fn several_files_get_a_report_of_the_unused_productions() {
    let sandbox = with_antlr(SUMS).with("in/a", "1 + 2\n").with("in/b", "not x").with("bad", "1 +");
    let run = sandbox.run(&["parse", "G.g4", "--file", "in"]).exits(0);
    run.shows("2 of 2 files accepted, using 5 of 6 productions.\nNever used:\n  G.g4:4: e: '-' e\n");
    let answer = sandbox
        .run(&["parse", "G.g4", "--file", "in/a", "bad", "--format", "json"])
        .exits(1)
        .json_lines()
        .remove(0);
    assert_eq!([&answer["files"][0]["accepted"], &answer["files"][1]["accepted"]], [true, false]);
    assert_eq!(answer["unused"].as_array().unwrap().len(), 3);
}

#[test]
fn each_mode_of_generate_gives_text_that_is_accepted() {
    let (sandbox, grammar) = (with_antlr(SUMS), antlr(SUMS));
    for mode in [&[][..], &["--max-length", "3"], &["--random", "30"], &["--cover"]] {
        let lines = sandbox
            .run(&[&["generate", "G.g4", "--text", "--format", "jsonl"], mode].concat())
            .exits(0)
            .json_lines();
        let texts = Vec::from_iter(lines.iter().map(|it| it["text"].as_str().unwrap()));
        assert_eq!(verdicts(&grammar, &texts), "+".repeat(texts.len().max(1)), "{texts:?}");
        assert!(mode.len() < 2 || texts.iter().any(|it| it.contains("not ")), "{texts:?}");
    }
}

#[test]
fn any_bytes_can_be_had() {
    let sandbox = Sandbox::new().with("g.gbnf", r#"root ::= "a\n\x00""#);
    assert_eq!(sandbox.run(&["generate", "g.gbnf", "--format", "jsonl"]).json_lines()[0]["text"], "a\n\0");
    sandbox.run(&["generate", "g.gbnf", "--output-dir", "out"]).exits(0);
    assert_eq!(sandbox.read("out/000001.txt"), "a\n\0");
}

#[test]
fn a_note_says_what_was_not_run() {
    let sandbox = with_antlr(
        "tokens { INDENT } s : INDENT? (A | B | C) ; A : {on()}? 'a' ; B : 'b' {count();} ; C : 'c' ;",
    );
    let parse = |text| sandbox.run(&["parse", "G.g4", "--text", text]).exits(0);
    parse("a").says("a predicate that is taken to be true, in `A`");
    parse("b").says("an action that is not run, in `B`");
    parse("c").says("no lexer rule makes `INDENT`");
    let grammar = antlr("s : A ; A : 'a' ;");
    let parser = parser(&grammar);
    assert!(parser.parse("a").unwrap().is_ok() && parser.notes().is_empty());
}

#[test]
fn an_automaton_that_explodes_ends_with_status_3() {
    let sandbox = with_antlr(&format!("s : T ; T : [ab]* 'a' {} ;", "[ab] ".repeat(40)));
    for command in [&["check"][..], &["generate", "--text"], &["convert", "--to", "gbnf"]] {
        sandbox
            .run(&[command, &["G.g4", "--max-size", "100000"]].concat())
            .exits(3)
            .says("automaton of the tokens");
    }
    sandbox.run(&["parse", "G.g4", "--text", &"a".repeat(41)]).exits(0);
}
