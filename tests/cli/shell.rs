//! Completions, man pages and `--profile`.

use crate::support::sandbox::Sandbox;

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new().run(&["completions", shell]).exits(0).stdout;
        assert!(script.contains("fingerprint") && script.contains("max-size"), "{shell}");
    }
}

#[test]
fn there_is_a_man_page_for_each_command() {
    let sandbox = Sandbox::new();
    let main = sandbox.run(&["man"]).exits(0).stdout;
    sandbox.run(&["man", "-o", "man1"]).exits(0);
    assert!(main.contains(".TH grammalog 1") && main == sandbox.read("man1/grammalog.1"));
    assert!(sandbox.read("man1/grammalog-check.1").contains("deny"));
}

#[test]
fn a_profile_has_the_rules_that_ran_and_no_others() {
    let sandbox = Sandbox::new().with("n.dl", ".decl n(x: number)\nn(0).\nn(x + 1) :- n(x), x < 7.");
    let profile = sandbox.run(&["query", "n", "list.cfg", "--rules", "n.dl", "--profile"]).exits(0).stderr;
    let mut rows =
        Vec::from_iter(profile.lines().skip(1).map(|line| Vec::from_iter(line.split_whitespace().skip(1))));
    rows.sort();
    assert_eq!(rows, [["1", "1", "n.dl:2", "n"], ["7", "8", "n.dl:3", "n"]]);
}
