//! What authors of EBNF, BNF and ABNF write beyond the standards: escapes, prose, and names without rules.

use grammalog::Format::{self, Abnf, Bnf, Ebnf, Json};
use serde_json::{Value, json};

use crate::{detect, findings, names, productions, read};

#[track_caller]
fn assert_read(format: Format, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(productions(&read(text, format)), *expected, "{text}");
    }
}

#[test]
fn the_whole_file_decides_what_a_backslash_is() {
    assert_read(
        Ebnf,
        &[
            (r#"a = "\n" "\\" "\u0041";"#, r"a: '\n' '\\' 'A'"),
            (r#"a = "\n" '\' "\\" "\u";"#, r"a: '\n' '\\' '\\\\' '\\u'"),
            (r#"a = "\"" '\' 'x' "\d";"#, r#"a: '"' '\\' 'x' '\\d'"#),
            (r"a ::= '\\' #x41", r"a: '\\\\' 'A'"),
            ("a ::= b\n<?TOKENS?>\nb ::= '\\n'", r"a: b / b: '\\n'"),
            (r#"a = "\frac" | "\times";"#, r"a: '\\frac' / a: '\\times'"),
            (r#"a = "\t" escape; escape = "\\" | "\n";"#, r"a: '\t' escape / escape: '\\\\' / escape: '\\n'"),
        ],
    );
    assert_read(Bnf, &[(r#"<a> ::= "\r\n" "\\""#, r"a: '\r\n' '\\'")]);
    assert_read(Abnf, &[(r#"a = %s"\n""#, r"a: '\\n'")]);
}

#[test]
fn classes_match_what_their_escapes_mean() {
    for (class, ranges) in [
        (r"[\u0400-\u04FF]", json!([[0x400, 0x4FF]])),
        (r"[^\u0000-\u001f]", json!([[0x20, 0x10FFFF]])),
        (r"[ \t]", json!([[9, 9], [32, 32]])),
        (r"[\d\-\]]", json!([[45, 45], [48, 57], [93, 93]])),
        (r"[\u{1F600}\x41]", json!([[65, 65], [0x1F600, 0x1F600]])),
        (r"[\p{Zl}]", json!([[0x2028, 0x2028]])),
        (r#"["\]"#, json!([[34, 34], [92, 92]])),
        (r"['a'-'c' '_']", json!([[95, 95], [97, 99]])),
        (r"'a'-'c'", json!([[97, 99]])),
    ] {
        let stored = read(&format!("a ::= {class}"), Ebnf).to_text(Json).unwrap();
        let stored: Value = serde_json::from_str(&stored).unwrap();
        assert_eq!(stored["patterns"][0]["class"], ranges, "{class}\n{stored}");
    }
}

#[test]
fn gbnf_is_known_under_another_extension() {
    let text = "word ::= [a-z]+ [ \\t]*\nroot ::= word (\"\\n\" word)*\n";
    let grammar = detect("g.ebnf", text).unwrap();
    assert_eq!(grammar, read(text, Format::Gbnf));
    assert!(grammar.notes()[0].message().contains("read as `gbnf`"));
}

#[test]
fn prose_and_regular_expressions_are_one_terminal() {
    assert_read(
        Ebnf,
        &[
            (
                "[1] a ::= [http://example.org/#NT-QName]Names 'x'",
                "a: [http://example.org/#NT-QName]Names 'x'",
            ),
            ("a = \"'\" <any letter but q>;", r"a: '\'' <any letter but q>"),
            ("a ::= any letter but 'q' | 'x'", "a: any letter but 'q' / a: 'x'"),
            ("a = /* a letter */ .\nb = /* empty */ .", "a: /* a letter */ / b:"),
            ("a = /[/'a-z]+/ | #'x*' | r'\\d';", r"a: /[/'a-z]+/ / a: #'x*' / a: r'\d'"),
            ("a = b /b/ 'x'; b = 0x41;", "a: b / a: 'x' / b: 'A'"),
        ],
    );
    assert_read(
        Bnf,
        &[("<a> ::= /[a-z]+/ | /<a>/ | ? a letter ?", "a: /[a-z]+/ / a: '/' a '/' / a: ? a letter ?")],
    );
}

#[test]
fn brackets_and_bars_are_read_as_their_author_meant() {
    assert_read(
        Ebnf,
        &[
            ("a ::= [a-z] [0-9] [ 'x' a ]", "a: [a-z] [0-9] a.opt1 / a.opt1: 'x' a / a.opt1:"),
            ("a ::=\n  | 'x'\n  | b\nb ::=\n  | 'y'", "a: 'x' / a: b / b: 'y'"),
            ("a ::= 'x'\n  | b\nb ::=\n  | 'y'", "a: 'x' / a: b / b: / b: 'y'"),
            ("a ::= /* none */\n  | 'x'\n  | 'y'", "a: / a: 'x' / a: 'y'"),
        ],
    );
    assert_read(
        Bnf,
        &[
            ("<e> ::= v[0] | w[<e>]", "e: 'v' '[' '0' ']' / e: 'w' '[' e ']'"),
            ("<e> ::= PROC[EDURE]", "e: 'PROC' e.opt1 / e.opt1: 'EDURE' / e.opt1:"),
            ("<e> ::= 'a' <e>?']'", "e: 'a' e.opt1 ']' / e.opt1: e / e.opt1:"),
            ("<e> :== x", "e: 'x'"),
            ("<a> ::= 'x' 'y' b\n<b> ::= 'z' 'z' NUMBER", "a: 'x' 'y' b / b: 'z' 'z' NUMBER"),
        ],
    );
}

#[test]
fn angle_brackets_in_abnf_may_hold_a_name() {
    assert_read(
        Abnf,
        &[
            ("pair = <key> <\"> <Key>\n<key> = <ALPHA>", "pair: key '\"' key / key: ALPHA"),
            ("host = <host> <port>", "host: <host> <port>"),
        ],
    );
}

#[test]
fn informal_tokens_are_told_from_forgotten_rules() {
    for (text, format, undefined) in [
        ("a ::= NUMBER b C tPLUS", Ebnf, "C b"),
        ("a ::= identifier string_literal array_literal any_char eof empty", Ebnf, "array_literal"),
        ("a ::= NUMBER PLUS ID\nID ::= 'x'\nb ::= a", Ebnf, ""),
        ("a ::= NUMBER PLUS ID IF\nID ::= 'x'\nIF ::= 'y'", Ebnf, "PLUS"),
        ("a ::= type_names type_name\ntype_name ::= 'x'", Ebnf, "type_names"),
        ("identifiers ::= identifier+", Ebnf, ""),
        ("a ::= ident number letter\nnumber ::= [0-9]", Ebnf, "ident"),
        ("<a> ::= <identifier> <any other character> <block> EOF", Bnf, "block"),
    ] {
        let grammar = read(text, format);
        let has_rule = |symbol| grammar.productions().any(|it| it.lhs == symbol);
        assert_eq!(names(&grammar, grammar.nonterminals().filter(|&it| !has_rule(it))), undefined, "{text}");
    }
    let text = "script = line* EOF ;\nline = \"say\" NUMBER ;\nNUMBER = \"0\" ... \"9\" ;";
    assert_eq!(findings(&read(text, Ebnf)), [""; 0]);
}

#[test]
fn a_dead_rule_is_not_the_start() {
    for (text, start) in [
        ("a ::= b*\nb ::= 'x'\nold ::= pair\npair ::= b b", "a"),
        ("b ::= 'x'\nold ::= pair\npair ::= b b\nProgram ::= b*", "Program"),
        ("b ::= 'x'\nold ::= pair\npair ::= b b\nall ::= b* EOF", "all"),
        ("comment ::= '#'\na ::= b\nb ::= c\nc ::= 'x'", "a"),
    ] {
        let grammar = read(text, Ebnf);
        assert_eq!(names(&grammar, grammar.starts().to_vec()), start, "{text}");
    }
}

#[test]
fn a_dollar_starts_a_name_and_is_otherwise_the_end() {
    let grammar = crate::read("check ::= $hold $\n$hold ::= 'h'", grammalog::Format::Ebnf);
    assert_eq!(crate::productions(&grammar), "check: $hold $ / $hold: 'h'");
}
