//! Corpora to run on, and data sets read back as any reader would.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;

use parquet::file::reader::SerializedFileReader;
use parquet::record::Field;
use serde_json::{Value, json};

use crate::support::random::SmallGrammar;
use crate::support::sandbox::{Run, Sandbox};

pub const FORMATS: [&str; 3] = ["parquet", "csv", "jsonl"];

/// A sandbox with `count` random grammars under `in/`, every seventh of them malformed.
pub fn corpus(count: u64) -> Sandbox {
    (0..count).fold(Sandbox::new(), |sandbox, seed| sandbox.with(&name(seed), grammar(seed)))
}

pub fn name(seed: u64) -> String {
    format!("in/{}/{seed}.plain", seed % 3)
}

pub fn grammar(seed: u64) -> String {
    if seed % 7 == 6 { "S -> 'open".to_owned() } else { SmallGrammar::random(seed).to_grammar().to_string() }
}

impl Sandbox {
    /// Runs `batch` with `arguments`, which are split at blanks.
    pub fn batch(&self, arguments: &str) -> Run {
        self.run(&words(arguments))
    }

    /// The sorted rows of each table of a data set: lines of CSV, or else JSON. Each file must be whole.
    pub fn tables(&self, folder: &str) -> BTreeMap<String, Vec<String>> {
        let mut tables = BTreeMap::new();
        for table in fs::read_dir(self.path(folder)).into_iter().flatten().map(Result::unwrap) {
            let name = table.file_name().into_string().unwrap();
            if !name.starts_with('_') {
                let files = fs::read_dir(table.path()).unwrap();
                let mut rows: Vec<String> = files.flat_map(|it| rows_in(&it.unwrap().path())).collect();
                rows.sort();
                tables.insert(name, rows);
            }
        }
        tables
    }

    /// The rows of `grammars`, by path.
    pub fn grammars(&self, folder: &str) -> BTreeMap<String, Value> {
        let rows = self.tables(folder).remove("grammars").unwrap();
        let rows = rows.iter().map(|row| serde_json::from_str::<Value>(row).unwrap());
        rows.map(|row| (row["grammar"].as_str().unwrap().to_owned(), row)).collect()
    }
}

pub fn words(arguments: &str) -> Vec<&str> {
    ["batch"].into_iter().chain(arguments.split_whitespace()).collect()
}

fn rows_in(file: &Path) -> Vec<String> {
    if file.extension().unwrap() == "parquet" {
        let cell = |(name, field)| match field {
            Field::Int(number) => (name, json!(number)),
            Field::Str(text) => (name, json!(text)),
            Field::Null => (name, Value::Null),
            other => panic!("{other} is of an unexpected type"),
        };
        let rows = SerializedFileReader::new(File::open(file).unwrap()).unwrap().into_iter();
        let object = |cells: Vec<_>| Value::Object(cells.into_iter().map(cell).collect()).to_string();
        return rows.map(|row| object(row.unwrap().into_columns())).collect();
    }
    let text = fs::read_to_string(file).unwrap();
    assert!(text.is_empty() || text.ends_with('\n'), "{} is cut short", file.display());
    if file.extension().unwrap() == "csv" {
        assert!(text.starts_with("grammar"), "{} has no header", file.display());
        return text.lines().skip(1).map(str::to_owned).collect();
    }
    text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap().to_string()).collect()
}
