//! What `check` says of the fixes.

use serde_json::Value;

use crate::support::sandbox::Sandbox;
use crate::{TIDIED, TIDY};

/// `text` after the replacements of some SARIF `fixes`.
fn applied<'a>(text: &str, fixes: impl IntoIterator<Item = &'a Value>) -> String {
    let offset = |region: &Value, side: &str| {
        let [line, column] =
            ["Line", "Column"].map(|it| region[format!("{side}{it}")].as_u64().unwrap() as usize - 1);
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        start + text[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
    };
    let replacements =
        fixes.into_iter().flat_map(|it| it["artifactChanges"][0]["replacements"].as_array().unwrap());
    let mut edits = Vec::from_iter(replacements.map(|it| {
        (
            offset(&it["deletedRegion"], "start"),
            offset(&it["deletedRegion"], "end"),
            it["insertedContent"]["text"].as_str().unwrap(),
        )
    }));
    edits.sort_unstable();
    edits
        .into_iter()
        .rfold(text.to_owned(), |text, (start, end, new)| [&text[..start], new, &text[end..]].concat())
}

fn sarif(sandbox: &Sandbox, file: &str) -> Vec<Value> {
    let log: Value =
        serde_json::from_str(&sandbox.run(&["check", file, "--format", "sarif"]).stdout).unwrap();
    log["runs"][0]["results"].as_array().unwrap().clone()
}

#[test]
fn each_format_says_which_findings_have_a_fix() {
    let sandbox = Sandbox::new().with("g.y", TIDY);
    sandbox
        .run(&["check", "g.y"])
        .shows("help: `grammalog fix` can remove the rule `old`\n")
        .says("`grammalog fix` can mend 3");
    let lines = sandbox.run(&["check", "g.y", "--format", "jsonl"]).json_lines();
    let fixes = Vec::from_iter(lines.iter().map(|it| (it["code"].as_str().unwrap(), it["fix"].as_str())));
    let expected = [
        ("unused-token", Some("unsafe")),
        ("same-trees", Some("safe")),
        ("conflict", None),
        ("unreachable", Some("safe")),
    ];
    assert_eq!(fixes, expected);
    let sandbox = sandbox.with("used.y", format!("{TIDY}%%\nint yylex() {{ return LEGACY; }}\n"));
    sandbox.run(&["check", "used.y"]).says("can mend 2");
}

#[test]
fn the_edits_in_sarif_are_those_of_fix() {
    let respell = |it: &str| it.replace("%token", "/* é😀 */ %token").replace('\n', "\r\n");
    let results = sarif(&Sandbox::new().with("g.y", respell(TIDY)), "g.y");
    let fixes = Vec::from_iter(results.iter().filter_map(|it| it["fixes"].get(0)));
    assert_eq!(Vec::from_iter(fixes.iter().map(|it| it["properties"]["safe"] == true)), [false, true, true]);
    assert_eq!(applied(&respell(TIDY), fixes), respell(TIDIED));
}

#[test]
fn each_fix_settles_its_own_finding_alone() {
    let grammar = "%token A B C D E\n%%\ns : A | A ;\none : mine shared ;\ntwo : shared ;\nmine : A A ;\nshared : A A A ;\n";
    let results = sarif(&Sandbox::new().with("g.y", grammar), "g.y");
    assert_eq!(results.len(), 4);
    for result in &results {
        let Some(fix) = result["fixes"].get(0) else { panic!("{result}") };
        let left = sarif(&Sandbox::new().with("g.y", applied(grammar, [fix])), "g.y");
        let expected = results.iter().filter(|it| *it != result).map(|it| &it["ruleId"]);
        assert!(left.iter().map(|it| &it["ruleId"]).eq(expected), "{result}");
    }
}

#[test]
fn idle_precedence_is_offered_just_where_fix_removes_it() {
    let rules = "%left '+'\n%left '.'\n%%\ne : e '+' e | 'n' | 'n' '.' 'n' ;\n";
    for (head, is_removed) in [("", true), ("%expect 0\n", true), ("%expect 1\n", false)] {
        let text = format!("{head}{rules}");
        let sandbox = Sandbox::new().with("g.y", &text);
        let results = sarif(&sandbox, "g.y");
        let offered = applied(&text, results.iter().filter_map(|it| it["fixes"].get(0)));
        assert_eq!(!offered.contains("%left '.'"), is_removed, "{text}");
        sandbox.run(&["fix", "g.y"]);
        assert_eq!(offered, sandbox.read("g.y"));
    }
}

#[test]
fn check_stops_trying_fixes_that_are_refused_one_by_one_and_says_so() {
    // Each merge of `a` and `b` would add a conflict.
    let rules = |n: usize| {
        let side = format!("K{n} {}", "'c' ".repeat(25));
        format!(
            "s : 'a' a{n} 'x' | 'a' c{n} 'y' | 'b' b{n} 'y' | 'b' c{n} 'x' ;\n\
             a{n} : {side};\nb{n} : {side};\nc{n} : {side}{{ f(); }} ;\n"
        )
    };
    let grammar = |count: usize| {
        let tokens = String::from_iter((0..count).map(|n| format!(" K{n}")));
        format!("%token{tokens}\n%%\n{}", String::from_iter((0..count).map(rules)))
    };
    let sandbox = Sandbox::new().with("few.y", grammar(3)).with("many.y", grammar(80));
    let few = sandbox.run(&["check", "few.y"]).exits(0).shows("same-trees");
    assert!(!few.stderr.contains("not looked for"), "{few:#?}");
    sandbox.run(&["check", "many.y"]).exits(0).shows("`a79`").says("some fixes were not looked for");
}
