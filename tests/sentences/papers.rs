//! The worked examples of the papers and textbooks.

use grammalog::Budget;
use grammalog::sentences::{Generator, Parser};

use crate::support::compact;

fn trees(rules: &str, sentence: &str) -> String {
    let parse = Parser::new(&compact(rules), Budget::default()).unwrap().parse(sentence).unwrap();
    parse.map_or("0".to_owned(), |forest| forest.count().unwrap().to_string())
}

fn sentences(rules: &str, max_length: usize) -> Vec<String> {
    let grammar = compact(rules);
    let parser = Parser::new(&grammar, Budget::default()).unwrap();
    Generator::new(&parser).unwrap().up_to(max_length).map(|it| parser.spell(&it.unwrap())).collect()
}

#[test]
fn a_grammar_on_which_naive_descent_loops() {
    assert_eq!(trees("S→AB; A→Sa|ε; B→bS|ε", "ab"), "1");
}

#[test]
fn different_grammars_of_one_language() {
    let balanced = sentences("S→aB|bA|SS|ε; A→Sa; B→Sb", 8);
    assert_eq!(balanced, sentences("S→ε|SS|aSb|bSa", 8));
    assert_eq!(balanced.len(), 1 + 2 + 6 + 20 + 70);
    assert_eq!(trees("S→ε|SS|aSb|bSa", "ab"), "infinite");
    assert_eq!(sentences("S→cSS|nS|p|q|r", 6), sentences("S→XS|nS|p|q|r; X→cS", 6));
}

/// De Bakker's counts of sentences with `N` at least twice, at most twice and exactly twice give the totals.
#[test]
fn de_bakkers_arithmetic_expressions() {
    let all = sentences("S→S+P|P; P→N|(S)|a; N→0|1|0N|1N", 5);
    let counts = [1, 2, 3, 4, 5].map(|length| all.iter().filter(|it| it.len() == length).count());
    assert_eq!(counts, [3, 4 + 4 - 4, 12 + 12 - 4, 44 + 12 - 12, 136 + 49 - 24]);
}
