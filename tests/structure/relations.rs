//! `redundant` and `n_distinguishable` on random grammars, against their definitions.

use std::collections::{BTreeMap, BTreeSet};

use grammalog::Grammar;
use grammalog::rewrite::Step;

use crate::explicit::{Subset, determinize};
use crate::support::random::SmallGrammar;
use crate::{analyse, apply, missing};

fn rows(grammar: &Grammar, query: &str) -> Vec<Vec<String>> {
    analyse(grammar)
        .rows(query)
        .unwrap()
        .iter()
        .map(|row| row.values().map(|it| it.to_string()).collect())
        .collect()
}

/// The grammar for `seed` without its useless productions.
fn useful(seed: u64) -> SmallGrammar {
    let mut grammar = SmallGrammar::random(seed);
    let names = rows(&grammar.to_grammar(), "useful").concat().concat();
    grammar.productions.retain(|(lhs, rhs)| rhs.iter().chain([lhs]).all(|&it| names.contains(it)));
    grammar
}

#[test]
fn redundant_pairs_are_those_whose_merger_keeps_the_trees() {
    let mut found = 0;
    for seed in 0..1500 {
        let (small, mut expected) = (useful(seed), Vec::new());
        let defined = BTreeSet::from_iter(small.productions.iter().map(|it| it.0));
        for (&a, &b) in
            defined.iter().flat_map(|a| defined.iter().map(move |b| (a, b))).filter(|(a, b)| a != b)
        {
            let rename =
                |symbols: &[char]| Vec::from_iter(symbols.iter().map(|&it| if it == b { a } else { it }));
            let productions = BTreeSet::from_iter(
                small.productions.iter().map(|(lhs, rhs)| (rename(&[*lhs])[0], rename(rhs))),
            );
            let starts = BTreeSet::from_iter(rename(&small.starts)).into_iter().collect();
            let merged =
                SmallGrammar { productions: productions.into_iter().collect(), starts, ..small.clone() };
            if missing(&merged.to_grammar(), &small.to_grammar()).is_none() {
                expected.push(vec![a.to_string(), b.to_string()]);
            }
        }
        assert_eq!(rows(&SmallGrammar::random(seed).to_grammar(), "redundant"), expected, "{small}");
        found += expected.len();
    }
    assert!(found > 50, "{found}");
}

/// The contexts of n + 1 lines are those of n lines with a production in the hole.
#[test]
fn each_set_is_distinguishable_in_the_fewest_lines() {
    let mut deepest = 0;
    for seed in 0..300 {
        let small = useful(seed);
        let deterministic = determinize(&small.productions);
        let accepting =
            deterministic.sizes.keys().filter(|subset| small.starts.iter().any(|it| subset.contains(it)));
        let (mut lines, mut level) =
            (BTreeMap::new(), BTreeSet::from([BTreeSet::from_iter(accepting.cloned())]));
        for n in 1.. {
            level.retain(|set| !set.is_empty() && !lines.contains_key(set));
            if level.is_empty() {
                break;
            }
            lines.extend(level.iter().map(|set| (set.clone(), n)));
            let mut next = BTreeMap::<_, BTreeSet<Subset>>::new();
            for (set, (rhs, _)) in level.iter().flat_map(|set| {
                deterministic.productions.iter().filter(|it| set.contains(it.1)).map(move |it| (set, it))
            }) {
                for hole in (0..rhs.len()).filter(|&at| deterministic.sizes.contains_key(&rhs[at])) {
                    next.entry((set, &rhs[..hole], &rhs[hole + 1..])).or_default().insert(rhs[hole].clone());
                }
            }
            level = next.into_values().collect();
        }
        let names = |set: &BTreeSet<Subset>| {
            Vec::from_iter(BTreeSet::from_iter(set.iter().flatten().map(char::to_string))).join(", ")
        };
        let mut expected =
            Vec::from_iter(lines.iter().map(|(set, n)| vec![n.to_string(), format!("{{{}}}", names(set))]));
        let query = "n_distinguishable(d, n), names = set a : distinguishable_nonterminal(d, a)";
        let mut listed = Vec::from_iter(
            rows(&apply(Step::Useless, &small.to_grammar()), query).into_iter().map(|it| it[1..].to_vec()),
        );
        expected.sort();
        listed.sort();
        assert_eq!(listed, expected, "{small}");
        deepest = deepest.max(lines.into_values().max().unwrap_or(0));
    }
    assert!(deepest > 3);
}
