//! The command: its output, its account of the nonterminals, and the ways to stop it.

use serde_json::{Value, json};

use crate::support::sandbox::Sandbox;

/// Standard output and standard error of a run that must succeed.
fn run(arguments: &[&str], grammar: &str) -> (String, String) {
    let run = Sandbox::new().pipe(grammar, &[&["minimize", "-"], arguments].concat()).exits(0);
    (run.stdout, run.stderr)
}

fn verdict(arguments: &[&str], grammar: &str) -> Value {
    serde_json::from_str(&run(&[arguments, &["--format", "json"]].concat(), grammar).0).unwrap()
}

const SPLIT: &str = "S -> A x | B x\nA -> a\nB -> b\nU -> u\n";

#[test]
fn the_grammar_goes_to_standard_output_and_the_account_to_standard_error() {
    let (out, err) = run(&[], SPLIT);
    assert_eq!(run(&[], &out).0, out);
    assert!(err.contains("<stdin>:3: `B` is merged into `A` (line 2)\n<stdin>:4: `U` is useless\n"), "{err}");
    assert!(err.ends_with("2 nonterminals, from 4: proved optimal\n"), "{err}");
}

#[test]
fn json_has_the_bounds_and_each_nonterminal() {
    let verdict = verdict(&["--by", "productions"], SPLIT);
    assert_eq!(verdict["grammar"]["productions"].as_array().map(Vec::len), Some(3));
    assert_eq!(verdict["text"], run(&["--by", "productions"], SPLIT).0);
    let figures = ["size", "lower_bound", "optimal", "input_size"].map(|it| verdict[it].clone());
    assert_eq!(figures, [json!(3), json!(3), json!(true), json!(5)]);
    assert_eq!(verdict["nonterminals"][2], json!({"name": "B", "line": 3, "fate": "merged", "into": ["A"]}));
}

#[test]
fn the_steps_are_comments() {
    let out = run(&["--steps"], SPLIT).0;
    assert!(["# C matrix:", "# Prime grids:", "# Cover:"].iter().all(|it| out.contains(it)), "{out}");
    assert_eq!(run(&[], &out).0, run(&[], SPLIT).0);
}

#[test]
fn without_time_the_answer_is_the_input_without_useless_symbols() {
    let verdict = verdict(&["--timeout", "0"], SPLIT);
    let figures = ["size", "lower_bound", "optimal"].map(|it| verdict[it].clone());
    assert_eq!(figures, [json!(3), json!(1), json!(false)]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_best_grammar_so_far() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};

    // Its matrix has 2⁴⁰ classes.
    let levels = String::from_iter((1..40).map(|i| format!("n{i} -> a n{0} | b n{0}\n", i + 1)));
    let grammar = levels + "n40 -> a any\nany -> a any | b any | c\n";
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command(&["minimize", "-", "--format", "json", "--max-size", "100000000"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(grammar.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().ends_with("between 1 and 41 nonterminals")));
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let output = child.wait_with_output().unwrap();
    let verdict: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && verdict["size"] == 41 && verdict["optimal"] == false);
}
