//! Whether a grammar B has every tree of a grammar A (Taniguchi and Kasami's Appendix 3), with antichains.
//!
//! A pair stands for a tree, or for the first children of a node. It has one nonterminal or trie node of A
//! that derives them, and the set of all those of B that do. Pairs are kept in order of size, a size a turn.
//! One is dropped if a kept pair has the same place in A and a subset of its set: whatever B lacks with the
//! one, it lacks with the other.

#![expect(clippy::mutable_key_type, reason = "`Shared` is compared by its address")]
#![expect(clippy::unused_unit, reason = "`crepe!` returns `()` for a program without outputs")]

use crepe::crepe;
use rustc_hash::FxBuildHasher;

use crate::structure::inclusion::{Pair, PairId, Search};
use crate::structure::shared::Shared;

crepe! {
    @input
    struct Tables<'a>(Shared<'a, Search<'a>>);

    // The pair follows from those kept up to this turn. The last two rules are one join, as in subsets.rs.
    struct Derived(u32, Pair);
    Derived(0, x) <- Tables(it), let x = it.no_children();
    Derived(turn, x) <- Kept(turn, p), Tables(it), for x in it.finish(p);
    Derived(turn, x) <- Kept(turn, p), Tables(it), for x in it.read_terminals(p);
    Derived(turn, x) <- Kept(turn, p), Tables(it), for t in it.trees_after(p), let Some(x) = it.read_tree(p, t);
    Derived(turn, x) <- Kept(turn, t), Tables(it), for p in it.children_before(t), let Some(x) = it.read_tree(p, t);

    // All that the turn derived is in the queue. Both ways here take two rounds, so they arrive together.
    struct Queued(u32);
    Queued(turn) <- Derived(turn, x), Tables(it), (it.enqueue(x));
    Queued(turn) <- Begun(turn);
    struct Begun(u32);
    Begun(turn) <- Kept(turn, _);

    struct Kept(u32, PairId);
    Kept(turn + 1, p) <- Queued(turn), Tables(it), for p in it.keep_smallest();
}

/// Keeps pairs until none is left, or one is a tree that A has and B lacks.
pub(super) fn run<'a>(tables: &'a Search<'a>) {
    let mut program = Crepe::new();
    program.extend([Tables(Shared(tables))]);
    program.run_with_hasher::<FxBuildHasher>();
}
