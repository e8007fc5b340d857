//! The layout of the C and C++ standards.

use grammalog::Error;
use grammalog::Format::CStandard;

use crate::{assert_refused, detect, findings, productions, read};

#[test]
fn each_line_is_an_alternative() {
    for (text, expected) in [
        (
            "a:\n  b\n  (a )| x\n\nb: one of\n  + a\n  ::",
            "a: b / a: '(' a ')' '|' 'x' / b: '+' / b: 'a' / b: '::'",
        ),
        ("(6.8) stmt:\n  default :\n  stmt : stmt\n      ;", "stmt: 'default' ':' / stmt: stmt ':' stmt ';'"),
        ("list:\n  listopt adopt_", "list: list.opt1 'adopt_' / list.opt1: list / list.opt1:"),
        ("a:\n  ::opt x", "a: a.opt1 'x' / a.opt1: '::' / a.opt1:"),
        ("a:\n  a(opt) ';'", "a: a.opt1 ';' / a.opt1: a / a.opt1:"),
        ("Name ::   See 7.6\n  [empty]\n  Name but not x", "Name: / Name: Name"),
        ("label:\nname :\nname:\nx", "label: name ':' / name: 'x'"),
        ("c:\n  any source character", "c: any source character"),
        ("A.1 Sums\nsum:\nterm\n409\nTerms\nterm:\nx\nsum:\nterm", "sum: term / term: 'x'"),
    ] {
        assert_eq!(productions(&read(text, CStandard)), expected, "{text}");
    }
}

#[test]
fn a_name_without_a_rule_is_a_token_or_undefined() {
    let text = "sum:\n    term\n    sum + term\n\nterm:\n    number\n    float\n    call-expression\n";
    let grammar = detect("sums.txt", text).unwrap();
    assert!(productions(&grammar).ends_with("term: number / term: 'float' / term: call-expression"));
    assert_eq!(findings(&grammar), ["undefined call-expression"]);
}

#[test]
fn lists_and_programs_are_not_claimed() {
    for text in [
        "Usage:\n  run it\nOptions:\n  none",
        "build:\n  - test\ntest:\n  - build",
        "top:\n  jmp end\nend:\n  jmp top",
    ] {
        assert!(matches!(detect("notes.txt", text), Err(Error::Unrecognised(_))), "{text}");
    }
}

#[test]
fn lost_line_breaks_are_refused() {
    assert_refused(CStandard, &[("a-b:\nx c-d:\ny", "2:3", "first on its line")]);
}

#[test]
fn brackets_enclose_an_option_where_the_terminals_are_quoted() {
    let grammar =
        crate::read("list:\n  item [list]\nitem:\n  \"[\" x \"]\"\n  [ x\n", grammalog::Format::CStandard);
    assert_eq!(
        crate::productions(&grammar),
        "list: item list.opt1 / list.opt1: list / list.opt1: / item: '[' 'x' ']' / item: '[' 'x'"
    );
}
