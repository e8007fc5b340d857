//! Small cases with known answers.

use grammalog::minimize::Goal;

use crate::{compact, smallest};

#[test]
fn the_worked_examples_have_their_known_minima() {
    for (text, nonterminals, productions) in
        [("S→Ax|Bx; A→a; B→b", 2, 3), ("S→bA|bB|a; A→b; B→a", 2, 4), ("S→aC|aA; C→aA; A→aD; D→a", 4, 5)]
    {
        assert_eq!(smallest(&compact(text), Goal::NONTERMINALS).size, nonterminals, "{text}");
        assert_eq!(smallest(&compact(text), Goal::PRODUCTIONS).size, productions, "{text}");
    }
}

#[test]
fn nonterminals_with_the_same_trees_merge_under_the_first_name() {
    let result = smallest(&compact("S→AcB; A→x|Ax; B→x|Bx"), Goal::NONTERMINALS);
    assert_eq!(result.grammar, compact("S→AcA; A→x|Ax"));
}

#[test]
fn a_smallest_grammar_stays_as_it_is() {
    let grammar = compact("S→S+P|P; P→N|(S)|a; N→0|1|0N|1N");
    for goal in [Goal::NONTERMINALS, Goal::PRODUCTIONS] {
        assert_eq!(smallest(&grammar, goal).grammar.to_string(), grammar.to_string());
    }
}

#[test]
fn the_objectives_can_pull_apart() {
    let grammar = compact("S→Ax|By; A→a|c|d|e; B→b|c|d|e");
    let few_nonterminals = smallest(&grammar, Goal::NONTERMINALS).grammar;
    let few_productions = smallest(&grammar, Goal::PRODUCTIONS).grammar;
    assert_eq!(few_nonterminals, grammar);
    assert_eq!((few_productions.nonterminals().count(), few_productions.productions().len()), (4, 9));
    assert!(few_productions.symbol("A_and_B").is_some());
}

#[test]
fn one_start_symbol_may_cost_a_nonterminal() {
    let grammar = compact("A→aA|a; B→bB|b").with_starts(&["A", "B"]).unwrap();
    assert_eq!(smallest(&grammar, Goal::NONTERMINALS).size, 3);
    assert_eq!(smallest(&grammar, Goal::NONTERMINALS.with_several_starts(true)).grammar, grammar);
}

#[test]
fn the_empty_language_is_a_start_symbol_alone() {
    let grammar = compact("S→xT; T→Ty");
    assert_eq!(smallest(&grammar, Goal::NONTERMINALS).size, 1);
    assert_eq!(smallest(&grammar, Goal::PRODUCTIONS).size, 0);
}
