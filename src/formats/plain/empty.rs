//! What people type for ε, and what can also be a terminal.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::Layout;
use super::lexer::Kind;
use crate::{Diagnostic, Source};

/// Signs that have the shape of ε or Λ. They are read so where they only stand alone.
pub(super) const SHAPES: [&str; 9] = ["∧", "⋀", "∈", "∊", "€", "Є", "є", "ℇ", "Ɛ"];

/// Names of the empty string, in any case. Words can be tokens, so they only get a note.
const NAMES: [&str; 7] = ["epsilon", "eps", "lambda", "\\epsilon", "\\varepsilon", "\\lambda", "<epsilon>"];

/// What some courses and tools use in its place. They get a note where they only stand alone.
const STAND_INS: [&str; 14] =
    ["$", "#", "^", "@", "~", "_", "∅", "φ", "ϕ", "e", "null", "nil", "empty", "<empty>"];

/// A grammar that has one of these is about logic, sets or values, where the look-alikes have their own meaning.
const COMPANIONS: [&str; 7] = ["∨", "¬", "∉", "⊆", "⊂", "true", "false"];

/// Turns look-alikes of ε into ε or leaves them, and notes which, once for each.
pub(super) fn settle_look_alikes(source: &Source, layout: &mut Layout) {
    let text = source.text();
    let is_among = |list: &[&str], word: &str| list.iter().any(|it| it.eq_ignore_ascii_case(word));
    let is_alike =
        |word| [&SHAPES[..], &NAMES, &STAND_INS].iter().any(|it| is_among(it, word)) && word != "E";
    let alternatives = || {
        let all = layout
            .rules
            .iter()
            .flat_map(|rule| layout.alternatives(rule).map(|it| (rule.lhs.text(text), it.1)));
        all.filter_map(|(lhs, tokens)| Some((lhs, tokens.first()?.start..tokens.last()?.end, tokens)))
    };
    let mut alone =
        Vec::from_iter(alternatives().filter(|it| is_alike(&text[it.1.clone()])).map(|it| (it.0, it.1)));
    if alone.is_empty() {
        return;
    }
    let mut seen = FxHashSet::from_iter(layout.rules.iter().map(|it| it.lhs.text(text)));
    alone.retain(|it| seen.insert(&text[it.1.clone()]) && !layout.declares(text, &text[it.1.clone()]));

    // The symbols that stand beside others, and for each nonterminal the characters that are alternatives of it.
    let (mut accompanied, mut singles) = (FxHashSet::default(), FxHashMap::<_, Vec<_>>::default());
    for (lhs, _, tokens) in alternatives() {
        match tokens {
            [only] if only.kind == Kind::Bare => singles.entry(lhs).or_default().push(only.text(text)),
            _ => accompanied.extend(tokens.iter().map(|it| it.text(text))),
        }
    }
    let has_companion = layout.bodies.iter().any(|it| is_among(&COMPANIONS, it.text(text)));
    let mut empty = Vec::new();
    for (lhs, range) in alone {
        let word = &text[range.clone()];
        let is_peer = |other: &&str| {
            let kind = |it: &str| {
                (
                    it.chars().count().min(2),
                    it.starts_with(char::is_alphanumeric),
                    it.starts_with(char::is_uppercase),
                )
            };
            *other != word && kind(other) == kind(word) && word.chars().nth(1).is_none()
        };
        let is_symbol = has_companion
            || accompanied.contains(word)
            || singles.get(lhs).is_some_and(|it| it.iter().any(is_peer));
        let (message, help) = match SHAPES.contains(&word) {
            true if !is_symbol => {
                empty.push(word);
                (format!("`{word}` is read as the empty string"), "put it in backquotes if it is a terminal")
            }
            false if is_symbol && !is_among(&NAMES, word) => continue,
            _ => (
                format!("`{word}` is not the empty string, which is written `ε` or `%empty`"),
                "a terminal that `%token` lists gets no such note",
            ),
        };
        layout.notes.push(Diagnostic::note(message).at(source.locate(range)).with_help(help));
    }
    layout.bodies.iter_mut().filter(|it| empty.contains(&it.text(text))).for_each(|it| it.kind = Kind::Empty);
}
