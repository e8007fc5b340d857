//! Telling EBNF, ABNF and BNF from each other and from the rest, on small texts and on the corpus.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use grammalog::{Error, Format, Grammar, Source};
use regex::Regex;

use crate::{detect, read, support};

#[test]
fn content_decides_within_the_family() {
    use Format::{Abnf, Bnf, IsoEbnf, Plain, W3cEbnf, WirthEbnf};
    for (name, text, format, has_note) in [
        ("g", "S ::= a S b | ε", Plain, false),
        ("g", "E ::= E '+' T | T\nT ::= ( E ) | [0-9]", Plain, false),
        ("g", "term ::= term // num | num", Plain, false),
        ("g", "a ::= b //one\n | b a //more\nb ::= c //%prec", W3cEbnf, true),
        ("g", "list ::= item (',' item)*", W3cEbnf, false),
        ("g", "list = item, {',', item};", IsoEbnf, false),
        ("g", "list = item {\",\" item} .", WirthEbnf, false),
        ("g", "list = 1*DIGIT *(\",\" list)", Abnf, false),
        ("g", "<s> ::= a <s> b |", Bnf, false),
        ("g.bnf", "E ::= E + T | T", Bnf, false),
        ("g.bnf", "list ::= [a-z] (',' list)?", W3cEbnf, true),
        ("g.bnf", "list = %x30-39 / list", Abnf, true),
        ("g.bnf", "S -> a S b | ε", Plain, true),
        ("g.ebnf", "<list> ::= <item> { \",\" <item> } [ \";\" ]", Bnf, true),
    ] {
        let grammar = detect(name, text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(grammar, read(text, format), "{text}");
        assert_eq!(grammar.notes().len(), usize::from(has_note), "{text}");
    }
}

#[test]
fn settings_and_prose_are_not_claimed() {
    for text in [
        "name = \"x\"\nversion = \"1\"",
        "a = b\nb = c",
        "list = [\"a\", \"b\"]",
        "x = 1;\ny = 2;",
        "Use a = b | c.",
        "Some notes\n==========\n\nThe \"notes\" | notes are here.",
    ] {
        assert!(matches!(detect("notes.txt", text), Err(Error::Unrecognised(_))), "{text}");
    }
}

/// The names that stand first on a line and before a defining symbol.
fn defined_names(path: &Path, text: &str) -> BTreeSet<String> {
    let file = path.file_name().unwrap().to_str().unwrap();
    let (comment, head) = match path.extension().unwrap().to_str().unwrap() {
        "bnf" => (r"(?m)^--.*", r"<([^<>\n]+)>\s*::="),
        "abnf" => (r"(?m);.*", r"([\w-]+)\s*="),
        _ if file.starts_with("w3c") => (r"(?ms)^\s*/\*.*?\*/", r"(?:\[\w+\]\s*)?([\w.-]+)\s*::="),
        _ => (r"(?ms)^\s*\(\*.*?\*\)", r"(\w[\w -]*?)\s*[=:]"),
    };
    let text = Regex::new(comment).unwrap().replace_all(text, "\n");
    Regex::new(&format!(r"(?m)^\s*{head}")).unwrap().captures_iter(&text).map(|it| it[1].to_owned()).collect()
}

#[test]
fn the_corpus_has_the_rules_that_its_lines_define() {
    let Some(corpus) = support::corpus() else { return };
    let mut refused = Vec::new();
    for entry in ["ebnf", "abnf", "bnf"].iter().flat_map(|folder| fs::read_dir(corpus.join(folder)).unwrap())
    {
        let path = entry.unwrap().path();
        let source = Source::from_file(&path).unwrap();
        let grammar = match Grammar::from_source(&source, None) {
            Ok(grammar) => grammar,
            Err(Error::Grammar(fault)) => {
                refused.push(format!(
                    "{}:{}",
                    path.file_name().unwrap().display(),
                    fault.location().unwrap().line()
                ));
                continue;
            }
            Err(error) => panic!("{error}"),
        };
        let own = grammar.productions().map(|it| it.lhs).filter(|&lhs| grammar.owner(lhs).is_none());
        let found: BTreeSet<_> = own.map(|lhs| grammar.name(lhs).replace("^Token", "")).collect();
        let defined = defined_names(&path, source.text());
        let difference: Vec<_> = found.symmetric_difference(&defined).collect();
        assert!(difference.is_empty(), "{}: {difference:?}", path.display());
        for format in [Format::Plain, Format::Json] {
            assert!(read(&grammar.to_text(format).unwrap(), format) == grammar, "{}", path.display());
        }
    }
    // Its rule `channel` opens two parentheses and closes none.
    assert_eq!(refused, ["irc.abnf:28"]);
}
