//! `batch` on many small grammars in one flat folder: throughput, scaling with jobs, and peak memory.

mod million;
#[path = "../support/mod.rs"]
mod support;

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use support::{command_ms, grammalog, peak_mb, show_mb};

/// Five nonterminals, each with up to three alternatives of up to three symbols.
fn small_grammar(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let symbols = ["S", "A", "B", "C", "D", "a", "b", "c", "d", "e"];
    let mut text = String::new();
    for lhs in &symbols[..5] {
        for _ in 0..random.usize(1..=3) {
            let rhs: Vec<&str> = (0..random.usize(..=3)).map(|_| symbols[random.usize(..10)]).collect();
            writeln!(text, "{lhs} -> {}", rhs.join(" ")).unwrap();
        }
    }
    text
}

fn batch(folder: &Path, output: &str, input: &[&Path], jobs: &str) -> Command {
    let mut command = grammalog();
    command.arg("batch").args(input).arg("-o").arg(folder.join(output));
    command.args(["--relations", "nullable,finding", "--jobs", jobs]);
    command
}

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|it| !it.starts_with('-'));
    if arguments.next().is_some_and(|it| it == "million") {
        return million::run(
            arguments.next().map_or(1_000_000, |it| it.parse().expect("a number of grammars")),
        );
    }
    for files in [10_000, 100_000] {
        let folder = tempfile::tempdir().unwrap();
        let (folder, corpus, list) = (folder.path(), folder.path().join("in"), folder.path().join("list"));
        let path = |seed| corpus.join(format!("{seed}.plain"));
        fs::create_dir(&corpus).unwrap();
        (0..files).for_each(|seed| fs::write(path(seed), small_grammar(seed)).unwrap());
        fs::write(&list, (0..files).map(|seed| format!("{}\n", path(seed).display())).collect::<String>())
            .unwrap();

        println!("{files} grammars");
        let rate =
            |output, jobs| files as f64 * 1e3 / command_ms(1, &mut batch(folder, output, &[&corpus], jobs));
        let (one, two) = (rate("one", "1"), rate("two", "2"));
        println!("  one job                    {one:.0} a second");
        println!("  two jobs                   {two:.0} a second, {:.2} times one", two / one);
        println!("  two jobs, nothing changed  {:.0} a second", rate("two", "2"));

        let peak = |output, input: &[&Path]| show_mb(peak_mb(&batch(folder, output, input, "2")));
        println!("  peak, first run            {}", peak("memory", &[&corpus]));
        println!("  peak, nothing changed      {}", peak("memory", &[&corpus]));
        println!("  peak, --files-from         {}", peak("listed", &[Path::new("--files-from"), &list]));
        (0..files).step_by(100).for_each(|seed| fs::write(path(seed), small_grammar(seed + files)).unwrap());
        println!("  peak, 1% changed           {}", peak("memory", &[&corpus]));
    }
}
