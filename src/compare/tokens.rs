//! Takes out the terminals that are not one token each: the sets of tokens, and the end of the input.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::budget::Meter;
use crate::rewrite::{Work, without_ends};
use crate::{Error, Grammar, SymbolId};

/// A grammar with the sentences of `ours`, in which every terminal that is used is one token.
pub(super) fn with_single_tokens<'g>(
    ours: &'g Grammar,
    theirs: &Grammar,
    meter: Meter,
) -> Result<Cow<'g, Grammar>, Error> {
    let (expanded, work) = (ours.with_sets_as_rules(), Work::new(meter));
    match ours.terminals().find(|&it| is_unmarked_end(ours, it, theirs)) {
        Some(end) => Ok(Cow::Owned(without_ends(&expanded.clone().with_end(end), &work)?.into_owned())),
        None => without_ends(expanded, &work),
    }
}

/// Whether `terminal` stands for the end of the input of `theirs`, in a notation that need not say so.
fn is_unmarked_end(ours: &Grammar, terminal: SymbolId, theirs: &Grammar) -> bool {
    !ours.is_end(terminal)
        && !ours.sentence_mode().has_firm_boundaries()
        && ours.name(terminal) == "EOF"
        && theirs.symbol("EOF").is_some_and(|it| theirs.is_end(it))
}

/// Whether a name that both sides use is a set or the end of the input on one, and not the same on the other.
pub(super) fn have_conflict([a, b]: [&Grammar; 2]) -> bool {
    fn meaning<'g>(ours: &'g Grammar, it: SymbolId, theirs: &Grammar) -> (bool, Option<BTreeSet<&'g str>>) {
        let members = ours.members(it).map(|members| members.iter().map(|&it| ours.name(it)).collect());
        (ours.is_end(it) || is_unmarked_end(ours, it, theirs), members)
    }
    let used = a.used_symbols();
    let mut namesakes =
        a.terminals().filter(|it| used[it.index()]).filter_map(|it| Some((it, b.symbol(a.name(it))?)));
    namesakes.any(|(ours, theirs)| meaning(a, ours, b) != meaning(b, theirs, a))
}
