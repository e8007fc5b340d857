//! `matrix`, `fingerprint`, and the structural relations in other commands.

use std::collections::BTreeSet;

use grammalog::{Grammar, SymbolId};
use serde_json::Value;

use crate::support::random::SmallGrammar;
use crate::support::sandbox::Sandbox;

/// The exit status and the output for a grammar on standard input.
fn run(arguments: &[&str], grammar: &str) -> (i32, String) {
    Sandbox::new().pipe(grammar, &[arguments, &["-"]].concat()).outcome()
}

/// Whether a start symbol derives a tree in the notation of `matrix`, whose terminals are single letters.
fn has_tree(grammar: &Grammar, tree: &str) -> bool {
    let mut open: Vec<Vec<BTreeSet<SymbolId>>> = vec![Vec::new()];
    for c in tree.chars().filter(|&c| c != ' ') {
        let derivers = match c {
            '⟨' => {
                open.push(Vec::new());
                continue;
            }
            '⟩' => {
                let children = open.pop().unwrap();
                let fits = |rhs: &[SymbolId]| {
                    rhs.len() == children.len() && rhs.iter().zip(&children).all(|(x, set)| set.contains(x))
                };
                grammar.productions().filter(|it| fits(it.rhs)).map(|it| it.lhs).collect()
            }
            terminal => BTreeSet::from([grammar.symbol(&terminal.to_string()).unwrap()]),
        };
        open.last_mut().unwrap().push(derivers);
    }
    grammar.starts().iter().any(|start| open[0][0].contains(start))
}

#[test]
fn each_cell_says_whether_the_tree_of_its_class_completes_the_context_of_its_row() {
    let mut cells = 0;
    for seed in 0..60 {
        let grammar = SmallGrammar::random(seed).to_grammar();
        let rows = |more: &[&str]| -> Vec<Value> {
            let (_, text) = run(
                &[&["matrix", "--from", "plain", "--format", "jsonl"], more].concat(),
                &grammar.to_string(),
            );
            text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
        };
        let classes = rows(&["--classes"]);
        for (row, class) in rows(&[]).iter().flat_map(|row| classes.iter().map(move |class| (row, class))) {
            let tree = row["context"].as_str().unwrap().replace('□', class["tree"].as_str().unwrap());
            if !tree.contains(['C', 'D']) {
                assert_eq!(
                    has_tree(&grammar, &tree),
                    row[class["class"].as_str().unwrap()] == 1,
                    "{tree} in {grammar}"
                );
                cells += 1;
            }
        }
    }
    assert!(cells > 200);
}

#[test]
fn a_wide_table_lists_the_ones() {
    let chain = String::from_iter((0..30).map(|i| format!("n{i} -> a n{}\n", i + 1)));
    let (status, text) = run(&["matrix"], &chain);
    assert_eq!((status, text.lines().nth(3), text.lines().nth(4)), (0, Some("D1   C28"), Some("     ⟨a □⟩")));
}

#[test]
fn a_budget_that_runs_out_is_exit_3_and_no_output() {
    let levels = String::from_iter((1..40).map(|i| format!("n{i} -> a n{0} | b n{0}\n", i + 1)));
    let grammar = format!("{levels}n40 -> a any\nany -> a any | b any | c");
    for command in
        [&["fingerprint"][..], &["matrix"], &["transform", "reduce"], &["query", "distinguishable"]]
    {
        let (status, text) = run(&[command, &["--max-size", "20000", "--timeout", "20"]].concat(), &grammar);
        assert_eq!((status, text.lines().filter(|it| !it.starts_with("set")).count()), (3, 0), "{command:?}");
    }
}

#[test]
fn why_explains_supplied_facts() {
    let grammar = "s -> p x | q y\np -> a\nq -> b";
    assert_eq!(
        run(&["why", "reduced_class(0, \"p\")"], grammar),
        (0, "reduced_class(0, \"p\")\n\n`p` derives a tree that fits the same contexts as ⟨a⟩, the smallest of class C0.\n".to_owned())
    );
    assert_eq!(run(&["why", "distinguishable(0, 0)"], grammar).0, 1);
}

#[test]
fn the_note_is_one_for_a_group_and_is_no_warning() {
    let rules = String::from_iter((0..8).map(|i| format!("s ::= 'x{i}' r{i}\nr{i} ::= 'a' 'b'*\n")));
    let (status, text) = run(
        &["check", "--from", "w3c-ebnf", "--allow", "redefined", "--deny", "warnings", "--format", "jsonl"],
        &rules,
    );
    assert_eq!((status, text.lines().count()), (0, 1), "{text}");
    assert!(text.contains("`r0`, `r1`, `r2`, `r3`, `r4` and 3 more rules derive the same trees"), "{text}");
}
