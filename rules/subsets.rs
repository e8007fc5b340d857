//! The subset construction (McNaughton's Theorem 1), a symbol at a time.
//!
//! A state is the set of trie nodes that the children read so far can lead to. A subset is the set of all
//! nonterminals that derive some one tree.

#![expect(clippy::mutable_key_type, reason = "`Shared` is compared by its address")]

use crepe::crepe;
use rustc_hash::FxBuildHasher;

use crate::structure::determinize::{Construction, Input};
use crate::structure::sets::SetId;
use crate::structure::shared::Shared;

crepe! {
    @input
    struct Tables<'a>(Shared<'a, Construction<'a>>);

    struct State(SetId);
    State(q) <- Tables(it), let q = it.root();
    State(r) <- Step(_, _, r);

    // The nonterminals whose right sides end in a state.
    struct Subset(SetId);
    Subset(s) <- State(q), Tables(it), let Some(s) = it.finish(q);

    // The last two rules are one join, of states with the subsets that they can read. crepe would scan the
    // whole of its first side in every round, so the tables index both, and the later of two finds the other.
    @output
    struct Step(SetId, Input, SetId);
    Step(q, Input::Terminal(t), r) <- State(q), Tables(it), for (t, r) in it.terminals_read_by(q);
    Step(q, Input::Subset(s), r) <- State(q), Tables(it), for (s, r) in it.subsets_read_by(q);
    Step(q, Input::Subset(s), r) <- Subset(s), Tables(it), for (q, r) in it.states_reading(s);
}

/// Every step, in no order.
pub(super) fn steps<'a>(tables: &'a Construction<'a>) -> impl Iterator<Item = (SetId, Input, SetId)> + use<> {
    let mut program = Crepe::new();
    program.extend([Tables(Shared(tables))]);
    program.run_with_hasher::<FxBuildHasher>().0.into_iter().map(|Step(q, input, r)| (q, input, r))
}
