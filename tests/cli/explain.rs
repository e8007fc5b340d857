//! The lints' pages: each code has one, each is true, and `explain`, SARIF and the docs show them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::Regex;
use serde_json::Value;

use crate::docs::{ROOT, assert_fresh, files_under};
use crate::support::sandbox::Sandbox;

/// The text of each page, by its code.
fn pages() -> BTreeMap<String, String> {
    let files = files_under(&Path::new(ROOT).join("docs/lints"));
    let page =
        |file: &Path| (file.file_stem().unwrap().display().to_string(), fs::read_to_string(file).unwrap());
    files.iter().map(|it| page(it)).collect()
}

/// What the first group of `pattern` matches in the files under `folder`.
fn matches_under(folder: &str, pattern: &str) -> Vec<String> {
    let pattern = Regex::new(pattern).unwrap();
    let texts = files_under(&Path::new(ROOT).join(folder)).into_iter().flat_map(fs::read_to_string);
    texts.flat_map(|text| Vec::from_iter(pattern.captures_iter(&text).map(|it| it[1].to_owned()))).collect()
}

#[test]
fn every_code_has_a_page() {
    let with_codes = matches_under("rules", r"\.decl (\w+)\(code: symbol").join("|");
    let codes = BTreeSet::from_iter(matches_under("rules", &format!(r#"\b(?:{with_codes})\("([^"]+)""#)));
    assert!(codes.contains("recursive-token") && codes.contains("cycle"), "{codes:?}");
    let recorded = matches_under("src/formats", r#"refuse_as\(\s*"([^"]+)""#);
    assert!(!recorded.is_empty());
    let pages = pages();
    let missing = Vec::from_iter(codes.iter().chain(&recorded).filter(|it| !pages.contains_key(*it)));
    assert!(missing.is_empty(), "docs/lints/ has no page for {missing:?}");
}

#[test]
fn each_example_draws_its_finding_and_its_fix_does_not() {
    let shape = r"(?s)\A# (\S+)\n\n[^#]+\n## Why it matters\n.+\n## Example\n(.+)\n## Fix\n(.+)\z";
    let (shape, fence) = (Regex::new(shape).unwrap(), Regex::new(r"(?s)\n```(\S+)\n(.*?\n)```\n").unwrap());
    let sandbox = Sandbox::new();
    for (code, page) in pages() {
        let parts = shape.captures(&page).unwrap_or_else(|| panic!("the page of {code} lacks a part"));
        assert_eq!(parts[1], code);
        let check = |section: &str| {
            let block = fence.captures(section).unwrap_or_else(|| panic!("{code} lacks a grammar"));
            sandbox.pipe(&block[2], &["check", "-", "--from", &block[1], "--format", "jsonl"])
        };
        let (example, fix) = (check(&parts[2]), check(&parts[3]).exits(0));
        assert!(example.json_lines().iter().any(|it| it["code"] == *code), "{code}: {example:#?}");
        assert!(fix.json_lines().iter().all(|it| it["code"] != *code), "{code}: {fix:#?}");
    }
}

#[test]
fn explain_lists_and_shows_every_page() {
    let sandbox = Sandbox::new();
    let list =
        sandbox.run(&["explain"]).exits(0).shows("\ncycle\n    A rule derives itself and nothing else.\n");
    let listed = Vec::from_iter(list.stdout.lines().step_by(2));
    let pages = pages();
    assert_eq!(listed, Vec::from_iter(pages.keys()), "src/analysis/pages.rs must list each page, in order");
    sandbox.run(&["explain", "cycle"]).exits(0).prints(&pages["cycle"]);
    sandbox.run(&["check", "list.cfg", "--allow", &listed.join(",")]).exits(0);
}

#[test]
fn a_wrong_code_gets_a_suggestion() {
    Sandbox::new().run(&["explain", "unreachible"]).exits(2).prints("").says("did you mean `unreachable`?");
    Sandbox::new().run(&["explain", "xyz"]).exits(2).says("`grammalog explain` lists");
}

#[test]
fn sarif_describes_each_built_in_rule_by_its_page() {
    let log = Sandbox::new().run(&["check", "list.cfg", "--format", "sarif"]).exits(0).stdout;
    let log: Value = serde_json::from_str(&log).unwrap();
    let rules = log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap();
    let pages = pages();
    assert_eq!(rules.len(), pages.len());
    for rule in rules {
        let text =
            |part: &str, kind: &str| rule[part][kind].as_str().unwrap().replace("{{", "{").replace("}}", "}");
        let page = &pages[rule["id"].as_str().unwrap()];
        assert_eq!(text("help", "markdown"), *page);
        for part in ["shortDescription", "fullDescription"].map(|it| text(it, "text")) {
            assert!(part.ends_with('.') && page.replace('\n', " ").contains(&part), "{rule}");
        }
    }
}

#[test]
fn the_manual_links_to_every_page() {
    let manual = fs::read_to_string(Path::new(ROOT).join("docs/lints.md")).unwrap();
    let links = String::from_iter(pages().keys().map(|code| format!("- [`{code}`](lints/{code}.md)\n")));
    let list = Regex::new(r"(- \[`.*\]\(lints/.*\)\n)+").unwrap();
    assert!(list.is_match(&manual));
    assert_fresh("docs/lints.md", &list.replace(&manual, links));
}
