//! The three dialects of EBNF.

use grammalog::Format::{Ebnf, IsoEbnf, W3cEbnf, WirthEbnf};

use crate::{assert_refused, findings, names, productions, read};

#[test]
fn square_brackets_are_a_class_or_an_option() {
    let class = "a: [xy]";
    let option = "a: a.opt1 / a.opt1: xy / a.opt1:";
    assert_eq!(productions(&read("a ::= [xy]", Ebnf)), class);
    assert_eq!(productions(&read("a = [xy];", Ebnf)), option);
    assert_eq!(productions(&read("a = [xy];", W3cEbnf)), class);
    assert_eq!(productions(&read("a ::= [xy]", IsoEbnf)), option);
    assert_eq!(productions(&read("a ::= [xy]", WirthEbnf)), option);
}

#[test]
fn each_dialect_has_its_syntax() {
    for (text, expected) in [
        ("[1] a ::= [12]\n[2a] b ::= #x20 '\\' [VC: Fine]\n\n | a", r"a: [12] / b: ' ' '\\' / b: a"),
        ("a ::= [01]\nb ::= a", "a: [01] / b: a"),
        ("a ::= b-c b.c\n@terminals\n# Note.\nb-c ::= . $", "a: b-c b.c / b-c: . $"),
        ("a ::= b^X\n<?TOKENS?>\nb? ::= 'x'\nb^X << 'y'\n'z' \\\\ b", "a: b / b: 'x'"),
        ("a ::= c - 'x'\nc ::= [a-z]", "a: c - 'x' / c: [a-z]"),
        ("a ::= 'x'{2,3}", "a: 'x' 'x' a.opt1 / a.opt1: 'x' / a.opt1:"),
        ("a b = 2 * ab, 'x' (* 1 (* 2 *) *) ! ;", "a b: a b a b 'x' / a b:"),
        ("a = b\n c, ? any\n thing ?;", "a: b c ? any thing ?"),
        ("a = {'x'}-, 'y';", "a: 'x' a.loop1 'y' / a.loop1: 'x' a.loop1 / a.loop1:"),
        (
            "a = (/ 'x' /), (: 'y' :).",
            "a: a.opt1 a.loop2 / a.opt1: 'x' / a.opt1: / a.loop2: 'y' a.loop2 / a.loop2:",
        ),
        (r#"a = """" b "a" … "z" ."#, r#"a: '"' b "a" … "z""#),
        (r#"a = "\"" "\n" ."#, r#"a: '"' '\n'"#),
        ("a = '0' | ... | '9' | ε .", "a: '0' / a: '1'..'8' / a: '9' / a:"),
        ("a\u{a0}=\u{a0}“x”\u{a0}.", "a: 'x'"),
    ] {
        assert_eq!(productions(&read(text, Ebnf)), expected, "{text}");
    }
}

#[test]
fn rex_keeps_a_token_apart_from_the_rule_of_its_name() {
    let text = "top ::= Name Pair\nName ::= Name^Token | 'if'\n<?TOKENS?>\n\
                Name ::= [a-z]\nPair ::= Name ':'\nStop ::= ';'\nStop \\\\ Name";
    let grammar = read(text, Ebnf);
    let expected = "top: Name Pair / Name: Name^Token / Name: 'if' / \
                    Name^Token: [a-z] / Pair: Name^Token ':' / Stop: ';'";
    assert_eq!(productions(&grammar), expected);
    assert_eq!(findings(&grammar), [""; 0]);
}

#[test]
fn guesses_and_approximations_get_one_located_note() {
    for (text, cause) in [
        ("a ::= b - 'if' | b - 'do'\nb ::= [a-z]+", "left side, which matches more (the first of 2)"),
        ("a ::= 'x' & 'y'", "lookahead"),
        ("a ::= 'x' / 'y'", "ordered choice"),
        ("a ::= '\\n'", "read as an escape"),
        ("a ::= '\\frac'", "read as itself"),
        ("a = /x+/;", "regular expression"),
        ("a ::= { 'x' }", "read as `wirth-ebnf`"),
        ("a = [a-z]+", "read as `w3c-ebnf`"),
        ("a = ? x ?;", "prose"),
        ("a = 'x';; b = 'y';", "starts a comment"),
        ("a ::= NUMBER", "token"),
        ("a ::= b .\nb ::= 'x' .", "read as `wirth-ebnf`"),
        ("a = b b, b; b = 'x';", "several names"),
    ] {
        let grammar = read(text, Ebnf);
        let [note] = grammar.notes() else { panic!("{text}\n{:?}", grammar.notes()) };
        assert!(note.message().contains(cause) && note.location().is_some(), "{text}\n{note}");
    }
}

#[test]
fn the_start_is_the_first_rule_that_reaches_the_most() {
    let grammar = read("c ::= 'x'\nb ::= c\na ::= b*\nd ::= b", Ebnf);
    assert_eq!(names(&grammar, grammar.starts().to_vec()), "a");
}

#[test]
fn errors_are_located() {
    assert_refused(
        Ebnf,
        &[
            ("a ::= (b\nc ::= d", "2:1", "`)` for the `(` of line 1"),
            ("a ::= b)", "1:8", "found `)`"),
            ("a ::= 'x\nb ::= 'y'", "1:7", "not closed"),
            ("a ::= [z-a]", "1:8", "backwards"),
            ("a ::= #x110000", "1:7", "last code point"),
            ("a ::= b /* c", "1:9", "never closed"),
            ("a ::= b -", "1:10", "expected an item"),
            ("a = b, c\nd = e;", "1:9", "lacks the `;`"),
            ("a = 'ab' … 'z' .", "1:5", "one quoted character"),
        ],
    );
    assert_refused(W3cEbnf, &[("a ::= [xy\n", "1:7", "never closed"), ("a b", "1:3", "`::=`")]);
}
