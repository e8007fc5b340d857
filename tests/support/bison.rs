//! What Bison makes of a grammar.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::sandbox::Sandbox;

/// Whether Bison takes `grammar`, and the states and the conflicts of both kinds that it reports.
pub fn bison(grammar: &Path) -> (bool, [usize; 3]) {
    let sandbox = Sandbox::new();
    let mut command = Command::new("bison");
    let run = command
        .args(["--report=state", "--report-file=report", "-o", "parser.c"])
        .arg(grammar)
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    let report = fs::read_to_string(sandbox.path("report")).unwrap_or_else(|_| panic!("{run:?}"));
    let sum = |kind: &str| {
        let counts = regex::Regex::new(&format!(r"(\d+) {kind}/reduce")).unwrap();
        counts.captures_iter(&report).map(|it| it[1].parse::<usize>().unwrap()).sum()
    };
    let states = report.lines().filter(|it| it.starts_with("State ") && !it.contains("conflicts")).count();
    (run.status.success(), [states, sum("shift"), sum("reduce")])
}
