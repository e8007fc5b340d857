//! Has ANTLR and Lark parse texts, and other tools read grammars.

use std::path::Path;

use assert_cmd::Command;

use super::sandbox::Sandbox;

/// It prints the tree of each text on a line, or `rejected`.
pub const PARSE_WITH_LARK: &str = "
import json, sys, lark
grammar, algorithm, texts = json.load(sys.stdin)
parser = lark.Lark(grammar, parser=algorithm)
for text in texts:
    try:
        print(ascii(parser.parse(text)))
    except lark.UnexpectedInput:
        print('rejected')
";

pub fn python(script: &str, input: serde_json::Value) -> Vec<String> {
    let output = Command::new("python3").args(["-c", script]).write_stdin(input.to_string()).unwrap();
    String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect()
}

/// ANTLR's answer to each of `lines`, which `ParseWithAntlr.java` describes.
pub fn antlr(jar: &Path, lines: String) -> Vec<String> {
    java(jar, "ParseWithAntlr.java", lines)
}

/// What the program `driver` of this folder prints for `lines`.
pub fn java(jar: &Path, driver: &str, lines: String) -> Vec<String> {
    let driver = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/support").join(driver);
    let output =
        Command::new("java").args(["-Xss16m", "-cp"]).args([jar, &driver]).write_stdin(lines).unwrap();
    String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect()
}

/// A `+` for each text that has a tree in ANTLR's `answer`, and a `-` for each that has none.
#[track_caller]
pub fn verdicts(answer: &str) -> String {
    assert!(!answer.starts_with("refused"), "{answer}");
    answer.split('\t').map(|it| if it == "rejected" { '-' } else { '+' }).collect()
}

/// Whether the parser generator `tool`, which may have flags, succeeds on `text` as `file`, and all that it prints, in lower case.
pub fn generate(tool: &str, file: &str, text: &str) -> (bool, String) {
    let (sandbox, mut words) = (Sandbox::new().with(file, text), tool.split(' '));
    let mut command = Command::new(words.next().unwrap());
    // A Node.js that is not Debian's does not look where Debian's Jison has its modules.
    let output = command
        .args(words)
        .arg(file)
        .env("NODE_PATH", "/usr/share/nodejs")
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).to_lowercase(),
    )
}
