//! The corners of the rule language that random programs do not reach.

use std::time::Duration;

use grammalog::{Budget, Error};

use crate::{run, run_within};

const COUNT_FOR_EVER: &str = ".decl n(x: number)\nn(0).\nn(x + 1) :- n(x).";

#[test]
fn arithmetic_has_the_usual_precedence_and_wraps() {
    let cases = [
        ("2 + 3 * 4", "14"),
        ("10 - 3 - 2", "5"),
        ("24 / 4 / 2", "3"),
        ("-7 / 2", "-3"),
        ("-7 % 3", "-1"),
        ("-(2 - 5)", "3"),
        ("2147483647 + 1", "-2147483648"),
        ("65536 * 65536", "0"),
        ("(-2147483647 - 1) / -1", "-2147483648"),
        ("(-2147483647 - 1) % -1", "0"),
    ];
    for (expression, value) in cases {
        assert_eq!(run(&format!(".decl n(x: number)\nn({expression})."), "n"), [value], "{expression}");
    }
}

#[test]
fn rows_are_sorted_by_value() {
    let program = r#".decl r(s: symbol, n: number) r("b", 10). r("b", 9). r("b", -1). r("a", 11)."#;
    assert_eq!(run(program, "r"), ["a 11", "b -1", "b 9", "b 10"]);
}

#[test]
fn comments_and_escapes_are_read() {
    let program = "// r(\"no\").\n.decl r(s: symbol) /* r(\"no\"). */\nr(\"a\\\"b // c\").";
    assert_eq!(run(program, "r"), ["a\"b // c"]);
}

#[test]
fn a_query_without_variables_has_one_row_if_it_holds() {
    let program = ".decl n(x: number) n(1).";
    assert_eq!(run(program, "n(1), !n(2)"), [""]);
    assert_eq!(run(program, "n(_)"), [""]);
    assert!(run(program, "n(2)").is_empty());
}

#[test]
fn a_guard_protects_a_division() {
    let program = ".decl n(x: number) n(0). n(2). .decl r(x: number) r(6 / x) :- n(x), x != 0.";
    assert_eq!(run(program, "r"), ["3"]);
    assert_eq!(run(program, "n(x), x != 0, y = 6 / x"), ["2 3"]);
}

#[test]
fn only_what_a_question_needs_is_evaluated() {
    assert_eq!(run(&format!("{COUNT_FOR_EVER}\n.decl one(x: number) one(1)."), "one"), ["1"]);
}

#[test]
fn a_program_without_end_runs_out_of_budget() {
    let budget = Budget::default();
    for budget in [budget.with_max_size(1000), budget.with_timeout(Duration::from_millis(20))] {
        assert!(matches!(run_within(budget, COUNT_FOR_EVER, &["n"]), Err(Error::Budget(_))));
    }
}

#[test]
fn one_huge_join_runs_out_of_budget() {
    let program = ".decl n(x: number) n(0). n(x + 1) :- n(x), x < 2000.";
    let budget = Budget::default();
    for (budget, query) in [
        (budget.with_max_size(100_000), "n(a), n(b), n(c)"),
        (budget.with_timeout(Duration::from_millis(100)), "n(a), n(b), n(c), a + b + c < 0"),
    ] {
        assert!(matches!(run_within(budget, program, &[query]), Err(Error::Budget(_))), "{query}");
    }
}

#[test]
fn a_long_chain_of_relations_needs_no_deep_stack() {
    let link = |n: usize| format!(".decl r{n}(x: number) r{n}(x) :- r{}(x).\n", n - 1);
    let program = format!(".decl r0(x: number) r0(7).\n{}", (1..=20_000).map(link).collect::<String>());
    assert_eq!(run(&program, "r20000"), ["7"]);
}
