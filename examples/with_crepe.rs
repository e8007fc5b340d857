//! An analysis in `crepe!`, whose rules can compute with Rust values: the lengths of each nonterminal's short
//! sentences.
//!
//! `cargo run --example with_crepe -- [GRAMMAR]`

#![expect(missing_docs, reason = "`crepe!` makes public methods without any")]

use std::collections::{BTreeMap, BTreeSet};

use crepe::crepe;
use grammalog::{Analysis, Budget, Error, Grammar, ProductionId, Rules, SymbolId};

const LONGEST: u32 = 10;

crepe! {
    @input
    struct Terminal(SymbolId);
    @input
    struct Production(ProductionId, SymbolId, i32);
    @input
    struct Rhs(ProductionId, i32, SymbolId);

    // The symbol derives a sentence of this length.
    @output
    struct Length(SymbolId, u32);
    Length(t, 1) <- Terminal(t);
    Length(a, length) <- Prefix(p, n, length), Production(p, a, n);

    // So many symbols at the start of the production derive a sentence of this length.
    struct Prefix(ProductionId, i32, u32);
    Prefix(p, 0, 0) <- Production(p, _, _);
    Prefix(p, n + 1, sum) <- Prefix(p, n, before), Rhs(p, n, x), Length(x, more), let sum = before + more, (sum <= LONGEST);
}

fn main() -> Result<(), Error> {
    let path = std::env::args().nth(1).unwrap_or("examples/grammars/json.cfg".to_owned());
    let grammar = Grammar::from_file(path)?;
    let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default());

    let mut program = Crepe::new();
    program.extend(grammar.terminals().map(Terminal));
    program.extend(analysis.tuples("production")?.into_iter().map(|(p, a, n)| Production(p, a, n)));
    program.extend(analysis.tuples("rhs")?.into_iter().map(|(p, n, x)| Rhs(p, n, x)));

    let mut lengths: BTreeMap<&str, BTreeSet<u32>> = BTreeMap::new();
    for Length(a, length) in program.run().0.into_iter().filter(|it| grammar.is_nonterminal(it.0)) {
        lengths.entry(grammar.name(a)).or_default().insert(length);
    }
    for (name, lengths) in lengths {
        println!("{name} has sentences of the lengths {lengths:?}");
    }
    Ok(())
}
