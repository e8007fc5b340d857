//! Times the commands of several engines on one input.

use std::process::{Command, Output};
use std::time::Instant;

use super::command_ms;

/// An engine drops out after this many runs, or once it has had enough time.
const MOST_RUNS: usize = 15;

/// An engine's runs on one input.
pub struct Trial {
    command: Command,
    /// Its peak resident memory in MB, if GNU `time` is installed.
    memory: Option<f64>,
    times: Vec<f64>,
}

impl Trial {
    /// Runs `command` once, and also gives what it has printed.
    pub fn start(command: Command) -> (Trial, String) {
        let mut timed = Command::new("time");
        timed.args(["-f", "%M"]).arg(command.get_program()).args(command.get_args());
        timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        command.get_current_dir().into_iter().for_each(|folder| _ = timed.current_dir(folder));
        let (mut command, start) = (command, Instant::now());
        let Output { status, stdout, stderr } = timed.output().or_else(|_| command.output()).unwrap();
        let times = vec![start.elapsed().as_secs_f64() * 1e3];
        let printed = String::from_utf8_lossy(&[stdout, stderr].concat()).into_owned();
        assert!(status.success(), "{command:?} failed: {printed}");
        let memory = printed.lines().last().and_then(|kb| kb.parse::<f64>().ok()).map(|kb| kb / 1e3);
        (Trial { command, memory, times }, printed)
    }

    /// The least time, which is the one that other processes disturbed least.
    pub fn ms(&self) -> f64 {
        self.times.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

/// Runs each trial again until it has had `enough_ms`. They take turns, so that a busy spell of the machine hits them
/// all. `prepare` comes before each run.
pub fn take_turns(trials: &mut [Option<Trial>], enough_ms: f64, prepare: impl Fn()) {
    for _ in 1..MOST_RUNS {
        for trial in trials.iter_mut().flatten().filter(|it| it.times.iter().sum::<f64>() < enough_ms) {
            prepare();
            trial.times.push(command_ms(1, &mut trial.command));
        }
    }
}

/// A table of engines by workloads. The first engine is Grammalog, to which the others are compared.
pub struct Comparison {
    engines: &'static [&'static str],
    /// Each row's name, and each engine's time divided by Grammalog's.
    rows: Vec<(String, Vec<Option<f64>>)>,
}

impl Comparison {
    pub fn new(engines: &'static [&'static str]) -> Comparison {
        println!("Grammalog's time, each other engine's time divided by that, and the memory of each.\n");
        println!("| Workload | {} |\n|---|{}", engines.join(" | "), "---|".repeat(engines.len()));
        Comparison { engines, rows: Vec::new() }
    }

    pub fn add(&mut self, name: String, trials: &[Option<Trial>]) {
        let ours = trials[0].as_ref().unwrap().ms();
        let cell = |(at, trial): (usize, &Option<Trial>)| {
            let Some(trial) = trial else { return "absent".to_owned() };
            let time = if at == 0 { format!("{ours:.1} ms") } else { format!("{:.2}", trial.ms() / ours) };
            time + &trial.memory.map_or(String::new(), |mb| format!(", {mb:.0} MB"))
        };
        println!("| {name} | {} |", Vec::from_iter(trials.iter().enumerate().map(cell)).join(" | "));
        self.rows.push((name, trials.iter().map(|it| Some(it.as_ref()?.ms() / ours)).collect()));
    }

    /// Prints the geometric mean and the least ratio of each engine, over the rows since the last summary.
    pub fn sum_up(&mut self) {
        println!();
        for (at, engine) in self.engines.iter().enumerate().skip(1) {
            let ratios =
                Vec::from_iter(self.rows.iter().filter_map(|(name, ratios)| Some((ratios[at]?, name))));
            let Some((least, name)) = ratios.iter().min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let mean = (ratios.iter().map(|it| it.0.ln()).sum::<f64>() / ratios.len() as f64).exp();
            println!(
                "{engine}: geometric mean {mean:.2} over {} rows; least {least:.2}, on {name}",
                ratios.len()
            );
        }
        println!();
        self.rows.clear();
    }
}

/// How many cores there are, as an argument.
pub fn cores() -> String {
    std::thread::available_parallelism().unwrap().to_string()
}
