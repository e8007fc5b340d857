//! `--profile`: what each rule cost.

use super::console;
use crate::datalog::Program;
use crate::text::printable;

#[derive(clap::Args)]
pub(super) struct ProfileOptions {
    /// Show the time and the tuples of each rule on standard error
    #[arg(long)]
    profile: bool,
}

impl ProfileOptions {
    /// The profile is shown when the result is dropped, so also after a budget has run out.
    pub fn start<'p>(&self, program: &'p Program) -> Option<Profiling<'p>> {
        self.profile.then(|| {
            program.start_profile();
            Profiling(program)
        })
    }
}

pub(super) struct Profiling<'p>(&'p Program);

impl Drop for Profiling<'_> {
    fn drop(&mut self) {
        console::say(&format!("{:>10} {:>11} {:>8}  rule", "ms", "tuples", "runs"));
        for (place, relation, cost) in self.0.costs() {
            let (ms, rule) =
                (cost.time.as_secs_f64() * 1e3, format!("{}:{} {relation}", place.file(), place.line()));
            console::say(&format!("{ms:>10.2} {:>11} {:>8}  {}", cost.tuples, cost.runs, printable(&rule)));
        }
    }
}
