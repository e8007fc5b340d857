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

#[test]
fn functors_have_souffles_meaning() {
    let cases = [
        (r#"cat("a", "b", to_string(-1))"#, "ab-1"),
        (r#""a" + "b""#, "ab"),
        (r#"strlen("né")"#, "3"),
        (r#"substr("grammar", 4, 9)"#, "mar"),
        (r#"substr("grammar", 9, 1)"#, ""),
        (r#"to_number("-12") * 2"#, "-24"),
        ("max(1, -7, 5) - min(2, -3)", "8"),
        (r#"min("pear", "fig")"#, "fig"),
        ("-2 ^ 2 + 2 ^ 3 ^ 2", "508"),
        ("0xffffffff bshru 28 band 0b110", "6"),
    ];
    for (expression, value) in cases {
        assert_eq!(run("", &format!("x = {expression}")), [value], "{expression}");
    }
    let words = r#".decl w(x: symbol) w("ab"). w("abc"). w("b")."#;
    assert_eq!(run(words, r#"w(x), match("a.|b", x)"#), ["ab", "b"]);
    assert_eq!(run(words, r#"w(x), !contains("ab", x); w(x), x < "abc""#), ["ab", "b"]);
}

#[test]
fn aggregates_nest_and_have_witnesses() {
    let program = r#"
        .decl score(team: symbol, player: symbol, points: number)
        score("a", "p", 3). score("a", "q", 3). score("a", "r", 1). score("b", "s", 5).
        .decl best(team: symbol, player: symbol, points: number)
        best(t, p, n) :- score(t, _, _), n = max m : score(t, p, m).
        .decl winner(team: symbol)
        winner(t) :- _ = max total : { score(t, _, _), total = sum n : score(t, _, n) }."#;
    assert_eq!(run(program, "best"), ["a p 3", "a q 3", "b s 5"]);
    assert_eq!(run(program, "winner"), ["a"]);
    // The variable that an aggregate ranges over is its own, whatever is outside.
    assert_eq!(run(program, r#"score("b", _, n), least = min n : score(_, _, n)"#), ["5 1"]);
    assert_eq!(run(program, r#"n = count : score("c", _, _)"#), ["0"]);
    assert_eq!(run(program, r#"n = min m : score("c", _, m)"#), [""; 0]);
}

#[test]
fn heads_types_and_hints() {
    let program = r#"
        .type Even <: number .type Odd <: number .type Any = Even | Odd .type Alias = Any
        .decl even(x: Even) btree .decl odd(x: Odd) brie .decl all, copy(x: Alias) inline .decl some()
        even(2). odd(1).
        all(x), copy(x), some() :- even(x); odd(x).
        .plan 0: (1)
        even(as(x, Even)) :- odd(y), x = y * 4."#;
    assert_eq!(run(program, "copy(x), all(x), some()"), ["1", "2", "4"]);
}

#[test]
fn a_guard_protects_a_division_wherever_it_is_written() {
    let program = ".decl n(x: number) n(0). n(5). .decl safe(x: number, y: number) safe(5, 1).";
    assert_eq!(run(program, "n(x), 10 / x > 1, safe(x, y)"), ["5 1"]);
}

#[test]
fn a_users_declaration_restates_or_hides_a_built_in_one() {
    assert_eq!(run(".decl start(a: symbol) .input start", "start"), ["S"]);
    let hiding = r#".decl productive(n: number) productive(7). .decl witness(x: symbol) witness("mine")."#;
    assert_eq!(run(hiding, "productive(n), witness(x), !useless(_)"), ["7 mine"]);
}
