//! Real grammars against edited copies.

use fastrand::Rng;
use grammalog::compare::{Comparison, Language, Side, Structure};
use grammalog::sentences::Parser;
use grammalog::{Budget, Grammar};

use crate::edits::Editable;
use crate::support::expected;
use crate::witness::check_witness;

/// Compares two grammars, and checks the evidence.
pub fn checked(a: &Grammar, b: &Grammar) -> Comparison {
    let comparison = a.compare(b, Budget::default()).unwrap();
    for (witness, owner, other) in [(&comparison.only_in_a, a, b), (&comparison.only_in_b, b, a)] {
        witness.iter().for_each(|it| check_witness(it, owner, other));
    }
    if let Language::Different(it) = &comparison.language {
        let accepts = |grammar| {
            Parser::new(grammar, Budget::default())
                .unwrap()
                .with_mode(it.mode)
                .parse(&it.sentence)
                .unwrap()
                .is_ok()
        };
        assert_eq!([accepts(a), accepts(b)], [it.only_in == Side::A, it.only_in == Side::B], "{it:?}");
    }
    comparison
}

fn assert_disguises_are_equal(folder: &str) {
    for row in expected(folder) {
        let grammar = Grammar::from_file(&row.path).unwrap();
        let copy = Editable::new(&grammar).disguised(&mut Rng::with_seed(1)).to_grammar();
        let comparison = checked(&grammar, &copy);
        assert_eq!(comparison.structure(), Structure::Equal, "{}", row.file);
        assert!(matches!(comparison.language, Language::Equal(_)), "{}", row.file);
    }
}

#[test]
fn a_disguised_yacc_grammar_is_equal() {
    assert_disguises_are_equal("yacc/");
}

#[test]
fn a_disguised_antlr_grammar_is_equal() {
    assert_disguises_are_equal("antlr/");
}

/// Each Yacc grammar against a copy with an `edit`.
fn edited(edit: fn(Editable, &mut Rng) -> Option<Editable>) -> impl Iterator<Item = (String, Comparison)> {
    expected("yacc/").into_iter().zip(0..).filter_map(move |(row, seed)| {
        let grammar = Grammar::from_file(&row.path).unwrap();
        let copy = edit(Editable::new(&grammar), &mut Rng::with_seed(seed))?.to_grammar();
        Some((row.file, checked(&grammar, &copy)))
    })
}

#[test]
fn a_dropped_production_mostly_shows_in_a_sentence() {
    let mut missed = Vec::new();
    for (file, comparison) in edited(|it, rng| Some(it.without_a_production(rng))) {
        assert!(comparison.only_in_b.is_none(), "{file}");
        missed.extend((!matches!(comparison.language, Language::Different(_))).then_some(file));
    }
    println!("no sentence for {missed:?}");
    assert!(missed.len() <= 3, "{missed:?}");
}

#[test]
fn an_inserted_symbol_changes_the_trees() {
    for (file, comparison) in edited(|it, rng| Some(it.with_a_symbol_inserted(rng))) {
        assert_ne!(comparison.structure(), Structure::Equal, "{file}");
    }
}

#[test]
fn an_inlined_rule_is_proved_harmless() {
    for (file, comparison) in edited(|it, rng| it.with_a_rule_inlined(rng.bool(), rng)) {
        assert!(matches!(comparison.language, Language::Equal(_)), "{file}: {:?}", comparison.language);
    }
}

#[test]
fn an_inlined_rule_is_proved_harmless_under_other_names() {
    for (file, comparison) in edited(|it, rng| Some(it.with_a_rule_inlined(true, rng)?.disguised(rng))) {
        assert!(matches!(comparison.language, Language::Equal(_)), "{file}: {:?}", comparison.language);
    }
}
