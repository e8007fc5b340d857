//! An analysis on datafrog itself: which nonterminals are recursive, directly or through others.
//!
//! `cargo run --example with_datafrog -- [GRAMMAR]`

use datafrog::{Iteration, Relation};
use grammalog::{Analysis, Budget, Error, Grammar, Rules, SymbolId};

fn main() -> Result<(), Error> {
    let path = std::env::args().nth(1).unwrap_or("examples/grammars/json.cfg".to_owned());
    let grammar = Grammar::from_file(path)?;
    let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default());

    // A production of `a` has the nonterminal `b`.
    let query = "production(p, a, _), rhs(p, _, b), nonterminal(b)";
    let uses: Relation<(SymbolId, SymbolId)> =
        analysis.tuples::<(i32, _, _)>(query)?.into_iter().map(|(_, a, b)| (a, b)).collect();

    // reached(b, a) :- uses(a, b).
    // reached(c, a) :- reached(b, a), uses(b, c).
    let mut iteration = Iteration::new();
    let reached = iteration.variable("reached");
    reached.extend(uses.iter().map(|&(a, b)| (b, a)));
    while iteration.changed() {
        reached.from_join(&reached, &uses, |_, &a, &c| (c, a));
    }

    for &(a, _) in reached.complete().iter().filter(|(b, a)| a == b) {
        println!("{} is recursive", grammar.name(a));
    }
    Ok(())
}
