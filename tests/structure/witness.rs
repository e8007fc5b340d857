//! Checks a witness against the definition of a grammar's trees.

use std::collections::BTreeSet;

use grammalog::structure::Witness;
use grammalog::{Grammar, SymbolId};

/// Checks that `witness` is a tree of `a` and none of `b`, and has the size and the parting that it claims.
pub fn check_witness(witness: &Witness, a: &Grammar, b: &Grammar) {
    let tree = witness.to_tree(a, witness.size()).unwrap();
    let productions = Vec::from_iter(tree.productions());
    assert_eq!(witness.size(), (productions.len() + tree.leaves().count()) as u64);
    assert!(productions.contains(&witness.parting()));

    // The subtrees that have no parent yet, the leftmost last: the root in `a`, and what derives them in `b`.
    let mut subtrees: Vec<(SymbolId, BTreeSet<SymbolId>)> = Vec::new();
    for production in productions.into_iter().rev().map(|id| a.production(id)) {
        let derivers = Vec::from_iter(production.rhs.iter().map(|&symbol| {
            if !a.is_nonterminal(symbol) {
                return BTreeSet::from_iter(b.symbol(a.name(symbol)).filter(|&it| !b.is_nonterminal(it)));
            }
            let (root, derivers) = subtrees.pop().unwrap();
            assert_eq!(root, symbol);
            derivers
        }));
        let fits = |rhs: &[SymbolId]| {
            rhs.len() == derivers.len() && derivers.iter().zip(rhs).all(|it| it.0.contains(it.1))
        };
        subtrees.push((production.lhs, b.productions().filter(|it| fits(it.rhs)).map(|it| it.lhs).collect()));
    }
    let [(root, derivers)] = &subtrees[..] else { panic!("the productions make several trees") };
    assert!(a.starts().contains(root) && !b.starts().iter().any(|start| derivers.contains(start)));
}
