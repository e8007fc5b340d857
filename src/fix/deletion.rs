//! Takes entries out of their lists, with their separators and the blanks that they would leave behind.

use std::collections::BTreeSet;
use std::ops::Range;

use super::places::{EntryId, Places};
use crate::text::ListKind;

/// The stretches of `text` that go with the entries `doomed`. An entry whose list is left empty is added to those. There
/// are none if that would leave a list that its tool refuses.
pub(super) fn stretches(
    places: &Places,
    text: &str,
    doomed: &mut BTreeSet<EntryId>,
) -> Option<Vec<Range<usize>>> {
    let (mut ranges, mut next) = (Vec::new(), 0);
    while let Some(&first) = doomed.range(EntryId { list: next, at: 0 }..).next() {
        next = first.list + 1;
        let gone = Vec::from_iter(doomed.range(first..EntryId { list: next, at: 0 }).copied());
        let count = places.entries_of(first.list).len();
        match (places.kind(first), places.parent(first)) {
            _ if gone.len() < count => {}
            (ListKind::Prec, _) => {}
            (_, Some(parent)) => {
                doomed.insert(parent);
                continue;
            }
            (ListKind::Alternatives | ListKind::Level, None) => return None,
            (_, None) => {}
        }
        let has_opener = places.entry(EntryId { at: 0, ..first }).separator.is_some();
        for (before, id) in gone.into_iter().enumerate() {
            let own = places.text(id);
            // Until an entry stays, each takes the separator after it along.
            let is_leading = id.at == before && !has_opener;
            let neighbour =
                Some(EntryId { at: id.at + usize::from(is_leading), ..id }).filter(|it| it.at < count);
            if let Some((separator, neighbour)) =
                neighbour.and_then(|it| Some((places.entry(it).separator?.range(), it)))
            {
                let end = places.text(neighbour).start;
                let gap = &text[separator.end..end];
                // A comment after a separator at the end of a line is about that line.
                let takes_gap = gap.trim().is_empty() || !is_leading && !gap.contains('\n');
                ranges.push(separator.start..if takes_gap { end } else { separator.end });
            }
            ranges.push(own);
        }
    }
    Some(ranges)
}

/// `ranges` in order, joined where only blanks are between them, and each with the blanks that would be left over.
pub(super) fn tidied(text: &str, mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.retain(|it| !it.is_empty());
    ranges.sort_unstable_by_key(|it| it.start);
    ranges.dedup_by(|next, range| {
        let is_joined = next.start <= range.end || {
            let gap = &text[range.end..next.start];
            // Whole lines go by themselves, since the line end before them may be needed.
            gap.trim_start().is_empty()
                && (!gap.contains('\n') || starts_line(text, range.start) == ends_line(text, next.end))
        };
        range.end = if is_joined { range.end.max(next.end) } else { range.end };
        is_joined
    });
    let mut end = 0;
    for range in &mut ranges {
        let wider = widened(text, range.clone());
        *range = wider.start.max(end)..wider.end.max(end);
        end = range.end;
    }
    ranges
}

const BLANKS: [char; 2] = [' ', '\t'];

fn starts_line(text: &str, at: usize) -> bool {
    text[..at].trim_end_matches(BLANKS).chars().next_back().is_none_or(|c| c == '\n')
}

fn ends_line(text: &str, at: usize) -> bool {
    text[at..].trim_start_matches(BLANKS).chars().next().is_none_or(|c| c == '\n')
}

fn may_have_comment(line: &str) -> bool {
    ["//", "#", ";", "--"].iter().any(|it| line.contains(it))
}

fn widened(text: &str, range: Range<usize>) -> Range<usize> {
    let start = text[..range.start].trim_end_matches(BLANKS).len();
    let past_blanks = |at: usize| text.len() - text[at..].trim_start_matches(BLANKS).len();
    let past_line = |at: usize| (past_blanks(at) + 1).min(text.len());
    match (starts_line(text, range.start), ends_line(text, range.end)) {
        (true, true) => {
            let (end, is_after_gap) = (past_line(range.end), start == 0 || starts_line(text, start - 1));
            // What stood between two empty lines leaves one.
            match (is_after_gap && ends_line(text, end), end == text.len()) {
                (true, true) => text[..start.saturating_sub(1)].trim_end_matches(BLANKS).len()..end,
                (true, false) => start..past_line(end),
                (false, _) => start..end,
            }
        }
        (false, true) => start..past_blanks(range.end),
        // Lark allows no line break before a closing bracket.
        (true, false)
            if text[range.end..].starts_with([')', ']'])
                && !text[..start].trim_end().rsplit('\n').take(1).any(may_have_comment) =>
        {
            text[..start].trim_end().len()..range.end
        }
        (true, false) => range.start..past_blanks(range.end),
        _ if text[range.clone()].ends_with(char::is_whitespace) => range,
        // The blanks before it may align a column.
        _ if text[range.end..].starts_with(BLANKS) && !matches!(&text[start..range.start], "" | " ") => {
            range.start..past_blanks(range.end)
        }
        _ if text[range.end..].starts_with([' ', '\t', ',', ';', '.', ')']) && start < range.start => {
            start..range.end
        }
        _ if text[..range.start].ends_with(['(', '[']) => range.start..past_blanks(range.end),
        _ => range,
    }
}
