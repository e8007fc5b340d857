//! How many of Soufflé's own tests give their expected output under `grammalog run`.
//!
//! `GRAMMALOG_SOUFFLE_TESTS` names the folder `tests` of Soufflé's source. A program that `run` refuses as being
//! outside its language is counted apart.

mod support;

use std::collections::BTreeSet;
use std::path::Path;
use std::{env, fs};

use support::grammalog;

fn main() {
    let Some(tests) = env::var_os("GRAMMALOG_SOUFFLE_TESTS") else {
        return println!("skipped: GRAMMALOG_SOUFFLE_TESTS does not name the folder of Soufflé's tests");
    };
    let folders = ["evaluation", "example"]
        .into_iter()
        .flat_map(|it| fs::read_dir(Path::new(&tests).join(it)).unwrap());
    let (mut right, mut refused, mut wrong) = (0, 0, Vec::new());
    for folder in BTreeSet::from_iter(folders.map(|it| it.unwrap().path())) {
        let name = folder.file_name().unwrap().display().to_string();
        let program = folder.join(format!("{name}.dl"));
        if !program.exists() {
            continue;
        }
        let output = tempfile::tempdir().unwrap();
        let mut command = grammalog();
        command.arg("run").arg(program).arg("-F").arg(folder.join("facts")).arg("-D").arg(output.path());
        let run = command.args(["--timeout", "10"]).stdin(std::process::Stdio::null()).output().unwrap();
        let message = String::from_utf8_lossy(&run.stderr).lines().next().unwrap_or_default().to_owned();
        match run.status.code() {
            Some(0) if is_expected(&folder, output.path()) => right += 1,
            Some(0) => wrong.push(format!("{name}: its output differs")),
            Some(2) => {
                println!("refused {name}: {message}");
                refused += 1;
            }
            _ => wrong.push(format!("{name}: {message}")),
        }
    }
    wrong.iter().for_each(|it| println!("failed {it}"));
    println!(
        "\n{right} of {} programs give their expected output; {refused} more are refused",
        right + wrong.len()
    );
}

/// Whether each `.csv` file of a test is in `output`, with the same lines in any order.
fn is_expected(test: &Path, output: &Path) -> bool {
    let lines = |file: &Path| {
        fs::read(file)
            .ok()
            .map(|it| BTreeSet::from_iter(String::from_utf8_lossy(&it).lines().map(str::to_owned)))
    };
    let files = fs::read_dir(test).unwrap().map(|it| it.unwrap().path());
    let mut expected = files.filter(|it| it.extension().is_some_and(|it| it == "csv"));
    expected.all(|file| lines(&file) == lines(&output.join(file.file_name().unwrap())))
}
