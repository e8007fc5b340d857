//! Every step on random grammars: the right form and the right sentences.

use grammalog::rewrite::Step;
use grammalog::{Format, Grammar};

use crate::brute_force::{Language, product, sentences};
use crate::support::random::SmallGrammar;
use crate::{assert_reads_back, holds, is_trim, transform};

const GRAMMARS: u64 = 300;
const LENGTH: usize = 4;

/// Checks that `steps` give the language that `expected` makes of the old one, in a grammar that `is_right`.
fn check(steps: &[Step], expected: fn(Language) -> Language, is_right: impl Fn(&Grammar, &Grammar) -> bool) {
    for seed in 0..GRAMMARS {
        let grammar = SmallGrammar::random(seed).to_grammar();
        let result = transform(&grammar, steps);
        let context = format!("{steps:?}, seed {seed}:\n{grammar}gives\n{result}");
        assert_eq!(sentences(&result, LENGTH), expected(sentences(&grammar, LENGTH)), "{context}");
        assert!(is_right(&grammar, &result), "{context}");
        assert_reads_back(&result);
    }
}

/// Checks a step that keeps the language, reaches a form, and then has nothing more to do.
fn check_normalises(step: Step, is_normal: fn(&Grammar) -> bool) {
    check(&[step], |same| same, |_, result| is_normal(result) && transform(result, &[step]) == *result);
}

fn is_in(grammar: &Grammar, form: &str) -> bool {
    holds(grammar, &format!("form(\"{form}\")"))
}

#[test]
fn useless() {
    check_normalises(Step::Useless, is_trim);
}

#[test]
fn epsilon() {
    check_normalises(Step::Epsilon, |it| is_in(it, "epsilon-free"));
}

#[test]
fn unit() {
    check_normalises(Step::Unit, |it| is_in(it, "unit-free"));
}

#[test]
fn simplify() {
    check_normalises(Step::Simplify, |it| is_in(it, "epsilon-free") && is_in(it, "unit-free") && is_trim(it));
}

#[test]
fn cnf() {
    check_normalises(Step::Cnf, |it| is_in(it, "cnf") && is_trim(it));
}

#[test]
fn gnf() {
    check_normalises(Step::Gnf, |it| is_in(it, "gnf") && is_trim(it));
}

#[test]
fn left_recursion() {
    check_normalises(Step::LeftRecursion, |it| !holds(it, "left_recursive"));
}

#[test]
fn left_recursion_leaves_other_rules_alone() {
    check(
        &[Step::LeftRecursion],
        |same| same,
        |grammar, result| {
            let rule = |grammar: &Grammar, name| -> Vec<Vec<String>> {
                let own = grammar.productions().filter(|it| grammar.name(it.lhs) == name);
                own.map(|it| it.rhs.iter().map(|&x| grammar.name(x).to_owned()).collect()).collect()
            };
            let mut names = grammar.nonterminals().map(|a| grammar.name(a));
            names.all(|a| {
                rule(grammar, a) == rule(result, a) || holds(grammar, &format!("left_recursive(\"{a}\")"))
            })
        },
    );
}

#[test]
fn dropping_the_empty_sentence() {
    let positive = |language: Language| language.into_iter().filter(|it| !it.is_empty()).collect();
    check(&[Step::DropEmpty], positive, |_, result| !holds(result, "start(a), nullable(a)"));
    for step in [Step::Epsilon, Step::Cnf, Step::Gnf] {
        check(&[Step::DropEmpty, step], positive, |_, result| !holds(result, "nullable"));
    }
}

#[test]
fn reverse() {
    let reversed = |language: Language| language.iter().map(|it| it.chars().rev().collect()).collect();
    check(&[Step::Reverse], reversed, |grammar, result| transform(result, &[Step::Reverse]) == *grammar);
}

#[test]
fn star() {
    let repeated = |mut language: Language| {
        language.insert(String::new());
        (1..LENGTH).fold(language.clone(), |so_far, _| product(&so_far, &language, LENGTH))
    };
    check(&[Step::Star], repeated, |_, result| result.starts().len() == 1);
}

#[test]
fn fresh_names_avoid_those_of_the_input() {
    let text = "S -> S S0 N S_1 | N S X_a | ε | a S a\nS0 -> S' | S0' b\nS0' -> c\nS' -> d\nS_1 -> e\nX_a -> f\n\
                N -> N_nonempty | ε\nN_nonempty -> g";
    let grammar = Grammar::from_text(text, Format::Plain).unwrap();
    for step in [Step::Epsilon, Step::Simplify, Step::Cnf, Step::Gnf, Step::LeftRecursion] {
        let result = transform(&grammar, &[step]);
        assert_eq!(sentences(&result, 5), sentences(&grammar, 5), "{step}");
        assert_reads_back(&result);
    }
}

#[test]
fn productions_of_many_nullable_symbols_keep_their_language() {
    for text in ["S→aABAcBABAdB;A→x|ε;B→y|ε", "S→ABSABABA|zABABABA;A→x|ε;B→y|ε"] {
        let grammar = crate::compact(text);
        for step in [Step::Epsilon, Step::Cnf, Step::Gnf, Step::LeftRecursion] {
            assert_eq!(sentences(&transform(&grammar, &[step]), 6), sentences(&grammar, 6), "{step}");
        }
    }
}
