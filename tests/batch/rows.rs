//! What one run writes.

use serde_json::json;

use crate::data::corpus;
use crate::support::sandbox::{LIST, Sandbox};

#[test]
fn the_rows_are_those_of_query_in_each_format_and_for_any_number_of_jobs() {
    let sandbox = corpus(30);
    for (format, jobs) in [("parquet", 1), ("parquet", 2), ("jsonl", 3), ("csv", 2)] {
        let out = format!("{format}{jobs}");
        let options = format!("--relations rhs,useless --part-size 8 --format {format} -j {jobs}");
        sandbox
            .batch(&format!("in -o {out} {options}"))
            .exits(0)
            .prints("")
            .says("30 files (26 ok, 4 error)");
        for relation in ["rhs", "useless"] {
            let query = |format| sandbox.run(&["query", relation, "in", "--format", format]);
            let mut rows: Vec<String> = match format {
                "csv" => query("csv").stdout.lines().skip(1).map(str::to_owned).collect(),
                _ => query("jsonl").json_lines().iter().map(ToString::to_string).collect(),
            };
            rows.sort();
            assert!(rows.len() > 10);
            assert_eq!(sandbox.tables(&out)[relation], rows, "{out}");
        }
    }
    assert_eq!(sandbox.tables("parquet1"), sandbox.tables("parquet2"));
    assert_eq!(sandbox.tables("parquet1"), sandbox.tables("jsonl3"));
}

#[test]
fn a_grammar_has_its_hash_sizes_findings_and_fingerprint() {
    let sandbox =
        Sandbox::new().with("g.gbnf", "root ::= \"a\"* x\nx ::= \"b\"\ny ::= z\n").with("abc.y", "abc");
    sandbox.batch("g.gbnf abc.y -o out --fingerprint").exits(0);
    let rows = sandbox.grammars("out");
    let findings = sandbox.run(&["check", "g.gbnf", "--format", "jsonl"]).json_lines();
    let count = |severity| findings.iter().filter(|it| it["severity"] == severity).count();
    let expected = json!({
        "format": "gbnf", "status": "ok", "error": null, "bytes": 34, "nonterminals": 4, "helpers": 1,
        "terminals": 2, "productions": 5, "errors": count("error"), "warnings": count("warning"),
        "fingerprint": sandbox.run(&["fingerprint", "g.gbnf"]).stdout.trim(),
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&rows["g.gbnf"][key], value, "{key}"));
    // The test vector of FIPS 180.
    assert_eq!(rows["abc.y"]["sha256"], "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    assert_eq!(rows["abc.y"]["format"], "yacc");
}

#[test]
fn concurrent_shards_together_equal_one_run() {
    let sandbox = corpus(40);
    sandbox.batch("in -o whole --relations first").exits(0);
    std::thread::scope(|scope| {
        for shard in 1..=3 {
            let sandbox = &sandbox;
            scope.spawn(move || {
                sandbox.batch(&format!("in -o split --relations first --shard {shard}/3")).exits(0)
            });
        }
    });
    assert_eq!(sandbox.tables("split"), sandbox.tables("whole"));
    // The share of a shard is stored, so it must never change.
    sandbox.batch("in -o split --relations first --shard 0/3").exits(0).says("0 analysed, 13 unchanged");
}

#[test]
fn a_file_counts_once_and_the_output_is_not_input() {
    let sandbox = corpus(3);
    let absolute = sandbox.path("in/1").display().to_string();
    for (list, unchanged) in
        [("in/0/0.plain\r\n\nin/2/../0\n", 0), ("in/0/0.plain\0in/out/_grammalog/lock\0", 3)]
    {
        let arguments = ["batch", "in", "./in/", &absolute, "--files-from", "-", "-o", "in/out"];
        sandbox.pipe(list, &arguments).exits(0).says("3 files").says(&format!("{unchanged} unchanged"));
        assert!(sandbox.grammars("in/out").keys().eq(["in/0/0.plain", "in/1/1.plain", "in/2/2.plain"]));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn each_kind_of_bad_file_becomes_a_row() {
    use std::os::unix::ffi::OsStrExt;

    let sandbox = Sandbox::new().with("in/syntax.y", "%%\ns: {").with("in/L.g4", "lexer grammar L; A: 'a';");
    std::os::unix::fs::symlink("loop.y", sandbox.path("in/loop.y")).unwrap();
    std::os::unix::fs::symlink(".", sandbox.path("in/here")).unwrap();
    std::fs::File::create(sandbox.path("in/huge.y")).unwrap().set_len(1 << 28).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(sandbox.path("pipe.y")).status().unwrap().success());
    for name in [b"\xfe.cfg", b"\xff.cfg"] {
        std::fs::write(sandbox.path("in").join(std::ffi::OsStr::from_bytes(name)), LIST).unwrap();
    }
    let run = sandbox.batch("in pipe.y missing.y -o out").exits(0);
    assert_eq!(
        run.stderr,
        "out: 8 files (2 ok, 1 skipped, 4 error, 1 limit); 8 analysed, 0 unchanged, 0 dropped\n"
    );
    let rows = sandbox.grammars("out");
    for (file, status, cause) in [
        ("in/syntax.y", "error", "in/syntax.y:2:4"),
        ("in/L.g4", "skipped", "lexer grammar"),
        ("in/loop.y", "error", "os error 40"),
        ("in/huge.y", "limit", "128 MiB"),
        ("pipe.y", "error", "not a regular file"),
        ("missing.y", "error", "os error 2"),
        ("in/\\xfe.cfg", "ok", "null"),
    ] {
        assert!(
            rows[file]["status"] == status && rows[file]["error"].to_string().contains(cause),
            "{}",
            rows[file]
        );
    }
    sandbox.batch("in pipe.y missing.y -o out").exits(0).says("8 unchanged");
}

#[test]
fn a_grammar_whose_budget_runs_out_has_no_other_rows() {
    let rules = ".decl n(x: number)\nn(0) :- terminal(\"NAME\").\nn(x + 1) :- n(x).";
    let sandbox = Sandbox::new().with("endless.dl", rules).with("g.cfg", "one -> x\n");
    for (limit, status) in [("--timeout 0.01", "timeout"), ("--max-size 5000", "limit")] {
        sandbox
            .batch(&format!("list.cfg g.cfg --rules endless.dl --relations n,start -o {status} {limit}"))
            .exits(0);
        let row = &sandbox.grammars(status)["list.cfg"];
        assert_eq!((&row["status"], &row["productions"]), (&json!(status), &json!(4)));
        assert!(sandbox.tables(status)["start"].iter().all(|row| row.contains("g.cfg")));
    }
    assert_eq!(sandbox.grammars("limit")["g.cfg"]["status"], "ok");
}

#[test]
fn users_relations_are_written_and_formulas_are_neutralised() {
    let rules = ".decl r(Grammar: symbol, n: number)\n.output r\nr(\"=1+1\", -1).\n.decl step(x: symbol)";
    let sandbox = Sandbox::new().with("r.dl", rules);
    for (out, flag, cell) in [("safe", "", "'=1+1"), ("raw", "--raw", "=1+1")] {
        sandbox.batch(&format!("list.cfg --rules r.dl --format csv -o {out} {flag}")).exits(0);
        assert!(sandbox.tables(out).keys().eq(["finding", "grammars", "r"]));
        let text = sandbox.read(&format!("{out}/r/part-00000-000000.csv"));
        assert_eq!(text, format!("grammar,Grammar_,n\nlist.cfg,{cell},-1\n"));
    }
}

#[test]
fn many_rows_survive_row_groups_and_a_replacement() {
    let rules = ".decl n(x: number, t: symbol)\nn(x, to_string(x)) :- d(a), d(b), x = a * 250 + b.
                 .decl d(x: number)\nd(0).\nd(x + 1) :- d(x), x < 249.";
    let sandbox = Sandbox::new().with("n.dl", rules).with("a.cfg", LIST);
    sandbox.batch("a.cfg list.cfg --rules n.dl --relations n -o out").exits(0);
    sandbox.batch("list.cfg --rules n.dl --relations n -o out").exits(0).says("1 dropped");
    let row = |x| format!(r#"{{"grammar":"list.cfg","t":"{x}","x":{x}}}"#);
    let mut rows: Vec<String> = (0..62_500).map(row).collect();
    rows.sort();
    assert!(sandbox.tables("out")["n"] == rows);
}

#[test]
fn findings_have_the_places_that_check_shows() {
    let sandbox = corpus(30).with("r.dl", r#"finding("odd", "note", "no symbol", "it has no place")."#);
    let check = sandbox.run(&["check", "in", "--rules", "r.dl", "--format", "jsonl"]).json_lines();
    for format in ["parquet", "jsonl"] {
        sandbox.batch(&format!("in --rules r.dl -o {format} --format {format}")).exits(0);
        let rows = &sandbox.tables(format)["finding"];
        for row in rows.iter().map(|it| serde_json::from_str::<serde_json::Value>(it).unwrap()) {
            let shown = check
                .iter()
                .find(|it| it["file"] == row["grammar"] && it["message"] == row["message"])
                .unwrap();
            assert_eq!((&row["line"], &row["column"]), (&shown["line"], &shown["column"]), "{row}");
            assert_eq!(row["line"].is_null(), row["code"] == "odd", "{row}");
        }
        assert!(rows.len() > 40);
    }
}
