//! De Bakker's A > B and A ρ B, straight from their definitions: no complete tree of the kind lacks B.
//!
//! The rules find the trees that lack one symbol. `query --verify` runs them for each symbol, and once for none.

use crepe::crepe;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{Grammar, SymbolId};

crepe! {
    @input
    struct Terminal(SymbolId);
    @input
    struct Start(SymbolId);
    @input
    struct Production<'g>(SymbolId, &'g [SymbolId]);
    @input
    struct Banned(SymbolId);

    // Some complete tree from `x` lacks the banned symbol.
    @output
    struct Root(SymbolId);
    Root(t) <- Terminal(t), !Banned(t);
    Root(a) <- Begun(a, side, n), (n == side.len());

    // The first `n` symbols of this right side of `a` are roots of such trees.
    struct Begun<'g>(SymbolId, &'g [SymbolId], usize);
    Begun(a, side, 0) <- Production(a, side), !Banned(a);
    Begun(a, side, n + 1) <- Begun(a, side, n), let Some(&x) = side.get(n), Root(x);

    // Some complete tree from a start symbol has `x`, and lacks the banned symbol.
    @output
    struct Node(SymbolId);
    Node(a) <- Start(a), Root(a);
    Node(x) <- Node(a), Begun(a, side, n), (n == side.len()), for &x in side;
}

/// The symbols in complete trees that lack some symbol.
pub(super) struct Trees {
    /// Those from which there is such a tree.
    pub roots: FxHashSet<SymbolId>,
    /// Those that are in such a tree from a start symbol.
    pub nodes: FxHashSet<SymbolId>,
}

pub(super) fn trees_without(grammar: &Grammar, banned: Option<SymbolId>) -> Trees {
    let mut program = Crepe::new();
    program.extend(grammar.terminals().map(Terminal));
    program.extend(grammar.starts().iter().copied().map(Start));
    program.extend(grammar.productions().map(|it| Production(it.lhs, it.rhs)));
    program.extend(banned.map(Banned));
    let (roots, nodes) = program.run_with_hasher::<FxBuildHasher>();
    Trees {
        roots: roots.into_iter().map(|it| it.0).collect(),
        nodes: nodes.into_iter().map(|it| it.0).collect(),
    }
}
