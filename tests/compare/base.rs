//! `compare --base`, on repositories that the tests make.

use std::process::Command;

use crate::support::sandbox::{Run, Sandbox};

fn git(sandbox: &Sandbox, arguments: &[&str]) {
    let mut command = Command::new("git");
    command.current_dir(sandbox.path("")).env("GIT_CONFIG_GLOBAL", "/dev/null").env_remove("GIT_DIR");
    command.args(["-c", "user.name=Test", "-c", "user.email=test@example.org"]).args(arguments);
    Run::from(command.output().unwrap()).exits(0);
}

fn committed(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(name, text));
    [&["init"][..], &["add", "."], &["commit", "-m", "First"]].iter().for_each(|it| git(&sandbox, it));
    sandbox
}

#[test]
fn the_revision_is_the_older_side() {
    let sandbox = committed(&[("a b/g.cfg", "s -> x")]);
    sandbox.run(&["compare", "a b/g.cfg", "--base", "HEAD", "--strict"]).exits(0);
    let sandbox = sandbox.with("a b/g.cfg", "s -> x | y");
    git(&sandbox, &["commit", "-am", "Second"]);
    let expected = "structure: subset. a b/g.cfg has every parse tree of HEAD~1:a b/g.cfg, and more.";
    sandbox.run(&["compare", "a b/g.cfg", "--base", "HEAD~1"]).exits(1).shows(expected);
    // From the file's folder, as in a hook of Git's.
    let mut command = sandbox.command(&["compare", "g.cfg", "--base", ":/First"]);
    command.current_dir(sandbox.path("a b")).env("GIT_DIR", sandbox.path(".git"));
    Run::from(command.output().unwrap()).exits(1).shows("structure: subset");
}

#[test]
fn the_other_files_come_from_the_revision_too() {
    let files = [
        ("g/P.g4", "parser grammar P; options { tokenVocab = L; } import Q; s : t ;"),
        ("g/Q.g4", "parser grammar Q;\nt : A | A A ;"),
        ("g/L.g4", "lexer grammar L;\nA : 'a' ;"),
        ("main.lark", "%import .sub.part.item\nstart: item\n"),
        ("sub/part.lark", "%import .deep.last\nitem: last\n"),
        ("sub/deep.lark", "last: \"x\"\n"),
        ("main.abnf", "s = t\n"),
        ("more.abnf", "t = \"1\"\n"),
    ];
    let sandbox = committed(&files)
        .with("g/Q.g4", "parser grammar Q;\nt : A ;")
        .with("g/L.g4", "lexer grammar L;\nA : 'b' ;")
        .with("sub/deep.lark", "last: \"y\"\n")
        .with("more.abnf", "t = \"2\"\n");
    let run =
        |arguments: &[&str]| sandbox.run(&[&["compare", "--base", "HEAD", "--all"], arguments].concat());
    run(&["g/P.g4"]).exits(1).shows("removed: t -> A A (HEAD:g/Q.g4:2)").shows("A : 'a' (HEAD:g/L.g4:2)");
    run(&["g/L.g4", "--strict"]).exits(1).shows("A : 'a' (HEAD:g/L.g4:2)");
    run(&["main.lark"]).exits(1).shows("(HEAD:sub/deep.lark:1)");
    run(&["main.abnf", "--with", "more.abnf"]).exits(1).shows("removed: t -> '1' (HEAD:more.abnf:1)");
}

#[test]
fn each_failure_says_its_cause() {
    let mut outside = Sandbox::new();
    let mut command = outside.command(&["compare", "list.cfg", "--base", "HEAD"]);
    command.env("GIT_CEILING_DIRECTORIES", outside.path("").parent().unwrap());
    Run::from(command.output().unwrap()).exits(2).says("needs a file in a Git repository");

    outside = committed(&[("old.cfg", "s -> x y z")]);
    git(&outside, &["mv", "old.cfg", "moved.cfg"]);
    let sandbox = outside.with("new.cfg", "s -> x");
    let fails = |file, base| sandbox.run(&["compare", file, base]).exits(2).prints("");
    fails("list.cfg", "--base=nowhere").says("has no revision `nowhere`");
    fails("list.cfg", "--base=HEAD..HEAD").says("has no revision");
    fails("new.cfg", "--base=HEAD").says("the file is new since `HEAD`");
    fails("moved.cfg", "--base=HEAD").says("renamed since `HEAD`, where it is `old.cfg`");
    fails("-", "--base=HEAD").says("name a file");
    for option in ["--base=--output=made", "--base=--all", "--base=-h"] {
        fails("list.cfg", option).says("has no revision `-");
    }
    assert!(!sandbox.path("made").exists());
    sandbox.run(&["compare", "list.cfg", "new.cfg", "--base", "HEAD"]).exits(2).says("cannot be used with");
}
