//! The counts that the corpus gives for real grammars.

use std::collections::BTreeSet;

use grammalog::{Analysis, Budget, Grammar, Rules, Severity};

use crate::{answer, support};

/// Each column of `expected.tsv`, with the query whose rows it counts.
const COUNTS: [(&str, &str); 11] = [
    ("nonterminals", "nonterminal(a), !helper(a, _)"),
    ("productions", "production"),
    ("nullable", "nullable(a), !helper(a, _)"),
    ("unproductive", "nonterminal(a), !productive(a), !helper(a, _)"),
    ("unreachable", "nonterminal(a), !reachable(a), !helper(a, _)"),
    ("useless", "useless(a), !helper(a, _)"),
    ("left_recursive", "left_recursive"),
    ("unit_closure", "unit_closure"),
    ("first", "first"),
    ("must_contain", "must_contain(a, b), nonterminal(b), !helper(a, _), !helper(b, _)"),
    ("implies", "implies(a, b), nonterminal(a), nonterminal(b), !helper(a, _), !helper(b, _)"),
];

/// Checks every computed cell of the rows whose file starts with `prefix`.
fn assert_counts(prefix: &str) {
    let rules = Rules::builtin();
    let mut wrong = Vec::new();
    for row in support::expected(prefix) {
        let grammar = Grammar::from_file(&row.path).unwrap();
        let analysis = Analysis::new(&grammar, &rules, Budget::default());
        let starts = answer(&analysis, "start");
        if starts != row.cell("start").unwrap().split(' ').map(str::to_owned).collect::<BTreeSet<_>>() {
            wrong.push(format!("start of {} is {starts:?}", row.file));
        }
        for (column, query) in COUNTS {
            let Some(expected) = row.count(column) else { continue };
            let found = analysis.rows(query).unwrap().len();
            if found != expected {
                wrong.push(format!("{column} of {} is {found}, not {expected}", row.file));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn yacc_grammars_have_the_expected_counts() {
    assert_counts("yacc/");
}

#[test]
fn antlr_grammars_have_the_expected_counts() {
    assert_counts("antlr/");
}

#[test]
fn nltk_grammars_have_the_expected_counts() {
    assert_counts("nltk/");
}

#[test]
fn grammars_that_bison_accepts_have_no_error_findings() {
    let rules = Rules::builtin();
    for row in support::expected("yacc/") {
        let grammar = Grammar::from_file(&row.path).unwrap();
        for finding in Analysis::new(&grammar, &rules, Budget::default()).findings().unwrap() {
            assert_ne!(finding.severity(), Severity::Error, "{}: {}", row.file, finding.message());
            assert!(finding.location().is_some(), "{}: {}", row.file, finding.message());
        }
    }
}
