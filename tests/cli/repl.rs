//! `repl`, with its entries piped in.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::sandbox::{Run, Sandbox};

fn repl(entries: &str) -> Run {
    Sandbox::new().pipe(entries, &["repl", "list.cfg"]).exits(0)
}

#[test]
fn answers_queries_without_prompts() {
    let run = repl(
        "nullable\n\n// a remark\nfirst(\"item\",\n t).\nnullable(\"item\").\n?- start(\"list\").\nquit\nstart\n",
    );
    assert_eq!(run.prints("a\nlist\nt\n'('\nNAME\nfalse\ntrue\n").stderr, "");
}

#[test]
fn explains_as_the_why_command_does() {
    let proof = Sandbox::new().run(&["why", "first(\"list\", \"NAME\")", "list.cfg"]).exits(0).stdout;
    repl("why first(\"list\",\n\"NAME\").").prints(&proof);
}

#[test]
fn takes_declarations_facts_and_rules_over_several_lines() {
    let entries = "/// Picked.\n.decl picked(a: symbol)\npicked(\"item\").\npicked(a) :-\n  start(a)\n  .\npicked(x).\nrelations";
    let run = repl(entries);
    assert!(run.stdout.starts_with("x\nitem\nlist\n"), "{run:?}");
    assert!(run.stdout.ends_with("picked(a: symbol)\n    Picked.\n"), "{run:?}");
}

#[test]
fn infers_declarations() {
    for (rule, declaration) in [
        ("r(a, n) :- nonterminal(a), n = count : production(_, a, _).", "r(a: symbol, n: number)"),
        ("r(a, a, 1, \"x\") :- start(a).", "r(a: symbol, a_: symbol, x3: number, x4: symbol)"),
        ("r(y, strlen(a)) :- y = x + x, x = a, start(a).", "r(y: symbol, x2: number)"),
        ("r(p, n) :- n = max l : production(p, _, l).", "r(p: number, n: number)"),
        ("r(n + 1) :- r(n), n < 3.", "r(x1: number)"),
        ("e(1). r(x) :- e(x).", "r(x: number)"),
        ("r() :- start(_).", "r()"),
    ] {
        repl(rule).says(&format!("declared {declaration}\n"));
    }
}

#[test]
fn an_error_ends_nothing_and_keeps_nothing() {
    repl("nulable\nfirst(\"itme\", t)\nr(x) :- start(y).\nwhy\nundo\nqiut\nr(x) :- start(x)\n\n\"\nrules\nstart\nfirst(")
        .prints("a\nlist\n")
        .says("did you mean `nullable`")
        .says("did you mean `item`")
        .says("`why` needs a fact")
        .says("nothing to undo")
        .says("did you mean `quit`")
        .says("ends with a full stop")
        .says("never closed");
}

#[test]
fn each_entry_has_the_whole_budget() {
    let entries = "n(0).\nn(x + 1) :- n(x).\nn\nstart\n";
    for budget in [["--max-size", "500"], ["--timeout", "0.5"]] {
        let run = Sandbox::new().pipe(entries, &[&["repl", "list.cfg"], &budget[..]].concat());
        run.exits(0).says("ran out").prints("a\nlist\n");
    }
}

#[test]
fn undo_drops_the_last_definition_and_rules_prints_a_rule_file() {
    let run = repl("r(a) :- start(a).\nr(\"item\").\nundo\nrules").says("dropped r(\"item\").");
    let sandbox = Sandbox::new().with("r.dl", run.stdout);
    sandbox.pipe("r", &["repl", "list.cfg", "--rules", "r.dl"]).prints("a\nlist\n");
}

#[test]
fn check_shows_the_findings_of_typed_rules() {
    let run = repl("finding(\"mine\", \"note\", a, \"here\") :- start(a).\n:check").says("1 finding");
    assert!(run.stdout.starts_with("note[mine]: here\n --> list.cfg:1:1"), "{run:?}");
}

#[test]
fn reload_reads_the_grammar_again_and_keeps_the_definitions() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["repl", "list.cfg"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut ask = |entries: &str| {
        writeln!(child.stdin.as_mut().unwrap(), "{entries}\nr").unwrap();
        answers.nth(1).unwrap().unwrap()
    };
    assert_eq!(ask("r(a) :- start(a)."), "list");
    std::fs::remove_file(sandbox.path("list.cfg")).unwrap();
    assert_eq!(ask("reload"), "list");
    std::fs::write(sandbox.path("list.cfg"), "other -> NAME NAME\n").unwrap();
    assert_eq!(ask("reload"), "other");
    assert!(child.wait().unwrap().success());
}

#[test]
fn needs_a_grammar_file() {
    Sandbox::new().run(&["repl", "-"]).exits(2).says("name a grammar file");
    Sandbox::new().run(&["repl", "missing.y"]).exits(2).says("missing.y");
}

#[test]
fn an_unclosed_bracket_does_not_swallow_the_next_entry() {
    let run = Sandbox::new().pipe("nullable(a\nstart(s)\nfirst(\nstart\n", &["repl", "list.cfg"]);
    run.exits(0).says("expected").prints("s\nlist\na\nlist\n");
}

/// Starts the program of its arguments on a terminal, interrupts an endless question, and asks another.
#[cfg(unix)]
const TYPIST: &str = r#"
import os, pty, signal, sys, time
signal.alarm(60)
pid, terminal = pty.fork()
if pid == 0:
    os.execve(sys.argv[1], sys.argv[1:], {"TERM": "xterm", "XDG_STATE_HOME": os.getcwd()})
def wait_for(text):
    shown = b""
    while text not in shown:
        shown += os.read(terminal, 1)
def enter(line):
    wait_for(b"\x1b[K> ")
    os.write(terminal, line + b"\r")
enter(b"n(0). n(x + 1) :- n(x).")
wait_for(b"declared")
for _ in range(2):
    enter(b"n")
    time.sleep(1)
    os.write(terminal, b"\x03")
    wait_for(b"interrupted")
enter(b"terminal")
wait_for(b"NAME")
enter(b"quit")
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
"#;

#[cfg(unix)]
#[test]
fn ctrl_c_on_a_terminal_ends_only_the_question() {
    if crate::support::python_module("pty") {
        let mut python = std::process::Command::new("python3");
        python.args(["-c", TYPIST, env!("CARGO_BIN_EXE_grammalog"), "repl", "list.cfg"]);
        let sandbox = Sandbox::new();
        Run::from(python.current_dir(sandbox.path(".")).output().unwrap()).exits(0);
    }
}
