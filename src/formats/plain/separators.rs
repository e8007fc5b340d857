//! The signs that printed grammars put between rules and between alternatives, and that can also be terminals.

use rustc_hash::FxHashSet;

use super::layout::{Layout, Rule};
use super::lexer::{Kind, Token};
use super::names::{is_name_char, is_textbook};
use crate::formats::reader::fault;
use crate::{Diagnostic, Source};

/// The most tokens between two rules: `, and` in the compact notation.
const LONGEST_SEPARATOR: usize = 4;

/// How many tokens come before the left side, if `rest` starts another rule on the line of the token `before`.
pub(super) fn separator_len(text: &str, before: Option<&Token>, rest: &[Token]) -> Option<usize> {
    let length =
        rest.iter().take(LONGEST_SEPARATOR + 2).position(|it| it.kind == Kind::Arrow)?.checked_sub(1)?;
    let gap =
        &text[before.filter(|it| it.kind != Kind::Arrow).map_or(rest[0].start, |it| it.end)..rest[0].start];
    let between = &text[rest[0].start..rest[length].start];
    let is_and = |word: &str| word.trim() == "and" && word.ends_with(char::is_whitespace);
    let separates = match between.trim_end() {
        ";" | "," => true,
        "" => gap.contains('\t') || gap.chars().nth(1).is_some(),
        _ => between.strip_prefix(',').map_or(!gap.is_empty() && is_and(between), is_and),
    };
    separates.then_some(length)
}

/// How many tokens of `line` are the `P = {` before a first rule.
pub(super) fn set_opening_len(text: &str, line: &[Token]) -> usize {
    match line {
        [_, equals, brace, _, Token { kind: Kind::Arrow, .. }, ..]
            if [equals, brace].map(|it| it.text(text)) == ["=", "{"] =>
        {
            3
        }
        _ => 0,
    }
}

/// Drops the signs that end a rule and are no symbols of it.
pub(super) fn drop_terminators(source: &Source, layout: &mut Layout) -> Result<(), Diagnostic> {
    if let Some(brace) = layout.brace {
        let mut drop = |sign| {
            let found = layout.rules.last().and_then(|rule| last_sign(source, layout, rule, sign)).is_some();
            layout.rules.last_mut().filter(|_| found).map(|rule| rule.body.end -= 1)
        };
        drop(".");
        drop("}").ok_or_else(|| {
            fault(source, brace.range(), "this set of rules is not closed after its last rule")
        })?;
    }
    drop_commas(source, layout);
    drop_semicolons(source, layout);
    Ok(())
}

/// The last token of `rule`, if it is `sign` and not alone in its alternative.
fn last_sign(source: &Source, layout: &Layout, rule: &Rule, sign: &str) -> Option<Token> {
    let [.., before, last] = layout.bodies[rule.body.clone()] else { return None };
    (last.text(source.text()) == sign && !matches!(before.kind, Kind::Arrow | Kind::Bar) && !rule.separated)
        .then_some(last)
}

/// Drops the commas at the ends of lines, and a final full stop, where the rules are written as a list.
fn drop_commas(source: &Source, layout: &mut Layout) {
    let Some((last, others)) = layout.rules.split_last() else { return };
    let comma = |rule| last_sign(source, layout, rule, ",");
    let touches =
        |rule| comma(rule).is_some_and(|it| !source.text()[..it.start].ends_with(char::is_whitespace));
    let is_evident = layout.has_commas || layout.brace.is_some();
    if !is_evident && (others.is_empty() || !others.iter().all(touches)) {
        return;
    }
    let stop = comma(last).or(last_sign(source, layout, last, ".")).filter(|_| layout.brace.is_none());
    let dropped = Vec::from_iter(others.iter().map(comma).chain([stop]));
    for token in dropped[0].filter(|_| !is_evident).into_iter().chain(stop) {
        let message = format!("this `{}` is read as the end of the rule", token.text(source.text()));
        let note = Diagnostic::note(message).at(source.locate(token.range()));
        layout.notes.push(note.with_help("put it in backquotes if it is a terminal"));
    }
    layout.rules.iter_mut().zip(dropped).for_each(|(rule, it)| rule.body.end -= usize::from(it.is_some()));
}

/// Drops each `;` that ends a rule rather than being its last terminal: on a line of several rules, or
/// when every rule has one.
fn drop_semicolons(source: &Source, layout: &mut Layout) {
    let last = |rule: &Rule| Some(layout.bodies[rule.body.end - 1]).filter(|it| it.kind == Kind::Semicolon);
    let ended = layout.rules.iter().filter(|rule| rule.separated || last(rule).is_some()).count();
    let all_end = ended == layout.rules.len();
    let doubtful = layout.rules.iter().filter(|it| !it.separated && !it.shares_line).find_map(last);
    let semicolons = layout.bodies.iter().filter(|token| token.kind == Kind::Semicolon).count();
    let message = if all_end && (ended == 1 || semicolons > ended) {
        Some("this `;` is read as the end of the rule; quote it if it is a terminal")
    } else if !all_end && 2 * ended >= layout.rules.len() {
        Some("this `;` is read as a terminal, because not every rule ends with one")
    } else {
        None
    };
    if let (Some(message), Some(token)) = (message, doubtful) {
        layout.notes.push(Diagnostic::note(message).at(source.locate(token.range())));
    }
    for rule in &mut layout.rules {
        if !rule.separated && (all_end || rule.shares_line) && last(rule).is_some() {
            rule.body.end -= 1;
        }
    }
}

/// Whether the bare symbol `name` is a `/`, or a run of signs that has one.
pub(super) fn has_slash(name: &str) -> bool {
    name.contains('/') && !name.contains(is_name_char) && !name.starts_with('[')
}

/// Whether `/` is the bar, and a note that says so, if a file that has no `|` leaves room for doubt.
pub(super) fn read_slash(source: &Source, layout: &Layout) -> Option<(bool, Diagnostic)> {
    let text = source.text();
    let is_slash = |it: &Token| it.kind == Kind::Bare && has_slash(it.text(text));
    if layout.bodies.iter().any(|it| it.kind == Kind::Bar) {
        return None;
    }
    let slash = layout.bodies.iter().find(|it| is_slash(it)).filter(|_| !layout.declares(text, "/"))?;
    let (mut parts, mut beside_empty) = (true, false);
    for rule in &layout.rules {
        let body = cut_at_slashes(text, &layout.bodies[rule.body.clone()]);
        for (at, _) in body.iter().enumerate().filter(|it| it.1.kind == Kind::Bar) {
            let sides = [body.get(at - 1), body.get(at + 1)].map(|it| it.map(|it| it.kind));
            parts &= sides.iter().all(|it| !matches!(it, None | Some(Kind::Arrow | Kind::Bar)));
            beside_empty |= sides.contains(&Some(Kind::Empty));
        }
    }
    let names = FxHashSet::from_iter(layout.rules.iter().map(|it| it.lhs.text(text)));
    let is_textbook = names.iter().all(|it| is_textbook(it));
    // With one production for each nonterminal, the language would have one sentence at most.
    let is_bar = beside_empty || is_textbook && names.len() == layout.rules.len();
    let is_division = layout.bodies.iter().any(|it| it.text(text) == "*");
    let (message, help) = match is_bar {
        true => ("`/` is read as the bar between alternatives", "put it in backquotes if it is a terminal"),
        false => ("`/` is read as a terminal", "write `|` between alternatives"),
    };
    let note = Diagnostic::note(message).at(source.locate(slash.range())).with_help(help);
    (parts && (is_bar || is_textbook && !is_division)).then_some((is_bar, note))
}

/// The `tokens` with each `/` as a bar, also where it touches other signs.
pub(super) fn cut_at_slashes(text: &str, tokens: &[Token]) -> Vec<Token> {
    let mut cut = Vec::new();
    for &token in tokens {
        let mut start = token.start;
        let is_cut = token.kind == Kind::Bare && has_slash(token.text(text));
        for (at, _) in token.text(text).match_indices('/').filter(|_| is_cut) {
            let bar = token.start + at;
            cut.extend((start < bar).then_some(Token { start, end: bar, ..token }));
            cut.push(Token { kind: Kind::Bar, start: bar, end: bar + 1 });
            start = bar + 1;
        }
        cut.extend((start < token.end).then_some(Token { start, ..token }));
    }
    cut
}
