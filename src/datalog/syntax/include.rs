//! Parses rule files together with those that they `.include`.

use std::collections::{HashSet, VecDeque};
use std::path::Path;

use super::ast::Unit;
use super::item::parse_file;
use super::lexer::tokenize;
use crate::Error;
use crate::datalog::Flaw;
use crate::text::{Diagnostic, Source, Sources};

/// Parses `files` into one unit, and adds them to `sources`.
///
/// An included path is relative to the file that names it. Each file is read once, so cycles are harmless.
pub fn parse_files(files: impl IntoIterator<Item = Source>, sources: &mut Sources) -> Result<Unit, Error> {
    let mut unit = Unit::default();
    let mut seen = HashSet::new();
    let mut is_new = |path: &Path| path.canonicalize().map_or(true, |path| seen.insert(path));
    let mut waiting: VecDeque<Source> =
        files.into_iter().filter(|it| it.path().is_none_or(&mut is_new)).collect();
    while let Some(file) = waiting.pop_front() {
        let number = sources.add(file.clone());
        check_decoding(&file).map_err(Error::Rules)?;
        let folder = file.path().and_then(Path::parent).unwrap_or(Path::new(""));
        for include in parse_file(file.text(), number, &mut unit).map_err(|flaw| flaw.located(sources))? {
            let path = folder.join(&*include.text);
            if !path.is_file() {
                let flaw =
                    Flaw::new(include.span, format!("there is no file `{}` to include", path.display()));
                return Err(flaw.located(sources));
            }
            if is_new(&path) {
                waiting.push_back(Source::from_file(path)?);
            }
        }
    }
    Ok(unit)
}

/// A note on the first token that rests on a guess at the encoding, or an error for one that is damaged.
pub fn check_decoding(file: &Source) -> Result<Option<Diagnostic>, Diagnostic> {
    if !file.is_in_doubt() {
        return Ok(None);
    }
    let tokens = tokenize(file.text(), 0).unwrap_or_default();
    tokens.iter().find_map(|it| file.locate(it.span.range()).check_decoding(it.text).transpose()).transpose()
}
