//! Finds the format of a file, from its extension and its content.

use std::path::Path;

use super::neighbour::neighbour;
use super::reader::{Sniff, has_extension};
use super::table::{FORMATS, Format, format_names};
use crate::text::is_too_large;
use crate::{Diagnostic, Error, Source};

impl Format {
    /// The format that `source` is taken to be in, well formed or not.
    pub(crate) fn of(source: &Source) -> Option<Format> {
        detect(source).ok().map(|(format, _)| format)
    }
}

/// Whether a file that was met in a folder is worth opening. A huge `.json` or `.txt` is taken for data.
pub(crate) fn may_be_grammar(path: &Path) -> bool {
    FORMATS.iter().any(|it| has_extension(path, it.extensions))
        || FORMATS.iter().any(|it| has_extension(path, it.shared_extensions)) && !is_too_large(path)
}

/// The format of `source`, with a note if that is a guess.
pub(super) fn detect(source: &Source) -> Result<(Format, Option<Diagnostic>), Error> {
    let path = source.path().unwrap_or(Path::new(source.name()));
    if let Some(entry) = FORMATS.iter().find(|entry| has_extension(path, entry.extensions)) {
        let neighbour = neighbour(source, entry.format);
        return Ok(neighbour.map_or((entry.format, None), |(format, note)| (format, Some(note))));
    }
    for entry in FORMATS.iter().rev() {
        match (entry.sniff)(source) {
            Sniff::No => {}
            Sniff::Yes => return Ok((entry.format, None)),
            Sniff::Guess(note) => return Ok((entry.format, Some(note))),
        }
    }
    let message = format!("this is not a grammar in any known format ({})", format_names());
    let help = match source.is_in_doubt() {
        true => "if it is meant to be one, save it as UTF-8, which it is not",
        false => "if it is meant to be one, name its format with `--from` to see what is wrong",
    };
    Err(Error::Unrecognised(Diagnostic::error(message).in_file(source.name()).with_help(help)))
}
