//! `--with` and `--token`: a grammar that is spread over several files.

use crate::support::sandbox::{Run, Sandbox};

fn sandbox(files: &[(&str, &str)]) -> Sandbox {
    files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(name, text))
}

/// Runs `command` on the first of `files`, with the others.
fn run(files: &[(&str, &str)], command: &str, rest: &[&str]) -> Run {
    let others = files[1..].iter().flat_map(|it| ["--with", it.0]);
    sandbox(files)
        .run(&Vec::from_iter([command, files[0].0].into_iter().chain(others).chain(rest.iter().copied())))
}

/// The `files` have the same trees as the one file `whole`, which is in the notation of the first.
#[track_caller]
fn assert_joins_to(files: &[(&str, &str)], whole: &str) {
    let joined = run(files, "convert", &["--to", "json"]).exits(0).stdout;
    let name = format!("whole-{}", files[0].0);
    sandbox(&[("joined.json", &joined), (&name, whole)]).run(&["compare", "joined.json", &name]).exits(0);
}

#[test]
fn a_name_gets_its_rule_from_the_other_file() {
    let files = [("m1.abnf", "top = num\n"), ("m2.abnf", "num = 1*DIGIT\n")];
    run(&files, "check", &[]).exits(0).prints("").says("no findings");
    run(&files, "parse", &["42"]).exits(0);
    run(&files, "parse", &["4x"]).exits(1);
    sandbox(&files).run(&["query", "productive(\"top\")", "m1.abnf", "--with", "m2.abnf"]).exits(0);
    sandbox(&files).run(&["query", "productive(\"top\")", "m1.abnf"]).exits(1);
}

#[test]
fn names_join_as_they_do_within_an_abnf_file() {
    assert_joins_to(
        &[
            ("a.abnf", "top = NUM <Word> verb DIGIT\nverb =/ \"c\" [\"d\"]\n"),
            ("b.abnf", "num = \"1\" / TOP\nword = \"w\"\nVerb = \"a\" [\"b\"]\ndigit = \"0\"\n"),
            ("c.abnf", "Top =/ \"t\"\nword =/ \"x\"\n"),
        ],
        "top = num word verb digit / \"t\"\nverb = \"a\" [\"b\"] / \"c\" [\"d\"]\nnum = \"1\" / top\nword = \"w\" / \"x\"\ndigit = \"0\"\n",
    );
}

#[test]
fn the_earlier_definition_wins_and_a_note_says_so() {
    let files = [
        ("a.abnf", "top = pair key\nkey = \"k\"\n"),
        ("b.abnf", "pair = key value\nkey = \"x\"\n"),
        ("c.abnf", "pair = \"y\"\nvalue = \"v\"\n"),
    ];
    assert_joins_to(&files, "top = pair key\nkey = \"k\"\npair = key value\nvalue = \"v\"\n");
    run(&files, "check", &[]).exits(0).prints("").says("also defines `key`").says("b.abnf:2:1");
}

#[test]
fn a_rule_that_points_to_another_document_gives_way() {
    let http =
        "top = URI Host\nURI = <URI, see [RFC3986]>\nHost = name \":\"\nname = <host, see [RFC3986]>\n";
    let files = [("a.abnf", http), ("b.abnf", "URI = \"u\"\nhost = \"h\"\n")];
    assert_joins_to(&files, "top = URI Host\nURI = \"u\"\nHost = name \":\"\nname = h\nh = \"h\"\n");
    assert_eq!(run(&files, "check", &[]).exits(0).stderr, "checked 1 grammar: no findings\n");

    let described = [("a.abnf", "top = <host without dots>\n"), files[1]];
    run(&described, "convert", &[]).exits(0).shows("without dots");
}

#[test]
fn only_the_rules_that_are_used_draw_findings_and_those_keep_their_file() {
    let other = "spare = missing spare\nnum = \"1\" / \"2\" / \"1\"\n";
    let files = [("a.abnf", "top = num\n"), ("b.abnf", other)];
    let findings = run(&files, "check", &["--format", "jsonl"]).exits(0).json_lines();
    let [finding] = &findings[..] else { panic!("{findings:?}") };
    assert_eq!(
        [&finding["code"], &finding["grammar"], &finding["file"]],
        ["duplicate-production", "a.abnf", "b.abnf"]
    );
    assert_eq!(finding["line"], 2);
    run(&files, "check", &["--start", "spare"]).shows("`missing`");
}

#[test]
fn the_other_file_may_be_in_another_notation() {
    let number = ("n.abnf", "number = \"1\" / \"2\"\n");
    assert_joins_to(&[("a.ebnf", "sum ::= NUMBER '+' NUMBER"), number], "sum ::= n '+' n\nn ::= '1' | '2'");
    assert_joins_to(&[("a.plain", "sum -> number '+'"), number], "sum -> n '+'\nn -> '1' | '2'");
    let yacc = [
        ("a.y", "%token NUMBER\n%left '+'\n%%\nsum: sum '+' sum | term | NUMBER;"),
        ("b.cfg", "term -> '(' sum ')'"),
    ];
    run(&yacc, "check", &[]).exits(0).prints("");

    let words =
        "grammar W;\nword : WORD ;\nother : SPARE ;\nWORD : [a-z]+ ;\nSPARE : 'x' ;\nWS : ' ' -> skip ;\n";
    let antlr = [("L.g4", "grammar L;\nlist : word (',' word)* EOF ;\n"), ("W.g4", words)];
    run(&antlr, "check", &[]).exits(0).prints("");
    run(&antlr, "parse", &["--text", "ab, c"]).exits(0);
}

#[test]
fn the_other_file_may_be_a_document() {
    let draft =
        "# Numbers\n\nA number has digits.\n\n```abnf\nnum = 1*DIGIT\nnum =/ \"-\" / \"+\" / \"-\"\n```\n";
    let files = [("a.abnf", "top = NUM\n"), ("draft.md", draft)];
    run(&files, "parse", &["42"]).exits(0);
    run(&files, "check", &[]).exits(0).shows("draft.md:7:");

    let settled = draft.replace("num =/", "; grammalog: allow duplicate-production\nnum =/");
    run(&[files[0], ("draft.md", &settled)], "check", &[]).prints("").says("1 settled");
}

#[test]
fn a_bad_file_is_an_error_that_is_given_once() {
    let sandbox = sandbox(&[("g/a.abnf", "a = b\n"), ("g/b.abnf", "b = c\n"), ("notes.txt", "Hello.\n")]);
    for other in ["missing.abnf", "notes.txt"] {
        let run = sandbox.run(&["check", "g", "--with", other]).exits(2);
        assert_eq!(run.stderr.matches(other).count(), 1, "{run:#?}");
    }
    sandbox.run(&["check", "g/a.abnf", "--with", "-"]).exits(2).says("name a file");
}

#[test]
fn a_grammar_is_not_joined_to_itself() {
    let own = ("a.abnf", "top = \"a\"\ntop =/ *\"b\"\n");
    assert_joins_to(&[own, ("./a.abnf", own.1)], own.1);
}

#[test]
fn a_name_can_be_declared_a_token() {
    let sandbox =
        sandbox(&[("a.y", "%%\ns: name ';' | s other;"), ("T.g4", "grammar T;\ns : A INDENT ;\nA : 'a' ;")]);
    sandbox.run(&["check", "a.y", "--token", "name"]).exits(1).says("1 error");
    sandbox.run(&["check", "a.y", "--token", "name,other,s,absent"]).exits(0).prints("");
    sandbox.run(&["check", "T.g4"]).shows("undefined-token");
    sandbox.run(&["check", "T.g4", "--token", "INDENT"]).exits(0).prints("");
}

#[test]
fn batch_notices_a_change_to_the_other_file() {
    let sandbox = sandbox(&[("a.abnf", "top = num\n"), ("b.abnf", "num = DIGIT\n")]);
    let batch = ["batch", "a.abnf", "-o", "data", "--with", "b.abnf"];
    sandbox.run(&batch).exits(0).says("1 analysed");
    sandbox.run(&batch).exits(0).says("0 analysed");
    let sandbox = sandbox.with("b.abnf", "num = 1*DIGIT\n");
    sandbox.run(&batch).exits(0).says("1 analysed");
    sandbox.run(&batch[..4]).exits(2).says("another `--with`");
}
