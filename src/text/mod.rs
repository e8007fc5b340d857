//! Text that users wrote: decoding it, pointing into it, and showing it back safely.

mod cell;
mod decode;
mod diagnostic;
mod doubt;
mod edit;
mod extents;
mod source;
mod span;
mod suggest;
mod tree;

pub(crate) use cell::{csv_cell, json_string, tsv_cell};
pub(crate) use decode::{MAX_FILE_BYTES, folder_of, is_too_large, read_bytes, read_expecting, read_to_limit};
pub(crate) use diagnostic::shown_line;
pub use diagnostic::{Diagnostic, Severity};
pub(crate) use doubt::is_invisible;
pub(crate) use edit::{Edit, Replaced};
pub(crate) use extents::{Entry, Extents, Habits, List, ListKind, ListRecorder};
pub use source::{Location, Source};
pub(crate) use span::{Place, Sources, Span};
pub(crate) use suggest::closest;
pub(crate) use tree::draw_tree;

use std::borrow::Cow;

/// Whether a terminal or an editor would act on `c`: a control character, or one that reorders the text after it.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with each character that a terminal would act on written as an escape.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_unprintable(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    Cow::Owned(shown)
}

/// Like [`printable`], with the escape `\u202e`, which JSON, Python and the plain notation all read.
pub(crate) fn escape_unprintable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_unprintable) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_unprintable(c) { format!("\\u{:04x}", c as u32) } else { c.into() }).collect()
}

/// The first few `names` for a message, each in backticks, and how many more there are.
pub(crate) fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let shown = Vec::from_iter(names.by_ref().take(5).map(|it| format!("`{}`", printable(it)))).join(", ");
    match names.count() {
        0 => shown,
        others => format!("{shown} and {others} more"),
    }
}
