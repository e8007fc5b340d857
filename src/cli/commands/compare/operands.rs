//! Reads two grammars that may be versions of one.

use std::path::Path;

use crate::cli::console;
use crate::cli::options::{GrammarOptions, is_dash, read_source};
use crate::formats::Reading;
use crate::{Error, Grammar, Source};

pub(super) fn read(options: &GrammarOptions, a: &Path, b: &Path) -> Result<[Grammar; 2], Error> {
    match (is_dash(a), is_dash(b)) {
        (true, false) => {
            let second = options.read(b)?;
            Ok([read_stdin_beside(options, &second, b)?, second])
        }
        (false, true) => {
            let first = options.read(a)?;
            read_stdin_beside(options, &first, a).map(|second| [first, second])
        }
        (true, true) => options.read_both(a, b),
        (false, false) => {
            let first = read_file(options, a)?;
            let second = if a == b { first.clone() } else { read_file(options, b)? };
            Ok([first, second])
        }
    }
}

pub(super) fn read_file(options: &GrammarOptions, path: &Path) -> Result<Grammar, Error> {
    options.watch_reading(path, || read_version(&read_source(path)?, &options.reading(path)?))
}

/// No other command has a use for a lexer by itself, but two of them can be compared.
pub(super) fn read_version(source: &Source, reading: &Reading) -> Result<Grammar, Error> {
    match reading.read(source, console::report) {
        Err(error @ Error::Unrecognised(_)) => Grammar::from_lexer(source).unwrap_or(Err(error)),
        outcome => outcome,
    }
}

/// Standard input is read with the settings of the `other` grammar, which is at `path`.
fn read_stdin_beside(options: &GrammarOptions, other: &Grammar, path: &Path) -> Result<Grammar, Error> {
    let (reading, stdin) = (options.reading(path)?, Path::new("-"));
    options.watch_reading(stdin, || {
        let source = read_source(stdin)?;
        let grammar = Grammar::from_source_like(source.clone(), reading.from, other, path)?;
        let grammar = reading.supplement(grammar, &source.with_path(path))?;
        grammar.notes().iter().for_each(console::report);
        grammar.with_starts(&reading.start)
    })
}
