//! A run that is cut short leaves only whole files, and the same command completes it.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::data::{FORMATS, corpus, grammar, name, words};
use crate::support::sandbox::Sandbox;

const OPTIONS: &str = "in --relations rhs,first --part-size 3";

fn assert_no_row_is_doubled(sandbox: &Sandbox) {
    assert!(sandbox.tables("out").values().all(|rows| rows.is_sorted_by(|a, b| a < b)));
}

#[test]
fn kill_and_resume_equals_an_undisturbed_run() {
    let sandbox = corpus(60);
    let command = format!("{OPTIONS} -o out");
    let mut random = fastrand::Rng::with_seed(2);
    for whole in ["first", "second"] {
        for _ in 0..6 {
            let books = sandbox.path("out/_grammalog/shard-00000");
            let changed = || books.metadata().and_then(|it| it.modified()).ok();
            let before = changed();
            let mut child = sandbox.command(&words(&command)).stderr(Stdio::null()).spawn().unwrap();
            while changed() == before && child.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_millis(1));
            }
            std::thread::sleep(Duration::from_micros(random.u64(..40_000)));
            child.kill().unwrap();
            child.wait().unwrap();
            assert_no_row_is_doubled(&sandbox);
        }
        sandbox.batch(&command).exits(0);
        sandbox.batch(&format!("{OPTIONS} -o {whole}")).exits(0);
        assert_eq!(sandbox.tables("out"), sandbox.tables(whole));
        (0..60).step_by(4).for_each(|it| fs::write(sandbox.path(&name(it)), grammar(it + 100)).unwrap());
    }
}

#[test]
fn a_commit_is_finished_and_a_draft_is_dropped() {
    // The part's files, in the order in which they are moved into place.
    let moves = [
        ("first.rows", "first/part-00000-000001.parquet"),
        ("rhs.rows", "rhs/part-00000-000001.parquet"),
        ("grammars.rows", "grammars/part-00000-000001.parquet"),
        ("ledger", "_grammalog/shard-00000/000001.ledger"),
    ];
    let sandbox = corpus(6);
    let run = || sandbox.batch(&format!("{OPTIONS} -o out")).exits(0);
    run();
    let whole = sandbox.tables("out");
    for (folder, moved, redone) in (0..=4).map(|moved| ("commit-1", moved, 0)).chain([("draft", 0, 3)]) {
        let folder = sandbox.path("out/_grammalog/shard-00000").join(folder);
        fs::create_dir(&folder).unwrap();
        for (from, to) in &moves[moved..] {
            fs::rename(sandbox.path("out").join(to), folder.join(from)).unwrap();
        }
        run().says(&format!("{redone} analysed"));
        assert!(sandbox.tables("out") == whole && !folder.exists());
    }
}

#[test]
fn a_write_that_fails_loses_nothing() {
    let long = format!("S -> {}\n", (0..900).map(|it| format!("t{it} ")).collect::<String>());
    let sandbox = corpus(9).with("in/1/long.plain", long);
    for format in FORMATS {
        let command = |out| format!("{OPTIONS} --format {format} -o {out}");
        // A limit on the size of a file makes writes fail as a full disk does.
        for blocks in [0, 1, 4, 8] {
            let limit = format!("trap '' XFSZ; ulimit -f {blocks}");
            sandbox.run_under(&limit, &words(&command("out"))).exits(2).says("cannot write to out");
            assert_no_row_is_doubled(&sandbox);
            assert!(!sandbox.path("out/_grammalog/shard-00000/done").exists());
        }
        sandbox.batch(&command("out")).exits(0);
        sandbox.batch(&command(format)).exits(0);
        assert_eq!(sandbox.tables("out"), sandbox.tables(format));
        fs::remove_dir_all(sandbox.path("out")).unwrap();
    }
}
