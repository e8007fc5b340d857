//! On random grammars, every finding is true, and every fault leads to a finding.

use grammalog::{Analysis, Budget, Rules};

use crate::support::random::SmallGrammar;

/// Calls `test` with random grammars and the code and symbol of each of their findings.
fn for_random_grammars(test: impl Fn(&SmallGrammar, &[(&str, char)])) {
    let rules = Rules::builtin();
    for seed in 0..1000 {
        let small = SmallGrammar::random(seed);
        let findings = Analysis::new(&small.to_grammar(), &rules, Budget::default()).findings().unwrap();
        let findings: Vec<_> = findings.iter().map(|it| (it.code(), it.symbol().parse().unwrap())).collect();
        test(&small, &findings);
    }
}

fn is_used(g: &SmallGrammar, x: char) -> bool {
    g.productions.iter().any(|(_, rhs)| rhs.contains(&x))
}

#[test]
fn every_finding_is_true() {
    for_random_grammars(|g, findings| {
        for &(code, x) in findings {
            let is_true = match code {
                "empty-language" => g.starts.contains(&x) && !g.productive(x),
                "undefined" => x.is_uppercase() && g.undefined(x),
                "unproductive" => !g.productive(x),
                "unreachable" => !g.reachable(x),
                "useless" => g.reachable(x) && g.productive(x) && !g.useful(x),
                "unused-token" => x.is_lowercase() && !is_used(g, x),
                "cycle" => g.cyclic(x),
                // tests/structure checks the groups.
                "same-trees" => g.useful(x),
                _ => false,
            };
            assert!(is_true, "{code} of {x}: {g}");
        }
    });
}

#[test]
fn every_fault_leads_to_a_finding() {
    for_random_grammars(|g, findings| {
        let found = |codes: &[&str]| findings.iter().any(|(code, _)| codes.contains(code));
        let any = |fault: &dyn Fn(char) -> bool| g.nonterminals.iter().any(|&a| fault(a));
        if g.starts.iter().all(|&start| !g.productive(start)) {
            assert!(found(&["empty-language", "undefined"]), "{g}");
        }
        if any(&|a| g.reachable(a) && !g.productive(a)) {
            assert!(found(&["empty-language", "undefined", "unproductive"]), "{g}");
        }
        if any(&|a| !g.reachable(a) && !g.undefined(a)) {
            assert!(found(&["unreachable"]), "{g}");
        }
        if any(&|a| g.useful(a) && g.cyclic(a)) {
            assert!(found(&["cycle"]), "{g}");
        }
        for &a in
            g.nonterminals.iter().filter(|&&a| g.undefined(a) && is_used(g, a) && !g.starts.contains(&a))
        {
            assert!(findings.contains(&("undefined", a)), "{a}: {g}");
        }
        // More than three share a finding.
        let unused = Vec::from_iter(g.terminals.iter().filter(|&&t| !is_used(g, t)));
        let reported = unused.iter().filter(|&&&t| findings.contains(&("unused-token", t))).count();
        assert_eq!(reported, if unused.len() > 3 { 1 } else { unused.len() }, "{g}");
    });
}
