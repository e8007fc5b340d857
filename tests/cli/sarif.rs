//! `check --format sarif`.

use serde_json::{Value, json};

use crate::support::sandbox::Sandbox;

/// The one run of the log that `check` prints.
#[track_caller]
fn run(sandbox: &Sandbox, arguments: &[&str], status: i32) -> Value {
    let printed = sandbox.run(&[&["check", "--format", "sarif"], arguments].concat()).exits(status).stdout;
    let log: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!((&log["version"], log["runs"].as_array().unwrap().len()), (&json!("2.1.0"), 1));
    let run = &log["runs"][0];
    for result in run["results"].as_array().unwrap() {
        let index = result["ruleIndex"].as_u64().unwrap() as usize;
        assert_eq!(run["tool"]["driver"]["rules"][index]["id"], result["ruleId"]);
    }
    run.clone()
}

fn uri(entry: &Value) -> &str {
    entry["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap()
}

#[test]
fn a_sound_grammar_has_an_empty_list_of_results() {
    let run = run(&Sandbox::new(), &["list.cfg"], 0);
    assert_eq!(run["results"], json!([]));
    assert_eq!(run["invocations"][0]["executionSuccessful"], true);
}

#[test]
fn results_have_levels_regions_and_encoded_uris() {
    let sandbox = Sandbox::new().with("a b/é#1%.plain", "s -> '😀é' X1 | y\r\nlost -> z\r\n");
    let results = &run(&sandbox, &["."], 1)["results"];
    assert_eq!([&results[0]["ruleId"], &results[0]["level"]], ["undefined", "error"]);
    assert_eq!([&results[1]["ruleId"], &results[1]["level"]], ["unreachable", "warning"]);
    assert_eq!(uri(&results[0]), "a%20b/%C3%A9%231%25.plain");
    assert_eq!(
        results[0]["locations"][0]["physicalLocation"]["region"],
        json!({"startLine": 1, "startColumn": 11, "endLine": 1, "endColumn": 13})
    );

    let folder = sandbox.path("a b");
    let levels = [folder.to_str().unwrap(), "--allow", "undefined", "--deny", "warnings"];
    let result = &run(&sandbox, &levels, 1)["results"][0];
    assert_eq!([&result["ruleId"], &result["level"]], ["unreachable", "error"]);
    assert!(uri(result).starts_with("file:///") && uri(result).ends_with("/a%20b/%C3%A9%231%25.plain"));
}

#[test]
fn unreadable_inputs_are_notifications_and_the_log_is_still_written() {
    let sandbox = Sandbox::new().with("bad.plain", "s -> a\nt -> 'b\n").with("lost.plain", "s -> a\nt -> b");
    let inputs = ["bad.plain", "missing.y", "lost.plain"];
    let run = run(&sandbox, &inputs, 2);
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    let notifications = run["invocations"][0]["toolExecutionNotifications"].as_array().unwrap();
    assert_eq!(Vec::from_iter(notifications.iter().map(uri)), ["bad.plain", "missing.y"]);
    assert_eq!(notifications[0]["locations"][0]["physicalLocation"]["region"]["startLine"], 2);
    assert_eq!(uri(&run["results"][0]), "lost.plain");

    sandbox.run(&[&["check", "--format", "sarif", "-o", "log"][..], &inputs].concat()).exits(2).prints("");
    assert_eq!(serde_json::from_str::<Value>(&sandbox.read("log")).unwrap()["runs"][0], run);
}

#[test]
fn users_codes_are_rules_and_their_text_stays_text() {
    let rule = r#"finding(cat("my-", s), "note", "none", "{0} [here](target)\a") :- start(s)."#;
    let run = run(&Sandbox::new().with("mine.dl", rule), &["list.cfg", "--rules", "mine.dl"], 0);
    let result = &run["results"][0];
    assert_eq!([&result["ruleId"], &result["level"]], ["my-list", "note"]);
    assert_eq!(result["message"]["text"], r"{{0}} \[here\](target)\\u{{7}}");
    assert_eq!(result["locations"][0]["physicalLocation"], json!({"artifactLocation": {"uri": "list.cfg"}}));
}
