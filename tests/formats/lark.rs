//! Lark: terminals, templates and imports.

use grammalog::Format::Lark;
use grammalog::{Error, Grammar, Source};

use crate::{assert_refused, findings, names, productions, read, read_files};

#[test]
fn what_shapes_trees_is_dropped() {
    let grammar =
        read("?a.-2: B -> x\n\n  // why\n  | \\\n a\n!start: a ~ 2 |  # or nothing\nB.3: /b/", Lark);
    assert_eq!(productions(&grammar), "a: B / a: a / start: a a / start:");
    assert_eq!(names(&grammar, grammar.starts().to_vec()), "start");
    assert_eq!(read("start: [a] a~0..1", Lark), read("start: a? a?", Lark));
}

#[test]
fn a_literal_that_a_terminal_defines_is_that_terminal() {
    let text = r#"start: "+" "if" "if"i /\/+/ "a".."z" "\d\x41\"\\" UNKNOWN
        PLUS: "+"
        IF: "if"i
        SLASHES: /\/+/
        %declare _IN _OUT"#;
    let grammar = read(text, Lark);
    assert_eq!(productions(&grammar), r#"start: PLUS 'if' IF SLASHES "a".."z" '\\dA"\\' UNKNOWN"#);
    assert_eq!(names(&grammar, grammar.nonterminals()), "UNKNOWN start");
    assert!(grammar.symbol("_OUT").is_some());
}

#[test]
fn ignoring_and_building_on_a_terminal_are_uses() {
    let text = "start: A\nA: B+\nB: \"b\"\nC: \" \"\nD: \"d\"\n%import common.WS\n%ignore WS\n%ignore \" \"";
    assert_eq!(findings(&read(text, Lark)), ["unused-token D"]);
}

#[test]
fn templates_are_instantiated() {
    let grammar =
        read("start: twice{list, \"a\"}\ntwice{f, x}: f{f{x}}\nlist{x}: x | x list{x}\nidle{x}: x", Lark);
    assert_eq!(
        productions(&grammar),
        "start: twice{list,'a'} / twice{list,'a'}: list{list{'a'}} / list{'a'}: 'a' / list{'a'}: 'a' list{'a'} / \
         list{list{'a'}}: list{'a'} / list{list{'a'}}: list{'a'} list{list{'a'}}"
    );
}

#[test]
fn endless_templates_are_refused() {
    for body in ["t{p{x, x}}", "t{p{x, start}} t{p{start, x}}"] {
        let text = format!("start: t{{start}}\nt{{x}}: {body}\np{{x, y}}: x y");
        let error = Grammar::from_text(&text, Lark).unwrap_err().to_string();
        assert!(error.contains("the limit") || error.contains("more than"), "{error}");
    }
}

#[test]
fn imports_bring_what_they_use() {
    let grammar = read_files(&[
        (
            "main.lark",
            "start: sum atom\n%import .lib.math.expr -> sum\n%import .lib.math (atom, sign)\n%extend atom: \"x\"\n%override sign: \"~\"",
        ),
        (
            "lib/math.lark",
            "start: expr\nexpr: _term\n_term: sign atom\nsign: \"-\"\natom: N\n%import .digits.N\n%ignore \" \"",
        ),
        ("lib/digits.lark", "%import common.INT -> N"),
    ]);
    let expected = "start: sum atom / sign: '~' / sum: _lib__math__term / _lib__math__term: sign atom / atom: lib__math__N / atom: 'x'";
    assert_eq!(productions(&grammar.unwrap()), expected);
}

#[test]
fn bundled_libraries_need_no_file() {
    let grammar = read("start: INT NAME number\n%import common.INT\n%import python (NAME, number)", Lark);
    assert_eq!(productions(&grammar), "start: INT NAME number / number: python.number");
    assert_eq!(names(&grammar, grammar.terminals()), "INT NAME python.number");
    assert_eq!(grammar.notes().len(), 1);
}

#[test]
fn imports_have_limits() {
    let refusal = |files: &[(String, String)]| read_files(files).unwrap_err().to_string();
    let file = |n: usize, text: String| (format!("m{n}.lark"), text + "\nr: \"x\"\n");
    let cycle = [0, 1].map(|n| file(n, format!("%import .m{}.r -> s", 1 - n)));
    assert!(refusal(&cycle).contains("m1.lark:1:1: the imports form a cycle"));
    let chain = Vec::from_iter((0..40).map(|n| file(n, format!("%import .m{}.r -> s", n + 1))));
    assert!(refusal(&chain).contains("32 deep"));
    let all_later = |n| String::from_iter((n + 1..20).map(|m| format!("%import .m{m}.r -> s{m}\n")));
    assert!(refusal(&Vec::from_iter((0..20).map(|n| file(n, all_later(n))))).contains("1000 files"));
}

#[test]
fn content_is_enough() {
    let detect = |text: &str| Grammar::from_source(&Source::new("-", text), None);
    for text in [include_str!("../../examples/grammars/settings.lark"), "start: \"a\" start |"] {
        assert_eq!(detect(text).unwrap(), read(text, Lark));
    }
    assert!(matches!(detect("start: now\nend: later"), Err(Error::Unrecognised(_))));
}

#[test]
fn llguidances_dialect() {
    let text = "start: <[7]> a-b{2} @other\na-b[suffix=\"!\"]: \"\\/\" | \"\"\njson: %json {\n  \"a\": [1] }";
    assert_eq!(
        productions(&read(text, Lark)),
        "start: <[7]> a-b a-b @other / a-b: a-b.group1 '!' / a-b.group1: '/' / a-b.group1: / json: %json { \"a\": [1] }"
    );
}

#[test]
fn errors_are_located() {
    assert_refused(
        Lark,
        &[
            ("start: a\n  b c", "2:5", "starts with `|`"),
            ("start: myRule", "1:8", "lower case"),
            ("start: 'a'", "1:8", "double quotes"),
            ("start: \"a\nb: \"c\"", "1:8", "not closed"),
            ("start: /a\nb: /c/", "1:8", "not closed"),
            ("start: \"ab\"..\"z\"", "1:8", "a range"),
            ("start: a~3..2", "1:8", "least count"),
            ("start: A\nA: start", "2:4", "only terminals"),
            ("A: \"a\"\nA: \"b\"", "2:1", "more than once"),
            ("%extend a: b", "1:9", "not defined"),
            ("%ignroe WS", "1:1", "did you mean `%ignore`"),
            ("%import common.NUMBR", "1:16", "did you mean `NUMBER`"),
            ("%import .other.rule", "1:1", "`other.lark` is not beside"),
            ("start: t\nt{x}: x", "1:8", "needs arguments"),
            ("start: t{a, a}\nt{x}: x", "1:8", "is given 2"),
            ("start: start{a}", "1:8", "not a template"),
            (&format!("start: {}", "t{".repeat(5000)), "1:410", "nested"),
        ],
    );
}
