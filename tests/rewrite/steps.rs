//! Every step on random grammars: the right form and the right sentences.

use grammalog::rewrite::Step;
use grammalog::{Format, Grammar};

use crate::brute_force::{Language, product, sentences};
use crate::support::random::SmallGrammar;
use crate::support::sandbox::Sandbox;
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
fn the_halves_of_useless() {
    check_normalises(Step::Unproductive, |it| !holds(it, "production(_, a, _), !productive(a)"));
    check_normalises(Step::Unreachable, |it| !holds(it, "nonterminal(a), !reachable(a)"));
    let is_useless = |grammar: &Grammar, result: &Grammar| *result == transform(grammar, &[Step::Useless]);
    check(&[Step::Unproductive, Step::Unreachable], |same| same, is_useless);
}

#[test]
fn left_factor() {
    let shared = "production(p, a, _), production(q, a, _), p < q, rhs(p, 0, x), rhs(q, 0, x)";
    check(
        &[Step::LeftFactor],
        |same| same,
        |_, result| !holds(result, shared) && transform(result, &[Step::LeftFactor]) == *result,
    );
}

#[test]
fn gnf_by_substitution() {
    let mut built = 0;
    for seed in 0..GRAMMARS {
        let grammar = SmallGrammar::random(seed).to_grammar();
        let arguments =
            ["transform", "gnf", "-", "--from", "json", "--substitution", "--steps", "--max-size", "500"];
        let (status, text) =
            Sandbox::new().pipe(&grammar.to_text(Format::Json).unwrap(), &arguments).outcome();
        if status != 3 {
            let result = Grammar::from_text(&text, Format::Plain).unwrap();
            assert!(is_in(&result, "gnf") && is_trim(&result), "seed {seed}:\n{text}");
            assert_eq!(sentences(&result, LENGTH), sentences(&grammar, LENGTH), "seed {seed}:\n{text}");
            built += 1;
        }
    }
    assert!(built > GRAMMARS * 2 / 3, "{built}");
}

#[test]
fn a_bare_and_a_quoted_literal_become_one() {
    let (bare, budget) = (crate::compact("S -> aSb | ε"), Default::default());
    let quoted = Grammar::from_text("T ::= \"a\" T | \"c\"", Format::Ebnf).unwrap();
    let terminals = |it: Grammar| Vec::from_iter(it.terminals().map(|x| it.name(x).to_owned())).join(" ");
    assert_eq!(terminals(bare.union(&quoted, budget).unwrap()), "'a' 'b' 'c'");
    assert_eq!(terminals(quoted.concat(&bare, budget).unwrap()), "'a' 'c' 'b'");
    assert_eq!(terminals(quoted.substitute(&[("c", &bare)], budget).unwrap()), "'a' 'b'");
    assert_eq!(terminals(bare.union(&bare, budget).unwrap()), "a b");
    assert_eq!(terminals(transform(&bare, &[Step::Parenthesize])), "a b ( )");
    assert_eq!(terminals(transform(&quoted, &[Step::Parenthesize])), "'a' 'c' '(' ')'");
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
