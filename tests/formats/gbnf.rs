//! GBNF.

use grammalog::Format::Gbnf;
use grammalog::{Grammar, Source};

use crate::{assert_refused, names, productions, read};

#[test]
fn rules_end_with_their_lines() {
    let text = "ws ::= | \" \" |  # more\n  \"\\n\"\nroot ::=\n  ws (\n a-b # [x]\n [#\\]]\n ) \"\"\nnone ::=\na-b ::= .";
    let grammar = read(text, Gbnf);
    assert_eq!(productions(&grammar), r"ws: / ws: ' ' / ws: '\n' / root: ws a-b [#\]] / none: / a-b: .");
    assert_eq!(names(&grammar, grammar.starts().to_vec()), "root");
    assert!(grammar.notes().is_empty());
}

#[test]
fn counts_mean_what_they_abbreviate() {
    for (short, long) in
        [("a{2}", "a a"), ("a{ 1, }", "a+"), ("a{0,1}", "a?"), ("a {0,}", "a*"), ("a{1,2}", "a a?")]
    {
        assert_eq!(read(&format!("root ::= {short}"), Gbnf), read(&format!("root ::= {long}"), Gbnf));
    }
}

#[test]
fn escapes_and_tokens() {
    let grammar = read(r#"root ::= "\x41\u00e9\U0001F600\"\\" <think> !<[7]>"#, Gbnf);
    assert_eq!(productions(&grammar), r#"root: 'Aé😀"\\' <think> !<[7]>"#);
}

#[test]
fn only_the_last_rule_of_a_name_counts() {
    let grammar = read("root ::= color\ncolor ::= \"red\"\ncolor ::= \"blue\"", Gbnf);
    assert_eq!(productions(&grammar), "root: color / color: 'blue'");
}

#[test]
fn xgrammars_dialect() {
    let text = "root ::= a.b\n  \"\\e\\x041\" Token(1, 2) (=a.b)\na.b[lazy] ::= [\\0\\.]{1, -1}";
    let grammar = read(text, Gbnf);
    assert_eq!(names(&grammar, grammar.terminals()), r"'\x1bA' Token(1, 2) [\0\.]");
    let dispatch = r#"root ::= TagDispatch(("<a>", a), ("<b>", a), loop_after_dispatch=false, excludes=("x",))
                      a ::= "a""#;
    let spelled_out = r#"root ::= <text>? ("<a>" a | "<b>" a)?
                         a ::= "a""#;
    assert_eq!(read(dispatch, Gbnf), read(spelled_out, Gbnf));
}

#[test]
fn content_is_enough() {
    let text = include_str!("../../examples/grammars/recipe.gbnf");
    assert_eq!(Grammar::from_source(&Source::new("-", text), None).unwrap(), read(text, Gbnf));
}

#[test]
fn errors_are_located() {
    assert_refused(
        Gbnf,
        &[
            ("root ::= a\n  \"b\"", "2:3", "ends with its line"),
            ("root ::= (a\nb ::= c", "1:10", "never closed"),
            ("root ::= a b ::= c", "1:12", "end of the rule"),
            ("root ::= \"a", "1:10", "never closed"),
            ("root ::= [a-", "1:10", "never closed"),
            ("root ::= a (=b\nb ::= c", "1:12", "never closed"),
            ("root ::= Token(1 2)", "1:18", "`,` or `)`"),
            (r"root ::= [\d]", "1:11", "not valid"),
            (r#"root ::= "\x4""#, "1:11", "2 hexadecimal"),
            ("root ::= a{3,2}", "1:10", "least count"),
            ("root ::= a{,2}", "1:12", "a count"),
            (&format!("root ::= {}", "(".repeat(5000)), "1:211", "nested"),
        ],
    );
}
