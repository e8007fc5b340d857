//! Random pairs of grammars, against the enumeration of their trees and of their sentences.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use grammalog::compare::Language;
use grammalog::rewrite::Step;
use grammalog::{Grammar, SymbolId};

use crate::corpus::checked;
use crate::edits::Editable;
use crate::support::random::SmallGrammar;

/// The strings of at most `limit` characters, in which each production puts its children between `brackets`.
pub fn strings(grammar: &Grammar, brackets: [&str; 2], limit: usize) -> BTreeSet<String> {
    let size = |text: &str| text.len() - text.matches(')').count();
    let own = |it| BTreeSet::from_iter((!grammar.is_nonterminal(it)).then(|| grammar.name(it).to_owned()));
    let mut sets: BTreeMap<SymbolId, _> = grammar.symbols().map(|it| (it, own(it))).collect();
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for production in grammar.productions() {
            let heads =
                production.rhs.iter().fold(BTreeSet::from([brackets[0].to_owned()]), |heads, symbol| {
                    let joined = heads.iter().flat_map(|head| {
                        let room = limit - size(head);
                        sets[symbol]
                            .iter()
                            .filter(move |it| size(it) <= room)
                            .map(move |tail| head.clone() + tail)
                    });
                    joined.collect()
                });
            heads
                .into_iter()
                .for_each(|it| grew |= sets.get_mut(&production.lhs).unwrap().insert(it + brackets[1]));
        }
    }
    grammar.starts().iter().flat_map(|it| sets[it].clone()).collect()
}

/// A grammar, and one that is a few edits away.
fn pair(seed: u64) -> Option<[Grammar; 2]> {
    let (a, rng) = (SmallGrammar::random(seed).to_grammar(), &mut Rng::with_seed(seed));
    (a.productions().len() > 2).then_some(())?;
    let mut b = Editable::new(&a);
    for _ in 0..rng.usize(1..=2) {
        b = match rng.u8(..6) {
            0 => b.without_a_production(rng),
            1 => b.with_a_symbol_inserted(rng),
            2 => b.disguised(rng),
            3 => {
                let step = [Step::Unit, Step::LeftRecursion, Step::Reverse, Step::Epsilon][rng.usize(..4)];
                Some(Editable::new(&b.to_grammar().transform(&[step], Default::default()).ok()?))
                    .filter(|it| it.to_grammar().productions().len() > 1)?
            }
            _ => b.with_a_rule_inlined(rng.bool(), rng)?,
        };
    }
    Some([a, b.to_grammar()])
}

#[test]
fn a_witness_is_a_smallest_tree_of_one_side() {
    const LIMIT: usize = 7;
    for (seed, [a, b]) in (0..200).filter_map(|seed| Some((seed, pair(seed)?))) {
        let comparison = checked(&a, &b);
        let trees = [&a, &b].map(|it| strings(it, ["(", ")"], LIMIT));
        for (side, witness) in [comparison.only_in_a, comparison.only_in_b].into_iter().enumerate() {
            let least = trees[side].difference(&trees[1 - side]).map(|it| it.replace(')', "").len()).min();
            assert_eq!(witness.map(|it| it.size() as usize).filter(|&it| it <= LIMIT), least, "seed {seed}");
        }
    }
}

#[test]
fn no_verdict_on_languages_is_wrong() {
    let mut counts = [0; 3];
    for (seed, [a, b]) in (200..700).filter_map(|seed| Some((seed, pair(seed)?))) {
        let [ours, theirs] = [&a, &b].map(|it| strings(it, ["", ""], 5));
        let language = checked(&a, &b).language;
        counts[usize::from(matches!(language, Language::Equal(_)))
            + usize::from(!matches!(language, Language::Unknown(_)))] += 1;
        assert!(
            matches!(language, Language::Different(_)) || ours == theirs,
            "seed {seed}: {language:?}\n{a}\n{b}"
        );
    }
    let [unknown, different, equal] = counts;
    assert!(different > 30 && equal > 70 && unknown * 10 < equal, "{counts:?}");
}

#[test]
fn a_grammar_is_proved_equal_to_its_normal_forms() {
    let (mut pairs, mut proved) = (0, 0);
    for (seed, step) in (0..150).zip([Step::Gnf, Step::Cnf, Step::LeftFactor].into_iter().cycle()) {
        let a = SmallGrammar::random(seed).to_grammar();
        let b = a.transform(&[step], Default::default()).unwrap();
        assert_eq!(strings(&a, ["", ""], 5), strings(&b, ["", ""], 5), "seed {seed}");
        let language = checked(&a, &b).language;
        assert!(!matches!(language, Language::Different(_)), "seed {seed}: {language:?}");
        (pairs, proved) = (pairs + 1, proved + usize::from(matches!(language, Language::Equal(_))));
    }
    assert!(proved * 10 >= pairs * 9, "{proved} of {pairs}");
}
