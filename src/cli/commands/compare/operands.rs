//! Reads two grammars that may be versions of one.

use std::path::Path;

use crate::cli::console;
use crate::cli::options::{GrammarOptions, is_dash, read_source};
use crate::{Error, Grammar};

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
        _ => options.read_both(a, b),
    }
}

/// Standard input is read with the settings of the `other` grammar, which is at `path`.
fn read_stdin_beside(options: &GrammarOptions, other: &Grammar, path: &Path) -> Result<Grammar, Error> {
    let (reading, source) = (options.reading(path)?, read_source(Path::new("-"))?);
    let grammar = Grammar::from_source_like(source.clone(), reading.from, other, path)?;
    let grammar = reading.supplement(grammar, &source.with_path(path))?;
    grammar.notes().iter().for_each(console::report);
    grammar.with_starts(&reading.start)
}
