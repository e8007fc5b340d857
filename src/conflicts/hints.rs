//! The sentences with which the search for ambiguity begins.

use super::{Cause, Explainer};
use crate::analysis::{augment, groups};
use crate::budget::Meter;
use crate::lr::{Method, Reading, Tables};
use crate::sentences::Sentence;
use crate::{Error, Grammar};

/// The most causes of conflicts that get an example.
const MOST_GROUPS: usize = 200;

/// A sentence that has two trees by the productions, for each cause of an LALR(1) conflict where one is found.
pub(crate) fn ambiguous_sentences(
    grammar: &Grammar,
    reading: Reading,
    meter: Meter,
) -> Result<Vec<Sentence>, Error> {
    let augmented = augment(grammar, reading, meter)?;
    let tables = Tables::new(&augmented, Method::Lalr1, meter)?;
    let built = tables.conflicts().and_then(|it| Ok((it, Explainer::new(&tables, meter)?)));
    let Some((conflicts, explainer)) = meter.unless_too_large(built)? else { return Ok(Vec::new()) };
    let mut sentences = Vec::new();
    for group in groups(&conflicts).take(MOST_GROUPS) {
        let example = explainer.example(&group[0])?;
        let [input, _] = example.inputs;
        sentences.extend(input.filter(|_| example.cause == Cause::Ambiguity).map(|it| it.tokens));
    }
    sentences.sort_by_key(Vec::len);
    Ok(sentences.into_iter().map(Sentence::Tokens).collect())
}
