//! A file that passes its budget, or that kills the process, gets a row and stops no other.

use std::fs;

use crate::data::corpus;
use crate::support::sandbox::Sandbox;

/// A forgotten join, which is harmless on a small grammar.
const PAIRS: &str = ".decl pair(i: number, x: symbol, j: number, y: symbol)\n\
    pair(i, x, j, y) :- rhs(_, i, x), rhs(_, j, y).";

/// A corpus of twelve small files, with grammars of so many `symbols` at these `paths` among them.
fn corpus_with(paths: &[&str], symbols: usize) -> Sandbox {
    let long = format!("S -> {}\n", String::from_iter((0..symbols).map(|it| format!("t{it} "))));
    paths.iter().fold(corpus(12).with("pairs.dl", PAIRS), |sandbox, path| sandbox.with(path, &long))
}

#[test]
fn a_file_past_its_memory_has_the_status_limit() {
    let huge = format!("S -> a\n{}", "# padding\n".repeat(2_000_000));
    let sandbox = corpus_with(&["in/1/long.plain"], 3000).with("in/huge.plain", huge);
    let run = || sandbox.batch("in -o out --rules pairs.dl --max-memory 16M").exits(0);
    run().says("14 files (11 ok, 1 error, 2 limit)");
    let rows = sandbox.grammars("out");
    for file in ["in/1/long.plain", "in/huge.plain"] {
        assert!(rows[file]["error"].as_str().unwrap().contains("16 MiB of memory"), "{}", rows[file]);
        assert!(rows[file]["sha256"].is_string());
    }
    run().says("0 analysed");
}

#[test]
fn a_larger_budget_redoes_just_the_rows_that_ran_out() {
    let sandbox = corpus_with(&["in/1/long.plain"], 500);
    let run = |options: &str| sandbox.batch(&format!("in --rules pairs.dl --format csv {options}"));
    run("-o whole").exits(0);
    for (name, least, more) in [("max-size", "20000", "30000"), ("max-memory", "5M", "6M")] {
        run(&format!("-o {name} --{name} {least}")).exits(0).says("1 limit");
        run(&format!("-o {name} --{name} {more}")).exits(0).says("1 limit); 1 analysed");
        run(&format!("-o {name} --{name} {more}")).exits(0).says("0 analysed");
        run(&format!("-o {name} --{name} {least}")).exits(0).says("0 analysed");
        run(&format!("-o {name}")).exits(0).says("12 ok, 1 error); 1 analysed");
        assert!(sandbox.tables(name) == sandbox.tables("whole"));
    }
    run("-o time --timeout 0").exits(0).says("1 error, 12 timeout");
    run("-o time --timeout inf").exits(0).says("12 ok, 1 error); 12 analysed");
    assert!(sandbox.tables("time") == sandbox.tables("whole"));
}

#[test]
fn a_row_whose_ledger_names_no_budget_is_redone() {
    let sandbox = Sandbox::new();
    sandbox.batch("list.cfg -o out --timeout 0").exits(0).says("1 timeout");
    let path = sandbox.path("out/_grammalog/shard-00000/000000.ledger");
    let mut ledger: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    ledger["entries"][0].as_object_mut().unwrap().remove("exhausted").unwrap();
    fs::write(path, ledger.to_string()).unwrap();
    sandbox.batch("list.cfg -o out").exits(0).says("(1 ok); 1 analysed");
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_follows_the_limit_of_the_process() {
    let sandbox = corpus_with(&["in/1/long.plain"], 5000);
    let command = crate::data::words("in -o out --rules pairs.dl -j 2");
    sandbox.run_under("ulimit -d 150000", &command).exits(0).says("13 files (11 ok, 1 error, 1 limit)");
}

#[cfg(target_os = "linux")]
#[test]
fn the_next_run_finds_every_file_that_ends_the_process() {
    let fatal = ["in/1/long.plain", "in/2/3.long.plain"];
    let sandbox = corpus_with(&fatal, 5000);
    for (format, jobs) in [("parquet", 2), ("csv", 1)] {
        let options = format!("in --rules pairs.dl --format {format} -j {jobs} --part-size 4");
        let command = format!("{options} -o {format} --max-memory inf");
        let run = || sandbox.run_under("ulimit -d 100000", &crate::data::words(&command));
        run().exits(3).says("memory").says("--> in/");
        run().exits(0).says("14 files (11 ok, 1 error, 2 limit)");
        run().exits(0).says("0 analysed");

        sandbox.batch(&format!("{options} -o {format}-tame --max-memory 16M")).exits(0);
        let [mut tables, mut tame] = [format, &format!("{format}-tame")].map(|it| sandbox.tables(it));
        for tables in [&mut tables, &mut tame] {
            tables.get_mut("grammars").unwrap().retain(|row| !row.contains("long.plain"));
        }
        assert_eq!(tables, tame);
    }
    assert!(fatal.iter().all(|&file| sandbox.grammars("parquet")[file]["status"] == "limit"));
}
