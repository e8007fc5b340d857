//! EBNF in the dialects of the W3C, of ISO 14977 and of Wirth. One parser reads all three.

pub(super) mod classes;
mod detect;
pub(super) mod escapes;
pub(super) mod lexical;
mod names;
mod parser;
mod survey;
pub(super) mod terminals;

pub(super) use detect::sniff;
pub(super) use names::END;
pub(super) use survey::Survey;

use super::reader::blame_guess;
use crate::grammar::SentenceMode;
use crate::{Error, Grammar, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// `list ::= [a-z] (',' list)?`: square brackets hold a class.
    W3c,
    /// `name list = name, {',', name};`: commas part the items, so names may have spaces.
    Iso,
    /// `list = name {"," name} .`: the brackets of ISO's, without its commas.
    Wirth,
}

/// Reads `source` in `dialect`, or else in the one that its content suggests.
pub(super) fn read(source: &Source, dialect: Option<Dialect>) -> Result<Grammar, Error> {
    let mut survey = Survey::of(source);
    let is_forced = dialect.is_some();
    let (dialect, guess) = dialect.map_or_else(|| detect::dialect(source, &survey), |forced| (forced, None));
    if is_forced {
        survey.sure_options.clear();
    }
    let mut document = parser::parse(source, dialect, &survey)
        .map_err(|fault| Error::Grammar(blame_guess(fault, guess.as_ref())))?;
    guess.into_iter().for_each(|guess| document.note(guess));
    names::resolve(&mut document, dialect);
    document.resolve_informal(source.text());
    document.drop_leading_bars(source.text());
    document.lower(source, SentenceMode::preferring_characters)
}
