//! The worked examples of the papers, and small grammars that trip other tools.

use grammalog::rewrite::{Count, Step};
use grammalog::{Budget, Error, Format, Grammar};

use crate::brute_force::sentences;
use crate::{compact, holds, transform};

const NORMALISING: [Step; 7] =
    [Step::Useless, Step::Epsilon, Step::Unit, Step::Simplify, Step::Cnf, Step::Gnf, Step::LeftRecursion];

#[track_caller]
fn assert_gives(steps: &[Step], grammar: &str, expected: &str) {
    let result = transform(&compact(grammar), steps);
    assert!(result == compact(expected), "{grammar} gives\n{result}");
}

#[test]
fn useless_symbols() {
    assert_gives(&[Step::Useless], "S→aSb|aXY|ε;X→aX|aS;Y→Yb;Z→Xb", "S→aSb|ε");
    assert_gives(&[Step::Useless], "S→AB;A→a;B→b|C;E→c|ε", "S→AB;A→a;B→b");
    assert_gives(&[Step::Useless], "S→aAa;A→Sb|bCC|DaA;C→abb|DD;E→aC;D→aDA", "S→aAa;A→Sb|bCC;C→abb");
}

#[test]
fn empty_productions() {
    assert_gives(&[Step::DropEmpty, Step::Epsilon], "S→aS|AB;A→ε;B→ε;D→b", "S→aS|a|AB|A|B;D→b");
    assert_gives(&[Step::Epsilon], "S→ABAC;A→a|ε;B→b|ε;C→c", "S→ABAC|ABC|AAC|AC|BAC|BC|C;A→a;B→b;C→c");
    assert_gives(&[Step::Simplify], "S→Pz;P→QQ;Q→ε", "S→z");
}

#[test]
fn unit_productions() {
    assert_gives(&[Step::Unit], "S→AB;A→a;B→C|b;C→D;D→E;E→a", "S→AB;A→a;B→a|b;C→a;D→a;E→a");
}

#[test]
fn left_recursion() {
    let steps = &[Step::LeftRecursion];
    assert_gives(steps, "E→E+T|T;T→T*F|F;F→(E)|a", "E→TE';E'→+TE'|ε;T→FT';T'→*FT'|ε;F→(E)|a");
    assert_gives(steps, "A→Aa|ε", "A→A';A'→aA'|ε");
    assert_gives(steps, "A→A|a", "A→a");
}

#[test]
fn every_form_keeps_the_sentences() {
    for step in NORMALISING {
        let language = |text, length| Vec::from_iter(sentences(&transform(&compact(text), &[step]), length));
        assert_eq!(language("S→xNN;N→n|ε", 5), ["x", "xn", "xnn"]);
        assert_eq!(language("S→ε|xSy", 4), ["", "xxyy", "xy"]);
        assert_eq!(language("A→Bx|y;B→Az", 5), ["y", "yzx", "yzxzx"]);
        assert!(language("S→xT;T→Ty", 5).is_empty());
    }
}

#[test]
fn thirty_options_stay_small() {
    let symbols: String = (1..=30).map(|n| format!(" T{n}")).collect();
    let rules: String = (1..=30).map(|n| format!("T{n} -> t{n} | ε\n")).collect();
    let grammar = Grammar::from_text(&format!("S ->{symbols}\n{rules}"), Format::Plain).unwrap();
    for step in [Step::Epsilon, Step::Simplify, Step::Cnf] {
        assert!(transform(&grammar, &[step]).productions().len() < 2000, "{step}");
    }
}

#[test]
fn a_long_chain_of_unit_productions_is_no_burden() {
    let chain: String = (0..3000).map(|n| format!("n{n} -> n{}\n", n + 1)).collect();
    let grammar = Grammar::from_text(&(chain + "n3000 -> x"), Format::Plain).unwrap();
    for step in [Step::Cnf, Step::Gnf] {
        assert_eq!(transform(&grammar, &[step]).to_string(), "n0 -> x\n");
    }
}

#[test]
fn de_bakkers_counts() {
    let grammar = compact("S→S+P|P;P→N|(S)|a;N→0|1|0N|1N");
    let by_length = |count| {
        let sentences = sentences(&grammar.restrict(&[count], Budget::default()).unwrap(), 5);
        [1, 2, 3, 4, 5].map(|length| sentences.iter().filter(|it| it.len() == length).count())
    };
    assert_eq!(by_length(Count::exactly("N", 2)), [0, 4, 4, 12, 24]);
    assert_eq!(by_length(Count::at_least("N", 2)), [0, 4, 12, 44, 136]);
    assert_eq!(by_length(Count::at_most("N", 2)), [3, 4, 12, 12, 49]);
    let twice = grammar.restrict(&[Count::exactly("N", 2)], Budget::default()).unwrap();
    assert!(!holds(&twice, "useless") && twice.symbol("N_0").is_none());
}

#[test]
fn results_keep_helper_marks_and_places() {
    let grammar = Grammar::from_text("root ::= \"a\"\nroot2 ::= (\"b\" root)+", Format::Gbnf).unwrap();
    let result = transform(&grammar.with_starts(&["root2"]).unwrap(), &[Step::Cnf]);
    assert!(holds(&result, "helper(_, \"root2\")"));
    let top = result.productions().find(|it| it.lhs == result.starts()[0]).unwrap();
    assert_eq!(result.production_location(top.id).unwrap().line(), 2);
}

#[test]
fn the_size_limit_is_on_productions() {
    let grammar = compact("S→AB;A→a;B→C|b;C→D;D→E;E→a");
    let within = |size| grammar.transform(&[Step::Unit], Budget::default().with_max_size(size));
    assert_eq!(within(7).unwrap().productions().len(), 7);
    assert!(matches!(within(6), Err(Error::Budget(it)) if it.message().ends_with("at 7 productions")));
}
