//! Grammars in Markdown and in RFCs.

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;
use grammalog::{Error, Format, Grammar, Source};

use crate::{detect, findings, productions};

#[track_caller]
fn load(name: &str, text: &str) -> Grammar {
    detect(name, text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The `line:column` at which `name` is defined, or else first used.
fn place(grammar: &Grammar, name: &str) -> String {
    let location = grammar.symbol_location(grammar.symbol(name).unwrap()).unwrap();
    format!("{}:{}", location.line(), location.column())
}

#[test]
fn fences_form_one_grammar() {
    let text = "# Größe\n\n~~~ abnf\na = b c\n~~~\n\n```sh\nx = y\n```\n\n> 1. Né:\n>\n>    ```ABNF\n>    b = \"é\"\n\
                >      / d\n>    ```\n\n~~~\nc = \"c\"\na = (b c)\n~~~\n{: type=\"abnf\"}\n";
    let grammar = load("draft.md", text);
    assert_eq!(productions(&grammar), "a: b c / b: 'é'i / b: d / c: 'c'i");
    assert_eq!([place(&grammar, "b"), place(&grammar, "d")], ["14:6", "15:10"]);
    assert_eq!(findings(&grammar), ["undefined d"]);
}

#[test]
fn labels_and_content_choose_the_blocks() {
    for (text, expected) in [
        ("```bnf\na ::= b\n```\n```ebnf\nb ::= 'x'\n```\n```ebnf\nb b\n```", "a: b / b: 'x'"),
        ("```antlr\na : b EOF ;\n```\n```antlr\nb : 'x' ;\n```", "a: b EOF / b: 'x'"),
        ("```\n<a> ::= x <b>\n```\n```\nmake all\n```\n\n    <b> ::= y\n", "a: 'x' b / b: 'y'"),
        (
            "```\na = b, 'x' | b;\nb = 'y', c;\n```\n```\nc = 'z';\n```\n```\nn = 1;\n```",
            "a: b 'x' / a: b / b: 'y' c / c: 'z'",
        ),
        ("a ::= 'x'+\n", "a: 'x' a.loop1 / a.loop1: 'x' a.loop1 / a.loop1:"),
    ] {
        assert_eq!(productions(&load("g.md", text)), expected, "{text}");
    }
    let commented = "/*\n```ebnf\nx = y;\n```\n*/\n%%\na: 'b';";
    assert_eq!(productions(&load("<stdin>", commented)), "a: 'b'");
    let both = Source::new("g.md", "```abnf\na = b\nb = SP\n```\n```ebnf\nc = 'x';\n```");
    assert!(Grammar::from_source(&both, None).unwrap().notes()[0].message().contains("`--from ebnf`"));
    assert_eq!(productions(&Grammar::from_source(&both, Some(Format::IsoEbnf)).unwrap()), "c: 'x'");
    assert_eq!(productions(&Grammar::from_text("Prose.\n```\na = b\n```", Format::Abnf).unwrap()), "a: b");
}

#[test]
fn an_rfc_has_pages_prose_examples_and_a_summary() {
    let text = "\
Network Working Group                                  A. Writer
Request for Comments: 9999

   A list is written so, where
   n = number of items

     list = item *( \",\" item )
     item = word
            / quoted

Writer                  Standards Track                 [Page 1]
\x0c
RFC 9999                     Lists                      May 2027

            / \"-\"

   For example:

     word=\"seven\"

   A word is simple:

     word = letters

Appendix A.  Collected ABNF

   item = word / quoted / \"-\"
";
    let grammar = load("rfc9999.txt", text);
    let expected = "list: item list.loop1 / list.loop1: ',' item list.loop1 / list.loop1: / \
                    item: word / item: quoted / item: '-' / word: letters";
    assert_eq!(productions(&grammar), expected);
    assert_eq!(place(&grammar, "word"), "23:6");
    assert_eq!(Grammar::from_text(text, Format::Abnf).unwrap(), grammar);
    assert!(findings(&grammar).iter().all(|it| it.starts_with("undefined")));

    let fault = detect("rfc9999.txt", &text.replace("word = letters", "word = 1*(ALPHA")).unwrap_err();
    assert!(fault.to_string().contains("`(` of line 23"), "{fault}");
}

#[test]
fn rfc_xml_has_entities_and_markup() {
    let text = "<?xml version='1.0'?>\n<rfc><t>a = b</t><!-- <artwork type='abnf'>x = y</artwork> -->\n\
                <artwork type='abnf'>a = \"&lt;&amp;\" b\n  &lt;see c&gt;\n</artwork><artwork>n = 1</artwork>\n\
                <sourcecode type=\"abnf9110\">  <x:ref>b</x:ref> = <![CDATA[\"<\"\n   c]]></sourcecode>\
                <sourcecode type='abnf'>b b</sourcecode></rfc>";
    let grammar = load("draft.xml", text);
    assert_eq!(productions(&grammar), "a: '<&' b <see c> / b: '<' c");
    assert_eq!([place(&grammar, "b"), place(&grammar, "c")], ["6:38", "7:4"]);
}

#[test]
fn a_document_without_a_grammar_is_unrecognised() {
    for (name, text) in [
        ("README.md", "Run it:\n\n```\nx = a | b\n```\n\n```json\n{}\n```"),
        ("rfc1.txt", "Request for Comments: 1\n\n   x = 2 * y\n   a -> b\n"),
        ("draft.xml", "<rfc><artwork>a = b</artwork></rfc>"),
    ] {
        assert!(matches!(detect(name, text), Err(Error::Unrecognised(_))), "{name}");
    }
}

#[test]
fn a_fragment_fails_only_where_it_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("README.md", "Só:\n\n> ```ebnf\n> a = b, block;\n> b = 'x';\n> ```"),
        ("broken.md", "```abnf\na = (\n```"),
        ("notes.md", "a -> b"),
        ("syntax.md", "```abnf\na = b\nb = SP\n```"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let check = |arguments: &[&str]| {
        let output =
            cargo_bin_cmd!("grammalog").current_dir(&folder).arg("check").args(arguments).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    for arguments in [&["."][..], &["--ignore-unknown", "README.md", "broken.md", "syntax.md"]] {
        let (status, output) = check(arguments);
        assert!(status == 0 && output.contains("checked 1 grammar"), "{output}");
        assert!(output.contains("README.md: this document may quote only a part"), "{output}");
    }
    let (status, output) = check(&["README.md"]);
    assert!(
        status == 1 && output.contains("README.md:4:10") && output.contains("> a = b, block;"),
        "{output}"
    );
}
