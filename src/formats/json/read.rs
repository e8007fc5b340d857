//! Reads the JSON form of a grammar.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::raw::{check_nesting, range, refusal, string, with_ascii_blanks};
use super::stale::drop_stale;
use super::stored::{Document, Helper, Match};
use crate::formats::class::spelled_pattern;
use crate::formats::reader::{fault, finish};
use crate::grammar::{Builder, CharSet, Pattern, SentenceMode};
use crate::text::{Place, Span, closest};
use crate::{Diagnostic, Error, Grammar, Source, SymbolId};

/// It allows for the deepest token definition that a reader takes.
const MAX_NESTING: u32 = 1500;

pub(super) type Name<'s> = &'s RawValue;

impl<N> Match<N> {
    /// The pattern, or what is wrong with its terminal.
    fn pattern(&self) -> Result<Option<Pattern>, &'static str> {
        let is_range = |&[low, high]: &[u32; 2]| low <= high && high <= char::MAX.into();
        match (&self.literal, &self.case_blind, &self.class) {
            (None, None, None) => Ok(None),
            (Some(text), None, None) | (None, Some(text), None) if text.is_empty() => {
                Err("cannot match empty text")
            }
            (Some(text), None, None) => Ok(Some(Pattern::Literal(text.clone()))),
            (None, Some(text), None) => Ok(Some(Pattern::CaseBlind(text.clone()))),
            (None, None, Some(ranges)) if ranges.iter().all(is_range) => {
                Ok(Some(Pattern::Class(CharSet::new(ranges.iter().map(|&[low, high]| low..=high)))))
            }
            (None, None, Some(_)) => Err("has a range that is not `[low, high]` with low ≤ high ≤ 1114111"),
            _ => Err("has more than one of `literal`, `case_blind` and `class`"),
        }
    }
}

/// Whether the text is an object with at least two of the keys that only a grammar has.
pub(in crate::formats) fn sniff(text: &str) -> bool {
    let has_key = |key: &&str| {
        text.match_indices(key).any(|(at, _)| text[at + key.len()..].trim_start().starts_with(':'))
    };
    let keys = ["\"nonterminals\"", "\"terminals\"", "\"productions\"", "\"lhs\""];
    text.trim_start().starts_with('{') && keys.into_iter().filter(has_key).nth(1).is_some()
}

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    let source = &with_ascii_blanks(source);
    let too_deep = format!("values are nested more than {MAX_NESTING} deep");
    check_nesting(source, MAX_NESTING, &too_deep).map_err(Error::Grammar)?;
    let mut parser = serde_json::Deserializer::from_str(source.text());
    parser.disable_recursion_limit();
    let document = Document::deserialize(&mut parser).and_then(|it| parser.end().map(|()| it));
    let mut document = document.map_err(|error| refusal(source, &error, sniff))?;
    let mut reader = Reader { source, builder: Builder::new(source), origins: FxHashMap::default() };
    drop_stale(&mut document, source).into_iter().for_each(|note| reader.builder.note(note));
    reader.add(&document).map_err(Error::Grammar)?;
    finish(reader.builder, source, |it| {
        document.sentences.unwrap_or_else(|| SentenceMode::symbols_or_text(it))
    })
}

pub(super) struct Reader<'s> {
    source: &'s Source,
    pub builder: Builder,
    /// For spans of the JSON, the places in the files that it was made from.
    pub origins: FxHashMap<Span, Place>,
}

impl<'s> Reader<'s> {
    fn add(&mut self, document: &Document<Name<'s>>) -> Result<(), Diagnostic> {
        for &raw in &document.nonterminals {
            let symbol = self.builder.symbol(&self.name(raw)?, self.span(raw));
            self.builder.make_nonterminal(symbol);
        }
        for &raw in &document.terminals {
            let symbol = self.builder.symbol(&self.name(raw)?, self.span(raw));
            if self.builder.grammar().is_nonterminal(symbol) {
                return Err(self.fault(raw, "is listed both as a terminal and as a nonterminal"));
            }
            self.builder.define(symbol, self.span(raw));
        }
        if document.start.is_empty() {
            let at = self.source.text().find("\"start\"").unwrap_or(0);
            return Err(fault(self.source, at..at + "\"start\"".len(), "`start` lists no symbol"));
        }
        for &raw in &document.start {
            let symbol = self.nonterminal(raw)?;
            self.builder.start(symbol);
        }
        self.add_productions(document)?;
        for &raw in &document.used_outside {
            let symbol = self.listed(raw)?;
            self.builder.use_outside(symbol);
        }
        self.add_patterns(&document.patterns)?;
        self.add_helpers(&document.helpers)?;
        for entry in &document.operators {
            let helper = self.nonterminal(entry.helper)?;
            entry.kinds.iter().for_each(|&it| self.builder.add_operator(helper, it));
            if entry.lazy {
                self.builder.make_lazy(helper);
            }
        }
        self.describe_terminals(document)?;
        self.add_lexer(document)?;
        self.builder.set_settings(document.settings.clone());
        self.builder.set_annotated(document.annotated);
        self.add_symbol_places(document);
        Ok(())
    }

    /// A terminal that has no entry matches what its name spells.
    fn add_patterns(&mut self, entries: &[Match<Name<'s>>]) -> Result<(), Diagnostic> {
        let mut stated = FxHashSet::default();
        for entry in entries {
            let symbol = self.listed(entry.terminal)?;
            let fail = |predicate| self.fault(entry.terminal, predicate);
            let pattern = entry.pattern().map_err(fail)?;
            let grammar = self.builder.grammar();
            if grammar.is_nonterminal(symbol) {
                return Err(fail("is a nonterminal, but only a terminal has a pattern"));
            }
            if !stated.insert(symbol) {
                return Err(fail("is listed twice in `patterns`"));
            }
            let agrees =
                |own: &Pattern| pattern.as_ref().is_some_and(|it| it == own || it.adds_cases_to(own));
            if grammar.pattern(symbol).is_some_and(|own| !agrees(&own)) {
                return Err(fail("is a literal, so it matches its own text"));
            }
            pattern.inspect(|pattern| self.builder.set_pattern(symbol, pattern));
        }
        for symbol in Vec::from_iter(self.builder.grammar().terminals().filter(|it| !stated.contains(it))) {
            spelled_pattern(self.builder.grammar().name(symbol))
                .inspect(|it| self.builder.set_pattern(symbol, it));
        }
        Ok(())
    }

    fn add_helpers(&mut self, entries: &[Helper<Name<'s>>]) -> Result<(), Diagnostic> {
        for entry in entries {
            let (helper, owner) = (self.nonterminal(entry.nonterminal)?, self.nonterminal(entry.owner)?);
            if self.builder.grammar().owner(helper).is_some() {
                return Err(self.fault(entry.nonterminal, "is listed twice in `helpers`"));
            }
            self.builder.make_helper(helper, owner);
        }
        for entry in entries {
            if self.builder.grammar().owner(self.listed(entry.owner)?).is_some() {
                return Err(self.fault(entry.owner, "is a helper, so it cannot own one"));
            }
        }
        Ok(())
    }

    pub fn listed(&self, raw: &'s RawValue) -> Result<SymbolId, Diagnostic> {
        let (grammar, name) = (self.builder.grammar(), self.name(raw)?);
        grammar.symbol(&name).ok_or_else(|| {
            let near = closest(&name, grammar.symbols().map(|symbol| grammar.name(symbol)));
            self.fault(raw, "is listed in neither `nonterminals` nor `terminals`").suggesting(near)
        })
    }

    pub fn nonterminal(&self, raw: &'s RawValue) -> Result<SymbolId, Diagnostic> {
        Some(self.listed(raw)?)
            .filter(|&symbol| self.builder.grammar().is_nonterminal(symbol))
            .ok_or_else(|| self.fault(raw, "is a terminal, but only a nonterminal can stand here"))
    }

    pub fn terminal(&self, raw: &'s RawValue) -> Result<SymbolId, Diagnostic> {
        Some(self.listed(raw)?)
            .filter(|&symbol| !self.builder.grammar().is_nonterminal(symbol))
            .ok_or_else(|| self.fault(raw, "is a nonterminal, but only a terminal can stand here"))
    }

    pub fn name(&self, raw: &'s RawValue) -> Result<Cow<'s, str>, Diagnostic> {
        let message = "a name cannot be empty; an empty right side is `[]`";
        Some(string(self.source, raw, "the name of a symbol, as a string")?)
            .filter(|name| !name.is_empty())
            .ok_or_else(|| fault(self.source, range(self.source, raw), message))
    }

    pub fn span(&self, raw: &RawValue) -> Span {
        Span::new(0, range(self.source, raw))
    }

    pub fn fault(&self, raw: &RawValue, predicate: &str) -> Diagnostic {
        fault(self.source, range(self.source, raw), format!("{} {predicate}", raw.get()))
    }
}
