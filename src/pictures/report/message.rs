//! A finding, a note or an error, as the page shows it.

use serde::Serialize;

use crate::text::{printable, shown_line};
use crate::{Diagnostic, Finding, Location};

#[derive(Serialize)]
pub(super) struct Message {
    severity: &'static str,
    code: Option<String>,
    symbol: Option<String>,
    text: String,
    help: Option<String>,
    place: Option<Place>,
}

#[derive(Serialize)]
struct Place {
    file: String,
    line: usize,
    column: usize,
    /// The source line before the mark, under it, and after it.
    source: [String; 3],
}

/// `text` with nothing in it that is invisible or turns its neighbours around.
pub(super) fn shown(text: &str) -> String {
    printable(text).into_owned()
}

impl From<&Diagnostic> for Message {
    fn from(diagnostic: &Diagnostic) -> Message {
        Message {
            severity: diagnostic.severity().name(),
            code: None,
            symbol: None,
            text: shown(diagnostic.message()),
            help: diagnostic.help().map(shown),
            place: diagnostic.location().map(Place::from),
        }
    }
}

impl From<&Finding> for Message {
    fn from(finding: &Finding) -> Message {
        let (code, symbol) = (Some(shown(finding.code())), Some(shown(finding.symbol())));
        Message { code, symbol, ..Message::from(&finding.diagnostic()) }
    }
}

impl From<&Location> for Place {
    fn from(location: &Location) -> Place {
        let (line, mark) = shown_line(location);
        let parts = [&line[..mark.start], &line[mark.clone()], &line[mark.end..]];
        Place {
            file: shown(location.file()),
            line: location.line(),
            column: location.column(),
            source: parts.map(|part| shown(&part.replace('\t', "    "))),
        }
    }
}
