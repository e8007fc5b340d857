//! FlowLog's benchmark programs on generated facts, with every engine on all cores.
//!
//! The programs are other people's, and are not in this repository. `GRAMMALOG_PROGRAMS` names the folder that has
//! them in Soufflé's language, as `NAME.dl`. `GRAMMALOG_PEERS` names one with the other engines' executables, as
//! `souffle/NAME`, `flowlog/NAME` and `ascent/NAME`; FlowLog's must read its facts from the working folder.
//! `cargo bench --bench programs -- NAME…` runs the programs that are named.

mod facts;
#[path = "../support/mod.rs"]
mod support;

use std::env;
use std::path::Path;
use std::process::Command;

use support::grammalog;
use support::trials::{Comparison, Trial, cores, take_turns};

const ENGINES: &[&str] =
    &["Grammalog", "Grammalog, one job", "Soufflé, compiled", "FlowLog", "Ascent, parallel"];

fn main() {
    let folder = |variable| env::var_os(variable).map(|it| std::path::absolute(it).unwrap());
    let Some(programs) = folder("GRAMMALOG_PROGRAMS") else {
        return println!("skipped: GRAMMALOG_PROGRAMS does not name the folder of the programs");
    };
    let words = Vec::from_iter(env::args().skip(1).filter(|it| it != "--bench"));
    let (mut table, cores) = (Comparison::new(ENGINES), cores());
    for name in
        facts::PROGRAMS.into_iter().filter(|name| words.is_empty() || words.iter().any(|it| it == name))
    {
        let facts = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        facts::write(name, facts.path());
        let program = programs.join(name).with_extension("dl");
        let peer = |engine: &str, arguments: &[&str]| {
            let mut command = Command::new(folder("GRAMMALOG_PEERS")?.join(engine).join(name));
            command.args(arguments).env("WORKERS", &cores);
            Path::new(command.get_program()).exists().then_some(command)
        };
        let ours = |jobs: &str| {
            let mut command = grammalog();
            command.arg("run").arg(&program).args(["--max-size", "1000000000", "--jobs", jobs]);
            Some(command)
        };
        let commands = [
            ours(&cores),
            ours("1"),
            peer("souffle", &["-j", &cores]),
            peer("flowlog", &["-w", &cores]),
            peer("ascent", &["."]),
        ];
        let mut expected = None;
        let start = |(command, engine): (Option<Command>, &&str)| {
            let mut command = command?;
            command.current_dir(&facts);
            let (trial, printed) = Trial::start(command);
            let expected: &Vec<_> = expected.get_or_insert_with(|| sizes(&printed));
            assert!(
                !expected.is_empty() && expected.iter().all(|it| has_size(&printed, it)),
                "{engine} differs: {printed}"
            );
            Some(trial)
        };
        let mut trials = Vec::from_iter(commands.into_iter().zip(ENGINES).map(start));
        take_turns(&mut trials, 3000.0, || ());
        table.add(name.to_owned(), &trials);
    }
    table.sum_up();
}

/// The name and the size of each relation that Grammalog has printed.
fn sizes(printed: &str) -> Vec<[String; 2]> {
    let pairs = printed.lines().filter_map(|line| line.split_once('\t'));
    pairs.map(|(name, size)| [name.to_lowercase(), size.to_owned()]).collect()
}

/// Whether some line has the name and the size. Each engine has its own words around them.
fn has_size(printed: &str, words: &[String; 2]) -> bool {
    let has = |line: &str, word: &String| {
        line.split(|c: char| !c.is_alphanumeric() && c != '_').any(|it| it == word)
    };
    printed.to_lowercase().lines().any(|line| words.iter().all(|word| has(line, word)))
}
