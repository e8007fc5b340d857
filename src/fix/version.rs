//! A grammar's file as it stands before or after some edits, and what has been found out about it.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::code::{without_prefixes, words};
use super::parser::Parser;
use super::places::Places;
use crate::budget::Meter;
use crate::cells::once;
use crate::formats::Reading;
use crate::text::{ListKind, Span};
use crate::{Analysis, Diagnostic, Error, Format, Grammar, Source, SymbolId};

pub(super) struct Version {
    pub source: Source,
    pub grammar: Grammar,
    pub places: Places,
    /// The rules whose trees must stay as they are, once the context has worked them out.
    pub roots: OnceCell<Vec<SymbolId>>,
    /// Tokens that can lose their precedence without a change to the parser, if `check` has found that out already.
    pub known_idle: Option<Vec<SymbolId>>,
    parser: OnceCell<Option<Parser>>,
    faults: OnceCell<BTreeMap<String, usize>>,
    code_words: OnceCell<FxHashSet<String>>,
}

impl Version {
    /// The file of `grammar`, unless its reader does not say where its parts end.
    pub fn editable(grammar: &Grammar, reading: &Reading) -> Result<Version, Error> {
        let refusal = |what: String| {
            Error::Unrecognised(Diagnostic::error(format!("{what} cannot be edited")).in_file(grammar.file()))
        };
        if grammar.source().is_excerpt() {
            return Err(refusal("a grammar within a document".to_owned()));
        }
        let is_worth_reading = grammar.format_name().parse().ok().is_none_or(Format::reports_extents);
        let version = is_worth_reading.then(|| Version::read(grammar.source(), reading)).transpose()?;
        version
            .filter(|it| it.places.is_editable())
            .ok_or_else(|| refusal(format!("a grammar in the format `{}`", grammar.format_name())))
    }

    pub fn read(source: &Source, reading: &Reading) -> Result<Version, Error> {
        let recorded = source.keeping_extents();
        let grammar = reading.read(&recorded, |_| {})?;
        let places = Places::new(recorded.take_extents(), &grammar);
        let (roots, parser, faults, code_words) = Default::default();
        Ok(Version {
            source: source.clone(),
            grammar,
            places,
            roots,
            known_idle: None,
            parser,
            faults,
            code_words,
        })
    }

    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// Its LR parser, unless that is too large to build.
    pub fn parser(&self, meter: Meter) -> Result<Option<&Parser>, Error> {
        once(&self.parser, || meter.unless_too_large(Parser::new(&self.grammar, meter))).map(Option::as_ref)
    }

    /// How many symbols have each of the faults that its tool may object to.
    pub fn faults(&self, meter: Meter) -> Result<&BTreeMap<String, usize>, Error> {
        once(&self.faults, || {
            let (analysis, mut counts) = (Analysis::within(&self.grammar, meter), BTreeMap::new());
            analysis
                .table("tool_fault")?
                .rows()
                .for_each(|row| *counts.entry(analysis.text(row[0])).or_default() += 1);
            Ok(counts)
        })
    }

    /// Whether the file's code has the name of a token, outside the productions and the token's declarations.
    pub fn code_names(&self, token: &str) -> bool {
        let is_grammars = |at: usize, word: &str| {
            let (span, places) = (Span::new(0, at..at + word.len()), &self.places);
            // A name may stand in quotes.
            let is_mention =
                places.mentions_in(at.saturating_sub(1)..at + 1).iter().any(|it| it.0.end >= span.end);
            // A token's definition can name other tokens. Its other words are the text that it matches.
            let rules = &self.grammar.lexer().rules;
            let rule = rules[..rules.partition_point(|it| it.span <= span)].last();
            let is_matched = !word.starts_with(char::is_uppercase)
                && rule.is_some_and(|it| it.span.source == 0 && span.end <= it.span.end);
            is_mention
                || is_matched
                || places.around(span).is_some_and(|entry| {
                    *places.kind(entry) == ListKind::Tokens
                        || places.owner(entry).is_some_and(|it| self.grammar.name(it) == word)
                })
        };
        let code_words = self.code_words.get_or_init(|| {
            let found = words(self.text()).filter(|&(at, word)| !is_grammars(at, word)).map(|it| it.1);
            let names = |word| {
                without_prefixes(word).take(if self.grammar.symbol(word).is_some() { 1 } else { usize::MAX })
            };
            FxHashSet::from_iter(found).into_iter().flat_map(names).map(str::to_owned).collect()
        });
        code_words.contains(token)
    }

    /// The words in the parts of the file that the productions do not show.
    pub fn unread_words(&self) -> FxHashSet<&str> {
        self.places.unread.iter().flat_map(|it| words(&self.text()[it.range()])).map(|it| it.1).collect()
    }

    /// How the file spells the name of a rule that it defines.
    pub fn spelling(&self, rule: SymbolId) -> &str {
        match self.places.definitions(rule).first().map(|&it| self.places.kind(it)) {
            Some(ListKind::Definition(name)) => &self.text()[name.range()],
            _ => self.grammar.name(rule),
        }
    }
}
