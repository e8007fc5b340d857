//! The slips in a query that its compiler cannot see: they need the grammar, or the command line.

use std::path::Path;

use crate::{Analysis, Diagnostic, Error, Grammar, Query};

/// What became of compiling the `text` that stands before the grammars on a command line.
pub(super) fn as_argument(compiled: Result<Query, Error>, text: &str) -> Result<Query, Error> {
    compiled.map_err(|error| match Path::new(text).exists() {
        true => Error::Rules(error.diagnostic().with_help("the query comes first, and then the grammar")),
        false => error,
    })
}

/// Fails if a string in `query` is no symbol of the grammar.
pub(super) fn check_symbols(analysis: &Analysis<'_>, query: &Query) -> Result<(), Error> {
    analysis.unknown_symbols(query).into_iter().next().map_or(Ok(()), |unknown| Err(Error::Rules(unknown)))
}

/// A note if a variable of the query, whose `text` this is, has the name of a rule and so may lack its quotes.
/// A single letter is taken to be meant.
pub(super) fn unquoted_rule(text: &str, query: &Query, grammar: &Grammar) -> Option<Diagnostic> {
    let is_rule = |name| grammar.symbol(name).is_some_and(|it| grammar.is_nonterminal(it));
    let is_body = text.contains('(');
    let mut names = query.columns().iter().map(|column| column.name());
    let name = names.find(|&name| is_body && name.chars().count() > 1 && is_rule(name))?;
    Some(Diagnostic::note(format!("`{name}` is a variable here; the rule is written \"{name}\"")))
}
