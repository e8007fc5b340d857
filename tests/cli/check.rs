//! `check`: what it finds, how it shows it, and how it exits.

use serde_json::{Value, json};

use crate::support;
use crate::support::sandbox::{Run, Sandbox};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/grammars");

/// `check --format jsonl` on a plain grammar whose rules `;` separates.
fn check(grammar: &str, options: &[&str]) -> Run {
    let arguments = [&["check", "-", "--from", "plain", "--format", "jsonl"], options].concat();
    Sandbox::new().pipe(&grammar.replace("; ", "\n"), &arguments)
}

/// Each finding's severity, code and symbol.
fn findings(run: &Run) -> Vec<String> {
    let brief = |it: &Value| ["severity", "code", "symbol"].map(|key| it[key].as_str().unwrap()).join(" ");
    run.json_lines().iter().map(brief).collect()
}

/// The message of the first finding with `code`.
fn message(run: &Run, code: &str) -> String {
    let finding = run.json_lines().into_iter().find(|it| it["code"] == code);
    finding.unwrap_or_else(|| panic!("no {code}: {run:#?}"))["message"].as_str().unwrap().to_owned()
}

#[test]
fn an_empty_language_names_what_has_no_way_to_end() {
    let run = check("S → x T; T → T y", &[]).exits(1);
    let message = message(&run, "empty-language");
    assert!(message.contains("`T`") && message.contains("no way to end"), "{message}");
}

#[test]
fn nonterminals_that_only_use_each_other_are_unreachable() {
    let run = check("S → x; A → B y | y; B → A z", &[]).exits(0);
    assert_eq!(findings(&run), ["warning unreachable A", "warning unreachable B"]);
}

#[test]
fn a_useless_nonterminal_names_its_unproductive_neighbour() {
    let run = check("S → x | U V; U → u U; V → v", &[]).exits(0);
    assert_eq!(findings(&run), ["warning unproductive U", "warning useless V"]);
    let message = message(&run, "useless");
    assert!(message.contains("reached only beside") && message.contains("`U`"), "{message}");
}

#[test]
fn a_cycle_behind_a_nullable_symbol_is_found() {
    let run = check("S → S N | x; N → ε | y", &[]).exits(0);
    assert_eq!(findings(&run), ["warning cycle S"]);
    assert!(message(&run, "cycle").contains("ambiguous"), "{run:#?}");
}

#[test]
fn left_recursion_is_no_finding() {
    check("R → N R x | y; N → ε | m", &["--deny", "warnings"]).exits(0).prints("").says("no findings");
}

#[test]
fn one_cause_is_one_finding() {
    let chain: String = (0..50).map(|n| format!("; a{n} → x a{}", n + 1)).collect();
    assert_eq!(
        findings(&check(&format!("s → x | a0{chain}; a50 → x U"), &[]).exits(1)),
        ["error undefined U"]
    );
    assert_eq!(findings(&check(&format!("s → x{chain}"), &[]).exits(0)), ["warning unreachable a0"]);
}

#[test]
fn a_token_that_only_prec_names_is_used() {
    let sandbox = Sandbox::new().with("g.y", "%token A B\n%left HIGH\n%%\ns: A %prec HIGH | A A | A A;\n");
    let run = sandbox.run(&["check", "g.y", "--format", "jsonl"]).exits(0);
    assert_eq!(
        findings(&run),
        ["warning unused-token B", "note unused-precedence HIGH", "warning duplicate-production s"]
    );
}

#[test]
fn a_finding_has_its_place_in_both_formats() {
    let sandbox = Sandbox::new().with("g.cfg", "top -> x\n\nspare -> y\n");
    let run = sandbox.run(&["check", "g.cfg", "--format", "jsonl"]).exits(0);
    let message = message(&run, "unreachable");
    let expected = json!({
        "grammar": "g.cfg", "file": "g.cfg", "line": 3, "column": 1,
        "code": "unreachable", "severity": "warning", "symbol": "spare", "message": message, "fix": "safe",
    });
    assert_eq!(run.json_lines(), [expected]);

    let run = sandbox.run(&["check", "g.cfg"]).exits(0);
    let help = "  |\n  = help: `grammalog fix` can remove the rule `spare`\n";
    let shown =
        format!("warning[unreachable]: {message}\n --> g.cfg:3:1\n  |\n3 | spare -> y\n  | ^^^^^\n{help}\n");
    assert_eq!(
        run.prints(&shown).stderr,
        "`grammalog fix` can mend 1 finding\nchecked 1 grammar: 1 warning\n"
    );
}

#[test]
fn a_finding_far_along_a_line_keeps_its_column() {
    for indent in [193, 194, 5000] {
        let sandbox = Sandbox::new().with("g.y", format!("{}%token SPARE\n%%\ns: 'x';", " ".repeat(indent)));
        let shown = sandbox.run(&["check", "g.y"]).exits(0).stdout;
        assert!(shown.contains(&format!(" --> g.y:1:{}\n", indent + 8)) && shown.len() < 1000, "{shown}");
    }
}

#[test]
fn allow_and_deny_set_the_severity_and_the_status() {
    let grammar = "S → S | x; A → y";
    let cases: [(&[&str], i32, &[&str]); 6] = [
        (&[], 0, &["warning cycle S", "warning unreachable A"]),
        (&["--deny", "cycle"], 1, &["error cycle S", "warning unreachable A"]),
        (&["--deny", "warnings", "--allow", "cycle"], 1, &["error unreachable A"]),
        (&["--allow", "warnings", "--deny", "cycle"], 1, &["error cycle S"]),
        (&["--deny", "warnings", "--allow", "cycle", "--allow", "unreachable"], 0, &[]),
        (&["--allow", "cycle,unreachable"], 0, &[]),
    ];
    for (options, status, expected) in cases {
        assert_eq!(findings(&check(grammar, options).exits(status)), expected, "{options:?}");
    }
    check("S → x | U", &["--allow", "undefined"]).exits(0).prints("");
    check(grammar, &["--allow", "unreachible"]).exits(2).prints("").says("did you mean `unreachable`?");
    check(grammar, &["--allow", "cycle", "--deny", "cycle"]).exits(2).says("both allowed and denied");
}

#[test]
fn the_users_rules_add_findings() {
    let rule = r#"finding("optional", "warning", a, "this can be empty") :- nullable(a)."#;
    let sandbox = Sandbox::new().with("mine.dl", rule);
    let run =
        sandbox.run(&["check", "list.cfg", "--rules", "mine.dl", "--deny", "optional", "--format", "jsonl"]);
    assert_eq!(findings(&run.exits(1)), ["error optional list"]);
}

#[test]
fn only_the_faulty_example_has_findings() {
    let run = Sandbox::new().run(&["check", EXAMPLES, "--format", "jsonl"]).exits(1).says("checked");
    assert!(
        run.json_lines().iter().all(|it| it["grammar"].as_str().unwrap().ends_with("faulty.y")),
        "{run:#?}"
    );
    let expected = [
        "warning unused-token UNTIL",
        "error undefined condition",
        "warning duplicate-production statement",
        "warning unproductive arguments",
        "warning useless callee",
        "warning unreachable label",
    ];
    assert_eq!(findings(&run), expected);
}

#[test]
fn the_grammar_of_postgresql_passes() {
    let Some(corpus) = support::corpus() else { return };
    Sandbox::new().run(&["check", corpus.join("yacc/postgres.y").to_str().unwrap()]).exits(0);
}
