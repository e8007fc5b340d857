//! ABNF.

use grammalog::Format::Abnf;

use crate::{assert_refused, names, productions, read};

#[test]
fn rules_and_terminals() {
    for (text, expected) in [
        ("Top = \"q\"\ntop =/ %x31.32", "Top: 'q'i / Top: '12'"),
        ("a = b / B c / C\nB = \"x\" \"X\"", "a: B / a: B c / a: c / B: 'x'i 'x'i"),
        (r#"a = %s"Q" %i"q" "\" ";" %d65 %b1000010 %x30-39 ; c"#, r"a: 'Q' 'q'i '\\' ';' 'A' 'B' %x30-39"),
        ("   a = b\n     c\n   / d\n   b = 0<pchar>", "a: b c / a: d / b:"),
        ("a = b\n  =/ c", "a: b / a: c"),
        ("a = b\n\nDoe  Standards Track  [Page 3]\n\x0c\nRFC 1 Title  May 2001\n\n  c", "a: b c"),
        ("a = <any\n  text>", "a: <any text>"),
        ("a = 2#2b", "a: b a.loop1 ',' a.loop1 b / a.loop1: WSP a.loop1 / a.loop1:"),
    ] {
        assert_eq!(productions(&read(text, Abnf)), expected, "{text}");
    }
}

#[test]
fn core_rules_are_terminals_unless_the_file_defines_them() {
    let grammar = read("a = alpha Digit CRLF\ndigit = \"0\"", Abnf);
    assert_eq!(names(&grammar, grammar.nonterminals()), "a digit");
    assert_eq!(names(&grammar, grammar.terminals()), "'0' ALPHA CRLF");
    assert_eq!(productions(&read("ALPHA =/ \"_\"", Abnf)), "ALPHA: core ALPHA / ALPHA: '_'");
    assert_eq!(
        productions(&read("a = LWSP", Abnf)),
        "a: a.loop1 / a.loop1: WSP a.loop1 / a.loop1: CRLF WSP a.loop1 / a.loop1:"
    );
}

#[test]
fn errors_are_located() {
    assert_refused(
        Abnf,
        &[
            ("a = %x110000-110005", "1:5", "no character"),
            ("a = (b\nc = d", "2:1", "`)` for the `(` of line 1"),
            ("a = b /\nc = d", "1:8", "expected an element"),
            ("a = b\nSome prose.", "2:6", "expected `=`"),
            ("a = b c = d", "1:9", "found `=`"),
            ("a = \"x", "1:5", "not closed"),
            ("a = %x39-30", "1:5", "backwards"),
            ("a = %xZ", "1:7", "base 16"),
            ("a = %xD800", "1:5", "not the code"),
            ("a = 3*2b", "1:5", "least count"),
            ("a = 3#2b", "1:5", "least count"),
            ("a = #(#(#(#(#b))))", "1:13", "nested more than 4"),
        ],
    );
}
