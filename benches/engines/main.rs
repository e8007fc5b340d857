//! The same rules on the same facts in Grammalog, Soufflé and `ascent`, beside a version written by hand.
//!
//! Each is a process that reads `.facts` files and writes `.csv` files. Their outputs are compared, and then they
//! take turns. `cargo bench --bench engines -- WORD…` runs the workloads that are named.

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
use support::trials::{Comparison, Trial, cores, take_turns};
use support::{grammalog, is_installed};
use workloads::{WORKLOADS, Workload};

const ENGINES: &[&str] = &[
    "Grammalog",
    "Grammalog, one job",
    "Soufflé, compiled",
    "Soufflé, compiled, one job",
    "Ascent",
    "By hand",
];

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|it| it != "--bench").collect();
    if let [solver, name, _, folder, _, output] = &arguments[..]
        && let Ok(solver) = solver.parse()
    {
        return solve(solver, name, folder.into(), Path::new(output));
    }
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("engines");
    let is_named = |it: &&Workload| arguments.is_empty() || arguments.iter().any(|word| word == it.name);
    let workloads =
        Vec::from_iter(WORKLOADS.iter().filter(is_named).map(|it| (it, write_program(it, &scratch))));
    // The analyses of grammars are summed up apart from the users' rules on generated facts.
    for group in workloads.chunk_by(|a, b| a.0.built_in.is_empty() == b.0.built_in.is_empty()) {
        let inputs = match group[0].0.built_in {
            "" => vec![None],
            _ => inputs::grammars().into_iter().map(Some).collect(),
        };
        let mut table = Comparison::new(ENGINES);
        for (input, copies) in inputs.iter().flat_map(|input| [(input.as_deref(), 1), (input.as_deref(), 10)])
        {
            let name =
                input.and_then(Path::file_name).map_or("generated facts".into(), |it| it.to_string_lossy());
            let (facts, times) = (scratch.join("facts"), if copies == 1 { "" } else { " × 10" });
            inputs::write(input, copies, &facts);
            for (workload, program) in group {
                let trials = measure(workload, commands(workload, program), &facts, &scratch.join("output"));
                table.add(format!("{} on {name}{times}", workload.name), &trials);
            }
        }
        table.sum_up();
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
            Command::new("souffle")
                .args(["-w", "-j", &cores(), "-o"])
                .arg(binary)
                .arg(plain)
                .status()
                .unwrap()
                .success()
        );
    }
    program
}

/// Where the copy of `program` is that has plain rules in the place of `components`.
fn for_souffle(program: &Path) -> PathBuf {
    program.with_extension("plain.dl")
}

/// The command of each of [`ENGINES`] that is there, without its folders.
fn commands(workload: &Workload, program: &Path) -> [Option<Command>; 6] {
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
        with(grammalog(), &["run", text, "--max-size", "1000000000", "--jobs", "1"]),
        with(Command::new(&binary), &["-j", &cores()]).filter(|_| binary.exists()),
        with(Command::new(&binary), &["-j", "1"]).filter(|_| binary.exists()),
        peer(0),
        peer(1),
    ]
}

/// The runs of each engine that is there.
fn measure(
    workload: &Workload,
    commands: [Option<Command>; 6],
    facts: &Path,
    output: &Path,
) -> Vec<Option<Trial>> {
    let clear = || {
        fs::remove_dir_all(output).ok();
        fs::create_dir_all(output).unwrap();
    };
    let mut expected = None;
    let start = |(command, engine): (Option<Command>, &&str)| {
        let mut command = command?;
        clear();
        command.arg("-F").arg(facts).arg("-D").arg(output);
        let (trial, _) = Trial::start(command);
        let answer = digests(workload, output);
        assert!(
            *expected.get_or_insert_with(|| answer.clone()) == answer,
            "{engine} differs on {}",
            workload.name
        );
        Some(trial)
    };
    let mut trials = Vec::from_iter(commands.into_iter().zip(ENGINES).map(start));
    take_turns(&mut trials, 500.0, clear);
    trials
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
