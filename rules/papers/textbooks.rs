//! The textbooks' sets, as they are defined there. `query --verify` checks the tuned rules against these.

use crepe::crepe;
use rustc_hash::FxBuildHasher;

use crate::{Grammar, SymbolId};

crepe! {
    @input
    struct Terminal(SymbolId);
    @input
    struct Nonterminal(SymbolId);
    @input
    struct Start(SymbolId);
    @input
    struct Production<'g>(SymbolId, &'g [SymbolId]);

    // A nonterminal is productive if one of its right sides has only terminals and productive nonterminals.
    @output
    struct Productive(SymbolId);
    Productive(a) <- LacksSentences(a, rest), (rest.is_empty());

    // All the symbols of a right side of `a` derive sentences, but perhaps for this rest of it.
    struct LacksSentences<'g>(SymbolId, &'g [SymbolId]);
    LacksSentences(a, side) <- Production(a, side);
    LacksSentences(a, rest) <- LacksSentences(a, side), let Some((&x, rest)) = side.split_first(), Terminal(x);
    LacksSentences(a, rest) <- LacksSentences(a, side), let Some((&x, rest)) = side.split_first(), Productive(x);

    // A nonterminal is nullable if one of its right sides has only nullable nonterminals.
    @output
    struct Nullable(SymbolId);
    Nullable(a) <- LacksEmptiness(a, rest), (rest.is_empty());

    struct LacksEmptiness<'g>(SymbolId, &'g [SymbolId]);
    LacksEmptiness(a, side) <- Production(a, side);
    LacksEmptiness(a, rest) <- LacksEmptiness(a, side), let Some((&x, rest)) = side.split_first(), Nullable(x);

    // A nonterminal is reachable if it is a start symbol, or on a right side of a reachable one.
    @output
    struct Reachable(SymbolId);
    Reachable(a) <- Start(a);
    Reachable(b) <- Mentioned(b), Nonterminal(b);

    struct Mentioned(SymbolId);
    Mentioned(x) <- Reachable(a), Production(a, side), for &x in side;

    // `a` derives `b` by unit productions alone.
    @output
    struct UnitPair(SymbolId, SymbolId);
    UnitPair(a, a) <- Nonterminal(a);
    UnitPair(a, c) <- UnitPair(a, b), Production(b, side), let &[c] = side, Nonterminal(c);
}

/// The tuples of the built-in relation `name`, which is one of those above.
pub(super) fn tuples(grammar: &Grammar, name: &str) -> Vec<Vec<SymbolId>> {
    let mut program = Crepe::new();
    program.extend(grammar.terminals().map(Terminal));
    program.extend(grammar.nonterminals().map(Nonterminal));
    program.extend(grammar.starts().iter().copied().map(Start));
    program.extend(grammar.productions().map(|it| Production(it.lhs, it.rhs)));
    let (productive, nullable, reachable, unit_pairs) = program.run_with_hasher::<FxBuildHasher>();
    match name {
        "productive" => productive.into_iter().map(|it| vec![it.0]).collect(),
        "nullable" => nullable.into_iter().map(|it| vec![it.0]).collect(),
        "reachable" => reachable.into_iter().map(|it| vec![it.0]).collect(),
        _ => unit_pairs.into_iter().map(|it| vec![it.0, it.1]).collect(),
    }
}
