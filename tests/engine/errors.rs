//! A faulty program is refused with its place and its cause.

use fastrand::Rng;
use grammalog::{Budget, Diagnostic, Error};

use crate::{generate, run_within};

const DECLARATIONS: &str =
    ".decl num(x: number) .decl sym(x: symbol) .decl out(x: number)\nnum(0). sym(\"a\").\n";

/// The error for `line`, which is the third of its program.
fn refusal(line: &str) -> Diagnostic {
    match run_within(Budget::default(), &format!("{DECLARATIONS}{line}"), &["out"]) {
        Err(Error::Rules(diagnostic)) => diagnostic,
        other => panic!("`{line}` gave {other:?}"),
    }
}

#[test]
fn each_fault_is_located_and_named() {
    let cases = [
        ("out(x) :- num(x) num(x).", "expected"),
        ("out(x) :- num(x), sym(\"open).", "string"),
        ("out(1). /* open", "comment"),
        ("out(99999999999).", "32 bits"),
        ("out(x) :- nums(x).", "did you mean `num`"),
        ("missing(1).", "`missing`"),
        (".decl num(y: number)", "`num`"),
        (".decl other(y: numbr)", "`numbr`"),
        (".decl other(y: number) choice-domain z", "`z`"),
        ("out(x) :- num(x, x).", "`num`"),
        ("out(x) :- sym(x).", "symbol"),
        ("out(\"a\").", "symbol"),
        ("out(1) :- sym(x), x + 1 = 2.", "symbol"),
        ("out(1) :- sym(x), num(y), x = y.", "symbol"),
        ("out(y) :- num(x).", "`y`"),
        ("out(x) :- num(x), !num(y).", "`y`"),
        ("out(x) :- num(x), x < y.", "`y`"),
        ("out(_) :- num(_).", "`_`"),
        ("out(x) :- num(x), !out(x).", "`out`"),
        ("out(x) :- num(x), !mid(x). .decl mid(x: number) mid(x) :- out(x).", "`mid`"),
        ("out(n) :- n = count : out(_).", "out -> !out"),
        ("out(x) :- num(n), n = count : num(x).", "only inside an aggregate"),
        ("out(n) :- n = sum x : { num(x); out(x) }.", "alternatives"),
        ("out(n) :- n = min x : sym(x).", "symbol"),
        ("out(count) :- num(count).", "keyword"),
        ("out(x) <= num(y) :- x < y.", "same relation"),
        ("out(1) :- sym(x), match(\"(\", x).", "regular expression"),
        ("out(to_number(x)) :- sym(x).", "not a number"),
        (".type A <: number .decl a(x: A) a(x) :- num(x).", "need not be"),
        (
            ".type A <: number .type B <: number .decl a(x: A) .decl b(x: B) out(x) :- a(x), b(x).",
            "no value has both",
        ),
        (".type U = number | symbol", "mixes"),
        (".type A = B .type B = A", "itself"),
        (".include \"absent.dl\"", "absent.dl"),
        ("nullable(x) :- sym(x).", "built in"),
        ("out(p) :- witness(_, p).", "no relation `witness`"),
        (".comp C { }", "components"),
        (".type R = [a: number]", "records"),
        (".decl f(x: float)", "floats"),
        ("out(@f(1)).", "functors"),
        ("out(1 / x) :- num(x).", "zero"),
        ("out(1 % x) :- num(x).", "zero"),
    ];
    for (line, cause) in cases {
        let error = refusal(line);
        assert_eq!(
            error.location().map(|it| (it.file(), it.line())),
            Some(("test.dl", 3)),
            "{line}: {error}"
        );
        assert!(error.to_string().contains(cause), "{line}: {error}");
    }
}

#[test]
fn a_constant_in_a_query_does_not_get_past_a_guard() {
    let program = ".decl a, b, share(x: number) a(0). a(20). b(1).
        share(100 / x) :- a(x), b(y), y < x.";
    assert_eq!(crate::run(program, "share(5)"), [""]);
    assert!(crate::run(program, "share(6)").is_empty());
}

#[test]
fn an_enormous_term_is_answered_or_refused_without_a_deep_stack() {
    let depth = 100_000;
    let terms = [
        format!("{}1{}", "(".repeat(depth), ")".repeat(depth)),
        "- ".repeat(depth) + "1",
        "0 + ".repeat(depth) + "1",
    ];
    for term in terms {
        match run_within(Budget::default(), &format!("{DECLARATIONS}out({term})."), &["out"]) {
            Ok(answers) => assert_eq!(answers, [["1"]]),
            Err(error) => assert_eq!(error.diagnostic().location().map(|it| it.line()), Some(3)),
        }
    }
}

#[test]
fn a_damaged_program_is_answered_or_refused_with_a_place() {
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let mut text: Vec<char> = generate::program(&mut rng).text(&mut rng).chars().collect();
        let at = rng.usize(..text.len());
        let end = (at + rng.usize(..4)).min(text.len());
        text.splice(at..end, rng.choice(Vec::from_iter("()!_,.:-\"\\/*%=<0v1é ".chars())));
        let text = String::from_iter(text);
        match run_within(Budget::default().with_max_size(2000), &text, &["r0", "r1"]) {
            Ok(_) | Err(Error::Budget(_)) => {}
            Err(error) => assert!(error.diagnostic().location().is_some(), "{error}\n{text}"),
        }
    }
}

#[test]
fn a_minimum_of_nothing_guards_a_division_by_a_later_count() {
    let program = ".decl none, r(x: number)
        r(y) :- m = min x : none(x), n = count : none(_), y = 10 / n, y != m.";
    assert!(crate::run(program, "r").is_empty());
}
