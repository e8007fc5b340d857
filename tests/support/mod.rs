//! What the test binaries share: the corpus with its expected counts, outside tools, small and random
//! grammars, and a folder to run the program in.

// Each test binary uses a different part of this module.
#![allow(dead_code)]

pub mod bison;
pub mod random;
pub mod reading;
pub mod sandbox;
pub mod tools;

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io, thread};

use grammalog::{Analysis, Budget, Format, Grammar, Rules};

/// A grammar in the compact notation, with `;` between its rules.
pub fn compact(text: &str) -> Grammar {
    Grammar::from_text(&text.replace(';', "\n"), Format::Compact).unwrap()
}

/// The built-in rules on `grammar`, with the default budget.
pub fn analyse(grammar: &Grammar) -> Analysis<'_> {
    Analysis::new(grammar, &Rules::builtin(), Budget::default())
}

/// The folder of real grammars: `GRAMMALOG_CORPUS`, or `../shared/corpus` beside the manifest.
/// Without it the calling test is skipped.
pub fn corpus() -> Option<PathBuf> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let folder = env::var_os("GRAMMALOG_CORPUS").map_or_else(beside, PathBuf::from);
    if !folder.is_dir() {
        skip(&format!("there is no corpus at {} (GRAMMALOG_CORPUS names another folder)", folder.display()));
        return None;
    }
    Some(folder)
}

/// The files in `examples/grammars`.
pub fn examples() -> Vec<PathBuf> {
    files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/grammars"))
}

/// The files under `folder`, in sorted order.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries =
        ignore::WalkBuilder::new(folder).standard_filters(false).sort_by_file_name(Ord::cmp).build();
    entries
        .map(|entry| entry.expect("the folder can be read").into_path())
        .filter(|it| it.is_file())
        .collect()
}

/// Whether the program `name` is on the `PATH`. Without it the calling test is skipped.
pub fn tool(name: &str) -> bool {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    let path = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&path).any(|folder| folder.join(&file).is_file());
    if !found {
        skip(&format!("`{name}` is not installed"));
    }
    found
}

/// Whether `python3` can import the module `name`. Without it the calling test is skipped.
pub fn python_module(name: &str) -> bool {
    let import = std::process::Command::new("python3").args(["-c", &format!("import {name}")]).output();
    let found = import.is_ok_and(|it| it.status.success());
    if !found {
        skip(&format!("Python's `{name}` is not installed"));
    }
    found
}

/// The complete jar of ANTLR 4.10 or later, which `ANTLR_JAR` names. Without it or Java the calling test is skipped.
pub fn antlr_jar() -> Option<PathBuf> {
    let jar = env::var_os("ANTLR_JAR").map(PathBuf::from).filter(|it| it.is_file());
    if jar.is_none() {
        skip("ANTLR_JAR does not name the jar of ANTLR");
    }
    jar.filter(|_| tool("javac"))
}

/// Says that the running test is skipped, or fails it under CI, where every test must run.
fn skip(reason: &str) {
    assert!(env::var_os("CI").is_none(), "CI may skip no test, but {reason}");
    // Not `eprintln!`, whose output the harness hides when a test passes.
    let _ = writeln!(io::stderr(), "skipped {}: {reason}", thread::current().name().unwrap_or("a test"));
}

/// A row of the corpus's `expected.tsv`.
pub struct Expected {
    /// The grammar's name within the corpus, such as `yacc/postgres.y`.
    pub file: String,
    /// Where the grammar is.
    pub path: PathBuf,
    cells: HashMap<String, String>,
}

impl Expected {
    /// The cell in `column`, unless it was not computed.
    pub fn cell(&self, column: &str) -> Option<&str> {
        let cell = self.cells.get(column).unwrap_or_else(|| panic!("expected.tsv has no column `{column}`"));
        Some(cell.as_str()).filter(|cell| !cell.is_empty())
    }

    /// The number in `column`, unless it was not computed.
    pub fn count(&self, column: &str) -> Option<usize> {
        self.cell(column).map(|cell| cell.parse().expect("the cell holds a count"))
    }
}

/// The rows of `expected.tsv` whose file starts with `prefix`; none when the corpus is absent.
pub fn expected(prefix: &str) -> Vec<Expected> {
    let Some(corpus) = corpus() else { return Vec::new() };
    let table = fs::read_to_string(corpus.join("expected.tsv")).expect("the corpus has an expected.tsv");
    let mut lines = table.lines();
    let header: Vec<&str> = lines.next().expect("expected.tsv has a header").split('\t').collect();
    let row = |line: &str| {
        let cells = line.split('\t').chain(std::iter::repeat(""));
        let cells: HashMap<_, _> =
            header.iter().zip(cells).map(|(column, cell)| (column.to_string(), cell.to_owned())).collect();
        Expected { file: cells["file"].clone(), path: corpus.join(&cells["file"]), cells }
    };
    let rows: Vec<_> = lines.filter(|line| line.starts_with(prefix)).map(row).collect();
    assert!(!rows.is_empty(), "no row of expected.tsv starts with `{prefix}`");
    rows
}
