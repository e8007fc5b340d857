//! Says where PLY's functions, rules and declarations begin and end.

use std::ops::Range;

use super::{Function, string};
use crate::Source;
use crate::formats::yacc::cursor::Cursor;
use crate::text::{ListKind, Span};

/// Reports the `entries` between the brackets that have just been closed, at `depth` in the value of `variable`.
pub(super) fn record_sequence(cursor: &Cursor<'_>, variable: &str, depth: usize, entries: &[Range<usize>]) {
    // A tuple of one entry needs a comma, so an entry that has one must stay.
    let needs_first = cursor.bytes()[cursor.last.range().start] == b')'
        && entries.last().is_some_and(|it| cursor.bytes()[it.end - 1] != b',');
    let (kind, kept) = match (variable, depth) {
        ("tokens", _) => (ListKind::Tokens, usize::from(needs_first)),
        ("precedence", 0) => (ListKind::Frame, usize::from(needs_first)),
        ("precedence", _) => (ListKind::Level, 1),
        _ => return,
    };
    let mut list = cursor.list(kind);
    entries.iter().skip(kept).for_each(|it| list.entry(it.clone()));
    list.finish();
}

/// Passes the rest of the function whose `def` is at `start`, and gives its end.
pub(super) fn block_end(cursor: &mut Cursor<'_>, start: usize) -> usize {
    let text = cursor.scan.source.text();
    let column = |at: usize| at - text[..at].rfind('\n').map_or(0, |it| it + 1);
    let (margin, mut depth) = (column(start), 0_usize);
    while !cursor.at_end() && (depth > 0 || !cursor.starts_line() || column(cursor.scan.at) > margin) {
        match string(cursor) {
            Ok(Some(_)) => {}
            // The next function ends this one, however its brackets are paired.
            _ if cursor.at("def p_") => break,
            _ if cursor.name().is_some() => {}
            _ => match cursor.pass_character() {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            },
        }
    }
    cursor.last.range().end
}

/// Reports the extents of `function`, whose docstring has the well-formed `lines`.
pub(super) fn record_function(source: &Source, function: &Function, lines: &[Vec<Range<usize>>]) {
    let is_bar = |line: &[Range<usize>]| &source.text()[line[0].clone()] == "|";
    let lines = Vec::from_iter(lines.iter().filter(|it| !it.is_empty()));
    let mut rules = source.list(ListKind::Frame);
    for rule in lines.chunk_by(|_, next| is_bar(next)) {
        let (mut list, mut whole) = (source.list(ListKind::Alternatives), rule[0][0].clone());
        for line in rule {
            if is_bar(line) {
                list.separator(line[0].clone());
            }
            whole.end = line[line.len() - 1].end;
            list.entry(
                line.get(if is_bar(line) { 1 } else { 2 }).map_or(whole.end, |it| it.start)..whole.end,
            );
        }
        list.finish();
        source.record_definition(Span::new(0, rule[0][0].clone()), whole.clone());
        rules.entry(whole);
    }
    // Without its function, a decorator would apply to the next one.
    let above = source.text()[..function.start].trim_end().rsplit('\n').next().unwrap_or_default();
    match above.trim_start().starts_with('@') {
        true => rules.finish(),
        false => rules.finish_in(function.start..function.body.end),
    }
}
