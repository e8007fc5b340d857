//! A sentence in a file or on standard input.

use std::io;
use std::path::Path;

use crate::cli::console;
use crate::cli::options::is_dash;
use crate::cli::status::Failure;
use crate::sentences::{Forest, Mode, Parser, Rejection};
use crate::text::{read_bytes, read_to_limit};
use crate::{Diagnostic, Error, Grammar};

/// Not a [`Source`](crate::Source), which would change the line ends.
pub(super) struct InputFile {
    pub name: String,
    pub text: String,
}

impl InputFile {
    /// A lexer gets U+FFFD for bytes that are not UTF-8, as ANTLR's does. For any other `grammar` they are an error.
    pub fn read(path: &Path, grammar: &Grammar) -> Result<InputFile, Failure> {
        let (name, bytes) = match is_dash(path) {
            true => ("<stdin>".to_owned(), read_to_limit(Path::new("<stdin>"), io::stdin())?),
            false => (path.display().to_string(), read_bytes(path)?),
        };
        let is_utf16 = matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
        let mut text = match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) if grammar.has_lexer() && !is_utf16 => {
                let message =
                    "the text is not UTF-8, so some bytes are read as the replacement character U+FFFD";
                console::report(&Diagnostic::note(message).in_file(&name));
                String::from_utf8_lossy(error.as_bytes()).into_owned()
            }
            Err(_) => {
                return Err(Failure::Usage(Diagnostic::error("the sentence is not UTF-8").in_file(&name)));
            }
        };
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Ok(InputFile { name, text })
    }

    /// Parses the text. A lexer gets its last line end unless that is all that is wrong; otherwise the line end is part
    /// of the sentence only if it has to be.
    pub fn parse(&self, parser: &Parser<'_>) -> Result<Result<Forest, Rejection>, Error> {
        let text = &self.text;
        let Some(line) = text.strip_suffix("\r\n").or(text.strip_suffix('\n')) else {
            return parser.parse(text);
        };
        let is_earlier =
            |parse: &Result<Forest, Rejection>, end| parse.as_ref().is_err_and(|it| it.span.start < end);
        if parser.has_lexer() {
            let with = parser.parse(text)?;
            let is_quoted = line.starts_with('\'') && line.ends_with('\'');
            if with.is_ok() || is_earlier(&with, line.len()) && !is_quoted {
                return Ok(with);
            }
            let without = parser.parse(line)?;
            if without.is_ok() && !is_quoted {
                let message = "the text is a sentence only without its last line end";
                console::report(&Diagnostic::note(message).in_file(&self.name));
            }
            return Ok(without.or(with));
        }
        let without = parser.parse(line)?;
        if without.is_ok() || parser.mode() == Mode::Tokens {
            return Ok(without);
        }
        let with = parser.parse(text)?;
        Ok(if is_earlier(&with, line.len() + 1) { without } else { with })
    }
}
