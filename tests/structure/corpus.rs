//! Real grammars: the expected matrices, disguised copies, and dropped productions.

use std::collections::BTreeSet;

use grammalog::Grammar;

use crate::support::expected;
use crate::{analyse, check_witness, disguised, edited, fingerprint, missing};

#[test]
fn matrices_have_the_expected_size() {
    for row in expected("yacc/") {
        let grammar = Grammar::from_file(&row.path).unwrap();
        let ones = analyse(&grammar).tuples::<(i32, i32)>("distinguishable").unwrap();
        let (sets, classes): (BTreeSet<_>, BTreeSet<_>) = ones.into_iter().unzip();
        let size = (Some(classes.len()), Some(sets.len()));
        assert_eq!(size, (row.count("classes"), row.count("distinguishable")), "{}", row.file);
    }
}

fn disguised_copies_are_equal(folder: &str) {
    for (row, seed) in expected(folder).iter().zip(0..) {
        let grammar = Grammar::from_file(&row.path).unwrap();
        let copy = disguised(&grammar, seed);
        assert_eq!(fingerprint(&grammar), fingerprint(&copy), "{}", row.file);
        assert!(missing(&grammar, &copy).is_none() && missing(&copy, &grammar).is_none(), "{}", row.file);
    }
}

#[test]
fn disguised_yacc_grammars_are_equal() {
    disguised_copies_are_equal("yacc/");
}

#[test]
fn disguised_antlr_grammars_are_equal() {
    disguised_copies_are_equal("antlr/");
}

#[test]
fn a_dropped_production_is_where_the_grammars_part() {
    for (row, seed) in expected("yacc/").iter().zip(0..) {
        let grammar = edited(&Grammar::from_file(&row.path).unwrap(), |_| {});
        let dropped = fastrand::Rng::with_seed(seed).usize(..grammar.productions().len());
        let smaller =
            edited(&grammar, |json| _ = json["productions"].as_array_mut().unwrap().remove(dropped));
        let Some(witness) = missing(&grammar, &smaller) else {
            assert_eq!(fingerprint(&grammar), fingerprint(&smaller), "{}", row.file);
            continue;
        };
        check_witness(&witness, &grammar, &smaller);
        assert_eq!(witness.parting().index(), dropped, "{}", row.file);
    }
}
