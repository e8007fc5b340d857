//! Random grammars: the minimum is the oracle's, nothing can be dropped, and a small budget is honest.

use std::collections::BTreeSet;

use fastrand::Rng;
use grammalog::minimize::Goal;
use grammalog::{Budget, Format, Grammar};

use crate::support::random::SmallGrammar;
use crate::{analyse, have_same_trees, oracle, smallest};

/// A grammar whose right sides are some of `shapes`, with any nonterminals for their `_`s.
fn dense(seed: u64, nonterminals: usize, productions: usize, shapes: &[&str]) -> SmallGrammar {
    let mut rng = Rng::with_seed(seed);
    let nonterminals = Vec::from_iter(('A'..).take(nonterminals));
    let starts = nonterminals[..rng.usize(1..=2)].to_vec();
    let productions = BTreeSet::from_iter((0..productions).map(|_| {
        let (lhs, shape) = (rng.choice(&nonterminals).unwrap(), rng.choice(shapes).unwrap());
        (
            *lhs,
            shape
                .chars()
                .map(|it| if it == '_' { *rng.choice(&nonterminals).unwrap() } else { it })
                .collect(),
        )
    }));
    SmallGrammar { nonterminals, terminals: vec!['a', 'b'], starts, productions: Vec::from_iter(productions) }
}

const RIGHT_LINEAR: [&str; 5] = ["a_", "a_", "b_", "b_", ""];
const BRANCHING: [&str; 5] = ["a", "b", "a_", "a_", "__"];

fn check_nonterminals(small: &SmallGrammar, several_starts: bool) -> usize {
    let result = smallest(&small.to_grammar(), Goal::NONTERMINALS.with_several_starts(several_starts));
    assert_eq!(result.size, result.grammar.nonterminals().count());
    assert!(several_starts || result.grammar.starts().len() == 1);
    assert!(result.size > 3 || oracle::exists(small, result.size, None, several_starts), "{small}");
    assert!(result.size == 1 || !oracle::exists(small, result.size - 1, None, several_starts), "{small}");
    result.size
}

/// Says whether the result is smaller than the one with the fewest nonterminals.
fn check_productions(small: &SmallGrammar, several_starts: bool) -> bool {
    let result = smallest(&small.to_grammar(), Goal::PRODUCTIONS.with_several_starts(several_starts));
    assert_eq!(result.size, result.grammar.productions().len());
    assert!(several_starts || result.grammar.starts().len() == 1);
    // A grammar without useless symbols has no more nonterminals than productions.
    if (2..=6).contains(&result.size) {
        let (fewer, own) = (result.size - 1, result.grammar.nonterminals().count());
        assert!(oracle::exists(small, own, Some(result.size), several_starts), "{small}");
        assert!(!oracle::exists(small, fewer, Some(fewer), several_starts), "{small}");
    }
    let other = smallest(&small.to_grammar(), Goal::NONTERMINALS.with_several_starts(several_starts));
    assert!(result.size <= other.grammar.productions().len(), "{small}");
    result.size < other.grammar.productions().len()
}

/// Whether some way to rename the nonterminals to `count` of them keeps the trees.
fn merging_reaches(small: &SmallGrammar, count: usize) -> bool {
    (0..count.pow(small.nonterminals.len() as u32 - 1)).any(|code| {
        let rename = |symbol: &char| match small.nonterminals.iter().rev().position(|it| it == symbol) {
            Some(at) => small.nonterminals[code / count.pow(at as u32) % count],
            None => *symbol,
        };
        let productions =
            small.productions.iter().map(|it| (rename(&it.0), it.1.iter().map(rename).collect()));
        let starts = Vec::from_iter(BTreeSet::from_iter(small.starts.iter().map(rename)));
        let merged = SmallGrammar { starts, productions: productions.collect(), ..small.clone() };
        have_same_trees(&small.to_grammar(), &merged.to_grammar())
    })
}

/// Whether `count` grids cover the C matrix, by trying them all.
fn has_cover(grammar: &Grammar, count: usize) -> bool {
    fn covers(ones: &[(i32, i32)], rows: &[u64], grids: &BTreeSet<u64>, count: usize) -> bool {
        let has =
            |grid: u64, &(row, class): &(i32, i32)| grid >> class & 1 == 1 && grid & !rows[row as usize] == 0;
        let Some(first) = ones.first() else { return true };
        let rest = |grid| Vec::from_iter(ones.iter().copied().filter(|it| !has(grid, it)));
        count > 0 && grids.iter().any(|&grid| has(grid, first) && covers(&rest(grid), rows, grids, count - 1))
    }
    let ones = analyse(grammar).tuples::<(i32, i32)>("distinguishable").unwrap();
    let mut rows = vec![0; ones.len()];
    ones.iter().for_each(|&(row, class)| rows[row as usize] |= 1 << class);
    let mut grids = BTreeSet::new();
    for &row in &rows {
        grids.extend(Vec::from_iter(grids.iter().map(|it| it & row).chain([row])));
    }
    covers(&ones, &rows, &grids, count)
}

#[test]
fn right_linear_grammars_have_the_oracles_fewest_nonterminals() {
    for seed in 0..60 {
        check_nonterminals(&dense(seed, 4, 11, &RIGHT_LINEAR), seed % 2 == 0);
    }
}

/// `S` has a context for each of three nonterminals, which have some of two leaves each.
#[test]
fn the_minimum_may_be_beyond_any_merging() {
    let beyond = (0..27).filter(|code| {
        let mut productions = Vec::new();
        for (a, context, place) in [('A', 'x', 1), ('B', 'y', 3), ('C', 'z', 9)] {
            productions.push(('S', vec![context, a]));
            productions.extend(["a", "b", "ab"][code / place % 3].chars().map(|leaf| (a, vec![leaf])));
        }
        let [nonterminals, terminals, starts] = ["SABC", "abxyz", "S"].map(|it| Vec::from_iter(it.chars()));
        let small = SmallGrammar { nonterminals, terminals, starts, productions };
        !merging_reaches(&small, check_nonterminals(&small, false))
    });
    assert_eq!(beyond.count(), 6);
}

/// Automata that count to five. Where they accept all remainders but one, four grids cover the matrix.
#[test]
fn the_smallest_cover_may_fail_the_test() {
    let beyond = (1..32).step_by(2).filter(|accepting| {
        let nonterminals = Vec::from_iter('A'..='E');
        let steps = (0..5).map(|at| (nonterminals[at], vec!['a', nonterminals[(at + 1) % 5]]));
        let ends = (0..5).filter(|at| accepting >> at & 1 == 1).map(|at| (nonterminals[at], Vec::new()));
        let productions = steps.chain(ends).collect();
        let small = SmallGrammar { nonterminals, terminals: vec!['a'], starts: vec!['A'], productions };
        has_cover(&small.to_grammar(), check_nonterminals(&small, true) - 1)
    });
    assert_eq!(beyond.count(), 4);
}

#[test]
fn branching_grammars_have_the_oracles_fewest_nonterminals() {
    for seed in 0..80 {
        check_nonterminals(&dense(seed, 4, 9, &BRANCHING), seed % 2 == 0);
    }
}

#[test]
fn right_linear_grammars_have_the_oracles_fewest_productions() {
    let smaller =
        (0..100).filter(|&seed| check_productions(&dense(seed, 3, 9, &RIGHT_LINEAR), seed % 2 == 0));
    assert!(smaller.count() > 0);
}

#[test]
fn branching_grammars_have_the_oracles_fewest_productions() {
    for seed in 0..60 {
        check_productions(&dense(seed, 3, 7, &BRANCHING), seed % 2 == 0);
    }
}

#[test]
fn no_production_of_a_result_can_be_dropped() {
    for seed in 0..80 {
        let small = if seed % 2 == 0 { SmallGrammar::random(seed) } else { dense(seed, 4, 10, &BRANCHING) };
        let result = smallest(&small.to_grammar(), Goal::NONTERMINALS.with_several_starts(seed % 3 == 0));
        for dropped in 0..result.grammar.productions().len() {
            let mut json: serde_json::Value =
                serde_json::from_str(&result.grammar.to_text(Format::Json).unwrap()).unwrap();
            json["productions"].as_array_mut().unwrap().remove(dropped);
            let smaller = Grammar::from_text(&json.to_string(), Format::Json).unwrap();
            assert!(!have_same_trees(&result.grammar, &smaller), "{small}");
        }
    }
}

#[test]
fn any_budget_gives_an_equivalent_grammar_and_a_true_bound() {
    let mut unproved = 0;
    for seed in 0..40 {
        let grammar = dense(seed, 4, 9, &RIGHT_LINEAR).to_grammar();
        for goal in [Goal::NONTERMINALS, Goal::PRODUCTIONS] {
            let least = smallest(&grammar, goal).size;
            for size in [0, 60, 150, 400] {
                let result = grammar.minimize(goal, Budget::default().with_max_size(size)).unwrap();
                assert!((result.lower_bound..=result.size).contains(&least), "{grammar}");
                assert!(have_same_trees(&grammar, &result.grammar) && result.grammar.starts().len() == 1);
                unproved += usize::from(!result.is_optimal());
            }
        }
    }
    assert!(unproved > 0);
}
