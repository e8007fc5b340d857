//! Characters that may not be what their writer sees: guessed, damaged or invisible ones.

use super::{Diagnostic, Location};

/// Why some characters of a decoded text may be wrong. That matters only where they are in a symbol.
#[derive(Clone, Copy, Debug)]
pub(super) enum Doubt {
    /// The file is not Unicode, and is read as Windows-1252, which includes Latin-1.
    CodePage,
    /// Some bytes are not valid in the encoding that the rest is in. They have become U+FFFD.
    Damaged(&'static str),
}

impl Doubt {
    fn touches(self, text: &str) -> bool {
        match self {
            Doubt::CodePage => !text.is_ascii(),
            Doubt::Damaged(_) => text.contains(char::REPLACEMENT_CHARACTER),
        }
    }
}

/// Whether `c` takes no room on a screen. White space is not meant.
pub(crate) fn is_invisible(c: char) -> bool {
    c.is_control() && !c.is_whitespace()
        || matches!(
            c,
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
        )
}

impl Location {
    /// A note if the symbol `name`, which is written here, rests on a guess at the encoding; an error if it
    /// is damaged.
    pub(crate) fn check_decoding(&self, name: &str) -> Result<Option<Diagnostic>, Diagnostic> {
        match self.doubt().filter(|doubt| doubt.touches(name) && doubt.touches(self.text())) {
            None => Ok(None),
            Some(Doubt::CodePage) => {
                let message = format!("the file is not UTF-8; read as Windows-1252, this is `{name}`");
                let help = "if that is not what you wrote, save the file as UTF-8";
                Ok(Some(Diagnostic::note(message).at(self.clone()).with_help(help)))
            }
            Some(Doubt::Damaged(encoding)) => {
                let message = format!("`{name}` has bytes that are not valid {encoding}");
                let help =
                    "the file is damaged, or is wholly or partly in another encoding; save it as UTF-8";
                Err(Diagnostic::error(message).at(self.clone()).with_help(help))
            }
        }
    }
}

impl Diagnostic {
    /// Adds to a syntax error the cause that its writer cannot see, if its line has one.
    pub(crate) fn with_hidden_cause(self) -> Diagnostic {
        let Some(place) = self.location() else { return self };
        let (line, _) = place.first_line();
        let invisible = || line.chars().zip(1..).find(|&(c, _)| is_invisible(c));
        let cause = match place.doubt().filter(|doubt| doubt.touches(line)) {
            Some(Doubt::CodePage) => {
                "the file is not UTF-8, so this line was read as Windows-1252".to_owned()
            }
            Some(Doubt::Damaged(encoding)) => format!("this line has bytes that are not valid {encoding}"),
            None => match invisible() {
                Some((c, column)) => {
                    format!("column {column} has the invisible character U+{:04X}", c as u32)
                }
                None => return self,
            },
        };
        let help = self.help().map_or_else(|| cause.clone(), |help| format!("{cause}; {help}"));
        self.with_help(help)
    }
}
