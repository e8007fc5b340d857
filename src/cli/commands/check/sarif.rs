//! Findings as a SARIF 2.1.0 log, which code-scanning services and editors read.

use std::path::{MAIN_SEPARATOR, Path};

use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::analysis::LintPage;
use crate::fix::Offer;
use crate::text::{Edit, printable};
use crate::{Diagnostic, Finding, Grammar, Location, Rules};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// One run, over any number of grammars.
#[derive(Default)]
pub(super) struct Log {
    codes: IndexSet<String>,
    results: Vec<Value>,
    /// Why some inputs have no answer.
    failures: Vec<Value>,
    /// What else was said about the inputs, as against found in them.
    notes: Vec<Value>,
}

impl Log {
    /// A log whose rules are the codes of `rules`, and any others that its findings turn out to have.
    pub fn new(rules: &Rules) -> Log {
        let mut log = Log::default();
        log.add_rules(rules);
        log
    }

    pub fn add_rules(&mut self, rules: &Rules) {
        self.codes.extend(rules.codes().into_iter().map(str::to_owned));
        self.notes.extend(rules.notes().map(|note| notification(&note)));
    }

    pub fn add(
        &mut self,
        grammar: &Grammar,
        findings: &[Finding],
        offers: &[Option<Offer>],
        notes: &[Diagnostic],
    ) {
        self.notes.extend(grammar.notes().iter().chain(notes).map(notification));
        findings
            .iter()
            .zip(offers)
            .for_each(|(finding, offer)| self.add_result(grammar, finding, offer.as_ref()));
    }

    pub fn add_failure(&mut self, error: &Diagnostic) {
        self.failures.push(notification(error));
    }

    pub fn add_skip(&mut self, note: &Diagnostic) {
        self.notes.push(notification(note));
    }

    fn add_result(&mut self, grammar: &Grammar, finding: &Finding, offer: Option<&Offer>) {
        let file = finding.location().map_or(grammar.file(), Location::file);
        let mut place = location(file, finding.location());
        place["logicalLocations"] = json!([{"name": finding.symbol()}]);
        let mut result = json!({
            "ruleId": finding.code(),
            "ruleIndex": self.codes.insert_full(finding.code().to_owned()).0,
            "level": finding.severity().name(),
            "message": message(finding.message()),
            "locations": [place],
        });
        if file != grammar.file() {
            result["analysisTarget"] = json!({"uri": uri(grammar.file())});
        }
        if let Some(offer) = offer {
            result["fixes"] = json!([fix(grammar, offer)]);
        }
        self.results.push(result);
    }

    /// The log's text.
    pub fn finish(self) -> String {
        let rules: Vec<Value> = self.codes.iter().map(|code| rule(code)).collect();
        let complete = self.failures.is_empty();
        let notifications = [self.failures, self.notes].concat();
        let mut log = json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {"name": "grammalog", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
                "invocations": [{"executionSuccessful": complete, "toolExecutionNotifications": notifications}],
                "columnKind": "unicodeCodePoints",
            }],
        });
        log["runs"][0]["results"] = Value::Array(self.results);
        format!("{log:#}\n")
    }
}

fn rule(code: &str) -> Value {
    let Some(page) = LintPage::of(code) else { return json!({"id": code}) };
    let whole = without_placeholders(page.markdown);
    json!({
        "id": code,
        "shortDescription": {"text": without_placeholders(&page.summary())},
        "fullDescription": {"text": without_placeholders(&page.reason())},
        "help": {"text": whole, "markdown": whole},
    })
}

fn fix(grammar: &Grammar, offer: &Offer) -> Value {
    let source = grammar.source();
    let replacement = |edit: &Edit| {
        // Finding the file's line end takes as long as its first line is.
        let line_end = if edit.text.contains('\n') { source.line_end() } else { "\n" };
        let (place, text) = (source.locate(edit.range.clone()), edit.text.replace('\n', line_end));
        json!({"deletedRegion": region(&place), "insertedContent": {"text": text}})
    };
    json!({
        "description": message(&offer.to_string()),
        "artifactChanges": [{
            "artifactLocation": {"uri": uri(grammar.file())},
            "replacements": Value::from_iter(offer.edits.iter().map(replacement)),
        }],
        "properties": {"safe": offer.risk.is_none()},
    })
}

fn notification(notice: &Diagnostic) -> Value {
    let help = notice.help().map(|help| format!(" ({help})")).unwrap_or_default();
    json!({
        "level": notice.severity().name(),
        "message": message(&format!("{}{help}", notice.message())),
        "locations": Vec::from_iter(notice.file().map(|file| location(file, notice.location()))),
    })
}

fn location(file: &str, place: Option<&Location>) -> Value {
    let mut physical = json!({"artifactLocation": {"uri": uri(file)}});
    if let Some(place) = place {
        physical["region"] = region(place);
    }
    json!({"physicalLocation": physical})
}

fn region(place: &Location) -> Value {
    let (end_line, end_column) = place.end();
    json!({"startLine": place.line(), "startColumn": place.column(), "endLine": end_line, "endColumn": end_column})
}

/// Even in plain text, SARIF takes `{0}` for a placeholder and `[text](target)` for a link.
fn message(text: &str) -> Value {
    let mut text = without_placeholders(&printable(text));
    if text.contains("](") {
        text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    json!({"text": text})
}

fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// A `file:` URI for an absolute path, and a relative reference for any other.
fn uri(file: &str) -> String {
    let is_absolute = Path::new(file).is_absolute();
    let path = file.replace(MAIN_SEPARATOR, "/");
    let mut uri = String::from(if is_absolute { "file:///" } else { "" });
    for byte in path.trim_start_matches("./").trim_start_matches('/').bytes() {
        // In a relative reference, a colon would end a scheme.
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) || byte == b':' && is_absolute {
            uri.push(char::from(byte));
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
