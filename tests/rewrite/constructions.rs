//! `union`, `concat`, `substitute` and `restrict` on random grammars.

use std::ops::RangeInclusive;

use fastrand::Rng;
use grammalog::rewrite::Count;
use grammalog::{Budget, Format, Grammar, Source};

use crate::brute_force::{Language, product, sentences, trees};
use crate::support::random::SmallGrammar;
use crate::{assert_reads_back, compact, is_trim};

const GRAMMARS: u64 = 300;
const LENGTH: usize = 4;

fn random(seed: u64) -> Grammar {
    SmallGrammar::random(seed).to_grammar()
}

fn assert_language(result: &Grammar, expected: &Language, seed: u64) {
    assert_eq!(&sentences(result, LENGTH), expected, "seed {seed} gives\n{result}");
    assert_reads_back(result);
}

#[test]
fn union_and_concatenation() {
    for seed in 0..GRAMMARS {
        let (a, b) = (random(seed), random(seed + GRAMMARS));
        let (first, second) = (sentences(&a, LENGTH), sentences(&b, LENGTH));
        assert_language(&a.union(&b, Budget::default()).unwrap(), &(&first | &second), seed);
        assert_language(&a.concat(&b, Budget::default()).unwrap(), &product(&first, &second, LENGTH), seed);
    }
}

#[test]
fn substitution() {
    let mut checked = 0;
    for seed in 0..2 * GRAMMARS {
        let [grammar, for_a, for_b] = [0, 1000, 2000].map(|offset| random(seed + offset));
        let [a, b] = [&for_a, &for_b].map(|it| sentences(it, LENGTH));
        // With ε put in, short sentences would come from ones of any length.
        if grammar.symbol("b").is_none() || a.contains("") || b.contains("") {
            continue;
        }
        let image = |sentence: &String| {
            sentence.chars().fold(Language::from([String::new()]), |front, terminal| match terminal {
                'a' => product(&front, &a, LENGTH),
                'b' => product(&front, &b, LENGTH),
                other => product(&front, &Language::from([other.to_string()]), LENGTH),
            })
        };
        let result = grammar.substitute(&[("a", &for_a), ("b", &for_b)], Budget::default()).unwrap();
        assert_language(&result, &sentences(&grammar, LENGTH).iter().flat_map(image).collect(), seed);
        checked += 1;
    }
    assert!(checked > 100, "only {checked} substitutions were checked");
    let erased = compact("S→aSb|c").substitute(&[("a", &compact("S→ε"))], Budget::default()).unwrap();
    assert_eq!(Vec::from_iter(sentences(&erased, 3)), ["c", "cb", "cbb"]);
}

#[test]
fn a_nonterminal_gives_way_to_the_other_grammars_terminal() {
    let read = |name, text| Grammar::from_source(&Source::new(name, text), Some(Format::Plain)).unwrap();
    let (a, b) = (read("a.cfg", "s -> x\nx -> y"), read("b.cfg", "s -> x s_2\ns_2 -> z"));
    let union = a.union(&b, Budget::default()).unwrap();
    assert_eq!(union.to_string(), "s0 -> s | s_2'\ns -> x_1\nx_1 -> y\ns_2' -> x s_2\ns_2 -> z\n");
    let last = union.productions().last().unwrap().id;
    assert_eq!(union.production_location(last).unwrap().to_string(), "b.cfg:2:8");
}

#[test]
fn restriction() {
    const CEILING: u32 = 4;
    let mut inhabited = 0;
    for seed in 0..2 * GRAMMARS {
        let (grammar, mut rng) = (random(seed), Rng::with_seed(seed));
        let names: Vec<&str> = grammar.symbols().map(|symbol| grammar.name(symbol)).collect();
        let counted: Vec<&str> = (0..rng.usize(1..=3)).map(|_| names[rng.usize(..names.len())]).collect();
        let (counts, ranges): (Vec<Count>, Vec<RangeInclusive<u32>>) = (counted.iter())
            .map(|&name| match (rng.u8(..3), rng.u32(..CEILING)) {
                (0, n) => (Count::exactly(name, n), n..=n),
                (1, n) => (Count::at_least(name, n), n..=CEILING),
                (_, n) => (Count::at_most(name, n), 0..=n),
            })
            .unzip();
        let mut trees = trees(&grammar, LENGTH, &counted, CEILING);
        trees.retain(|(_, found)| ranges.iter().zip(found).all(|(range, count)| range.contains(count)));
        inhabited += usize::from(!trees.is_empty());

        let result = grammar.restrict(&counts, Budget::default()).unwrap();
        assert_language(&result, &trees.into_iter().map(|it| it.0).collect(), seed);
        assert!(is_trim(&result), "seed {seed}: {counts:?} gives\n{result}");
    }
    assert!(inhabited > 100, "only {inhabited} restrictions left a sentence");
}

#[test]
fn restriction_is_polynomial_in_the_length_of_a_production() {
    let grammar = compact(&format!("S→{};A→aA|ε", "A".repeat(30)));
    let result = grammar.restrict(&[Count::exactly("a", 10)], Budget::default()).unwrap();
    assert!(result.productions().len() <= 30 * 66);
    assert_eq!(Vec::from_iter(sentences(&result, 11)), ["a".repeat(10)]);
}
