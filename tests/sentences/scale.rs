//! Large inputs and exponential grammars. Work is bounded by the budget's size, never by the clock.

use std::time::Duration;

use grammalog::sentences::{Generator, Parser};
use grammalog::{Budget, Error, Format, Grammar};

fn plain(text: &str) -> Grammar {
    Grammar::from_text(text, Format::Plain).unwrap()
}

#[test]
fn lists_take_linear_space() {
    let length = 20_000;
    let lists = [
        "L -> L x | x",
        "L -> x L | x",
        "L -> x L | ε",
        "L -> I M\nM -> L | ε\nI -> x",
        "L -> x L E | x\nE -> ε",
    ];
    for list in lists {
        let grammar = plain(list);
        let parser = Parser::new(&grammar, Budget::default().with_max_size(20 * length)).unwrap();
        let forest = parser.parse(&"x ".repeat(length)).unwrap().unwrap();
        assert_eq!(forest.count().unwrap().to_u64(), Some(1));
        assert!(forest.tree().unwrap().productions().count() >= length);
    }
}

#[test]
fn a_list_of_ambiguous_members_takes_linear_space() {
    let (length, grammar) = (5_000, plain("S -> L x\nL -> x E L | y L | ε\nE -> y | ε"));
    let parser = Parser::new(&grammar, Budget::default().with_max_size(50 * length)).unwrap();
    assert!(parser.parse(&("x y ".repeat(length) + "x")).unwrap().unwrap().is_ambiguous());
    assert_eq!(
        parser.parse(&("x y ".repeat(20) + "x")).unwrap().unwrap().count().unwrap().to_u64(),
        Some(1 << 20)
    );
}

#[test]
fn lists_of_lists_have_each_grouping_once() {
    let grammar = plain("S -> B S | ε\nB -> x L\nL -> x L | ε");
    let forest = Parser::new(&grammar, Budget::default()).unwrap().parse(&"x ".repeat(40)).unwrap().unwrap();
    assert_eq!(forest.count().unwrap().to_u64(), Some(1 << 39));
}

#[test]
fn counts_are_exact_past_any_machine_word() {
    let grammar = plain("S -> S S | a");
    let forest = Parser::new(&grammar, Budget::default()).unwrap().parse(&"a".repeat(51)).unwrap().unwrap();
    // The 50th Catalan number.
    assert_eq!(forest.count().unwrap().to_string(), "1978261657756160653623774456");
}

#[test]
fn exponential_sentences_and_trees_run_out_of_budget() {
    let doubling = |last: &str| {
        plain(&String::from_iter(
            (0..60).map(|n| format!("n{n} -> n{0} n{0}\n", n + 1)).chain([format!("n60 -> {last}")]),
        ))
    };
    let budget = Budget::default().with_max_size(100_000);
    let grammar = doubling("x");
    let parser = Parser::new(&grammar, budget).unwrap();
    let generator = Generator::new(&parser).unwrap();
    assert!(matches!(generator.shortest(), Err(Error::Budget(_))));
    assert!(matches!(generator.cover(), Err(Error::Budget(_))));
    assert_eq!(generator.up_to(100).count(), 0);

    let parser = Parser::new(&grammar, budget.with_max_size(usize::MAX)).unwrap();
    let random = Generator::new(&parser).unwrap().random(0, i32::MAX as usize).next();
    assert!(matches!(random, Some(Err(Error::Budget(_)))));

    let grammar = doubling("ε");
    let parser = Parser::new(&grammar, budget).unwrap();
    assert!(Generator::new(&parser).unwrap().shortest().unwrap().is_some());
    assert!(matches!(parser.parse("").unwrap().unwrap().tree(), Err(Error::Budget(_))));
}

#[test]
fn a_count_with_exponentially_many_digits_runs_out_of_budget() {
    let grammar = plain(&String::from_iter(
        (0..60).map(|n| format!("n{n} -> ε | n{0} n{0}\n", n + 1)).chain(["n60 -> ε".to_owned()]),
    ));
    let parser = Parser::new(&grammar, Budget::default().with_max_size(10_000)).unwrap();
    let error = parser.parse("").unwrap().unwrap().count().unwrap_err();
    assert!(error.to_string().contains("10000 binary digits"), "{error}");
}

#[test]
fn a_parser_and_its_forests_outlive_the_timeout() {
    let (grammar, timeout) = (plain("S -> S S | a"), Duration::from_secs(2));
    let parser = Parser::new(&grammar, Budget::default().with_timeout(timeout)).unwrap();
    let forest = parser.parse("a a a").unwrap().unwrap();
    std::thread::sleep(timeout);
    assert_eq!(forest.count().unwrap().to_u64(), Some(2));
    assert!(parser.parse("a a").unwrap().is_ok());
}

#[test]
fn a_ladder_is_covered_with_a_sentence_for_each_level() {
    let levels = String::from_iter((0..500).map(|it| format!("e{it} -> e{it} op{it} e{0} | e{0}\n", it + 1)));
    let grammar = plain(&(levels + "e500 -> id"));
    let parser = Parser::new(&grammar, Budget::default()).unwrap();
    let cover = Generator::new(&parser).unwrap().cover().unwrap();
    let text = String::from_iter(cover.sentences.iter().map(|it| parser.spell(it)));
    assert_eq!((cover.sentences.len(), cover.missed.len()), (500, 0));
    assert!((0..500).all(|it| text.contains(&format!("id op{it} id"))));
}
