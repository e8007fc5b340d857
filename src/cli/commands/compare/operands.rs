//! Reads two grammars that may be versions of one.

use std::path::Path;

use crate::cli::console;
use crate::cli::options::{GrammarOptions, is_dash, read_source};
use crate::{Diagnostic, Error, Grammar};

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

/// Standard input has no name or folder. It borrows the format and the neighbours of the `other` grammar,
/// which is at `path`, if it then shares more symbols with that.
fn read_stdin_beside(options: &GrammarOptions, other: &Grammar, path: &Path) -> Result<Grammar, Error> {
    let source = read_source(Path::new("-"))?;
    let shared = |grammar: &Result<Grammar, Error>| {
        let count = |it: &Grammar| it.symbols().filter(|&x| other.symbol(it.name(x)).is_some()).count();
        grammar.as_ref().map_or(0, count)
    };
    let detected = Grammar::from_source(&source, options.from);
    let hinted = Grammar::from_source(&source.with_path(path), other.format_name().parse().ok());
    let grammar = if detected.as_ref().is_ok_and(|it| it.format_name() == other.format_name()) {
        hinted.or(detected)
    } else if shared(&hinted) > shared(&detected) {
        let message = format!("standard input is read as {}, like {}", other.format_name(), other.file());
        console::report(&Diagnostic::note(message));
        hinted
    } else {
        detected
    }?;
    grammar.notes().iter().for_each(console::report);
    grammar.with_starts(&options.start)
}
