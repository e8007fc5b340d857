//! DuckDB reads what is written, and runs the SQL in the docs.

use std::process::Command;

use serde_json::{Value, json};

use crate::data::corpus;
use crate::support::sandbox::{LIST, Run, Sandbox};
use crate::support::{examples, python_module};

/// The rows of each of the `queries`.
fn ask(sandbox: &Sandbox, queries: &[&str]) -> Vec<Value> {
    let script = "import duckdb, json, sys
for query in sys.argv[1:]: print(json.dumps(duckdb.execute(query).fetchall()))";
    let output =
        Command::new("python3").args(["-c", script]).args(queries).current_dir(sandbox.path("")).output();
    Run::from(output.unwrap()).exits(0).json_lines()
}

#[test]
fn a_glob_reads_each_table_in_each_format() {
    if !python_module("duckdb") {
        return;
    }
    let sandbox = corpus(20).with("none.dl", ".decl none(n: number, s: symbol)");
    for format in ["parquet", "csv", "jsonl"] {
        let options = "--rules none.dl --relations rhs,none --part-size 6";
        sandbox.batch(&format!("in {options} --format {format} -o {format}")).exits(0);
    }
    let answers = ask(
        &sandbox,
        &[
            "SELECT to_json(t) FROM 'parquet/rhs/*.parquet' t",
            "SELECT to_json(t) FROM 'jsonl/rhs/*.jsonl' t",
            "SELECT to_json(t) FROM 'csv/rhs/*.csv' t",
            "SELECT to_json(t) FROM 'parquet/grammars/*.parquet' t",
            "SELECT column_name, column_type FROM (DESCRIBE FROM 'parquet/none/*.parquet')",
        ],
    );
    let tables = sandbox.tables("jsonl");
    for (answer, table) in answers.iter().zip(["rhs", "rhs", "rhs", "grammars"]) {
        let object =
            |row: &Value| serde_json::from_str::<Value>(row[0].as_str().unwrap()).unwrap().to_string();
        let mut rows: Vec<String> = answer.as_array().unwrap().iter().map(object).collect();
        rows.sort();
        assert_eq!(rows, tables[table]);
    }
    assert_eq!(answers[4], json!([["grammar", "VARCHAR"], ["n", "INTEGER"], ["s", "VARCHAR"]]));
}

#[test]
fn each_query_in_the_docs_has_rows() {
    if !python_module("duckdb") {
        return;
    }
    let sandbox = Sandbox::new().with("twin.cfg", LIST.replace("item", "entry")).with("bad.y", "%%\ns: {");
    let examples = examples()[0].parent().unwrap().display().to_string();
    let options = ["-o", "data", "--relations", "finding,left_recursive,production", "--fingerprint"];
    sandbox.run(&[&["batch", ".", &examples], &options[..]].concat()).exits(0);
    let blocks = include_str!("../../docs/batch.md").split("```sql\n").skip(1);
    let queries = blocks.flat_map(|block| block.split("\n```").next().unwrap().split_terminator(';'));
    let answers = ask(&sandbox, &queries.collect::<Vec<_>>());
    assert!(answers.len() >= 4 && answers.iter().all(|rows| *rows != json!([])), "{answers:?}");
}

#[test]
fn a_set_is_a_list_also_when_its_row_is_carried_over() {
    if !python_module("duckdb") {
        return;
    }
    let rules = ".decl r(a: symbol, ts: set<symbol>, ps: set<number>)
        r(a, ts, ps) :- nonterminal(a), ts = set t : first(a, t), ps = set p : { production(p, a, n), n > 0 }.";
    let mut sandbox = Sandbox::new().with("r.dl", rules).with("in/a.cfg", "S -> y E | x\nE -> ε\n");
    for text in ["S -> q\n", "S -> z\n"] {
        sandbox = sandbox.with("in/b.cfg", text);
        for format in ["parquet", "jsonl"] {
            sandbox.batch(&format!("in --rules r.dl --format {format} -o {format}")).exits(0);
        }
    }
    let queries =
        ["parquet", "jsonl"].map(|it| format!("SELECT a, ts, ps FROM '{it}/r/*.{it}' ORDER BY grammar, a"));
    let expected = json!([["E", [], []], ["S", ["x", "y"], [0, 1]], ["S", ["z"], [0]]]);
    assert_eq!(ask(&sandbox, &[&queries[0], &queries[1]]), [expected.clone(), expected]);
}
