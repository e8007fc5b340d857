//! The distinguishable sets (McNaughton's Theorem 3), by walking an automaton's steps backwards.

#![expect(clippy::mutable_key_type, reason = "`Shared` is compared by its address")]
#![expect(clippy::unused_unit, reason = "`crepe!` returns `()` for a program without outputs")]

use crepe::crepe;
use rustc_hash::FxBuildHasher;

use crate::structure::sets::SetId;
use crate::structure::shared::Shared;
use crate::structure::walk::Walk;

crepe! {
    @input
    struct Tables<'a>(Shared<'a, Walk<'a>>);

    // The classes whose trees complete some one context.
    struct Classes(SetId);
    Classes(d) <- Tables(it), let Some(d) = it.accepting();
    Classes(d) <- States(g), Tables(it), for d in it.classes_leading_into(g);

    // The states from which some one list of further children gives a tree that completes some one context.
    struct States(SetId);
    States(g) <- Classes(d), Tables(it), let Some(g) = it.states_yielding(d);
    States(h) <- States(g), Tables(it), for h in it.states_leading_into(g);
}

/// Shows the sets to the walk's collector, a round at a time, and in no order within a round.
pub(super) fn run<'a>(tables: &'a Walk<'a>) {
    let mut program = Crepe::new();
    program.extend([Tables(Shared(tables))]);
    program.run_with_hasher::<FxBuildHasher>();
}
