//! The worked examples of the papers and textbooks.

use grammalog::{Analysis, Budget, Format, Grammar, Rules};

use crate::answer;

/// The rows of `query` on a compact grammar whose rules `;` separates. A row is its symbols run together,
/// without quotes.
fn ask(grammar: &str, query: &str) -> String {
    let grammar = Grammar::from_text(&grammar.replace("; ", "\n"), Format::Compact).unwrap();
    let rows = answer(&Analysis::new(&grammar, &Rules::builtin(), Budget::default()), query);
    let mut rows: Vec<String> = rows.iter().map(|row| row.replace([' ', '\''], "")).collect();
    rows.sort();
    rows.join(" ")
}

#[test]
fn de_bakkers_arithmetic_expressions() {
    let grammar = "S→S+P|P; P→N|(S)|a; N→0|1|0N|1N";
    assert_eq!(ask(grammar, "must_contain"), "NN PP SP SS");
    assert_eq!(ask(grammar, "implies(a, b), nonterminal(a), nonterminal(b), a != b"), "NP NS PS SP");
    assert_eq!(ask(grammar, "co_occur(a, b), a != b"), "() )( PS SP");
}

#[test]
fn productive_and_reachable_is_not_enough_to_be_useful() {
    let grammar = "S→aSb|aXY|ε; X→aX|aS; Y→Yb; Z→Xb";
    assert_eq!(ask(grammar, "productive"), "S X Z");
    assert_eq!(ask(grammar, "reachable"), "S X Y");
    assert_eq!(ask(grammar, "useless"), "X Y Z");
}

#[test]
fn an_undefined_nonterminal_is_useless() {
    let grammar = "S→AB; A→a; B→b|C; E→c|ε";
    assert_eq!(ask(grammar, "undefined"), "C");
    assert_eq!(ask(grammar, "useless"), "C E");
}

#[test]
fn the_staged_sets_end_where_the_slides_do() {
    let grammar = "S→aAa; A→Sb|bCC|DaA; C→abb|DD; E→aC; D→aDA";
    assert_eq!(ask(grammar, "productive"), "A C E S");
    assert_eq!(ask(grammar, "useless"), "D E");
    assert_eq!(ask("S→aS|AB; A→ε; B→ε; D→b", "nullable"), "A B S");
    assert_eq!(ask("S→AB; A→a; B→C|b; C→D; D→E; E→a", "unit_closure(a, b), a != b"), "BC BD BE CD CE DE");
}

#[test]
fn left_recursion_is_found_behind_other_symbols() {
    assert_eq!(ask("S→AB; A→Sa|ε; B→bS|ε", "left_recursive"), "A S");
    assert_eq!(ask("R→NRx|y; N→ε|m", "left_recursive"), "R");
    assert_eq!(ask("R→NRx|y; N→m", "left_recursive"), "");
}

#[test]
fn the_predictive_expression_grammar_is_ll1() {
    let grammar = "E→TX; X→+TX|ε; T→FY; Y→*FY|ε; F→(E)|i";
    assert_eq!(ask(grammar, "first"), "E( Ei F( Fi T( Ti X+ Y*");
    assert_eq!(ask(grammar, "follow"), "E) F) F* F+ T) T+ X) Y) Y+");
    assert_eq!(ask(grammar, "at_end"), "E F T X Y");
    assert_eq!(ask(grammar, "ll1_conflict"), "");
}

#[test]
fn the_dangling_else_and_two_empty_choices_are_not_ll1() {
    assert_eq!(ask("S→iSX|a; X→eS|ε", "ll1_conflict"), "Xe");
    assert_eq!(ask("S→A|B; A→a|ε; B→b|ε", "ll1_conflict"), "S$end");
}

#[test]
fn only_recursion_that_adds_terminals_makes_a_language_infinite() {
    let grammar = "S→SN|x|U; N→ε|NN; U→uU; L→Lx|N";
    assert_eq!(ask(grammar, "finite"), "N S U");
    assert_eq!(ask(grammar, "infinite"), "L");
    assert_eq!(ask(grammar, "cyclic"), "N S");
}
