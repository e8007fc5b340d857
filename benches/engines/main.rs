//! The same rules on the same facts in Grammalog, Soufflé and `ascent`, beside a version written by hand.
//!
//! Each is a process that reads `.facts` files and writes `.csv` files, on one thread. Their outputs are
//! compared before they are timed. `cargo bench --bench engines -- WORD` runs the workloads that have `WORD`.

mod by_hand;
mod compiled;
mod facts;
mod inputs;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use facts::{Facts, Flat};
use inputs::{GENERATED, GRAMMARS};
use support::{command_ms, grammalog, is_installed, peak_mb};

type Solver = fn(&mut Facts) -> Vec<Flat>;

struct Workload {
    name: &'static str,
    /// A user's program, without hints; or nothing for the built-in rules.
    rules: Option<&'static str>,
    /// Each output, with `s` for a column of symbols and `n` for one of numbers.
    outputs: &'static [(&'static str, &'static str)],
    /// In `ascent`, and by hand.
    solvers: [Solver; 2],
}

macro_rules! workload {
    ($name:ident, $rules:expr, $($output:ident $kinds:ident),+) => {
        Workload {
            name: stringify!($name),
            rules: $rules,
            outputs: &[$((stringify!($output), stringify!($kinds))),+],
            solvers: [compiled::$name, by_hand::$name],
        }
    };
}

const WORKLOADS: &[Workload] = &[
    workload!(useful, None, productive s, reachable s, useless s),
    workload!(nullable, None, nullable s, unit_closure ss),
    workload!(lookahead, None, first ss, follow ss),
    workload!(recursion, None, left_recursive s, infinite s),
    workload!(de_bakker, None, must_contain ss, implies ss),
    workload!(shortest, None, shortest sn),
    workload!(closure, Some(CLOSURE), path nn),
    workload!(same_generation, Some(SAME_GENERATION), same nn),
    workload!(points_to, Some(POINTS_TO), points nn),
];

const CLOSURE: &str = "
.decl edge, path(x: number, y: number)
.input edge
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).";

const SAME_GENERATION: &str = "
.decl parent, same(x: number, y: number)
.input parent
same(x, y) :- parent(x, p), parent(y, p).
same(x, y) :- parent(x, a), same(a, b), parent(y, b).";

const POINTS_TO: &str = "
.decl address, copy, load, store, points(x: number, y: number)
.input address, copy, load, store
points(x, o) :- address(x, o).
points(x, o) :- copy(x, y), points(y, o).
points(x, o) :- load(x, y), points(y, z), points(z, o).
points(z, o) :- store(x, y), points(x, z), points(y, o).";

const ENGINES: [&str; 5] = ["Grammalog", "Soufflé, compiled", "Soufflé, interpreted", "ascent", "By hand"];

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|it| it != "--bench").collect();
    if let [solver, name, _, folder, _, output] = &arguments[..] {
        return solve(solver.parse().unwrap(), name, folder.into(), Path::new(output));
    }
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("engines");
    println!("Grammalog's time and memory; for the others, their time over Grammalog's, and their memory.\n");
    println!("| Workload | Input | {} |\n|---|---|{}", ENGINES.join(" | "), "---|".repeat(ENGINES.len()));
    for workload in WORKLOADS.iter().filter(|it| arguments.iter().all(|word| it.name.contains(word))) {
        let program = workload.write_program(&scratch);
        for input in if workload.rules.is_some() { GENERATED } else { GRAMMARS } {
            // Ten times these FOLLOW sets would be gigabytes of text.
            let is_huge = workload.name == "lookahead" && !input.starts_with("yacc");
            for copies in [1, 10].into_iter().filter(|&copies| copies == 1 || !is_huge) {
                let facts = scratch.join(format!("{}-{copies}", input.replace('/', "-")));
                inputs::write(input, copies, &facts);
                let cells = workload.measure(
                    &program,
                    &facts,
                    &scratch.join("output"),
                    if copies == 1 { 7 } else { 2 },
                );
                let (input, times) =
                    (input.rsplit('/').next().unwrap(), if copies == 1 { "" } else { " × 10" });
                println!("| {} | {input}{times} | {} |", workload.name, cells.join(" | "));
            }
        }
    }
}

/// This binary as one of the peers.
fn solve(solver: usize, name: &str, folder: PathBuf, output: &Path) {
    let workload = WORKLOADS.iter().find(|it| it.name == name).unwrap();
    let mut facts = Facts { folder, symbols: Default::default() };
    for (tuples, (relation, kinds)) in workload.solvers[solver](&mut facts).iter().zip(workload.outputs) {
        fs::write(output.join(format!("{relation}.csv")), facts.text(tuples, kinds)).unwrap();
    }
}

impl Workload {
    /// Writes the program, and has Soufflé compile it unless that was done for the same text.
    fn write_program(&self, scratch: &Path) -> PathBuf {
        let builtin = || {
            let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules"))
                .unwrap()
                .map(|it| it.unwrap().path());
            let mut files: Vec<PathBuf> =
                files.filter(|it| it.extension().is_some_and(|it| it == "dl")).collect();
            files.sort();
            files.iter().map(|file| fs::read_to_string(file).unwrap()).collect()
        };
        let outputs = Vec::from_iter(self.outputs.iter().map(|it| it.0)).join(", ");
        let text = format!("{}\n.output {outputs}\n", self.rules.map_or_else(builtin, str::to_owned));
        let (program, binary) = (scratch.join(format!("{}.dl", self.name)), scratch.join(self.name));
        if fs::read_to_string(&program).ok().as_ref() != Some(&text) {
            fs::create_dir_all(scratch).unwrap();
            fs::write(&program, text).unwrap();
            fs::remove_file(&binary).ok();
        }
        if is_installed("souffle") && !binary.exists() {
            assert!(
                Command::new("souffle")
                    .args(["-w", "-o"])
                    .arg(binary)
                    .arg(&program)
                    .status()
                    .unwrap()
                    .success()
            );
        }
        program
    }

    /// The command of each of [`ENGINES`] that is there, without its folders.
    fn commands(&self, program: &Path) -> [Option<Command>; 5] {
        let with = |mut command: Command, arguments: &[&str]| {
            command.args(arguments);
            Some(command)
        };
        let (binary, text) = (program.with_extension(""), program.to_str().unwrap());
        let peer = |solver| with(Command::new(env::current_exe().unwrap()), &[solver, self.name]);
        [
            with(grammalog(), &["run", text]),
            binary.exists().then(|| Command::new(binary)),
            with(Command::new("souffle"), &["-w", text]).filter(|_| is_installed("souffle")),
            peer("0"),
            peer("1"),
        ]
    }

    fn measure(&self, program: &Path, facts: &Path, output: &Path, runs: usize) -> Vec<String> {
        let (mut expected, mut ours) = (None, None);
        let cell = |(command, engine): (Option<Command>, &str)| {
            let Some(mut command) = command else { return "absent".to_owned() };
            fs::remove_dir_all(output).ok();
            fs::create_dir_all(output).unwrap();
            let memory = peak_mb(command.arg("-F").arg(facts).arg("-D").arg(output));
            command_ms(usize::from(memory.is_none()), &mut command);
            let lines = |(relation, _): &(&str, _)| {
                let text = fs::read_to_string(output.join(format!("{relation}.csv"))).unwrap();
                let mut lines = Vec::from_iter(text.lines());
                lines.sort_unstable();
                lines.join("\n")
            };
            let answer = Vec::from_iter(self.outputs.iter().map(lines));
            assert!(
                *expected.get_or_insert_with(|| answer.clone()) == answer,
                "{engine} differs on {}",
                self.name
            );
            let (ms, memory) =
                (command_ms(runs, &mut command), memory.map_or(String::new(), |mb| format!(", {mb:.0} MB")));
            match ours.replace(ours.unwrap_or(ms)) {
                None => format!("{ms:.1} ms{memory}"),
                Some(ours) => format!("{:.2}{memory}", ms / ours),
            }
        };
        self.commands(program).into_iter().zip(ENGINES).map(cell).collect()
    }
}
