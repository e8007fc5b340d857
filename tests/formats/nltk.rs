//! The NLTK reader, and how it is told from the plain one.

use grammalog::{Error, Format, Grammar, Source};

use crate::{assert_refused, names, productions, read};

#[test]
fn quotes_make_terminals_and_rules_may_be_spread_out() {
    let text =
        "# c\n% start VP\nS/NP->NP-SBJ \"'d\" [0.5] | \\\n  '\\' '#' [.5] # c\nVP -> | x^y\nS/NP -> ''";
    let grammar = read(text, Format::Nltk);
    assert_eq!(productions(&grammar), r"S/NP: NP-SBJ '\'d' / S/NP: '\\' '#' / VP: / VP: x^y / S/NP:");
    assert_eq!(names(&grammar, grammar.nonterminals()), "NP-SBJ S/NP VP x^y");
    assert_eq!(names(&grammar, grammar.starts().to_vec()), "VP");
}

#[test]
fn content_decides_with_a_note_only_where_the_readings_differ() {
    use Format::{Nltk, Plain};
    for (text, format, flag) in [
        (include_str!("../../examples/grammars/sentences.pcfg"), Nltk, None),
        ("NP -> N PP\nPP -> P NP\nP -> 'of'\nN -> 'tea'", Nltk, None),
        ("S -> Adj [1.0]", Nltk, None),
        ("S → ‘a’ [0.5] | “it’s” [0.5]", Nltk, None),
        (r"CD -> '1\/2'", Nltk, None),
        ("NP -> Adj N\nN -> 'tea' | 'milk'", Nltk, Some("--from plain")),
        ("s -> gap \"tea\" | \"milk\"", Nltk, Some("--from plain")),
        ("s -> NAME 'tea' | 'milk'", Plain, Some("--from nltk")),
        ("e -> e '+' NUMBER | '(' e ')'", Plain, None),
        ("s -> 'a' s | 'b' | ε", Plain, None),
        (r"s -> '\n' s | 'b'", Plain, None),
        ("s -> 'b' [01]", Plain, None),
    ] {
        let grammar = Grammar::from_source(&Source::new("g.cfg", text), None).unwrap();
        assert_eq!(grammar, read(text, format), "{text}");
        assert_eq!(grammar.notes().len(), usize::from(flag.is_some()), "{text}");
        assert!(flag.is_none_or(|flag| grammar.notes()[0].message().contains(flag)), "{text}");
    }
}

#[test]
fn weights_are_never_taken_for_character_classes() {
    let titled = Grammar::from_source(&Source::new("g.cfg", "My grammar\nS -> 'a' [1.0]"), None);
    assert!(matches!(titled, Err(Error::Grammar(it)) if it.message().contains("expected `->`")));
}

#[test]
fn a_feature_grammar_is_refused_by_name() {
    for (name, text) in [("g.fcfg", "% start S\nS[-INV] -> NP"), ("g.cfg", "S -> NP[NUM=?n] VP[NUM=?n]")] {
        let error = Grammar::from_source(&Source::new(name, text), None).unwrap_err();
        assert!(
            matches!(&error, Error::Unrecognised(it) if it.message().contains("feature grammar")),
            "{error}"
        );
    }
}

#[test]
fn faults_are_located() {
    assert_refused(
        Format::Nltk,
        &[
            ("S -> 'a\nS -> 'b'", "1:6", "never closed"),
            ("S -> A + B", "1:8", "quoted terminal"),
            ("S A -> B", "1:3", "expected `->`"),
            ("S -> A [1.5]", "1:8", "weight"),
            ("%token A", "1:2", "`%start`"),
        ],
    );
}
