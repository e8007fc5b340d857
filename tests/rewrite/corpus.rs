//! The rewrites on real grammars.

use grammalog::rewrite::{Count, Step};
use grammalog::{Budget, Grammar};

use crate::support::{corpus, expected};
use crate::{assert_reads_back, holds, is_trim, transform};

/// Grammars with more productions than this are left to the tests that name them.
const SMALL: usize = 120;

#[test]
fn small_grammars_reach_each_form_and_read_back() {
    for row in expected("") {
        let grammar = Grammar::from_file(&row.path).unwrap();
        if grammar.productions().len() > SMALL {
            continue;
        }
        let [cnf, gnf, right] =
            [Step::Cnf, Step::Gnf, Step::LeftRecursion].map(|it| transform(&grammar, &[it]));
        assert!(holds(&cnf, "form(\"cnf\")") && holds(&gnf, "form(\"gnf\")"), "{}", row.file);
        assert!(!holds(&right, "left_recursive"), "{}", row.file);
        [cnf, gnf, right].iter().for_each(assert_reads_back);
    }
}

#[test]
fn the_cnf_of_an_sql_grammar_is_small() {
    let Some(corpus) = corpus() else { return };
    for file in ["yacc/postgres.y", "yacc/mysql.y"] {
        let cnf = transform(&Grammar::from_file(corpus.join(file)).unwrap(), &[Step::Cnf]);
        assert!(cnf.productions().len() <= 150_000, "{file} has {}", cnf.productions().len());
    }
}

#[test]
fn a_counting_grammar_of_postgres_has_useful_symbols_only() {
    let Some(corpus) = corpus() else { return };
    let grammar = Grammar::from_file(corpus.join("yacc/postgres.y")).unwrap();
    let thrice = grammar.restrict(&[Count::exactly("a_expr", 3)], Budget::default()).unwrap();
    assert!(is_trim(&thrice) && thrice.symbol("a_expr_3").is_some() && thrice.symbol("a_expr_0").is_none());
}
