//! The JFLAP reader.

use grammalog::{Error, Format, Grammar, Source};

use crate::{assert_refused, productions, read};

fn file(productions: &str) -> String {
    format!("<structure>&#13;<type>grammar</type>\n{productions}</structure>")
}

fn production(left: &str, right: &str) -> String {
    file(&format!("<production><left>{left}</left><right>{right}</right></production>"))
}

#[test]
fn symbols_are_spelled_as_in_compact() {
    let source = Source::new("-", include_str!("../../examples/grammars/tags.jff"));
    assert_eq!(
        Grammar::from_source(&source, None).unwrap(),
        read("S -> <S>S | A; A -> aA | ε", Format::Compact)
    );
}

#[test]
fn doubtful_right_sides_get_a_note() {
    for (right, expected, notes) in [
        ("A1&amp;<!-- c -->&#233;<![CDATA[<]]>", "S: A 1 & é <", 0),
        ("a S", "S: a S", 1),
        ("λ", "S:", 1),
        ("a|b", "S: a | b", 1),
    ] {
        let grammar = read(&production("S", right), Format::Jflap);
        assert_eq!((productions(&grammar).as_str(), grammar.notes().len()), (expected, notes));
    }
}

#[test]
fn an_automaton_is_no_grammar() {
    let text =
        format!("<structure>{}{}<type>pda</type></structure>", "<a>".repeat(50_000), "</a>".repeat(50_000));
    let l_system = production("S", "a</right><right>b").replace("grammar", "lsystem");
    assert!(matches!(Grammar::from_text(&l_system, Format::Jflap), Err(Error::Unrecognised(_))));
    let error = Grammar::from_text(&text, Format::Jflap).unwrap_err();
    assert!(
        matches!(&error, Error::Unrecognised(it) if it.message().contains("pushdown automaton")),
        "{error}"
    );
}

#[test]
fn faults_are_located() {
    assert_refused(
        Format::Jflap,
        &[
            (&production("aX", "b"), "2:19", "not context-free"),
            (&production("a", "b"), "2:19", "is a terminal"),
            (&production("S", "&what;"), "2:34", "XML"),
            (&file("<production><right>a</right></production>"), "2:1", "no left side"),
            ("<structure><type>grammar</type>", "1:32", "never closed"),
        ],
    );
}
