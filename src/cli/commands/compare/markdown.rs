//! A review as a comment on a pull request.
//!
//! Each text of a user's is in a code span on one line, where nothing is markup, a mention or a link. There is no
//! table, since a `|` would end its cell even there.

use super::wording::{Wording, topic_words};
use crate::Grammar;
use crate::cli::console::counted;
use crate::compare::{Language, Review};
use crate::text::printable;

/// The most characters of one text.
const LONGEST_TEXT: usize = 200;
/// The most bytes of the changes. With the verdicts, that is below GitHub's limit of 65,536 characters.
const LONGEST_LIST: usize = 40_000;

fn code(text: &str) -> String {
    let mut text = printable(text).into_owned();
    if let Some((end, _)) = text.char_indices().nth(LONGEST_TEXT) {
        text.replace_range(end.., "…");
    }
    let fence = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
    // A reader drops one blank from each end, unless there is nothing else.
    let is_edge = |c| c == '`' || c == ' ';
    let needs_blanks = (text.starts_with(is_edge) || text.ends_with(is_edge)) && text.contains(|c| c != ' ');
    let blank = if needs_blanks || text.is_empty() { " " } else { "" };
    format!("{fence}{blank}{text}{blank}{fence}")
}

pub(super) fn describe(review: &Review, grammars: [&Grammar; 2]) -> String {
    let wording = Wording::new(grammars, code, code);
    let mut text = format!("### Changes from {} to {}\n\n", wording.names[0], wording.names[1]);
    for (subject, value, reason) in wording.verdicts(review) {
        text +=
            &format!("- **{subject}:{}** {reason}\n", value.map_or(String::new(), |it| format!(" {it}.")));
    }
    let mut evidence = wording.groupings(review);
    if let Language::Different(it) = &review.comparison.language
        && !it.sentence.is_empty()
    {
        evidence.extend(wording.difference(it));
    }
    text.extend(evidence.into_iter().map(|(label, shown)| format!("\n{label}: {shown}\n")));
    if review.cut_short.is_some() {
        text += "\nThe budget ran out, so some changes have no sentence.\n";
    }

    // Each topic gets its share of the room, so that a long one cannot crowd out the rest.
    let topics = Vec::from_iter(review.changes.chunk_by(|a, b| a.topic == b.topic));
    let last = text.len() + LONGEST_LIST;
    for (at, changes) in topics.iter().enumerate() {
        text += &format!("\n#### {}\n\n", topic_words(changes[0].topic).1);
        let end = text.len() + last.saturating_sub(text.len()) / (topics.len() - at);
        // Likewise each kind of edit.
        let edits = Vec::from_iter(changes.chunk_by(|a, b| a.edit == b.edit));
        let mut left_out = 0;
        for (at, changes) in edits.iter().enumerate() {
            let end = text.len() + end.saturating_sub(text.len()) / (edits.len() - at);
            for change in *changes {
                let (line, effect) = wording.change(change);
                let item =
                    format!("- {line}\n{}", String::from_iter(effect.iter().map(|it| format!("  - {it}\n"))));
                if text.len() + item.len() > end { left_out += 1 } else { text += &item }
            }
        }
        if left_out > 0 {
            text += &format!("- and {}, which `compare --all` lists\n", counted(left_out, "more change"));
        }
    }
    text
}
