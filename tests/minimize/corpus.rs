//! Real grammars land within their known bounds.

use std::time::Duration;

use grammalog::minimize::Goal;
use grammalog::{Budget, Grammar};

use crate::support::{examples, expected};
use crate::{have_same_trees, smallest};

/// Larger grammars are left to the benchmark.
const MOST_NONTERMINALS: usize = 250;

#[test]
fn yacc_grammars_have_their_fewest_nonterminals_within_the_known_bounds() {
    for row in expected("yacc/").iter().filter(|it| it.count("nonterminals") <= Some(MOST_NONTERMINALS)) {
        let size = smallest(&Grammar::from_file(&row.path).unwrap(), Goal::NONTERMINALS).size;
        assert!(
            (row.count("fewest_at_least")..=row.count("fewest_at_most")).contains(&Some(size)),
            "{}",
            row.file
        );
    }
}

#[test]
fn grammars_of_every_format_keep_their_trees() {
    let budget = Budget::default().with_timeout(Duration::from_secs(1)).with_max_size(20_000);
    let small = expected("yacc/").into_iter().filter(|it| it.count("productions") < Some(100));
    for path in examples().into_iter().chain(small.map(|it| it.path)) {
        let grammar = Grammar::from_file(&path).unwrap();
        for goal in [Goal::NONTERMINALS, Goal::PRODUCTIONS] {
            let result = grammar.minimize(goal.with_several_starts(true), budget).unwrap();
            assert!(have_same_trees(&grammar, &result.grammar), "{}", path.display());
        }
    }
}
