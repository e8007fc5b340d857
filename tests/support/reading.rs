//! What must hold of reading any bytes at all. The mutation tests and the fuzzer share it.

use grammalog::{Error, Format, Grammar, Source};

/// Reads `bytes`, and checks that an error has a place and that a grammar survives being written.
pub fn assert_reads_soundly(bytes: &[u8], format: Option<Format>) -> Option<Grammar> {
    let read = Source::from_reader("input", bytes).and_then(|source| Grammar::from_source(&source, format));
    read.inspect(assert_survives_writing).inspect_err(assert_has_place).ok()
}

fn assert_survives_writing(grammar: &Grammar) {
    for format in [Format::Plain, Format::Json] {
        let text = grammar.to_text(format).unwrap();
        let again = Grammar::from_text(&text, format).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!(again == *grammar, "this reads back as another grammar:\n{text}");
    }
}

/// A malformed grammar has a line; anything else has at least a file.
fn assert_has_place(error: &Error) {
    let diagnostic = error.diagnostic();
    assert!(diagnostic.render(false).contains("input"), "no file is named: {error}");
    assert!(
        diagnostic.location().is_some() || !matches!(error, Error::Grammar(_)),
        "no line is named: {error}"
    );
}
