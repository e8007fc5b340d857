//! Passes over the optional entries that an edit has left behind. A script that renames a symbol or shortens a
//! right side need not know of the fields that were added after it was written.

use rustc_hash::FxHashSet;

use super::raw::{range, string};
use super::read::Name;
use super::stored::Document;
use crate::{Diagnostic, Source};

/// Takes those entries out of `document`, and gives a note if one of them had a bearing on its meaning.
pub(super) fn drop_stale<'s>(document: &mut Document<Name<'s>>, source: &'s Source) -> Option<Diagnostic> {
    let text = |raw: &Name<'s>| string(source, raw, "").ok();
    let [terminals, nonterminals] = [&document.terminals, &document.nonterminals]
        .map(|names| FxHashSet::from_iter(names.iter().map(text)));
    document.operators.retain(|it| nonterminals.contains(&text(&it.helper)));

    let mut stale = Vec::new();
    let mut is_terminal = |raw: &Name<'s>| {
        let is_listed = terminals.contains(&text(raw));
        stale.extend((!is_listed).then_some(*raw));
        is_listed
    };
    document.kinds.retain(|it| is_terminal(&it.terminal));
    document.precedence.retain(|it| is_terminal(&it.terminal));
    document.sets.retain(|it| is_terminal(&it.terminal));
    document.sets.iter_mut().for_each(|it| it.members.retain(&mut is_terminal));
    for rule in &mut document.productions {
        let precs = rule.repeats.iter_mut().map(|it| &mut it.prec).chain([&mut rule.prec]);
        precs.for_each(|prec| _ = prec.take_if(|it| !is_terminal(it)));
    }
    for rule in &mut document.productions {
        let mut fits = |from: u32, to: u32| {
            let is_inside = from <= to && to as usize <= rule.rhs.len();
            stale.extend((!is_inside).then_some(rule.lhs));
            is_inside
        };
        rule.ranks.retain(|it| fits(it.from, it.to));
        let actions = rule.repeats.iter_mut().map(|it| &mut it.actions).chain([&mut rule.actions]);
        actions.for_each(|actions| actions.retain(|it| fits(0, it.position)));
    }

    let others = if stale.len() > 1 { format!(" (the first of {})", stale.len()) } else { String::new() };
    let message = format!(
        "this entry names no terminal or is past the end of its production, so it is passed over{others}"
    );
    Some(Diagnostic::note(message).at(source.locate(range(source, stale.first()?))))
}
