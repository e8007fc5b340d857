//! Text that users wrote: decoding it, pointing into it, and showing it back safely.

mod cell;
mod decode;
mod diagnostic;
mod doubt;
mod source;
mod suggest;
mod tree;

pub(crate) use cell::{csv_cell, json_string, tsv_cell};
pub(crate) use decode::{is_too_large, read_bytes, read_to_limit};
pub(crate) use diagnostic::shown_line;
pub use diagnostic::{Diagnostic, Severity};
pub(crate) use doubt::is_invisible;
pub use source::{Location, Source};
pub(crate) use source::{Sources, Span};
pub(crate) use suggest::closest;
pub(crate) use tree::draw_tree;

use std::borrow::Cow;

/// `text` with each character that a terminal would act on written as an escape.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let acts = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.chars().any(acts) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if acts(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    Cow::Owned(shown)
}
