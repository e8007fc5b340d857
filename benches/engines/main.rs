//! The same rules on the same facts in Grammalog, Soufflé and `ascent`, beside a version written by hand.
//!
//! Each is a process that reads `.facts` files and writes `.csv` files, on one thread. Their outputs are
//! compared before they are timed. `cargo bench --bench engines -- WORD…` runs the workloads that are named.

mod by_hand;
mod compiled;
mod facts;
mod inputs;
#[path = "../support/mod.rs"]
mod support;
mod workloads;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use facts::Facts;
use support::{command_ms, grammalog, is_installed, peak_mb};
use workloads::{WORKLOADS, Workload};

const ENGINES: [&str; 5] = ["Grammalog", "Soufflé, compiled", "Soufflé, interpreted", "ascent", "By hand"];

/// The engines take turns, so that a busy spell of the machine hits them all. One drops out after `MOST_RUNS`
/// runs, or once it has had `ENOUGH_MS`.
const MOST_RUNS: usize = 15;
const ENOUGH_MS: f64 = 1000.0;

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|it| it != "--bench").collect();
    if let [solver, name, _, folder, _, output] = &arguments[..]
        && let Ok(solver) = solver.parse()
    {
        return solve(solver, name, folder.into(), Path::new(output));
    }
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("engines");
    println!("Grammalog's time and memory; for the others, their time over Grammalog's, and their memory.\n");
    println!("| Workload | Input | {} |\n|---|---|{}", ENGINES.join(" | "), "---|".repeat(ENGINES.len()));
    let is_named = |it: &&Workload| arguments.is_empty() || arguments.iter().any(|word| word == it.name);
    for workload in WORKLOADS.iter().filter(is_named) {
        let program = write_program(workload, &scratch);
        let inputs = match workload.built_in {
            "" => vec![None],
            _ => inputs::grammars().into_iter().map(Some).collect(),
        };
        for (input, copies) in inputs.iter().flat_map(|input| [(input.as_deref(), 1), (input.as_deref(), 10)])
        {
            let name = input.and_then(Path::file_name).map_or("generated".into(), |it| it.to_string_lossy());
            let facts = scratch.join(format!("{name}-{copies}"));
            inputs::write(input, copies, &facts);
            let cells = measure(workload, commands(workload, &program), &facts, &scratch.join("output"));
            let times = if copies == 1 { "" } else { " × 10" };
            println!("| {} | {name}{times} | {} |", workload.name, cells.join(" | "));
        }
    }
}

/// This binary as one of the peers.
fn solve(solver: usize, name: &str, folder: PathBuf, output: &Path) {
    let workload = WORKLOADS.iter().find(|it| it.name == name).unwrap();
    let mut facts = Facts { folder, symbols: Default::default() };
    for (tuples, (relation, kinds)) in workload.solvers[solver](&mut facts).iter().zip(workload.outputs) {
        facts.write(tuples, kinds, &output.join(format!("{relation}.csv")));
    }
}

/// Writes the program, and has Soufflé compile it unless that was done for the same text.
fn write_program(workload: &Workload, scratch: &Path) -> PathBuf {
    let (binary, text) = (scratch.join(workload.name), workload.text());
    let program = binary.with_extension("dl");
    if fs::read_to_string(&program).ok().as_ref() != Some(&text) {
        fs::create_dir_all(scratch).unwrap();
        fs::write(&program, text).unwrap();
        fs::remove_file(&binary).ok();
    }
    if is_installed("souffle") && !(binary.exists() && for_souffle(&program).exists()) {
        let (script, plain) =
            (concat!(env!("CARGO_MANIFEST_DIR"), "/rules/for_souffle.sed"), for_souffle(&program));
        fs::write(&plain, Command::new("sed").args(["-Ef", script]).arg(&program).output().unwrap().stdout)
            .unwrap();
        assert!(
            Command::new("souffle").args(["-w", "-o"]).arg(binary).arg(plain).status().unwrap().success()
        );
    }
    program
}

/// Where the copy of `program` is that has plain rules in the place of `components`.
fn for_souffle(program: &Path) -> PathBuf {
    program.with_extension("plain.dl")
}

/// The command of each of [`ENGINES`] that is there, without its folders.
fn commands(workload: &Workload, program: &Path) -> [Option<Command>; 5] {
    let with = |mut command: Command, arguments: &[&str]| {
        command.args(arguments);
        Some(command)
    };
    let (binary, text) = (program.with_extension(""), program.to_str().unwrap());
    let peer = |solver: usize| {
        workload.solvers.get(solver)?;
        with(Command::new(env::current_exe().unwrap()), &[&solver.to_string(), workload.name])
    };
    [
        with(grammalog(), &["run", text, "--max-size", "1000000000"]),
        binary.exists().then(|| Command::new(binary)),
        with(Command::new("souffle"), &["-w", "--no-preprocessor", for_souffle(program).to_str().unwrap()])
            .filter(|_| is_installed("souffle")),
        peer(0),
        peer(1),
    ]
}

/// An engine's runs on one input.
struct Trial {
    command: Command,
    memory: Option<f64>,
    times: Vec<f64>,
}

/// A cell of the table for each engine.
fn measure(workload: &Workload, commands: [Option<Command>; 5], facts: &Path, output: &Path) -> Vec<String> {
    let clear = || {
        fs::remove_dir_all(output).ok();
        fs::create_dir_all(output).unwrap();
    };
    let mut expected = None;
    let start = |(command, engine): (Option<Command>, &str)| {
        let mut command = command?;
        clear();
        let memory = peak_mb(command.arg("-F").arg(facts).arg("-D").arg(output));
        command_ms(usize::from(memory.is_none()), &mut command);
        let answer = digests(workload, output);
        assert!(
            *expected.get_or_insert_with(|| answer.clone()) == answer,
            "{engine} differs on {}",
            workload.name
        );
        Some(Trial { command, memory, times: Vec::new() })
    };
    let mut trials = Vec::from_iter(commands.into_iter().zip(ENGINES).map(start));
    for _ in 0..MOST_RUNS {
        for trial in trials.iter_mut().flatten().filter(|it| it.times.iter().sum::<f64>() < ENOUGH_MS) {
            clear();
            trial.times.push(command_ms(1, &mut trial.command));
        }
    }
    let mut ours = None;
    let cell = |trial: &Option<Trial>| {
        let Some(Trial { memory, times, .. }) = trial else { return "absent".to_owned() };
        let ms = times.iter().copied().fold(f64::INFINITY, f64::min);
        let memory = memory.map_or(String::new(), |mb| format!(", {mb:.1} MB"));
        match ours.replace(ours.unwrap_or(ms)) {
            None => format!("{ms:.1} ms{memory}"),
            Some(ours) => format!("{:.2}{memory}", ms / ours),
        }
    };
    trials.iter().map(cell).collect()
}

/// For each output, the number of its lines and a hash of them that does not depend on their order.
fn digests(workload: &Workload, output: &Path) -> Vec<(usize, u64)> {
    let add = |(count, sum): (usize, u64), line: &str| {
        let mut hasher = DefaultHasher::new();
        line.hash(&mut hasher);
        (count + 1, sum.wrapping_add(hasher.finish()))
    };
    let texts =
        workload.outputs.iter().map(|(name, _)| fs::read_to_string(output.join(format!("{name}.csv"))));
    texts.map(|text| text.unwrap().lines().fold((0, 0), add)).collect()
}
