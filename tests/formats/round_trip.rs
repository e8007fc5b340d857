//! What is written reads back as the same grammar, and damaged text never causes a panic.

use std::process::Command;

use fastrand::Rng;
use grammalog::{Error, Format, Grammar, Source};
use serde_json::json;

use crate::{read, support};

const PIECES: &[&str] = &[
    "S", "A", "X", "A1", "A12", "a", "b", "e", "x", "0", "1", "_", "'", "′", "₁", "_{i}", "{", "}", "\"",
    "`", "\\", " ", "\n", "\r", "\t", "\0", "\u{85}", "\u{a0}", "\u{feff}", "\u{301}", "é", "Σ", "ε", "λ",
    "Λ", "->", "→", "::=", "-", ">", "<", ":", "=", "|", ";", "#", "//", "/*", "*/", "%", "%%", "%empty",
    "%start", "[", "]", "[a-z ]", "[S]", "<a b>", "(", "+", "*", ".", "$", "aX", "SS", "error", "YYEOF",
    "YYerror", "symbol", "'a'", "'+'", "'if'", "'\\''", "'\\\\'", "'\\n'", "'\\x00'", "'\\x01'", "'é'",
    "'\"'", "''", "expr",
];

/// A grammar with awkward names, unused and undefined symbols, and one or two starts.
pub fn awkward_grammar(rng: &mut Rng, starts_end: bool) -> Grammar {
    let mut symbols: Vec<String> = Vec::new();
    while symbols.len() < 9 {
        let length = if rng.u8(..3) > 0 { 1 } else { rng.usize(2..4) };
        let name: String = (0..length).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
        if !symbols.contains(&name) {
            symbols.push(name);
        }
    }
    let (nonterminals, terminals) = symbols.split_at(rng.usize(2..6));
    let starts = &nonterminals[..rng.usize(1..=2)];
    let mut productions = Vec::new();
    for _ in 0..rng.usize(..8) {
        let rhs: Vec<_> = (0..rng.usize(..5)).map(|_| &symbols[rng.usize(..symbols.len())]).collect();
        productions.push(json!({"lhs": nonterminals[rng.usize(..nonterminals.len())], "rhs": rhs}));
    }
    if starts_end {
        productions.extend(starts.iter().map(|start| json!({"lhs": start, "rhs": []})));
    }
    let value = json!({"start": starts, "nonterminals": nonterminals, "terminals": terminals, "productions": productions});
    read(&value.to_string(), Format::Json)
}

fn written_forms(grammar: &Grammar) -> impl Iterator<Item = (Format, String)> {
    let formats = [Format::Plain, Format::Compact, Format::Json, Format::Yacc];
    formats.into_iter().map(|format| (format, grammar.to_text(format).unwrap()))
}

fn assert_round_trips(grammar: &Grammar) {
    for (format, text) in written_forms(grammar) {
        assert!(
            read(&text, format) == *grammar,
            "{format}:\n{text}\n{}",
            grammar.to_text(Format::Json).unwrap()
        );
        // Compact text can be valid plain text too.
        if format != Format::Compact {
            let detected = Grammar::from_source(&Source::new("-", text.as_str()), None);
            assert!(detected.is_ok_and(|detected| detected == *grammar), "{format} is not detected:\n{text}");
        }
    }
}

fn assert_bison_accepts(grammar: &Grammar) {
    let folder = tempfile::tempdir().unwrap();
    let text = grammar.to_text(Format::Yacc).unwrap();
    std::fs::write(folder.path().join("g.y"), &text).unwrap();
    let run =
        Command::new("bison").args(["-fsyntax-only", "-Wnone", "g.y"]).current_dir(&folder).output().unwrap();
    assert!(run.status.success(), "{}\n{text}", String::from_utf8_lossy(&run.stderr));
}

#[test]
fn awkward_grammars_round_trip() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..4000 {
        assert_round_trips(&awkward_grammar(&mut rng, false));
    }
}

#[test]
fn the_corpus_round_trips() {
    for row in support::expected("yacc/") {
        assert_round_trips(&Grammar::from_file(&row.path).unwrap());
    }
}

#[test]
fn bison_accepts_awkward_grammars() {
    if support::tool("bison") {
        let mut rng = Rng::with_seed(2);
        (0..150).for_each(|_| assert_bison_accepts(&awkward_grammar(&mut rng, true)));
    }
}

#[test]
fn bison_accepts_the_corpus() {
    if support::tool("bison") {
        let grammars =
            support::expected("yacc/").into_iter().map(|row| Grammar::from_file(row.path).unwrap());
        // Bison needs seconds for each of the few larger ones.
        grammars.filter(|it| it.productions().len() < 1000).for_each(|it| assert_bison_accepts(&it));
    }
}

#[test]
fn damaged_text_is_read_or_refused_with_a_place() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..3000 {
        for (format, mut text) in written_forms(&awkward_grammar(&mut rng, false)) {
            for _ in 0..rng.usize(1..4) {
                let at = (0..=rng.usize(..=text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap();
                match rng.u8(..8) {
                    0 => text.truncate(at),
                    1 | 2 if at < text.len() => _ = text.remove(at),
                    _ => text.insert_str(at, PIECES[rng.usize(..PIECES.len())]),
                }
            }
            for format in [Some(format), None] {
                if let Err(Error::Grammar(fault)) =
                    Grammar::from_source(&Source::new("-", text.as_str()), format)
                {
                    assert!(fault.location().is_some(), "{fault}\n{text}");
                }
            }
        }
    }
}
