//! Comments that settle findings.

use grammalog::{Analysis, Budget, Grammar, Rules};

/// The code and the symbol of each finding.
fn findings(format: &str, text: &str) -> Vec<String> {
    let grammar = Grammar::from_text(text, format.parse().unwrap()).unwrap();
    let findings = Analysis::new(&grammar, &Rules::builtin(), Budget::default()).findings().unwrap();
    findings.iter().map(|it| format!("{} {}", it.code(), it.symbol())).collect()
}

#[test]
fn any_notations_comment_settles_the_rule_below_it() {
    let cases = [
        ("plain", "s -> a b\n# @\na -> x | x\nb -> y | y\n"),
        ("yacc", "%%\ns: a b;\n/* @ */\na: 'x' | 'x';\nb: 'y' | 'y';\n"),
        ("antlr", "grammar G;\ns: a b;\n/** @\n * More words.\n */\na: 'x' | 'x';\nb: 'y' | 'y';\n"),
        ("abnf", "s = a b\n; @ (on purpose)\n\na = \"x\" / \"x\"\nb = \"y\" / \"y\"\n"),
        ("iso-ebnf", "s = a, b;\n(*@*)\na = 'x' | 'x';\nb = 'y' | 'y';\n"),
        ("w3c-ebnf", "s ::= a b\n/* @ */ a ::= 'x' | 'x'\nb ::= 'y' | 'y'\n"),
        ("bnf", "<s> ::= <a> <b>\n; @\n<a> ::= \"x\" | \"x\"\n<b> ::= \"y\" | \"y\"\n"),
        ("lark", "start: a b\n// @\na: \"x\" | \"x\"\nb: \"y\" | \"y\"\n"),
        ("gbnf", "root ::= a b\n# @\na ::= \"x\" | \"x\"\nb ::= \"y\" | \"y\"\n"),
        ("menhir", "%token X Y\n%start <unit> s\n%%\ns: a b {}\n(* @ *)\na: X {} | X {}\nb: Y {} | Y {}\n"),
        (
            "happy",
            "%name p s\n%token X { X }\n Y { Y }\n%%\ns : a b { () }\n{- @ -}\na : X { () } | X { () }\nb : Y { () } | Y { () }\n",
        ),
        ("lemon", "s ::= a b.\na ::= X.\n// @\na ::= X.\nb ::= Y.\nb ::= Y.\n"),
        ("nltk", "S -> a b\n# @\na -> 'x' | 'x'\nb -> 'y' | 'y'\n"),
    ];
    for (format, text) in cases {
        let repeats = |comment: &str| {
            let findings = findings(format, &text.replace('@', comment));
            Vec::from_iter(findings.iter().filter_map(|it| it.strip_prefix("duplicate-production ")))
                .join(" ")
        };
        assert_eq!(repeats("grammalog: allow cycle"), "a b", "{format}");
        assert_eq!(repeats("grammalog: allow cycle, duplicate-production"), "b", "{format}");
        assert_eq!(repeats("grammalog: allow warnings"), "b", "{format}");
        assert_eq!(repeats("grammalog: allow-file duplicate-production"), "", "{format}");
    }
}

#[test]
fn a_comment_on_any_line_of_a_rule_or_on_a_declaration_counts() {
    let yacc = "%token A // grammalog: allow unused-token\n%token B\n%%\ns: 'x';\n\
                a: 'y'\n | 'z'; // grammalog: allow unreachable\nb: 'y'\n // grammalog: allow unreachable\n | 'w';\nc: 'v';\n";
    assert_eq!(findings("yacc", yacc), ["unused-token B", "unreachable c"]);
    let antlr = "grammar G;\ns: N A B;\nN: [a-z]+;\n// grammalog: allow hidden-token\nA: 'a';\nB: 'b';\n";
    assert_eq!(findings("antlr", antlr), ["hidden-token B"]);
}

#[test]
fn the_words_settle_nothing_in_a_literal_or_after_the_last_rule() {
    assert_eq!(findings("plain", "s -> x\na -> '# grammalog: allow unreachable'\n"), ["unreachable a"]);
    assert_eq!(findings("plain", "s -> x\na -> y\n# grammalog: allow unreachable\n"), ["unreachable a"]);
    assert_eq!(findings("plain", "s -> x\na -> y # grammalog: allowed unreachable"), ["unreachable a"]);
}
