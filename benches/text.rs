//! Lexing and parsing real text beside Lark's Earley parser, and generating it beside Grammarinator.

mod support;

use std::fs;
use std::path::Path;
use std::process::Command;

use support::{command_ms, corpus, grammalog, is_installed, peak_mb, show_mb};

const RECORD: &str = r#"{"id": 40213, "name": "a \"quoted\" word", "tags": ["red", "green", null], "at": {"x": -1.5e3, "seen": true}}"#;

const STATEMENTS: &str = "SELECT a.id, count(*) AS n, b.name FROM users AS a JOIN orders b ON a.id = b.user_id \
    WHERE b.total > 10.5 AND a.name LIKE 'x%' GROUP BY a.id ORDER BY n DESC;\nINSERT INTO t (a, b, c) VALUES (1, 'two', 3.0);\n";

/// It prints the seconds that the parse takes, once the parser is built.
const TIME_LARK: &str = "
import sys, time, lark
parser, text = lark.Lark.open(sys.argv[1], parser='earley'), open(sys.argv[2]).read()
start = time.perf_counter()
parser.parse(text)
print(time.perf_counter() - start)
";

const SENTENCES: usize = 20_000;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    parsing(folder.path());
    generating(folder.path());
}

fn parsing(folder: &Path) {
    let write = |extension: &str, text: fn(usize) -> String| {
        [100_000, 1_000_000].map(|size| {
            let path = folder.join(format!("{size}.{extension}"));
            fs::write(&path, text(size)).unwrap();
            path
        })
    };
    let json = write("json", |size| format!("[{}]", vec![RECORD; size / (RECORD.len() + 2)].join(",\n")));
    let sql = write("sql", |size| STATEMENTS.repeat(size / STATEMENTS.len()));
    println!(
        "| `parse --text`, with the tree as JSON | 100 kB | 1 MB | Ratio | Memory for 1 MB |\n|---|---|---|---|---|"
    );
    let mysql = "antlr/sql/mysql/Positive-Technologies/MySqlParser.g4";
    for (grammar, files) in [(mysql, &sql), ("antlr/json/JSON.g4", &json), ("lark/json.lark", &json)] {
        let mut commands = files.each_ref().map(|file| {
            let mut command = grammalog();
            command
                .arg("parse")
                .arg(corpus(grammar))
                .args(["--text", "--format", "json", "--file"])
                .arg(file);
            command
        });
        let [small, large] = commands.each_mut().map(|it| command_ms(5, it));
        println!(
            "| `{grammar}` | {small:.0} ms | {large:.0} ms | {:.1} | {} |",
            large / small,
            show_mb(peak_mb(&commands[1]))
        );
    }
    let lark = |file| {
        let output =
            Command::new("python3").args(["-c", TIME_LARK]).arg(corpus("lark/json.lark")).arg(file).output();
        String::from_utf8(output.ok()?.stdout).ok()?.trim().parse::<f64>().ok()
    };
    match json.each_ref().map(lark) {
        [Some(small), Some(large)] => {
            println!("| Lark's Earley parser | {small:.1} s | {large:.1} s | {:.1} | |", large / small)
        }
        _ => println!("Lark is not installed."),
    }
}

fn generating(folder: &Path) {
    println!(
        "\n| {SENTENCES} random texts | Grammalog | Grammarinator | Times as many texts a second | Times as many bytes |"
    );
    println!("|---|---|---|---|---|");
    // Grammarinator's texts are about as long as those of 6 tokens at most. The default is 41.
    for length in ["6", "41"] {
        let (path, count) = (corpus("antlr/json/JSON.g4"), SENTENCES.to_string());
        let measure =
            |command: &mut Command| (command.output().unwrap().stdout.len() as f64, command_ms(2, command));
        let ours = measure(grammalog().arg("generate").arg(&path).args([
            "--text",
            "--random",
            &count,
            "--max-length",
            length,
        ]));
        if !is_installed("grammarinator-process") {
            println!(
                "| `JSON.g4`, at most {length} tokens | {:.0} ms, {:.0} kB | not installed | | |",
                ours.1,
                ours.0 / 1e3
            );
            continue;
        }
        command_ms(1, Command::new("grammarinator-process").arg(&path).arg("-o").arg(folder));
        let mut theirs = Command::new("grammarinator-generate");
        theirs.args(["JSONGenerator.JSONGenerator", "-r", "json", "-n", &count, "--sys-path"]).arg(folder);
        let theirs = measure(theirs.args([
            "-d",
            "20",
            "-j",
            "1",
            "--random-seed",
            "0",
            "--encoding-errors",
            "replace",
            "--stdout",
        ]));
        let [a, b] = [ours, theirs].map(|(bytes, ms)| format!("{ms:.0} ms, {:.0} kB", bytes / 1e3));
        let ratio = theirs.1 / ours.1;
        println!(
            "| `JSON.g4`, at most {length} tokens | {a} | {b} | {ratio:.0} | {:.0} |",
            ratio * ours.0 / theirs.0
        );
    }
}
