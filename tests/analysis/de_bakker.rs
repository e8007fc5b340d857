//! `must_contain` and `implies` against de Bakker's own recursive Definitions 1 and 2.

use std::collections::BTreeSet;

use grammalog::{Analysis, Budget, Rules};

use crate::answer;
use crate::support::random::SmallGrammar;

fn with(seen: &[char], p: char) -> Vec<char> {
    [seen, &[p]].concat()
}

/// Definition 1: (A > B, W).
fn greater(g: &SmallGrammar, a: char, b: char, seen: &[char]) -> bool {
    let forces = |&p: &char| p.is_uppercase() && (seen.contains(&p) || greater(g, p, b, &with(seen, p)));
    a == b || g.alternatives(a).all(|rhs| rhs.iter().any(forces))
}

/// Definition 2: (A ρ B, W).
fn rho(g: &SmallGrammar, a: char, b: char, seen: &[char]) -> bool {
    if a == g.starts[0] {
        return greater(g, a, b, &[a]);
    }
    a == b
        || g.productions.iter().filter(|(_, rhs)| rhs.contains(&a)).all(|(p, rhs)| {
            rhs.iter().any(|&c| c.is_uppercase() && greater(g, c, b, &[c]))
                || seen.contains(p)
                || rho(g, *p, b, &with(seen, *p))
        })
}

/// `g` as the paper wants it, with one start symbol and nothing useless, unless its language is empty.
fn trimmed(mut g: SmallGrammar) -> Option<SmallGrammar> {
    g.starts.truncate(1);
    let useful: Vec<char> = g.symbols().filter(|&x| g.useful(x)).collect();
    g.nonterminals.retain(|a| useful.contains(a));
    g.productions.retain(|(lhs, rhs)| rhs.iter().chain([lhs]).all(|x| useful.contains(x)));
    (!useful.is_empty()).then_some(g)
}

#[test]
fn the_sparse_rules_agree_with_the_literal_recursion() {
    let rules = Rules::builtin();
    for g in (1000..).filter_map(|seed| trimmed(SmallGrammar::random(seed))).take(1000) {
        let literal = |holds: fn(&SmallGrammar, char, char, &[char]) -> bool| -> BTreeSet<String> {
            let pairs = g.nonterminals.iter().flat_map(|&a| g.nonterminals.iter().map(move |&b| (a, b)));
            pairs.filter(|&(a, b)| holds(&g, a, b, &[a])).map(|(a, b)| format!("{a} {b}")).collect()
        };
        let grammar = g.to_grammar();
        let analysis = Analysis::new(&grammar, &rules, Budget::default());
        assert_eq!(answer(&analysis, "must_contain(a, b), nonterminal(b)"), literal(greater), "{g}");
        assert_eq!(answer(&analysis, "implies(a, b), nonterminal(a), nonterminal(b)"), literal(rho), "{g}");
    }
}
