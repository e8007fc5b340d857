//! Compares the semantic predicates by their text and their place. They are code, and are never run.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alignment::{Alignment, Key};
use super::{Change, Edit, Topic, Written};
use crate::compare::Agreement;
use crate::compare::digest;
use crate::grammar::{Action, ActionKind};
use crate::text::Span;
use crate::{Grammar, Production};

struct Predicate<'g> {
    rule: &'g str,
    span: Span,
    /// What is between its braces, unless the grammar does not store that.
    code: Option<String>,
    /// The rule, the alternative, and the place in that.
    place: [Key; 3],
    /// The rule with all that is before it in its alternative, and with all that is after it.
    contexts: [Key; 2],
    /// The other side has no such alternative.
    is_in_edit: bool,
}

/// What two predicates must share to be taken for two versions of one.
type Likeness = fn(&Predicate<'_>) -> Option<Key>;

/// Adds a change for each predicate that differs, and gives the verdict.
pub(super) fn compare(
    alignment: &Alignment<'_>,
    has_same_trees: bool,
    changes: &mut Vec<Change>,
) -> Agreement {
    let grammars = alignment.grammars();
    let mut all = [0, 1]
        .map(|side| Vec::from_iter(of_parser(alignment, side).into_iter().chain(of_lexer(alignment, side))));
    let is_unread = all.iter().flatten().any(|it| it.code.is_none());
    let written = |side: usize, it: &Predicate<'_>| {
        let code = it.code.as_deref().unwrap_or("…").replace('\n', " ");
        Written::new(format!("{}: {{{code}}}?", it.rule), grammars[side], it.span)
    };
    let mut found = Vec::new();

    take_pairs(&mut all, |it| Some(digest((it.place, it.code.as_ref().filter(|_| !is_unread)))));
    // One that kept what is on either side of it, in an alternative that was edited, has not moved.
    for end in (0..2).filter(|_| !has_same_trees) {
        take_pairs(&mut all, |it| it.is_in_edit.then(|| digest((it.contexts[end], &it.code))));
    }
    let stages: [(Edit, Likeness); 5] = [
        (Edit::Changed, |it| Some(digest(it.place))),
        (Edit::Moved, |it| Some(digest((it.place[0], &it.code)))),
        (Edit::Changed, |it| it.is_in_edit.then_some(it.contexts[0])),
        (Edit::Changed, |it| it.is_in_edit.then_some(it.contexts[1])),
        (Edit::Moved, |it| Some(digest(&it.code))),
    ];
    for (edit, key) in stages {
        found.extend(take_pairs(&mut all, key).into_iter().map(|[a, b]| {
            Change::new(Topic::Predicate, edit, b.rule, [Some(written(0, &a)), Some(written(1, &b))])
        }));
    }
    for (side, rest) in all.iter().enumerate() {
        found.extend(
            rest.iter().map(|it| Change::of_side(Topic::Predicate, side, it.rule, written(side, it))),
        );
    }
    let doubt = if is_unread { Agreement::Unknown } else { Agreement::Equal };
    let verdict = if found.is_empty() { doubt } else { Agreement::Different };
    changes.append(&mut found);
    verdict
}

/// Takes out predicates of A and B that have the same `key`, in the order of the source.
fn take_pairs<'g>(
    [ours, theirs]: &mut [Vec<Predicate<'g>>; 2],
    key: impl Fn(&Predicate<'_>) -> Option<Key>,
) -> Vec<[Predicate<'g>; 2]> {
    let mut waiting = FxHashMap::<Key, VecDeque<usize>>::default();
    for (at, key) in ours.iter().enumerate().filter_map(|(at, it)| Some((at, key(it)?))) {
        waiting.entry(key).or_default().push_back(at);
    }
    let (mut old, mut pairs) = (Vec::from_iter(ours.drain(..).map(Some)), Vec::new());
    for new in std::mem::take(theirs) {
        match key(&new).and_then(|key| old[waiting.get_mut(&key)?.pop_front()?].take()) {
            Some(old) => pairs.push([old, new]),
            None => theirs.push(new),
        }
    }
    ours.extend(old.into_iter().flatten());
    pairs
}

fn predicates<'g>(
    grammar: &'g Grammar,
    production: Production<'_>,
) -> impl Iterator<Item = (usize, &'g Action)> {
    let copies = grammar.details(production.id).all().enumerate();
    let actions = copies.flat_map(|(copy, it)| it.actions.iter().map(move |it| (copy, it)));
    actions.filter(|it| it.1.kind == ActionKind::Predicate)
}

fn of_parser<'g>(alignment: &Alignment<'g>, side: usize) -> Vec<Predicate<'g>> {
    let (outline, grammar) = (&alignment.sides[side], alignment.sides[side].grammar);
    let keys =
        |side: usize, it: Production<'_>| [alignment.key(side, it.lhs), alignment.form_key(side, it.rhs)];
    let theirs =
        FxHashSet::from_iter(alignment.sides[1 - side].grammar.productions().map(|it| keys(1 - side, it)));
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for production in grammar.productions().filter(|it| !outline.is_helper(it.lhs)) {
        let spans = outline.productions(production.lhs).map(|it| grammar.span(it.id));
        let ([rule, alternative], rhs) = (keys(side, production), production.rhs);
        let mut add = |action: &Action, within: Key, before: usize, after: usize| {
            let text = grammar.locate(action.span);
            let text =
                text.as_ref().map(|it| it.text()).filter(|it| it.ends_with('?') || it.starts_with("%?"));
            found.push(Predicate {
                rule: grammar.name(production.lhs),
                span: action.span,
                code: text.map(|it| action.kind.trimmed(it)),
                place: [rule, alternative, digest((before, within))],
                contexts: [&rhs[..before], &rhs[after..]]
                    .map(|it| digest((rule, alignment.form_key(side, it)))),
                is_in_edit: !theirs.contains(&[rule, alternative]),
            });
        };
        for (copy, action) in predicates(grammar, production) {
            let at = rhs.len().min(action.position as usize);
            add(action, digest(copy), at, at);
        }
        for at in 0..rhs.len() {
            // Two groups that are alike share a helper, which has the predicates of both.
            let here = grammar.occurrences(production.id).map(|it| it[at]);
            let is_in = |outer: Span, it: Span| outer.start <= it.start && it.end <= outer.end;
            // One that is in no alternative of the rule is in a repeat, which has no place of its own.
            let is_here = |it: Span| {
                here.is_none_or(|here| is_in(here, it)) || !spans.clone().any(|own| is_in(own, it))
            };
            for part in outline.parts(&rhs[at..=at]) {
                for (_, action) in predicates(grammar, part).filter(|it| is_here(it.1.span)) {
                    if seen.insert(action.span) {
                        add(action, digest((keys(side, part), action.position)), at, at + 1);
                    }
                }
            }
        }
    }
    found
}

fn of_lexer<'g>(alignment: &Alignment<'g>, side: usize) -> Vec<Predicate<'g>> {
    let [ours, theirs] = [side, 1 - side].map(|it| alignment.sides[it].grammar);
    let bodies = FxHashMap::from_iter(theirs.lexer().rules.iter().map(|it| (&it.name, &it.body)));
    let mut found = Vec::new();
    for rule in &ours.lexer().rules {
        let paired = ours.symbol(&rule.name).filter(|&it| alignment.partner(side, it).is_some());
        let key = paired.map_or(digest(&rule.name), |it| alignment.key(side, it));
        for (at, action) in rule.actions.iter().enumerate().filter(|it| it.1.kind == ActionKind::Predicate) {
            let stored = rule.code.get(at);
            found.push(Predicate {
                rule: &rule.name,
                span: action.span,
                code: stored.map(|it| action.kind.trimmed(&it.1)),
                place: [key, key, digest(stored.map(|it| it.0))],
                contexts: [key; 2],
                is_in_edit: bodies.get(&rule.name) != Some(&&rule.body),
            });
        }
    }
    found
}
