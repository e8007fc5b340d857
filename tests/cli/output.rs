//! `-o`, closed pipes, failed writes and colour.

use std::fs;
use std::io::{self, Read};
use std::process::Stdio;

use crate::support::sandbox::{Run, Sandbox};

const QUERY: [&str; 3] = ["query", "nullable(a)", "list.cfg"];
const ROWS: &str = "a\nlist\n";

fn query_to(sandbox: &Sandbox, file: &str) -> Run {
    sandbox.run(&[&QUERY[..], &["-o", file]].concat())
}

#[test]
fn a_file_gets_what_standard_output_would() {
    let sandbox = Sandbox::new().with("g.cfg", "S -> x | U\n");
    for (command, status) in
        [(&QUERY[..], 0), (&["relations"], 0), (&["convert", "g.cfg"], 0), (&["check", "."], 1)]
    {
        sandbox.run(&[command, &["-o", "out"]].concat()).exits(status).prints("");
        sandbox.run(&[command, &["-o", "-"]].concat()).exits(status).prints(&sandbox.read("out"));
    }
}

#[test]
fn a_result_that_is_not_whole_leaves_the_file_alone() {
    let sandbox = Sandbox::new().with("out", "before");
    for file in ["out", "new"] {
        let run = sandbox.run(&["query", "nullable", "list.cfg", "missing.y", "--format", "csv", "-o", file]);
        run.exits(2).says("was not written");
        sandbox.run(&["convert", "missing.y", "-o", file]).exits(2);
    }
    assert_eq!(sandbox.read("out"), "before");
    assert_eq!(fs::read_dir(sandbox.path(".")).unwrap().count(), 2, "a file was left behind");
}

#[test]
fn a_verdict_of_unknown_is_whole() {
    let sandbox = Sandbox::new().with("mirror.cfg", "S -> a S a | b S b | ε");
    let search = ["ambiguity", "mirror.cfg", "--max-length", "99", "--max-size", "2000"];
    sandbox.run(&[&search[..], &["--format", "json", "-o", "out"]].concat()).exits(3);
    assert!(sandbox.read("out").contains(r#""verdict":"unknown""#));
}

#[test]
fn a_killed_process_leaves_no_file() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["check", "missing.y", "-", "-j", "1", "-o", "out"]);
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // Once it has complained of the first input, it has opened its output and waits for the second.
    child.stderr.take().unwrap().read_exact(&mut [0]).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(fs::read_dir(sandbox.path(".")).unwrap().count(), 1);
}

#[test]
fn standard_output_is_no_folder() {
    for command in [&["facts", "list.cfg"][..], &["batch", "list.cfg"], &["man"]] {
        Sandbox::new().run(&[command, &["-o", "-"]].concat()).exits(2).says("name a folder");
    }
}

#[test]
fn a_place_that_cannot_be_written_is_named() {
    let sandbox = Sandbox::new().with("folder/file", "");
    for place in ["folder", "nowhere/out"] {
        query_to(&sandbox, place).exits(2).says(&format!("cannot write to {place}: "));
    }
}

#[test]
fn a_closed_pipe_ends_quietly_and_keeps_the_verdict_of_check() {
    let sandbox = Sandbox::new().with("undefined.cfg", "S -> x | U\n");
    let commands =
        [(&QUERY[..], 0), (&["relations"], 0), (&["convert", "list.cfg"], 0), (&["check", "."], 1)];
    for (command, status) in commands {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let run = Run::from(sandbox.command(command).stdout(writer).output().unwrap()).exits(status);
        // Another test's child may hold the reading end for a moment, and then `check` gets to its summary.
        assert!(run.stderr.lines().all(|line| line.starts_with("checked ")), "{run:#?}");
    }
}

#[test]
fn colour_needs_a_terminal_or_force_and_yields_to_no_color() {
    let sandbox = Sandbox::new().with("g.cfg", "S -> x | U\n");
    let coloured = |variables: &[&str]| {
        let mut command = sandbox.command(&["check", "g.cfg", "missing.y"]);
        command.env_remove("NO_COLOR").envs(variables.iter().map(|name| (name, "1")));
        let run = Run::from(command.output().unwrap());
        [run.stdout, run.stderr].map(|text| text.contains('\u{1b}'))
    };
    assert_eq!(coloured(&[]), [false; 2]);
    assert_eq!(coloured(&["CLICOLOR_FORCE"]), [true; 2]);
    assert_eq!(coloured(&["CLICOLOR_FORCE", "NO_COLOR"]), [false; 2]);
}

#[cfg(unix)]
mod unix {
    use std::fs::{File, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_new_file_has_ordinary_permissions_and_an_old_one_keeps_its_own() {
        let sandbox = Sandbox::new().with("old", "");
        let mode = |name| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
        fs::set_permissions(sandbox.path("old"), Permissions::from_mode(0o640)).unwrap();
        query_to(&sandbox, "old").exits(0);
        query_to(&sandbox, "new").exits(0);
        assert_eq!((mode("old"), mode("new")), (0o640, mode("list.cfg")));
    }

    #[test]
    fn a_link_is_written_through() {
        let sandbox = Sandbox::new().with("folder/old", "before");
        for target in ["old", "new"] {
            let link = format!("folder/to-{target}");
            symlink(target, sandbox.path(&link)).unwrap();
            query_to(&sandbox, &link).exits(0);
            assert!(sandbox.path(&link).is_symlink());
            assert_eq!(sandbox.read(&format!("folder/{target}")), ROWS);
        }
    }

    #[test]
    fn a_descriptor_is_written_in_place() {
        let sandbox = Sandbox::new();
        query_to(&sandbox, "/dev/stdout").exits(0).prints(ROWS);
        for name in ["/dev/stdout", "/dev/fd/1"] {
            fs::write(sandbox.path("log"), "before\n").unwrap();
            let log = File::options().append(true).open(sandbox.path("log")).unwrap();
            Run::from(sandbox.command(&QUERY).args(["-o", name]).stdout(log).output().unwrap()).exits(0);
            assert_eq!(sandbox.read("log"), format!("before\n{ROWS}"));
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_disk_is_reported() {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let run = Run::from(Sandbox::new().command(&QUERY).stdout(full).output().unwrap());
        run.exits(2).says("cannot write to standard output");
    }
}
