//! Finding the format of a file, and telling grammars from everything else.

use grammalog::{Error, Format, Grammar};

use crate::{detect, read};

#[test]
fn content_decides_and_only_real_doubt_gets_a_note() {
    use Format::{Compact, Json, Plain, Yacc};
    for (text, format, flag) in [
        ("S -> aSb | ε", Compact, None),
        ("S→AB; A→a; B→b|C; E→c|ε", Compact, None),
        ("S -> 0S1 | 01", Compact, None),
        ("S -> [S] | SS | ε", Compact, None),
        ("E -> TE'\nE' -> +TE' | ε\nT -> a", Compact, None),
        ("S -> a S b | ε", Plain, None),
        ("S→x T; T→T y", Plain, None),
        ("A1 -> a A12 | b", Plain, None),
        ("E -> E + T | T\nT -> id | ( E )", Plain, None),
        ("E -> E PLUS E | END | NUM", Plain, None),
        ("expr -> term\nterm -> id", Plain, None),
        ("S -> NP VP\nNP -> Det N\nVP -> V NP\nN -> dog\nV -> saw\nDet -> the", Plain, None),
        ("S -> Noun | Verb\nNoun -> dog\nVerb -> runs", Plain, None),
        ("S -> ab | ba", Compact, Some("--from plain")),
        ("S -> aSb | a b", Compact, Some("--from plain")),
        ("S -> A B; A -> aa; B -> b", Plain, Some("--from compact")),
        ("E -> E+T | T; T -> id", Plain, Some("--from compact")),
        ("%token a\n%%\ns : a s | ;", Yacc, None),
        (r#"{"start":["S"],"nonterminals":["S"],"terminals":[],"productions":[]}"#, Json, None),
    ] {
        let grammar = detect("g.txt", text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(grammar, read(text, format), "{text}");
        let notes: Vec<_> = grammar.notes().iter().map(|note| note.message()).collect();
        assert_eq!(notes.len(), usize::from(flag.is_some()), "{text}\n{notes:?}");
        assert!(flag.is_none_or(|flag| notes[0].contains(flag)), "{text}\n{notes:?}");
    }
}

#[test]
fn an_extension_settles_the_format_in_any_case() {
    assert_eq!(detect("g.PLAIN", "S -> aSb").unwrap().terminals().count(), 1);
    assert_eq!(detect("g.compact", "S -> id").unwrap().terminals().count(), 2);
    assert!(matches!(detect("g.Y", "s : a ;"), Err(Error::Grammar(_))));
}

#[test]
fn a_malformed_grammar_is_not_passed_over() {
    for (text, cause) in [
        ("S -> aX\nX -> b\naX -> abXb", "not context-free"),
        ("S -> aSBC | aBC\nCB -> BC\naB -> ab", "not context-free"),
        ("S = a\nA -> b\nB -> c", "expected an arrow"),
        (r#"{"nonterminals": ["S"], "terminals": ["#, "EOF"),
    ] {
        let error = detect("g.txt", text).expect_err(text);
        assert!(matches!(&error, Error::Grammar(fault) if fault.location().is_some()), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn what_is_no_grammar_is_unrecognised() {
    for (name, text, cause) in [
        ("a.y", " \n", "empty"),
        ("a.plain", "# Nothing yet.", "no rules"),
        ("package.json", r#"{"name": "x", "scripts": {"start": "node ."}}"#, "not a grammar"),
        (
            "notes.txt",
            "Release notes\n\nWe renamed a few things,\nso that old -> new.\nEnjoy.",
            "not a grammar",
        ),
        ("setup.cfg", "[metadata]\nname = x", "not a grammar"),
    ] {
        let error = detect(name, text).expect_err(text);
        assert!(matches!(error, Error::Unrecognised(_)), "{error}");
        assert!(error.to_string().starts_with(name) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn binary_and_missing_files_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.y");
    assert!(matches!(Grammar::from_file(&path), Err(Error::Io { .. })));
    std::fs::write(&path, b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0").unwrap();
    assert!(
        matches!(Grammar::from_file(&path), Err(Error::Unrecognised(it)) if it.message().contains("binary"))
    );
}

#[test]
fn formats_are_parsed_from_their_names() {
    for format in Format::all() {
        assert_eq!(format.to_string().parse::<Format>().unwrap(), format);
    }
    for wrong in ["yac", "bison"] {
        assert!(wrong.parse::<Format>().unwrap_err().to_string().contains("did you mean `yacc`"));
    }
}
