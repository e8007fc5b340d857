//! Text as a cell of CSV, TSV or JSON, which no spreadsheet runs as a formula.

use std::borrow::Cow;

use super::{escape_unprintable, printable};

/// `text` as a JSON string, with an escape for each character that a terminal would act on.
pub(crate) fn json_string(text: &str) -> String {
    escape_unprintable(&serde_json::Value::from(text).to_string()).into_owned()
}

pub(crate) fn csv_cell(text: &str, raw: bool) -> Cow<'_, str> {
    let text = match text {
        _ if raw => text.into(),
        _ if starts_formula(text) => format!("'{}", printable(text)).into(),
        _ => printable(text),
    };
    // Readers skip an empty line, so an empty cell needs quotes too.
    let needs_quotes = text.is_empty() || text.contains([',', '"', '\n', '\r']);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")).into() } else { text }
}

/// TSV is mostly read by `cut` and `join`, so operators such as `+=`, which can name no function and no
/// cell, stay as they are. A spreadsheet would take off double quotes, so they hide no formula.
pub(crate) fn tsv_cell(text: &str, raw: bool) -> Cow<'_, str> {
    if !raw && starts_formula(text.trim_start_matches('"')) && text.contains(char::is_alphanumeric) {
        format!("'{}", printable(text)).into()
    } else {
        printable(text)
    }
}

fn starts_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
}
