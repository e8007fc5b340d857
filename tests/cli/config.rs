//! `grammalog.toml`.

use crate::support::sandbox::{Run, Sandbox};

/// It has a cycle, and two unreachable rules.
const FAULTY: &str = "s -> s | x\na -> y\nb -> z\n";

fn configured(toml: &str) -> Sandbox {
    Sandbox::new().with("grammalog.toml", toml).with("g.plain", FAULTY)
}

fn check(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    sandbox.run(&[&["check", "--format", "jsonl"], arguments].concat())
}

/// Each finding's `keys`, with spaces between them.
fn fields(run: &Run, keys: &[&str]) -> Vec<String> {
    let brief =
        |it: &serde_json::Value| Vec::from_iter(keys.iter().map(|key| it[key].as_str().unwrap())).join(" ");
    run.json_lines().iter().map(brief).collect()
}

#[test]
fn later_sections_override_earlier_ones_and_flags_override_both() {
    let sandbox = configured(
        "deny = 'warnings'\n[files.'g.*']\nallow = ['cycle', 'unreachable']\n[files.'*.plain']\ndeny = ['unreachable']\nallow-for.unreachable = ['b']\n",
    );
    let cases: [(&[&str], &[&str], &str); 5] = [
        (&[], &["error a"], "1 error (2 settled)"),
        (&["--allow", "unreachable"], &[], "no findings (2 settled)"),
        (&["--deny", "cycle,unreachable"], &["error s", "error a"], "2 errors (1 settled)"),
        (&["--deny", "warnings"], &["error a"], "1 error (2 settled)"),
        (&["--no-config"], &["warning s", "warning a", "warning b"], "3 warnings\n"),
    ];
    for (flags, expected, summary) in cases {
        let run = check(&sandbox, &[&["g.plain"], flags].concat()).says(summary);
        assert_eq!(fields(&run, &["severity", "symbol"]), expected, "{flags:?}");
    }
}

#[test]
fn globs_match_as_in_gitignore_and_the_nearest_file_counts() {
    let toml = ["/top.plain", "any.plain", "dir/", "a/*.plain"]
        .map(|it| format!("[files.'{it}']\nallow = 'warnings'\n"));
    let files = ["top", "x/top", "x/y/any", "x/dir/y/g", "a/g", "a/b/g", "own/any"];
    let sandbox = Sandbox::new().with("grammalog.toml", toml.concat()).with("own/grammalog.toml", "");
    let sandbox = files.iter().fold(sandbox, |it, name| it.with(&format!("{name}.plain"), "s -> s | x"));
    assert_eq!(
        fields(&check(&sandbox, &["."]), &["file"]),
        ["./a/b/g.plain", "./own/any.plain", "./x/top.plain"]
    );

    let from_below =
        sandbox.command(&["check", "any.plain", "../../a/g.plain"]).current_dir(sandbox.path("x/y")).output();
    Run::from(from_below.unwrap()).exits(0).says("no findings (2 settled)");
    check(&sandbox, &["own/any.plain", "--config", "grammalog.toml"]).exits(0).prints("");
    check(&sandbox, &["top.plain", "--config", "none.toml"]).exits(2).says("none.toml");
}

#[test]
fn every_command_reads_a_grammar_as_it_is_configured() {
    let toml = "[files.'spec/*.syntax']\nformat = 'abnf'\nstart = ['pair']\nwith = ['lib/core.abnf']\ntokens = ['NAME']\n";
    let sandbox = Sandbox::new()
        .with("p/grammalog.toml", toml)
        .with("p/spec/a.syntax", "top = pair pair\npair = name num\n")
        .with("p/lib/core.abnf", "num = \"1\"\n");
    let file = "p/spec/a.syntax";
    sandbox.run(&["generate", file]).exits(0).shows("name");
    sandbox.run(&["query", "start(a), productive(a)", file]).exits(0).prints("a\npair\n");
    sandbox.run(&["query", "start", file, "--start", "top"]).exits(0).prints("a\ntop\n");
    sandbox.pipe(&sandbox.read(file), &["compare", "-", file]).exits(0);
    assert_eq!(fields(&check(&sandbox, &["p/spec"]).exits(0), &["code", "symbol"]), ["unreachable top"]);
}

#[test]
fn a_symbol_that_is_allowed_leaves_its_crowd() {
    let sandbox = configured("allow-for.unused-token = ['A']").with("g.y", "%token A B C D E\n%%\ns: 'x';");
    check(&sandbox, &["g.y"]).shows("4 tokens").says("1 warning (1 settled)");
}

#[test]
fn standard_input_takes_the_levels_and_not_the_format() {
    let sandbox = configured("format = 'yacc'\nallow = 'warnings'\n");
    sandbox.pipe(FAULTY, &["check", "-"]).exits(0).says("no findings (3 settled)");
}

#[test]
fn each_grammar_gets_its_own_rule_files() {
    let rule = ".decl empty(a: symbol)\nempty(a) :- nullable(a).\nfinding(\"optional\", \"note\", a, \"empty\") :- empty(a).";
    let sandbox = Sandbox::new()
        .with("grammalog.toml", "deny = ['optional']\n[files.strict]\nrules = ['mine.dl']\n")
        .with("mine.dl", rule)
        .with("strict/g.plain", "s -> ε | x");
    let run = check(&sandbox, &["."]).exits(1);
    assert_eq!(fields(&run, &["file", "code"]), ["./strict/g.plain optional"]);
    check(&sandbox, &[".", "--allow", "optional", "--rules", "./mine.dl"]).exits(0).prints("");
    sandbox.run(&["check", ".", "--format", "sarif"]).shows("\"id\": \"optional\"");
    sandbox.run(&["query", "empty", "strict/g.plain"]).exits(0).prints("a\ns\n");
    sandbox.pipe("check\n", &["repl", "strict/g.plain"]).shows("error[optional]");
}

#[test]
fn a_slip_is_an_error_with_its_line() {
    let cases = [
        ("\nalow = ['cycle']", "2:1", "did you mean `allow`?"),
        ("[files.'*']\n\nstrat = 'a'", "3:1", "did you mean `start`?"),
        ("['*.y']\nstart = 'a'", "1:2", "[files.\"GLOB\"]"),
        ("allow = [\n  'cycle',\n  'unreachible',\n]", "3:3", "did you mean `unreachable`?"),
        ("[files.other.allow-for]\ncycel = ['s']", "2:1", "did you mean `cycle`?"),
        ("allow = 'cycle'\ndeny = 'cycle'", "2:8", "both allowed and denied"),
        ("format = 'yac'", "1:10", "did you mean `yacc`?"),
        ("start = 3", "1:9", "a string or a list of strings"),
        ("with = ['gone.abnf']", "1:9", "there is no file gone.abnf"),
        ("[files.'a[']", "1:8", "no glob"),
        ("[files.'../a']", "1:8", "below it"),
        ("[files.a.files.b]", "1:16", "sections of its own"),
        ("\nallow = 'cycle", "2:", "string"),
    ];
    for (toml, place, cause) in cases {
        let run = check(&configured(toml), &["."]).exits(2).prints("").says(cause);
        assert_eq!(run.stderr.matches(&format!("grammalog.toml:{place}")).count(), 1, "{run:#?}");
    }
}

#[test]
fn a_bad_file_in_one_folder_does_not_stop_the_others() {
    let sandbox =
        Sandbox::new().with("a/grammalog.toml", "x").with("a/1.plain", FAULTY).with("a/2.plain", FAULTY);
    let run = check(&sandbox, &["."]).exits(2).says("checked 1 grammar");
    assert_eq!(run.stderr.matches("a/grammalog.toml:1").count(), 1, "{run:#?}");
}

#[test]
fn batch_reads_no_configuration() {
    let sandbox = configured("format = 'yacc'\n");
    sandbox.run(&["batch", "g.plain", "-o", "data"]).exits(0).says("1 ok");
}

#[test]
fn a_comment_overrides_the_levels_and_is_counted() {
    let grammar = "s -> s | x  # grammalog: allow cycle\n# grammalog: allow unreachible\na -> y\n";
    let sandbox = Sandbox::new().with("g.plain", grammar);
    let run = check(&sandbox, &["g.plain", "--deny", "cycle"]).exits(0).says("1 warning (1 settled)");
    assert_eq!(fields(&run, &["symbol"]), ["a"]);
    run.says("g.plain:2:20").says("did you mean `unreachable`?");
}
