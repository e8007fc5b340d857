//! Files, folders, standard input, budgets, and what bad input gets.

use crate::support::sandbox::{LIST, Sandbox};

#[test]
fn bad_input_exits_2_with_the_place_and_the_cause() {
    let sandbox = Sandbox::new()
        .with("syntax.y", "%%\ns: 'a' { open(\n")
        .with("empty.y", "")
        .with("binary.y", b"\x7fELF\0\0\x01")
        .with("prose.txt", "Not a grammar at all.\n")
        .with("context.cfg", "S -> aX\nX -> b\naX -> abXb\n");
    let cases = [
        ("syntax.y", "syntax.y:2:8", "closed"),
        ("empty.y", "empty.y", "is empty"),
        ("binary.y", "binary.y", "a binary file"),
        ("prose.txt", "prose.txt", "--from"),
        ("missing.y", "missing.y", "os error 2"),
        ("context.cfg", "context.cfg:3:1", "context-free"),
    ];
    for (file, place, cause) in cases {
        for command in [
            &["check"][..],
            &["query", "nullable"],
            &["query", "nullable", "--format=csv"],
            &["convert"],
            &["fingerprint", "--format=csv"],
            &["report", "-o", "-"],
        ] {
            sandbox.run(&[command, &[file]].concat()).exits(2).prints("").says(place).says(cause);
        }
    }
}

#[test]
fn a_folder_is_walked_in_order_without_what_is_ignored_or_no_grammar() {
    let sandbox = Sandbox::new()
        .with("all/b.cfg", LIST)
        .with("all/a/z.y", "%%\nz: 'z';")
        .with("all/c.cfg", LIST)
        .with("all/.gitignore", "build/\n*.old.y\n")
        .with("all/build/made.y", "%%\nmade: 'm';")
        .with("all/a/z.old.y", "%%\nold: 'o';")
        .with("all/notes.txt", "Not a grammar at all.\n")
        .with("all/package.json", r#"{"name": "x"}"#)
        .with("all/main.c", "int main() {}");
    let rows = "grammar,s\nall/a/z.y,z\nall/b.cfg,list\nall/c.cfg,list\n";
    assert_eq!(
        sandbox.run(&["query", "start(s)", "all", "--format", "csv"]).exits(0).prints(rows).stderr,
        ""
    );
    sandbox.run(&["query", "start(s)", "all/a", "--format", "csv"]).prints("grammar,s\nall/a/z.y,z\n");
    sandbox.run(&["query", "start(s)", "all/build/made.y"]).exits(0).prints("s\nmade\n");
}

#[test]
fn a_gitignore_above_a_repository_does_not_reach_into_it() {
    let sandbox =
        Sandbox::new().with(".gitignore", "*\n").with("repo/.git/HEAD", "").with("repo/g.cfg", LIST);
    sandbox.run(&["check", "repo"]).exits(0).says("checked 1 grammar");
}

#[test]
fn a_folder_without_a_grammar_is_an_error() {
    let sandbox = Sandbox::new().with("docs/notes.txt", "Not a grammar at all.\n");
    sandbox.run(&["check", "docs"]).exits(2).says("no grammar in this folder").says("docs");
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let sandbox = Sandbox::new().with("bad.y", "%%\ns: {").with("undefined.cfg", "S -> x | U\n");
    let rows = "grammar,a\n./list.cfg,list\n";
    sandbox.run(&["query", "nullable(a)", ".", "--format", "csv"]).exits(2).prints(rows).says("bad.y:2");
    sandbox
        .run(&["check", "."])
        .exits(2)
        .says("checked 2 grammars: 1 error; other input could not be checked");
}

#[test]
fn a_guess_is_noted_on_standard_error_and_from_overrides_it() {
    let sandbox = Sandbox::new();
    let grammar = "S -> ab | ba\n";
    sandbox.pipe(grammar, &["query", "start(s)", "-"]).exits(0).prints("s\nS\n").says("--from");
    for (format, terminals) in [("plain", "t\nab\nba\n"), ("compact", "t\na\nb\n")] {
        let run = sandbox.pipe(grammar, &["query", "terminal(t)", "-", "--from", format]);
        assert_eq!(run.exits(0).prints(terminals).stderr, "");
    }
}

#[test]
fn start_overrides_the_start_symbols() {
    let sandbox = Sandbox::new().with("g.cfg", "one -> x\ntwo -> y\nthree -> z\n");
    sandbox.run(&["query", "useless(a)", "g.cfg", "--start", "two", "--start", "three"]).prints("a\none\n");
    sandbox.run(&["check", "g.cfg", "--start", "thre"]).exits(2).says("did you mean `three`?");
}

#[test]
fn a_budget_that_runs_out_exits_3_and_names_its_flag() {
    let sandbox = Sandbox::new().with("endless.dl", ".decl n(x: number)\nn(0).\nn(x + 1) :- n(x).");
    for (flag, value) in [("--timeout", "0.05"), ("--max-size", "500")] {
        let run = sandbox.run(&["query", "n", "list.cfg", "--rules", "endless.dl", flag, value]);
        run.exits(3).prints("").says(flag).says("list.cfg");
    }
}

#[test]
fn a_budget_must_be_a_number_that_is_not_negative() {
    let sandbox = Sandbox::new();
    for flag in ["--timeout", "--max-size"] {
        for value in ["-1", "NaN", "soon", ""] {
            sandbox.run(&["check", "list.cfg", flag, value]).exits(2).says("invalid value").says(flag);
        }
    }
    for value in ["inf", "1e300"] {
        sandbox.run(&["check", "list.cfg", "--timeout", value]).exits(0);
    }
}

#[test]
fn a_lexer_grammar_in_a_folder_is_skipped_with_a_note() {
    let sandbox = Sandbox::new()
        .with("all/L.g4", "lexer grammar L; A : 'a' ;")
        .with("all/P.g4", "parser grammar P; options { tokenVocab = L; } s : 'a' ;");
    let run = sandbox.run(&["query", "terminal(t)", "all", "--format", "csv"]);
    run.exits(0).prints("grammar,t\nall/P.g4,A\n").says("skipped all/L.g4: this is a lexer grammar");
    sandbox.run(&["check", "all/L.g4"]).exits(2).says("lexer grammar");
}

#[cfg(unix)]
#[test]
fn pipes_and_huge_data_files_in_a_folder_are_passed_over() {
    let sandbox = Sandbox::new();
    assert!(std::process::Command::new("mkfifo").arg(sandbox.path("pipe.y")).status().unwrap().success());
    std::os::unix::fs::symlink("pipe.y", sandbox.path("link.y")).unwrap();
    let make_huge = |name| std::fs::File::create(sandbox.path(name)).unwrap().set_len(1 << 28).unwrap();
    make_huge("data.json");
    sandbox.run(&["check", "."]).exits(0).says("checked 1 grammar");
    make_huge("huge.y");
    sandbox.run(&["check", "."]).exits(2).says("huge.y: the file is larger than the limit");
}

#[test]
fn a_guess_at_the_encoding_of_a_rule_file_is_noted() {
    let sandbox = Sandbox::new().with("r.dl", b"// caf\xe9\n.decl r(x: symbol)\nr(\"caf\xe9\").");
    let run = sandbox.run(&["query", "r", "list.cfg", "--rules", "r.dl"]);
    run.exits(0).prints("x\ncafé\n").says("Windows-1252").says("r.dl:3:3");
}

#[test]
fn results_and_notes_are_the_same_for_any_number_of_jobs() {
    let texts = ["S -> ab | ba\n", "S -> x | U\nV -> ε\n", "S -> aX\nX -> b\naX -> abXb\n", LIST];
    let add = |sandbox: Sandbox, n: usize| sandbox.with(&format!("all/{}/{n}.cfg", n % 3), texts[n % 4]);
    let sandbox = (0..60).fold(Sandbox::new().with("none/a.txt", "Prose."), add);
    for command in [&["check"][..], &["query", "nullable"], &["fingerprint"]] {
        let run = |jobs| sandbox.run(&[command, &["all", "none", "list.cfg", "-j", jobs]].concat()).exits(2);
        let one = run("1").says("--from").says("no grammar in this folder");
        assert_eq!(run("4").prints(&one.stdout).stderr, one.stderr);
    }
}

#[test]
fn ignore_unknown_passes_over_named_files_that_are_no_grammar() {
    let sandbox = Sandbox::new()
        .with("Words.g4", "lexer grammar Words; A : 'a' ;")
        .with("setup.cfg", "[metadata]\nname = x\n")
        .with("bad.y", "%%\ns: {");
    let check = |file| sandbox.run(&["check", "--ignore-unknown", "Words.g4", "setup.cfg", file]);
    check("list.cfg").exits(0).says("checked 1 grammar: no findings\n");
    check("bad.y").exits(2);
    check("missing.y").exits(2);
}

#[test]
fn a_sentence_of_the_wrong_kind_gets_the_mend() {
    let sandbox = Sandbox::new().with("binary", b"\xff");
    for (sentence, mend) in [("list.cfg", "`--file`"), ("( 42 )", "the grammar has no lexer")] {
        assert!(sandbox.run(&["parse", "list.cfg", sentence]).exits(1).stdout.contains(mend), "{sentence}");
    }
    std::fs::File::create(sandbox.path("huge")).unwrap().set_len(1 << 28).unwrap();
    for (file, cause) in [("huge", "larger than the limit"), ("binary", "not UTF-8")] {
        sandbox.run(&["parse", "list.cfg", "--file", file]).exits(2).says(cause);
    }
}
