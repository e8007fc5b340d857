//! The command line. Commands only wire and print; what they share has a file each beside this one.

mod commands;
mod console;
mod destination;
mod inputs;
mod interrupt;
mod notation;
mod options;
mod output;
mod profile;
mod queries;
mod rows;
mod sentences;
mod status;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;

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
  1  no: an error finding, or a fact that does not hold
  2  bad input or usage
  3  a budget ran out before there was an answer";

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    Cli::parse().command.run().unwrap_or_else(|failure| failure.report()).into()
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::Cli;

    #[test]
    fn every_command_is_well_formed_and_shows_an_example() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands_mut() {
            let example = format!("  grammalog {}", command.get_name());
            assert!(command.render_help().to_string().contains(&example), "no line starts `{example}`");
        }
    }
}
