//! `grammalog completions` and `grammalog man`: what a shell needs to know about the program.

use std::path::PathBuf;

use clap::CommandFactory;

use crate::cli::Cli;
use crate::cli::options::folder;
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
    #[arg(short, long, value_name = "DIR", value_parser = folder())]
    output: Option<PathBuf>,
}

impl Man {
    pub(super) fn run(self) -> Outcome {
        let mut program = Cli::command().disable_help_subcommand(true);
        program.build();
        let Some(folder) = &self.output else {
            return Output::stdout().write(page(&program).as_bytes()).map(|()| Status::Yes);
        };
        let file = |command: &clap::Command| {
            let name = command.get_display_name().unwrap_or(command.get_name());
            (PathBuf::from(format!("{name}.1")), [page(command)])
        };
        write_files(folder, program.get_subcommands().chain([&program]).map(file))
    }
}

fn page(command: &clap::Command) -> String {
    let man = clap_mangen::Man::new(command.clone()).source(concat!("grammalog ", env!("CARGO_PKG_VERSION")));
    let mut text = Vec::new();
    man.render(&mut text).expect("a vector takes any bytes");
    // What follows the options in `--help` comes as one section, with the help's own headings in it.
    String::from_utf8_lossy(&text)
        .replace(".SH EXTRA\nExamples:", ".SH EXAMPLES")
        .replace("\n\nExit status:", "\n.SH \"EXIT STATUS\"")
}
