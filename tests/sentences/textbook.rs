//! Sentential forms, the traces of `parse`, and the proof for parenthesis grammars, against naive versions.

use std::collections::BTreeSet;

use fastrand::Rng;
use grammalog::rewrite::Step;
use grammalog::{Format, Grammar};
use serde_json::Value;

use crate::naive::languages;
use crate::support::random::SmallGrammar;
use crate::support::sandbox::Sandbox;

fn run(command: &str, grammar: &Grammar, arguments: &[&str]) -> Value {
    let sandbox = Sandbox::new().with("g.json", grammar.to_text(Format::Json).unwrap());
    serde_json::from_str(
        &sandbox.run(&[&[command, "g.json", "--format", "json"], arguments].concat()).outcome().1,
    )
    .unwrap()
}

fn spaced(word: &str) -> String {
    Vec::from_iter(word.chars().map(String::from)).join(" ")
}

/// A short sentence for most seeds, and else any string of terminals.
fn input(grammar: &SmallGrammar, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let sentence = rng.choice(&languages(grammar, 4)[&'A']).cloned().filter(|_| !seed.is_multiple_of(4));
    sentence.unwrap_or_else(|| (0..rng.usize(..4)).filter_map(|_| rng.choice(&grammar.terminals)).collect())
}

fn last_line(verdict: &Value) -> &str {
    verdict["trace"].as_array().unwrap().last().unwrap().as_str().unwrap()
}

#[test]
fn forms_are_the_sentences_with_nonterminals_left_in() {
    let mut accepted = 0;
    for seed in 0..200 {
        // The letters from p on stand for the nonterminals.
        let (small, stand_in) = (SmallGrammar::random(seed), |a: char| (a as u8 - b'A' + b'p') as char);
        let mut wider = small.clone();
        wider.terminals.extend(small.nonterminals.iter().map(|&a| stand_in(a)));
        wider.productions.extend(small.nonterminals.iter().map(|&a| (a, vec![stand_in(a)])));
        let (word, all) = (input(&wider, seed), languages(&wider, 4));
        let form = String::from_iter(
            word.chars().map(|c| small.nonterminals.iter().copied().find(|&a| stand_in(a) == c).unwrap_or(c)),
        );
        let verdict =
            run("parse", &small.to_grammar(), &[&spaced(&form), "--forms", "--derivation", "leftmost"]);
        assert_eq!(
            verdict["accepted"],
            small.starts.iter().any(|it| all[it].contains(&word)),
            "{small}: {form}"
        );
        if let Some(steps) = verdict["derivations"][0].as_array() {
            assert_eq!(
                String::from_iter(steps.last().unwrap().as_array().unwrap().iter().filter_map(Value::as_str)),
                form
            );
            accepted += 1;
        }
    }
    assert!(accepted > 100, "{accepted}");
}

/// The notes' procedure, which gives up when it is out of `calls`.
fn descend(grammar: &SmallGrammar, form: &[char], word: &[char], calls: &mut usize) -> Option<bool> {
    *calls = calls.checked_sub(1)?;
    let Some((&first, rest)) = form.split_first() else { return Some(word.is_empty()) };
    if word.first() == Some(&first) {
        return descend(grammar, rest, &word[1..], calls);
    }
    let mut outcomes =
        grammar.alternatives(first).map(|rhs| descend(grammar, &[rhs, rest].concat(), word, calls));
    outcomes.find(|it| *it != Some(false)).unwrap_or(Some(false))
}

#[test]
fn the_descent_makes_the_calls_of_the_procedure_and_knows_when_it_loops() {
    const CALLS: usize = 1000;
    let mut seen = BTreeSet::new();
    for seed in 0..400 {
        let small = SmallGrammar { starts: vec!['A'], ..SmallGrammar::random(seed) };
        let (word, mut calls) = (input(&small, seed), CALLS);
        let outcome = descend(&small, &['A'], &Vec::from_iter(word.chars()), &mut calls);
        let verdict = run("parse", &small.to_grammar(), &[&spaced(&word), "--trace", "top-down"]);
        let (lines, ending) = (verdict["trace"].as_array().unwrap(), last_line(&verdict));
        let has_shortcut = lines[0].as_str().unwrap().contains("Greibach");
        match outcome {
            Some(found) => {
                assert!(
                    ending.contains(if found { "succeeds" } else { "has failed" }),
                    "{small}: {word}: {ending}"
                );
                assert!(has_shortcut || lines.len() - 1 == CALLS - calls, "{small}: {word}");
            }
            None => assert!(ending.contains("never end") || lines.len() > CALLS, "{small}: {word}: {ending}"),
        }
        seen.insert((outcome, has_shortcut));
    }
    assert_eq!(seen.len(), 5, "{seen:?}");
}

#[test]
fn left_recursion_is_no_loop_if_an_earlier_choice_succeeds() {
    let trace = |word| run("parse", &crate::support::compact("S -> a | Sb"), &[word, "--trace", "top-down"]);
    assert!(last_line(&trace("abbb")).contains("succeeds"));
    assert!(last_line(&trace("aba")).contains("never end"));
}

#[test]
fn the_last_cell_of_the_table_agrees_with_the_language() {
    for seed in 0..200 {
        let small = SmallGrammar::random(seed);
        let (word, all) = (input(&small, seed), languages(&small, 4));
        let verdict = run("parse", &small.to_grammar(), &[&spaced(&word), "--trace", "cyk"]);
        let is_sentence = small.starts.iter().any(|it| all[it].contains(&word));
        assert!(
            word.is_empty() || last_line(&verdict).contains("has the start symbol") == is_sentence,
            "{small}: {word}"
        );
    }
}

#[test]
fn only_backwards_deterministic_parentheses_are_a_proof() {
    let mut proved = 0;
    for seed in 0..60 {
        let small = SmallGrammar::random(seed);
        let grammar = small.to_grammar().transform(&[Step::Parenthesize], Default::default()).unwrap();
        let sides = BTreeSet::from_iter(small.productions.iter().map(|it| &it.1));
        let is_proved =
            run("ambiguity", &grammar, &["--max-length", "2", "--samples", "0"])["proof"] == "parentheses";
        assert_eq!(is_proved, sides.len() == small.productions.len() && !sides.is_empty(), "{small}");
        proved += usize::from(is_proved);
    }
    assert!(proved > 10, "{proved}");
    // As text, `(a)` is of both productions.
    let overlapping =
        Grammar::from_text("s -> '(' [ab] ')' | '(' 'a' ')' | '(' s ')'", Format::Plain).unwrap();
    assert_eq!(run("ambiguity", &overlapping, &[])["verdict"], "ambiguous");
}
