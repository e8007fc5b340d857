//! Memory and the clock, from reading to printing, and the work that is dropped for want of them.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use crate::support::sandbox::{Run, Sandbox};

const PAIRS: &str = "rhs(_, i, x), rhs(_, j, y)";

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

/// A sandbox with `long.cfg`, which has one production of so many `symbols`.
fn long(symbols: usize) -> Sandbox {
    let side = String::from_iter((0..symbols).map(|it| format!("t{it} ")));
    Sandbox::new().with("long.cfg", format!("S -> {side}\n"))
}

#[test]
fn each_grammar_has_its_own_memory() {
    let run = long(3000).run(&["query", PAIRS, "long.cfg", "list.cfg", "--max-memory", "16M"]);
    let run = run.exits(3).says("16 MiB of memory").says("--max-memory").says("long.cfg").shows("list.cfg");
    assert!(!run.stdout.contains("long.cfg"));
}

#[test]
fn the_text_of_a_table_counts() {
    let name = "x".repeat(200);
    let side = String::from_iter((0..300).map(|it| format!("{name}{it} ")));
    let sandbox = Sandbox::new().with("wide.cfg", format!("S -> {side}\n"));
    let query = ["query", PAIRS, "wide.cfg", "--max-memory", "16M", "-o", "rows"];
    sandbox.run(&query).exits(3).says("while printing the rows");
    assert!(!sandbox.path("rows").exists());
    sandbox.run(&[&query[..], &["--format", "csv"]].concat()).exits(0);
}

#[test]
fn the_budget_covers_reading_in_every_command() {
    let words = lines(20_000, |at| format!("word -> 'w{at}'"));
    let sandbox = Sandbox::new().with("words.cfg", words);
    for command in [&["check"][..], &["convert"], &["generate"], &["compare", "list.cfg"], &["minimize"]] {
        for budget in [["--timeout", "0"], ["--max-memory", "1M"], ["--max-memory", "100K"]] {
            let run = sandbox.run(&[command, &["words.cfg"], &budget].concat());
            run.exits(3).says("while reading the grammar").says("words.cfg").says(budget[0]);
        }
    }
}

#[test]
fn a_size_has_a_unit_or_is_infinite() {
    let sandbox = Sandbox::new();
    for value in ["inf", "1.5GiB", "500M", "100000000"] {
        sandbox.run(&["check", "list.cfg", "--max-memory", value]).exits(0);
    }
    for value in ["-1", "lots", "5X", ""] {
        sandbox.run(&["check", "list.cfg", "--max-memory", value]).exits(2).says("expected a size");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_with_little_memory_never_aborts() {
    let sandbox = long(5000);
    let run = |more: &[&str]| {
        sandbox.run_under("ulimit -d 100000", &[&["query", PAIRS, "long.cfg"], more].concat()).exits(3)
    };
    run(&[]).says("the budget of").says("long.cfg");
    run(&["--max-memory", "inf"]).says("that this process may use").says("long.cfg");
}

#[cfg(unix)]
#[test]
fn time_in_which_the_process_stands_still_is_free() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["query", "nullable", "-", "--timeout", "1"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(Duration::from_millis(1500));
    child.stdin.take().unwrap().write_all(b"list -> item list |\n").unwrap();
    Run::from(child.wait_with_output().unwrap()).exits(0).prints("a\nlist\n");
}

#[test]
fn check_says_in_each_format_that_a_lint_was_not_run() {
    let sandbox =
        Sandbox::new().with("same.cfg", lines(30_000, |at| format!("s -> k{at} r{at}\nr{at} -> x y")));
    for format in ["human", "jsonl", "sarif"] {
        let run = sandbox.run(&["check", "same.cfg", "--format", format]).exits(0).says("1 note");
        run.shows("same-trees").shows("were not looked for");
    }
}

#[test]
fn columns_on_a_long_line_count_characters() {
    let line = format!("s -> {}; lost -> y", "'é→' ".repeat(2000));
    let sandbox = Sandbox::new().with("g.cfg", format!("# ü\n{line}\n"));
    let findings = sandbox.run(&["check", "g.cfg", "--format", "jsonl"]).json_lines();
    let lost = findings.iter().find(|it| it["symbol"] == "lost").unwrap();
    assert_eq!((&lost["line"], &lost["column"]), (&2.into(), &10_008.into()));
}
