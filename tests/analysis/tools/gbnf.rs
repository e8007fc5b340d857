//! What llama.cpp and xgrammar refuse. The verdicts are those of llama.cpp's build 9222 and of xgrammar 0.2.9.

use super::assert_verdicts;

#[test]
fn llama() {
    assert_verdicts(
        "g.gbnf",
        &[
            ("", "root ::= \"a\" |\n  | \"b\" ( \"c\"\n  | \"d\" )\n"),
            ("", "root ::=\n  | \"a\"{1999} [\\[\\]] (\"a\"{50}){50}\n"),
            ("", "root ::= Token(\"a\") [(=]\nToken ::= \"t\""),
            ("error refused", "root ::= \"a\"\n  | \"b\"\n  | \"c\""),
            ("error refused", "root ::= my_word\nmy_word ::= \"a\""),
            ("error refused", "answer ::= \"a\""),
            ("error refused", r#"root ::= "v\." [\.]"#),
            ("error refused", "root ::= \"a\"\u{a0}\"b\""),
            ("error refused", "root ::= [a-z]{2500,3000}"),
            ("error refused", "root ::= (\"a\"{0,50}){50}"),
            ("error refused", "root ::= \"\"+ \"a\""),
            ("error refused", "root ::= a b\na ::= \"a\" |\nb ::= \"b\""),
            ("error refused", "root ::= a b\na ::=\n# Nothing.\nb ::= \"b\""),
            ("error unread", r#"root ::= "\v""#),
            ("error empty-loop", "root ::= \"a\"?*"),
            ("error empty-loop", "root ::= (\"a\" | )+"),
            ("error empty-loop", "root ::= pad* \"a\"\npad ::= \" \" | \"\""),
            ("warning empty-loop", "root ::= (pad)* \"a\"\npad ::= \" \" | \"\""),
            ("warning empty-loop", "root ::= (\"a\"?)* \"b\""),
            ("error left-recursion", "root ::= \" \"* root | \"x\""),
            ("error left-recursion", "root ::= pad root \"y\" | \"x\"\npad ::= \" \"*"),
            ("warning cycle", "root ::= pad root | \"x\"\npad ::= \" \"*"),
            ("warning redefined", "root ::= \"a\"\nroot ::= \"b\""),
            ("warning", "root ::= \"a\" root"),
            ("warning tool-warning", "root ::= [+-*/]"),
            ("warning tool-warning", "root ::= [^] \"a\""),
        ],
    );
}

#[test]
fn xgrammar() {
    assert_verdicts(
        "g.gbnf",
        &[
            (
                "",
                "root ::= a_list\n  | \"\\/\" [\\.]{0,5000}\n  \"x\"\na_list ::= a_list \"a\" | () (=\"x\")",
            ),
            ("", "root ::= TagDispatch((\"<f>\", call))\ncall[lazy] ::= Regex(\"a+\")"),
            ("error redefined", "root ::= \"a\" (=\"b\")\nroot ::= \"b\""),
            ("error undefined", "root ::= \"a\" (=next)"),
            ("error undefined", "root ::= TagDispatch((\"<f>\", call))"),
            ("error refused", "root ::= \"a\" | (=\"b\")"),
            ("error refused", "root ::= \"a\"+? . (=\"b\")"),
            ("error refused", "root ::= [z-a] \"\\[\" (=\"b\")"),
        ],
    );
    assert_verdicts("g.ebnf", &[("", "root ::= a_list \"\\n\"\na_list ::= a_list \"a\"\n  | \"a\"")]);
}
