//! The command line. Commands only wire and print; what they share has a file each beside this one.

mod commands;
mod config;
mod console;
mod destination;
mod edits;
mod inputs;
mod interrupt;
mod levels;
mod notation;
mod options;
mod output;
mod precedence;
mod profile;
mod queries;
mod rows;
mod rule_files;
mod sentences;
mod status;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::budget::Account;
pub use crate::budget::CountingAllocator;
use commands::Command;

use crate::parallel;

/// Lint, query, rewrite, compare and minimise context-free grammars, with analyses written in Datalog
#[derive(Parser)]
#[command(name = "grammalog", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  grammalog check parser.y
  grammalog query 'first(\"expr\", t)' parser.y

Exit status:
  0  yes, or done
  1  no: an error finding, a fact that does not hold, grammars that differ, no parse, an ambiguity
  2  bad input or usage
  3  a budget ran out before there was an answer";

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    CountingAllocator::keep_freed_memory();
    let mut definition = Cli::command();
    // Defining all the commands takes longer than checking a small grammar, and only their list needs it.
    if std::env::args_os().nth(1).is_none_or(|first| definition.find_subcommand(first).is_none()) {
        definition.build();
    }
    let matches = definition.get_matches();
    let jobs = matches.subcommand().and_then(|(_, it)| it.try_get_one("jobs").ok()?);
    jobs.copied().into_iter().for_each(parallel::set_threads);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    Account::open().enter(|| cli.command.run()).unwrap_or_else(|failure| failure.report()).into()
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::Cli;

    #[test]
    fn every_command_is_well_formed_and_shows_an_example() {
        Cli::command().debug_assert();
        let mut definition = Cli::command();
        definition.build();
        for command in definition.get_subcommands_mut().filter(|it| it.get_name() != "help") {
            let example = format!("  grammalog {}", command.get_name());
            assert!(command.render_help().to_string().contains(&example), "no line starts `{example}`");
        }
    }
}
