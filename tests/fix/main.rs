//! `fix`, `minimize --in-place` and the fixes that `check` offers, against the exact text and against the real tools.

mod antlr;
mod bytes;
mod corpus;
mod formats;
mod guards;
mod merges;
mod offers;
mod parsers;
#[path = "../support/mod.rs"]
mod support;

use support::sandbox::{Run, Sandbox};

const TIDY: &str = "\
/* A list of settings. */
%token NAME NUMBER LEGACY
%left '+'
%%
file  : keys '=' value    { set($1, $3); }
      | names ';'         { declare($1); }
      ;
keys  : NAME              { $$ = one($1); }   /* the same as names */
      | keys ',' NAME     { $$ = add($1, $3); }
      ;
names : NAME              { $$ = one($1); }
      | names ',' NAME    { $$ = add($1, $3); }
      ;
value : NUMBER | value '+' value { $$ = $1 + $3; } ;
old   : NUMBER NUMBER     { warn(); } ;
";

const TIDIED: &str = "\
/* A list of settings. */
%token NAME NUMBER
%left '+'
%%
file  : keys '=' value    { set($1, $3); }
      | keys ';'         { declare($1); }
      ;
keys  : NAME              { $$ = one($1); }   /* the same as names */
      | keys ',' NAME     { $$ = add($1, $3); }
      ;
value : NUMBER | value '+' value { $$ = $1 + $3; } ;
";

/// Runs `command` on `file`, which must turn from `before` into `after` and then stay so.
#[track_caller]
fn edits(command: &[&str], file: &str, before: &str, after: &str) -> Run {
    let (sandbox, arguments) = (Sandbox::new().with(file, before), [command, &[file]].concat());
    let run = sandbox.run(&arguments).exits(0).prints("");
    assert_eq!(sandbox.read(file), after, "{}", run.stderr);
    sandbox.run(&arguments).exits(0);
    assert_eq!(sandbox.read(file), after, "the second run");
    run
}

#[track_caller]
fn fixes(file: &str, before: &str, after: &str) -> Run {
    edits(&["fix"], file, before, after)
}

#[track_caller]
fn keeps(file: &str, text: &str) -> Run {
    fixes(file, text, text)
}

#[test]
fn unused_parts_go_and_equal_rules_merge_which_removes_a_conflict() {
    fixes("tidy.y", TIDY, TIDIED)
        .says("tidy.y:2: remove the token `LEGACY` (unused-token; unsafe: ")
        .says("tidy.y:11: merge `names` into `keys` (same-trees)\n")
        .says("tidy.y:15: remove the rule `old` (unreachable)\n")
        .says("`--allow unused-token` leaves out such edits");
    if support::tool("bison") {
        let sandbox = Sandbox::new().with("before.y", TIDY).with("after.y", TIDIED);
        let [before, after] = ["before.y", "after.y"].map(|it| support::bison::bison(&sandbox.path(it)));
        assert_eq!((before.1[2], after.0, after.1[1], after.1[2]), (1, true, 0, 0));
    }
}

#[test]
fn a_code_is_left_out_by_a_flag_the_configuration_or_a_comment() {
    let with_token = TIDIED.replace("NUMBER\n%left", "NUMBER LEGACY\n%left");
    edits(&["fix", "--allow", "unused-token"], "g.y", TIDY, &with_token);
    let sandbox = Sandbox::new().with("g.y", TIDY).with("grammalog.toml", "allow = ['unused-token']");
    sandbox.run(&["fix", "g.y"]).exits(0);
    assert_eq!(sandbox.read("g.y"), with_token);
    sandbox.run(&["fix", "g.y", "--allow", "unused-tokens"]).exits(2).says("`unused-token`");

    // What an allowed rule uses stays too.
    keeps("g.y", "%token A B\n%%\ns : A ;\nentry : part ; // grammalog: allow unreachable\npart : B ;\n");
    edits(
        &["fix", "--start", "s", "--start", "t"],
        "g.y",
        "%%\ns : 'a' ;\nt : 'b' ;\nu : 'c' ;\n",
        "%%\ns : 'a' ;\nt : 'b' ;\n",
    );
}

#[test]
fn a_folder_is_edited_file_by_file_and_other_formats_are_named() {
    let document = "# Grammar\n\n```abnf\ns = \"a\" / \"a\"\n```\n";
    let sandbox = Sandbox::new().with("d/a.y", TIDY).with("d/b.y", TIDIED).with("c.md", document);
    sandbox.run(&["convert", "d/a.y", "--to", "json", "-o", "d/c.json"]).exits(0);
    sandbox
        .run(&["fix", "d"])
        .exits(0)
        .says("note: a grammar in the format `json` cannot be edited")
        .says("made 3 edits in 1 of 2 grammars");
    assert_eq!(sandbox.read("d/a.y"), TIDIED);
    sandbox.run(&["fix", "c.md"]).exits(2).says("within a document cannot be edited");
    sandbox.run(&["minimize", "d/c.json", "--in-place"]).exits(2).says("cannot be edited");
}

#[test]
fn a_budget_that_runs_out_is_said_and_leaves_the_file_whole() {
    let sandbox = Sandbox::new().with("g.y", TIDY);
    sandbox.run(&["fix", "g.y", "--timeout", "0"]).exits(3).says("ran out");
    assert_eq!(sandbox.read("g.y"), TIDY);
}
