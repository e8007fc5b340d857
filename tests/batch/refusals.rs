//! What would mix two data sets, or harm other files, is refused.

use std::fs::{self, File};

use crate::support::sandbox::Sandbox;

#[test]
fn other_options_are_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.batch("list.cfg -o out").exits(0);
    let before = sandbox.tables("out");
    let options = ["--relations first", "--format csv", "--fingerprint", "--from plain", "--start item"];
    for option in options.into_iter().chain(["--timeout 5", "--max-size 99"]) {
        let flag = option.split(' ').next().unwrap();
        sandbox.batch(&format!("list.cfg -o out {option}")).exits(2).says("`out` was made with").says(flag);
    }
    sandbox.batch("list.cfg -o out --shard 1/2").exits(2).says("number of shards: 1, not 2");
    assert_eq!(sandbox.tables("out"), before);
}

#[test]
fn a_change_to_any_file_of_the_rules_is_refused() {
    let files = [
        ("r.dl", ".include \"more.dl\"\n"),
        ("more.dl", ".decl k(x: symbol)\n.input k\n"),
        ("k.facts", "a\n"),
    ];
    let sandbox = files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(name, text));
    let run = || sandbox.batch("list.cfg -o out --rules r.dl");
    for ((name, text), more) in files.into_iter().zip(["k(\"b\").", "k(\"b\").", "b\n"]) {
        run().exits(0);
        fs::write(sandbox.path(name), format!("{text}{more}")).unwrap();
        run().exits(2).says("other rules");
        fs::write(sandbox.path(name), text).unwrap();
    }
}

#[test]
fn a_second_writer_of_a_shard_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.batch("list.cfg -o out --shard 1/2").exits(0);
    let lock = File::open(sandbox.path("out/_grammalog/shard-00001/lock")).unwrap();
    lock.lock().unwrap();
    sandbox.batch("list.cfg -o out --shard 1/2").exits(2).says("another process is writing shard 1/2");
    sandbox.batch("list.cfg -o out --shard 0/2").exits(0);
    lock.unlock().unwrap();
    sandbox.batch("list.cfg -o out --shard 1/2").exits(0);
}

#[test]
fn bad_usage_touches_nothing() {
    let sandbox = Sandbox::new().with("mine/notes", "").with("r.dl", ".decl Grammars(x: symbol)");
    sandbox.batch("list.cfg -o mine").exits(2).says("not empty");
    assert_eq!(fs::read_dir(sandbox.path("mine")).unwrap().count(), 1);
    for (arguments, cause) in [
        ("list.cfg --relations nulable", "did you mean `nullable`"),
        ("list.cfg --rules r.dl", "clash with `grammars`"),
        ("list.cfg --shard 3/2", "expected I/N"),
        ("list.cfg --shard 0/0", "expected I/N"),
        ("--files-from none", "cannot read the list"),
        ("-", "--files-from -"),
    ] {
        sandbox.batch(&format!("{arguments} -o out")).exits(2).says(cause);
        assert!(!sandbox.path("out").exists());
    }
}
