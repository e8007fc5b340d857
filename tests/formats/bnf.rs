//! BNF.

use grammalog::Format::Bnf;

use crate::{assert_refused, productions, read};

#[test]
fn marks_are_operators_or_terminals_as_the_file_suggests() {
    for (text, expected) in [
        ("<e> ::= <e>+<t> | ( <e> ) * x |", "e: e '+' t / e: '(' e ')' '*' 'x' / e:"),
        (r#"<a> ::= ("x" | "y")? ; Note."#, "a: a.opt1 / a.opt1: 'x' / a.opt1: 'y' / a.opt1:"),
        ("<a> ::= { <b> }", "a: a.loop1 / a.loop1: b a.loop1 / a.loop1:"),
        (
            "<a> ::= { <b> | C } <d>...",
            "a: a.group1 d a.loop2 / a.group1: b / a.group1: 'C' / a.loop2: d a.loop2 / a.loop2:",
        ),
        ("<a> ::= |\n<b> ::=\n  [\n<c> ::= '\n<d> ::= +|-", r"a: '|' / b: '[' / c: '\'' / d: '+' / d: '-'"),
        ("<PL/I: x> ::= <empty> | < <a> >", "PL/I: x: / PL/I: x: '<' a '>'"),
        ("<a> ::= a | ... | e | 0..9 | [A-Z]", "a: 'a' / a: 'b'..'d' / a: 'e' / a: 0..9 / a: [A-Z]"),
        ("<a> ::= !! See the text.\n<b> ::= x !! Rare.", "a: !! See the text. / b: 'x'"),
        ("Title\n\n<a> ::= x\n\n  | y\n--p\nProse on <a>.\n--/p\n<b>\n  ::= z", "a: 'x' / a: 'y' / b: 'z'"),
        (r#"<a> ::= "\"" "\\""#, r#"a: '"' '\\'"#),
        ("<a> ::= x ; <b> ;\n<b> ::= y ;", "a: 'x' ';' b / b: 'y'"),
        ("S ::= a S b | ε", "S: 'a' S 'b' / S:"),
    ] {
        assert_eq!(productions(&read(text, Bnf)), expected, "{text}");
    }
}

#[test]
fn doubtful_readings_get_a_note() {
    for (text, cause) in [
        ("<a> ::= x [ <a> ]", "read as an operator"),
        ("<a> ::= x [ <a>", "without a partner"),
        ("<a> ::= /* <text> */", "comment"),
        ("<a> ::= x\n\nOne.\nTwo.", "passed over (the first of 2)"),
    ] {
        let grammar = read(text, Bnf);
        assert!(matches!(grammar.notes(), [note] if note.message().contains(cause)), "{text}");
    }
}

#[test]
fn errors_are_located() {
    assert_refused(
        Bnf,
        &[
            ("<a> <b> ::= x", "1:1", "not context-free"),
            ("<a> ::= x\n<a> <b> ::= y", "2:9", "one name"),
            ("<a> ::= ( \"x\"", "1:9", "no partner"),
            ("<a> ::= \"x", "1:9", "no partner"),
            ("<a> ::= <b c", "1:9", "not closed"),
            ("<a> ::= x /* y\n<b> ::= z", "1:11", "not closed"),
            ("<a> ::= x\n\nProse.\n| y", "4:1", "not a rule"),
        ],
    );
}
