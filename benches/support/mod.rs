//! Timing and memory measurement for the benchmarks.

// Each benchmark uses a part of this module.
#![allow(dead_code)]

pub mod trials;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A file of the corpus, which is in `GRAMMALOG_CORPUS` or else in `../shared/corpus`.
pub fn corpus(file: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let path = std::env::var_os("GRAMMALOG_CORPUS").map_or_else(beside, PathBuf::from).join(file);
    assert!(path.exists(), "{} is missing: set GRAMMALOG_CORPUS to the corpus's folder", path.display());
    path
}

/// The least time that `work` takes in `runs` runs, in milliseconds. The least is the one that other
/// processes disturbed least.
pub fn best_ms<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..runs).map(once).fold(f64::INFINITY, f64::min)
}

/// The times of `work` on a small input and on one ten times as large. They take turns, and a turn of the small one
/// is ten runs, so that a busy spell of the machine is as likely to hit either.
pub fn small_and_large_ms<I, T>([small, large]: &[I; 2], mut work: impl FnMut(&I) -> T) -> [f64; 2] {
    let turn = |_| {
        let ten = best_ms(1, || (0..10).for_each(|_| _ = black_box(work(small))));
        [ten / 10.0, best_ms(1, || work(large))]
    };
    (0..10).map(turn).fold([f64::INFINITY; 2], |best, it| [best[0].min(it[0]), best[1].min(it[1])])
}

/// The `grammalog` binary, ready for arguments.
pub fn grammalog() -> Command {
    Command::new(env!("CARGO_BIN_EXE_grammalog"))
}

/// Like [`best_ms`], for a whole process whose output is thrown away. It must succeed.
pub fn command_ms(runs: usize, command: &mut Command) -> f64 {
    command.stdout(Stdio::null()).stderr(Stdio::null());
    best_ms(runs, || assert!(command.status().is_ok_and(|it| it.success()), "{command:?} failed"))
}

pub fn is_installed(program: &str) -> bool {
    Command::new(program).arg("--version").output().is_ok()
}

/// The peak resident memory of a command, in MB, as GNU time reports it.
pub fn peak_mb(command: &Command) -> Option<f64> {
    let mut timed = Command::new("time");
    timed.args(["-f", "%M"]).arg(command.get_program()).args(command.get_args()).stdout(Stdio::null());
    let report = String::from_utf8(timed.output().ok()?.stderr).ok()?;
    Some(report.lines().last()?.parse::<f64>().ok()? / 1e3)
}

/// A memory figure for a table.
pub fn show_mb(mb: Option<f64>) -> String {
    mb.map_or("unknown (GNU time is not installed)".to_owned(), |mb| format!("{mb:.1} MB"))
}
