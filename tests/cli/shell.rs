//! Completions, man pages, the pre-commit hook and `--profile`.

use crate::support::examples;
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
    assert!(main.contains(".SH \"EXIT STATUS\""));
    let check = sandbox.read("man1/grammalog-check.1");
    assert!(check.contains("deny") && check.contains(".SH EXAMPLES"));
}

#[test]
fn the_pre_commit_hook_takes_the_files_of_every_format() {
    let hook = include_str!("../../.pre-commit-hooks.yaml");
    let pattern = hook.lines().find_map(|line| line.strip_prefix("  files: ")).unwrap();
    let files = regex::Regex::new(pattern.trim_matches('\'')).unwrap();
    // JSON is a grammar only under tree-sitter's name for it.
    for example in examples().iter().filter(|it| it.extension().unwrap() != "json") {
        assert!(files.is_match(example.to_str().unwrap()), "{example:?}");
    }
    assert!(files.is_match("src/grammar.json") && files.is_match("a.y++") && !files.is_match("package.json"));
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
