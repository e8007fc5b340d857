//! Why a token that no rule uses may still be needed: code names it, or it keeps some input from another token.

use std::collections::BTreeMap;

use super::code::words;
use super::context::Context;
use super::version::Version;
use crate::grammar::{Strategy, TerminalKind};
use crate::lexing::Tokenizer;
use crate::{Error, Grammar, SymbolId};

impl Context<'_> {
    /// Why code may need the token `name`.
    pub fn use_of_token(&self, version: &Version, name: &str) -> Option<String> {
        match self.exports_tokens.then(|| version.code_names(name))? {
            true => Some("the rest of the file names it".to_owned()),
            false => self.neighbours.user_of_token(name).map(|it| format!("{it} names it")),
        }
    }

    /// Those of `tokens` without which some input could become another token, each with the reason.
    pub fn lexer_changes(
        &self,
        version: &Version,
        tokens: &[SymbolId],
    ) -> Result<BTreeMap<SymbolId, String>, Error> {
        let (grammar, habits) = (&version.grammar, version.places.habits);
        let reason = |token, heir: &str| {
            let name = grammar.name(token);
            (
                token,
                format!(
                    "without `{name}` the lexer could take its text for {heir}, which may change the language"
                ),
            )
        };
        if habits.lexes_literals {
            let unnamed = tokens.iter().filter(|&&it| grammar.kind(it) != Some(TerminalKind::Token));
            return Ok(unnamed.map(|&it| reason(it, "another token")).collect());
        }
        if habits.matches_patterns {
            return Ok(tokens
                .iter()
                .filter_map(|&it| Some(reason(it, &format!("`{}`", later_pattern(grammar, it)?))))
                .collect());
        }
        if tokens.is_empty() || !grammar.has_lexer() || grammar.lexer().strategy != Strategy::Longest {
            return Ok(BTreeMap::new());
        }
        let mut lexer = Tokenizer::new(grammar, self.meter)?;
        let heirs = lexer.heirs(tokens).map_err(|it| lexer.exhausted(it))?;
        Ok(heirs
            .into_iter()
            .map(|(token, heir)| reason(token, &format!("`{}`", lexer.rules.name(heir))))
            .collect())
    }
}

/// A later token whose pattern may match what that of `token` does: its constructors are the first of that one's.
fn later_pattern(grammar: &Grammar, token: SymbolId) -> Option<&str> {
    fn constructors(pattern: &str) -> Vec<&str> {
        // Strings and LALRPOP's `<Type>` stand for values.
        let head = pattern.split(['<', '"']).next().unwrap_or_default();
        words(head).map(|it| it.1).filter(|it| it.starts_with(char::is_uppercase)).collect()
    }
    let mut later = grammar.lexer().bindings.iter().skip_while(|it| it.token != grammar.name(token));
    let own = constructors(&later.next()?.text);
    // A pattern without constructors matches anything, unless it is a literal.
    let may_match = |pattern: &str| match constructors(pattern) {
        other if other.is_empty() => !pattern.contains(['"', '\'']),
        other => own.starts_with(&other),
    };
    later.find(|it| may_match(&it.text)).map(|it| &*it.token)
}
