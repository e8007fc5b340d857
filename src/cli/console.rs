//! Standard error, which gets everything that is not a result.

use std::io::{self, Write};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};

use crate::Diagnostic;

/// Shows an error or a note, with its source line.
pub(super) fn report(diagnostic: &Diagnostic) {
    say(&diagnostic.render(wants_colour(&io::stderr())));
}

/// Shows one line, which must be printable already.
pub(super) fn say(line: &str) {
    // If standard error is gone, there is nowhere left to say so.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Whether `stream` is a terminal whose user has not turned colour off, as `NO_COLOR` does.
pub(super) fn wants_colour(stream: &impl RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
}

/// `1 error`, `2 errors`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first of `names`, at `most` so many, and then how many are left: `a`, `b`, `3 more`.
pub(super) fn abridged(names: impl ExactSizeIterator<Item = impl ToString>, most: usize) -> Vec<String> {
    let rest = (names.len() > most).then(|| format!("{} more", names.len() - most));
    names.take(most).map(|name| name.to_string()).chain(rest).collect()
}
