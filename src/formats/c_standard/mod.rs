//! The layout of the C and C++ standards, which those of C#, Java and ECMAScript share: `name:`, and then one
//! alternative on each line.

mod layout;
mod words;

use rustc_hash::FxHashSet;

use self::layout::{definitions, head};
use self::words::Vocabulary;
use super::tree::{Document, Expr, Rule, Start};
use crate::grammar::SentenceMode;
use crate::{Error, Grammar, Source};

/// Whether many lines are heads, and the rules use each other. Lists, YAML and assembly have heads too,
/// but no line that is just the name of another.
pub(super) fn sniff(source: &Source) -> bool {
    /// How many lines a rule is taken to have on average, at most.
    const LINES_PER_RULE: usize = 12;
    if !source.text().contains(':') {
        return false;
    }
    let lines = || source.text().lines().map(str::trim).filter(|it| !it.is_empty());
    let names =
        FxHashSet::from_iter(lines().filter_map(head).filter(|it| it.rest.is_empty()).map(|it| it.name));
    if names.len() < 2 || lines().count() > LINES_PER_RULE * names.len() {
        return false;
    }
    let alternatives = || lines().filter(|it| head(it).is_none());
    let is_foreign = |line: &&str| {
        line.starts_with("| ") || *line == ";" || line.contains("::=") || line.starts_with("- ")
    };
    let words = alternatives().flat_map(str::split_whitespace).map(|it| words::without_opt(it).unwrap_or(it));
    let used = FxHashSet::from_iter(words.filter(|it| names.contains(it)));
    alternatives().any(|it| names.contains(it))
        && 2 * used.len() >= names.len()
        && 5 * alternatives().filter(is_foreign).count() <= alternatives().count()
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut document = Document::new(source, Start::Widest { end: None });
    let definitions = definitions(source, &mut document).map_err(Error::Grammar)?;
    let vocabulary = Vocabulary::new(source, definitions.iter().map(|it| it.name).collect());
    for definition in &definitions {
        let mut alternatives = Vec::new();
        for range in definition.alternatives.iter().cloned() {
            match definition.is_one_of {
                true => alternatives.extend(vocabulary.one_of(range)),
                false => alternatives.push(vocabulary.alternative(range, &mut document)),
            }
        }
        let span =
            alternatives.first().zip(alternatives.last()).map_or(definition.span, |(a, b)| a.span.to(b.span));
        document.rules.push(Rule::new(definition.name, definition.span, Expr::choice(alternatives, span)));
    }
    document.drop_repeats(None);
    document.resolve_informal(source.text());
    document.lower(source, SentenceMode::preferring_characters)
}
