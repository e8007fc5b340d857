//! Files as people save them: each gives the clean file's result, or a message that names the cause.

use std::fs::{self, File};

use grammalog::Format::{Compact, Json, Plain, Yacc};
use grammalog::{Analysis, Budget, Error, Grammar, Rules, Source};

use crate::{productions, read, support};

fn load(name: &str, bytes: impl AsRef<[u8]>) -> Result<Grammar, Error> {
    Grammar::from_source(&Source::from_reader(name, bytes.as_ref())?, None)
}

#[track_caller]
fn assert_says<T>(result: Result<T, Error>, cause: &str) {
    let message = result.err().unwrap_or_else(|| panic!("accepted, despite `{cause}`")).to_string();
    assert!(message.contains(cause), "nothing says `{cause}`: {message}");
}

/// The ways to save `text` that change none of its meaning.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("marked UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("marked UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("marked UTF-8", marked.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("Ctrl-Z", format!("{text}\x1a").into()),
        ("form feed", format!("{text}\x0c\n").into()),
        ("no-break spaces", text.replace("\n ", "\n\u{a0}").into()),
    ]
}

#[test]
fn every_example_reads_the_same_however_it_is_saved() {
    for path in support::examples() {
        let name = path.file_name().unwrap().to_str().unwrap();
        let text = fs::read_to_string(&path).unwrap();
        // An example that imports another cannot be read on its own.
        let Ok(clean) = load(name, &text) else { continue };
        for (saving, bytes) in savings(&text) {
            let saved = load(&name.to_uppercase(), bytes).unwrap_or_else(|error| panic!("{saving}: {error}"));
            assert!(saved == clean && saved.notes().len() == clean.notes().len(), "{name}: {saving}");
        }
    }
}

#[test]
fn rules_mean_the_same_however_they_are_saved() {
    let grammar = read("s -> é | b", Plain);
    let text = "// Accents.\n.decl hit(t: symbol)\nhit(t) :-\n terminal(t), t = \"é\".\n";
    let rules = |bytes: &[u8]| Rules::new([Source::from_reader("r.dl", bytes)?]);
    let latin1 = text.chars().map(|c| c as u8).collect();
    for (saving, bytes) in savings(text).into_iter().chain([("Latin-1", latin1)]) {
        let rows = Analysis::new(&grammar, &rules(&bytes).unwrap(), Budget::default()).rows("hit");
        assert_eq!(rows.unwrap().len(), 1, "{saving}");
    }
    assert_says(rules(b"// \xc3\xa9\n.decl r(t: symbol)\nr(\"\xe9\")."), "not valid UTF-8");
    assert_says(rules(".decl r\u{200b}(t: symbol)".as_bytes()), "U+200B");
}

#[test]
fn a_code_page_gets_a_note_only_where_it_is_in_a_symbol() {
    let grammar = load("g.plain", b"# Gr\xfc\xdfe\ns\xa0\x96> \x91a\x92").unwrap();
    assert_eq!((productions(&grammar).as_str(), grammar.notes().len()), ("s: 'a'", 0));
    let grammar = load("g.plain", b"s -> a\n | caf\xe9 '\x80'").unwrap();
    assert_eq!(productions(&grammar), "s: a / s: café '€'");
    let [note] = grammar.notes() else { panic!("{:?}", grammar.notes()) };
    assert!(note.to_string().starts_with("g.plain:2:4: ") && note.message().contains("Windows-1252"));
    // An arrow in Shift JIS.
    assert_says(load("g.plain", b"s \x81\xa8 a"), "not UTF-8");
}

#[test]
fn damage_is_refused_unless_it_is_in_a_comment() {
    assert_eq!(productions(&load("g.plain", b"# caf\xe9\ns -> \xc3\xa9").unwrap()), "s: é");
    assert_says(load("g.plain", b"s -> \xc3\xa9\n | '\xe9'"), "g.plain:2:4: `'\u{fffd}'` has bytes");
    assert_says(load("g.y", b"\xef\xbb\xbf%%\ns : caf\xe9 ;"), "not valid UTF-8");
    assert_says(load("g.plain", b"\xff\xfes\0-\0>\0a\0b"), "not valid UTF-16");
}

#[test]
fn what_cannot_be_read_is_named() {
    for text in ["s -> a", "\u{feff}s -> a"] {
        for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
            assert_says(load("g", Vec::from_iter(text.chars().flat_map(|c| bytes(c.into())))), "UTF-32");
        }
    }
    assert_says(load("g", b"{\\rtf1 S -> a}"), "RTF");
    assert_says(load("g", b"PK\x03\x04\x14\0"), "zip");
    assert_says(load("g", [0; 64]), "binary");
    assert_says(load("g.plain", "s -> a\u{ad}b"), "U+00AD");
    assert_says(load("g.y", "%%\ns : a\u{200b}b ;"), "U+200B");
}

#[test]
fn a_huge_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.y");
    File::create(&path).unwrap().set_len((128 << 20) + 1).unwrap();
    assert_says(Grammar::from_file(&path), "limit of 128 MiB");
}

#[test]
fn no_break_spaces_are_blanks_outside_quotes() {
    let clean = read("%token n\ns -> n '\u{a0}' '\"' s | ε", Plain);
    for format in [Plain, Json, Yacc] {
        let text = clean.to_text(format).unwrap().replace(' ', "\u{a0}");
        assert_eq!(load("g", &text).unwrap(), clean, "{text}");
    }
}

#[test]
fn typographic_quotes_and_arrows_are_the_straight_ones() {
    let clean = read("e -> e '+' E' | '(' \"if\" '\\'' | ''\nE' -> x", Plain);
    assert_eq!(read("e -> e ‘+’ E' | ‘(‘ „if“ ‘\\’’ | “”\nE' -> x", Plain), clean);
    for arrow in ["=>", "⇒", "⟹", "–>", "—>", "\u{f0e0}"] {
        for (text, format) in [("S->aSb|+T; T->ε", Compact), ("%token x\nsum -> sum '=>' x\n  -> x", Plain)]
        {
            assert_eq!(load("g", text.replace("->", arrow)).unwrap(), read(text, format), "{arrow}");
        }
    }
    assert_eq!(productions(&read("f -> f ⇒ f |\n x => f", Plain)), "f: f ⇒ f / f: x => f");
    assert_says(load("g", "f => f => f"), "already has an arrow");
    assert!(read("e -> e – e | x", Plain).notes()[0].message().contains("dash"));
}

#[test]
fn a_title_is_passed_over_with_a_note() {
    for title in
        ["Balanced words", "Exercise 3: Bob’s sums (draft)\n=====\n", "A grammar for list", "Grammar:"]
    {
        for rules in ["S -> aSb | A\nA -> ε", "%start list\nlist -> x list | ε", "S => a S"] {
            let grammar = load("g.txt", format!("{title}\n{rules}")).unwrap();
            assert_eq!(grammar, load("g.txt", rules).unwrap(), "{title}");
            let [note] = grammar.notes() else { panic!("{title}: {:?}", grammar.notes()) };
            assert!(note.to_string().starts_with("g.txt:1:1: ") && note.message().contains("title"));
        }
    }
}

#[test]
fn a_malformed_first_rule_is_no_title() {
    let lines = [
        "S a b",
        "S",
        "SaSb",
        "S?aSb",
        "start a b",
        "Start = a",
        "Start: a b",
        "Start - a",
        "Start > a",
        "Start 'a'",
        "Start a | b",
        "Start Item x",
        "Item x",
        "Start\n | a",
        "Start ::- a",
    ];
    for line in lines {
        let error = load("g.txt", format!("{line}\nItem -> x S\nS -> y")).expect_err(line);
        assert!(error.to_string().starts_with("g.txt:1:"), "{line}: {error}");
    }
}
