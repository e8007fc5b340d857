//! `grammalog completions` and `grammalog man`: what a shell needs to know about the program.

use std::path::PathBuf;

use clap::CommandFactory;

use crate::cli::Cli;
use crate::cli::output::{Output, write_files};
use crate::cli::status::{Outcome, Status};

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog completions bash > ~/.local/share/bash-completion/completions/grammalog
  grammalog completions fish > ~/.config/fish/completions/grammalog.fish")]
pub(crate) struct Completions {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

impl Completions {
    pub(super) fn run(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "grammalog", &mut script);
        Output::stdout().write(&script).map(|()| Status::Yes)
    }
}

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog man | man -l -
  grammalog man -o ~/.local/share/man/man1")]
pub(crate) struct Man {
    /// Write grammalog.1 and a page for each command to this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Man {
    pub(super) fn run(self) -> Outcome {
        let mut program = Cli::command().disable_help_subcommand(true);
        program.build();
        let page = |command: &clap::Command| {
            let (man, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
            man.render(&mut text).expect("a vector takes any bytes");
            (PathBuf::from(man.get_filename()), [String::from_utf8_lossy(&text).into_owned()])
        };
        match &self.output {
            Some(folder) => write_files(folder, program.get_subcommands().chain([&program]).map(page)),
            None => Output::stdout().write(page(&program).1[0].as_bytes()).map(|()| Status::Yes),
        }
    }
}
