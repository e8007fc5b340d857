//! The counts that the corpus gives for real Yacc grammars.

use grammalog::{Analysis, Budget, Grammar, Rules, Severity};

use crate::{answer, support};

/// Each column of `expected.tsv`, with the query whose rows it counts.
const COUNTS: [(&str, &str); 11] = [
    ("nonterminals", "nonterminal"),
    ("productions", "production"),
    ("nullable", "nullable"),
    ("unproductive", "nonterminal(a), !productive(a)"),
    ("unreachable", "nonterminal(a), !reachable(a)"),
    ("useless", "useless"),
    ("left_recursive", "left_recursive"),
    ("unit_closure", "unit_closure"),
    ("first", "first"),
    ("must_contain", "must_contain(a, b), nonterminal(b)"),
    ("implies", "implies(a, b), nonterminal(a), nonterminal(b)"),
];

#[test]
fn yacc_grammars_have_the_expected_counts() {
    let rules = Rules::builtin();
    for row in support::expected("yacc/") {
        let grammar = Grammar::from_file(&row.path).unwrap();
        let analysis = Analysis::new(&grammar, &rules, Budget::default());
        let starts = Vec::from_iter(answer(&analysis, "start")).join(" ");
        assert_eq!(Some(starts.as_str()), row.cell("start"), "start of {}", row.file);
        for (column, query) in COUNTS {
            assert_eq!(
                Some(analysis.rows(query).unwrap().len()),
                row.count(column),
                "{column} of {}",
                row.file
            );
        }
    }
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
