//! The pairs of `textbook.txt`: how many are settled, and that no verdict is wrong.

use std::collections::{BTreeMap, BTreeSet};

use grammalog::Grammar;
use grammalog::compare::{Language, Proof};
use grammalog::rewrite::Step;

use crate::corpus::checked;
use crate::properties::strings;
use crate::support::compact;

/// For each language, its grammars that have this `mark`.
fn grammars(mark: &str) -> Vec<Vec<Grammar>> {
    let blocks = include_str!("textbook.txt").split("\n\n").skip(1);
    blocks
        .map(|block| block.lines().filter_map(|line| line.strip_prefix(mark)).map(compact).collect())
        .collect()
}

fn short_sentences(grammar: &Grammar) -> BTreeSet<String> {
    let mut sentences = strings(grammar, ["", ""], 6);
    sentences.retain(|it| it.len() <= 6);
    sentences
}

/// The share of the `pairs` that is proved equal, in percent. `--nocapture` shows the proofs.
fn share_proved<'g>(pairs: impl Iterator<Item = (&'g Grammar, Grammar)>) -> usize {
    let mut verdicts = BTreeMap::<_, usize>::new();
    for (a, b) in pairs {
        assert_eq!(short_sentences(a), short_sentences(&b), "{a}\n{b}");
        let verdict = match checked(a, &b).language {
            Language::Equal(proof) => format!("{proof:?}"),
            Language::Unknown(_) => "unknown".to_owned(),
            other => panic!("{other:?}\n{a}\n{b}"),
        };
        *verdicts.entry(verdict).or_default() += 1;
    }
    let all: usize = verdicts.values().sum();
    println!("{all} equal pairs: {verdicts:?}");
    assert!(all >= 100);
    100 * (all - verdicts.get("unknown").unwrap_or(&0)) / all
}

#[test]
fn most_equal_pairs_are_proved() {
    let languages = grammars("= ");
    let pairs = languages.iter().flat_map(|all| {
        (0..all.len()).flat_map(move |at| all[..at].iter().map(move |a| (a, all[at].clone())))
    });
    assert!(share_proved(pairs) >= 90);
}

#[test]
fn most_grammars_are_proved_equal_to_their_greibach_form() {
    let all = grammars("= ").concat();
    assert!(
        share_proved(all.iter().map(|it| (it, it.transform(&[Step::Gnf], Default::default()).unwrap())))
            >= 90
    );
}

#[test]
fn every_mistake_is_found() {
    let mut pairs = 0;
    for (right, wrong) in grammars("= ").iter().zip(grammars("! ")) {
        for mistaken in wrong {
            assert!(matches!(checked(&right[0], &mistaken).language, Language::Different(_)), "{mistaken}");
            pairs += 1;
        }
    }
    println!("{pairs} different pairs");
    assert!(pairs >= 100);
}

#[test]
fn each_proof_has_its_name() {
    for (a, b, expected) in [
        ("S -> aSb | ε", "S -> aT | ε; T -> aTb | b", Proof::Ll1),
        ("S -> aSb | ab", "S -> aT; T -> aTb | b", Proof::Factored),
        ("S -> SS | (S) | ε", "S -> (S)S | ε", Proof::Induction),
    ] {
        let language = checked(&compact(a), &compact(b)).language;
        assert!(matches!(language, Language::Equal(proof) if proof == expected), "{b}: {language:?}");
    }
}

/// The shortest sentences have over 60 letters, which is beyond the enumeration.
#[test]
fn ll1_grammars_are_told_apart_by_a_long_sentence() {
    let doubling = "A -> BB; B -> CC; C -> DD; D -> EE; E -> FF";
    let [a, b] = ["F -> aa", "F -> aaa"].map(|last| compact(&format!("S -> bSc | A; {doubling}; {last}")));
    assert!(matches!(checked(&a, &b).language, Language::Different(_)));
}
