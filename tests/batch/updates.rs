//! Later runs on the same folder.

use std::fs;

use crate::data::{FORMATS, corpus, grammar, name};
use crate::support::sandbox::Sandbox;

#[test]
fn after_random_edits_a_run_equals_a_fresh_one() {
    for format in FORMATS {
        let sandbox = corpus(18);
        let mut random = fastrand::Rng::with_seed(1);
        let run = |out: &str| {
            sandbox
                .batch(&format!("in -o {out} --relations rhs,nullable --part-size 4 --format {format}"))
                .exits(0)
        };
        for round in 0..5 {
            run("kept");
            run(&format!("fresh{round}"));
            assert_eq!(sandbox.tables("kept"), sandbox.tables(&format!("fresh{round}")), "{format} {round}");
            for _ in 0..8 {
                let path = sandbox.path(&name(random.u64(..24)));
                let _ = if random.bool() {
                    fs::remove_file(path)
                } else {
                    fs::write(path, grammar(random.u64(..)))
                };
            }
        }
    }
}

#[test]
fn only_changed_files_are_redone() {
    let sandbox = corpus(6);
    sandbox.batch("in -o out").exits(0).says("6 analysed, 0 unchanged, 0 dropped");
    let sandbox = sandbox.with(&name(0), grammar(0)).with(&name(1), "S -> x\n").with(&name(9), "S -> y\n");
    fs::remove_file(sandbox.path(&name(2))).unwrap();
    sandbox.batch("in -o out").exits(0).says("2 analysed, 4 unchanged, 1 dropped");
    assert_eq!(fs::read_dir(sandbox.path("out/grammars")).unwrap().count(), 1);
    sandbox.batch("ni -o out").exits(2).says("ni: ");
    sandbox.batch("in -o out -j 1 --part-size 2").exits(0).says("0 analysed, 6 unchanged, 0 dropped");
}

#[test]
fn an_import_that_appears_changes_or_goes_counts() {
    let antlr =
        ("P.g4", "grammar P; import Q; s : q ;", "Q.g4", ["grammar Q; q : 'a' ;", "grammar Q; q : 'b' ;"]);
    let lark = ("p.lark", "%import .middle.q\nstart: q\n", "last.lark", ["r: \"a\"\n", "r: \"b\"\n"]);
    for (root, text, import, versions) in [antlr, lark] {
        let sandbox = Sandbox::new().with(root, text).with("middle.lark", "%import .last.r\nq: r\n");
        let run = || sandbox.batch(&format!("{root} -o out --relations terminal")).exits(0);
        run();
        for (version, terminal) in versions.into_iter().zip(["'a'", "'b'"]) {
            fs::write(sandbox.path(import), version).unwrap();
            run().says("1 analysed");
            run().says("1 unchanged");
            assert!(sandbox.tables("out")["terminal"].concat().contains(terminal));
        }
        fs::remove_file(sandbox.path(import)).unwrap();
        run().says("1 analysed");
    }
}

#[test]
fn a_part_with_a_lost_or_damaged_file_is_redone() {
    let sandbox = corpus(12);
    let run = || sandbox.batch("in -o out --part-size 3").exits(0);
    run();
    let whole = sandbox.tables("out");
    fs::remove_file(sandbox.path("out/finding/part-00000-000000.parquet")).unwrap();
    fs::write(sandbox.path("out/grammars/part-00000-000001.parquet"), "PAR1").unwrap();
    fs::remove_file(sandbox.path("out/_grammalog/shard-00000/000002.ledger")).unwrap();
    run().says("9 analysed, 3 unchanged");
    assert_eq!(sandbox.tables("out"), whole);
}

#[test]
fn the_rows_of_another_release_are_made_again() {
    let sandbox = Sandbox::new();
    sandbox.batch("list.cfg -o out --relations first").exits(0);
    let before = sandbox.tables("out");
    for file in fs::read_dir(sandbox.path("out/_grammalog/shard-00000")).unwrap().map(|it| it.unwrap().path())
    {
        if file.extension().is_some_and(|it| it == "ledger") {
            fs::write(&file, fs::read_to_string(&file).unwrap().replace(env!("CARGO_PKG_VERSION"), "0.0.0"))
                .unwrap();
        }
    }
    sandbox.batch("list.cfg -o out --relations first").exits(0).says("1 analysed, 0 unchanged");
    assert_eq!(sandbox.tables("out"), before);
}
