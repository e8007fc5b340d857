//! A temporary folder to run the program in.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

/// A sound grammar, which every sandbox has as `list.cfg`.
pub const LIST: &str = "list -> item list | ε\nitem -> NAME | '(' list ')'\n";

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(TempDir::new().unwrap()).with("list.cfg", LIST)
    }

    /// Adds a file, and the folders that it is in.
    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Sandbox {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_grammalog"));
        command.args(arguments).current_dir(&self.0).env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe("", arguments)
    }

    /// Runs the program after a command of the shell, such as `ulimit`.
    pub fn run_under(&self, setting: &str, arguments: &[&str]) -> Run {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{setting}; exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_grammalog")]);
        shell.args(arguments).current_dir(&self.0).output().unwrap().into()
    }

    /// Runs the program with `input` on its standard input.
    pub fn pipe(&self, input: &str, arguments: &[&str]) -> Run {
        assert_cmd::Command::from_std(self.command(arguments)).write_stdin(input).output().unwrap().into()
    }
}

/// What a run of the program left behind.
#[derive(Debug)]
pub struct Run {
    status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    /// The exit status and standard output.
    #[track_caller]
    pub fn outcome(self) -> (i32, String) {
        (self.status.expect("no signal has ended the program"), self.stdout)
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Run {
        assert_eq!(self.status, Some(status), "{self:#?}");
        self
    }

    /// Standard output is exactly `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Run {
        assert_eq!(self.stdout, text, "{self:#?}");
        self
    }

    /// Standard error has `text` in it.
    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(self.stderr.contains(text), "nothing says `{text}`: {self:#?}");
        self
    }

    /// Standard output has `text` in it.
    #[track_caller]
    pub fn shows(self, text: &str) -> Run {
        assert!(self.stdout.contains(text), "{text} is not in {self:#?}");
        self
    }

    /// Standard output as JSON Lines.
    pub fn json_lines(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
