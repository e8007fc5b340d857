//! What the first release stored opens unchanged. `tests/released/README.md` says how the files were made.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::files_in;
use crate::support::sandbox::Sandbox;

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

/// A folder with a copy of all the stored files.
fn sandbox() -> Sandbox {
    let root = released("");
    files_in(&root).iter().fold(Sandbox::new(), |sandbox, path| {
        sandbox.with(path.strip_prefix(&root).unwrap().to_str().unwrap(), fs::read(path).unwrap())
    })
}

#[test]
fn fingerprints_and_json_give_the_stored_answers() {
    let (sandbox, answers) = (sandbox(), fs::read_to_string(released("answers.txt")).unwrap());
    let runs = Vec::from_iter(answers.split("$ grammalog ").skip(1).map(|it| it.split_once('\n').unwrap()));
    assert!(runs.len() > 30);
    for (command, output) in runs {
        sandbox.run(&Vec::from_iter(command.split(' '))).prints(output);
    }
}

#[test]
fn json_loses_nothing_when_it_is_stored_again() {
    for path in files_in(&released("json")) {
        let old: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let run = Sandbox::new().run(&["convert", path.to_str().unwrap(), "--to", "json"]).exits(0);
        let new: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        old.as_object()
            .unwrap()
            .iter()
            .for_each(|(key, field)| assert_eq!(&new[key], field, "{}", path.display()));
    }
}

#[test]
fn a_data_set_is_taken_up_and_keeps_its_rows() {
    let sandbox = sandbox();
    let rows = |table: &str| {
        let text = String::from_iter(
            files_in(&sandbox.path("data").join(table)).iter().map(|it| fs::read_to_string(it).unwrap()),
        );
        let mut rows = Vec::from_iter(text.lines().map(str::to_owned));
        rows.sort_unstable();
        rows
    };
    let tables = ["grammars", "finding", "production", "rhs"];
    let before = tables.map(rows);
    assert!(before.iter().all(|rows| !rows.is_empty()));
    let options = ["--fingerprint", "--format", "jsonl", "--relations", "finding,production,rhs"];
    sandbox.run(&[&["batch", "grammars", "-o", "data"], &options[..]].concat()).exits(0).says("6 ok");
    assert_eq!(tables.map(rows), before);
}
