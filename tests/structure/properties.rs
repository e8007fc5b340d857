//! Random grammars against the explicit constructions and against their enumerated trees.

use std::collections::{BTreeMap, BTreeSet};

use grammalog::Grammar;
use grammalog::rewrite::Step;

use crate::explicit::{Subset, determinize, distinguishable, smallest_missing, trees};
use crate::support::random::SmallGrammar;
use crate::{analyse, apply, check_witness, disguised, fingerprint, missing};

const GRAMMARS: u64 = 400;

/// The productions of `small` that have no useless symbol.
fn useful_productions(small: &SmallGrammar, grammar: &Grammar) -> Vec<(char, Vec<char>)> {
    let useless = analyse(grammar).tuples::<String>("useless").unwrap().concat();
    let is_useful = |(lhs, rhs): &&(char, Vec<char>)| !rhs.iter().chain([lhs]).any(|&x| useless.contains(x));
    small.productions.iter().filter(is_useful).cloned().collect()
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

#[test]
fn the_matrix_is_that_of_the_explicit_construction() {
    for seed in 0..GRAMMARS {
        let small = SmallGrammar::random(seed);
        let grammar = small.to_grammar();
        let explicit = determinize(&useful_productions(&small, &grammar));
        assert_eq!(
            apply(Step::Determinize, &grammar).productions().len(),
            explicit.productions.len(),
            "{small}"
        );

        // The two number their classes and rows differently, so a class is known by its nonterminals.
        let rows = distinguishable(&explicit, &small.starts);
        let mut classes = BTreeMap::<Vec<bool>, Subset>::new();
        for subset in explicit.sizes.keys() {
            classes.entry(rows.iter().map(|row| row.contains(subset)).collect()).or_default().extend(subset);
        }
        let expected =
            (0..rows.len()).map(|row| sorted(classes.iter().filter(|it| it.0[row]).map(|it| it.1)));

        let analysis = analyse(&grammar);
        let mut members = BTreeMap::<i32, Subset>::new();
        for (class, name) in analysis.tuples::<(i32, String)>("reduced_class").unwrap() {
            members.entry(class).or_default().extend(name.chars());
        }
        let mut sets = BTreeMap::<i32, Vec<&Subset>>::new();
        for (set, class) in analysis.tuples::<(i32, i32)>("distinguishable").unwrap() {
            sets.entry(set).or_default().push(&members[&class]);
        }
        assert_eq!(sorted(members.values()), sorted(classes.values()), "{small}");
        assert_eq!(sorted(sets.into_values().map(sorted)), sorted(expected), "{small}");
    }
}

#[test]
fn the_steps_keep_the_trees_and_reduce_is_canonical() {
    for seed in 0..GRAMMARS / 2 {
        let small = SmallGrammar::random(seed);
        let grammar = small.to_grammar();
        let [deterministic, reduced] = [Step::Determinize, Step::Reduce].map(|step| apply(step, &grammar));
        let expected = trees(&grammar, 8);
        for result in [&deterministic, &reduced] {
            assert_eq!(trees(result, 8), expected, "{small}");
            assert_eq!(
                BTreeSet::from_iter(result.productions().map(|it| it.rhs)).len(),
                result.productions().len()
            );
        }
        let matrix = |it| analyse(it).tuples::<(i32, i32)>("distinguishable").unwrap();
        for same in [&deterministic, &reduced, &disguised(&grammar, seed)] {
            assert_eq!(apply(Step::Reduce, same).to_string(), reduced.to_string(), "{small}");
            assert_eq!(
                (fingerprint(same), matrix(same)),
                (fingerprint(&grammar), matrix(&grammar)),
                "{small}"
            );
        }
        for (class, name) in analyse(&reduced).tuples::<(i32, String)>("reduced_class").unwrap() {
            assert_eq!(name, format!("C{class}"));
        }
    }
}

#[test]
fn inclusion_finds_a_smallest_missing_tree_and_agrees_with_fingerprints() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..GRAMMARS {
        let mut rng = fastrand::Rng::with_seed(seed);
        let a = SmallGrammar::random(seed);
        let mut b = a.clone();
        if let Some((lhs, mut rhs)) = b.productions.pop() {
            let other = a.nonterminals[rng.usize(..a.nonterminals.len())];
            rhs.iter_mut().filter(|it| it.is_uppercase()).take(rng.usize(..2)).for_each(|it| *it = other);
            b.productions.extend(rng.choice([None, Some((lhs, rhs.clone())), Some((other, rhs))]).flatten());
        }
        let included = [(&a, &b), (&b, &a)].map(|(a, b)| {
            let (left, right) = (a.to_grammar(), b.to_grammar());
            let witness = missing(&left, &right).inspect(|it| check_witness(it, &left, &right));
            assert_eq!(witness.as_ref().map(|it| it.size()), smallest_missing(a, b), "{a} against {b}");
            witness.is_none()
        });
        let is_equal = fingerprint(&a.to_grammar()) == fingerprint(&b.to_grammar());
        assert_eq!(is_equal, included == [true, true], "{a} against {b}");
        verdicts.insert(included);
    }
    assert_eq!(verdicts.len(), 4);
}

#[test]
fn the_lint_groups_the_nonterminals_that_have_one_fingerprint() {
    let mut groups = 0;
    for seed in 0..GRAMMARS {
        let mut small = SmallGrammar::random(seed);
        let twins =
            Vec::from_iter(small.alternatives('A').map(|rhs| ('Z', rhs.to_vec())).filter(|_| seed % 2 == 0));
        small.productions.extend(twins);
        small.nonterminals.push('Z');
        small.starts.push('Z');
        let grammar = small.to_grammar();
        let mut alike = BTreeMap::<String, usize>::new();
        for name in analyse(&grammar).tuples::<String>("nonterminal(a), !useless(a)").unwrap() {
            *alike.entry(fingerprint(&grammar.clone().with_starts(&[name]).unwrap())).or_default() += 1;
        }
        let found =
            analyse(&grammar).findings().unwrap().iter().filter(|it| it.code() == "same-trees").count();
        assert_eq!(found, alike.values().filter(|&&it| it > 1).count(), "{small}");
        groups += found;
    }
    assert!(groups > 50);
}
