//! pgen's notation.

use grammalog::Error;
use grammalog::Format::Pgen;

use crate::{assert_refused, detect, findings, names, productions, read};

#[test]
fn rules_tokens_and_starts() {
    let text = "# Sums.\nsum: term ('+'\n  term)*  # More.\nterm: [\"-\"] NUMBER | other\neval_input: sum ENDMARKER\n";
    let grammar = detect("Grammar.txt", text).unwrap();
    assert_eq!(grammar, read(text, Pgen));
    let expected = "sum: term sum.loop1 / sum.loop1: '+' term sum.loop1 / sum.loop1: / term: term.opt1 NUMBER / \
                    term: other / term.opt1: '-' / term.opt1: / eval_input: sum ENDMARKER";
    assert_eq!(productions(&grammar), expected);
    assert_eq!(names(&grammar, grammar.starts().to_vec()), "eval_input sum");
    assert_eq!(findings(&grammar), ["undefined other"]);
}

#[test]
fn settings_and_other_tools_grammars_are_not_claimed() {
    for text in ["name: 'x'\nkind: name", "a: b | c\nb: d", "sum: a=sum '+' term { a }\nterm: NUMBER"] {
        assert!(matches!(detect("notes.txt", text), Err(Error::Unrecognised(_))), "{text}");
    }
}

#[test]
fn errors_are_located() {
    assert_refused(
        Pgen,
        &[
            ("a: b\n | c", "2:2", "the name of a rule"),
            ("a: b?", "1:5", "found `?`"),
            ("a: b |\n", "1:7", "expected an item"),
            ("a: (b\nc: d", "2:2", "`)` for the `(` of line 1"),
            ("a: 'x", "1:4", "not closed"),
            (&format!("a: {}", "(".repeat(300)), "1:205", "nested"),
        ],
    );
}
