//! Reads the JSON form of a grammar.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::raw::{range, refusal, string, with_ascii_blanks};
use crate::formats::class::spelled_pattern;
use crate::formats::reader::{fault, finish};
use crate::grammar::{Builder, CharSet, Pattern};
use crate::text::{Span, closest};
use crate::{Diagnostic, Error, Grammar, Source, SymbolId};

/// Names stay raw, because a slice of the source also says where it is.
type Names<'s> = Vec<&'s RawValue>;

#[derive(Deserialize)]
#[serde(expecting = "an object with `start`, `nonterminals`, `terminals` and `productions`")]
struct Document<'s> {
    #[serde(borrow)]
    start: Names<'s>,
    nonterminals: Names<'s>,
    terminals: Names<'s>,
    productions: Vec<Rule<'s>>,
    #[serde(default)]
    patterns: Vec<Match<'s>>,
    #[serde(default)]
    helpers: Vec<Helper<'s>>,
    #[serde(default)]
    used_outside: Names<'s>,
}

/// What a terminal matches. With none of the three kinds, that is unknown.
#[derive(Deserialize)]
#[serde(expecting = "an object with `terminal` and one of `literal`, `case_blind` and `class`")]
struct Match<'s> {
    #[serde(borrow)]
    terminal: &'s RawValue,
    literal: Option<String>,
    case_blind: Option<String>,
    class: Option<Vec<[u32; 2]>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `nonterminal` and `owner`")]
struct Helper<'s> {
    #[serde(borrow)]
    nonterminal: &'s RawValue,
    owner: &'s RawValue,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `lhs` and `rhs`")]
struct Rule<'s> {
    #[serde(borrow)]
    lhs: &'s RawValue,
    rhs: Names<'s>,
}

impl Match<'_> {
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
    let document = serde_json::from_str(source.text()).map_err(|error| refusal(source, &error, sniff))?;
    let mut reader = Reader { source, builder: Builder::new(source) };
    reader.add(&document).map_err(Error::Grammar)?;
    finish(reader.builder, source)
}

struct Reader<'s> {
    source: &'s Source,
    builder: Builder,
}

impl<'s> Reader<'s> {
    fn add(&mut self, document: &Document<'s>) -> Result<(), Diagnostic> {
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
        for Rule { lhs, rhs } in &document.productions {
            let symbol = self.nonterminal(lhs)?;
            self.builder.define(symbol, self.span(lhs));
            let span = self.span(rhs.first().unwrap_or(lhs)).to(self.span(rhs.last().unwrap_or(lhs)));
            let rhs = rhs.iter().map(|raw| self.listed(raw)).collect::<Result<Vec<_>, _>>()?;
            self.builder.production(symbol, &rhs, span);
        }
        for &raw in &document.used_outside {
            let symbol = self.listed(raw)?;
            self.builder.use_outside(symbol);
        }
        self.add_patterns(&document.patterns)?;
        self.add_helpers(&document.helpers)
    }

    /// A terminal that has no entry matches what its name spells.
    fn add_patterns(&mut self, entries: &[Match<'s>]) -> Result<(), Diagnostic> {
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
            if grammar.pattern(symbol).is_some_and(|own| Some(own) != pattern) {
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

    fn add_helpers(&mut self, entries: &[Helper<'s>]) -> Result<(), Diagnostic> {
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

    fn listed(&self, raw: &'s RawValue) -> Result<SymbolId, Diagnostic> {
        let (grammar, name) = (self.builder.grammar(), self.name(raw)?);
        grammar.symbol(&name).ok_or_else(|| {
            let near = closest(&name, grammar.symbols().map(|symbol| grammar.name(symbol)));
            self.fault(raw, "is listed in neither `nonterminals` nor `terminals`").suggesting(near)
        })
    }

    fn nonterminal(&self, raw: &'s RawValue) -> Result<SymbolId, Diagnostic> {
        Some(self.listed(raw)?)
            .filter(|&symbol| self.builder.grammar().is_nonterminal(symbol))
            .ok_or_else(|| self.fault(raw, "is a terminal, but only a nonterminal can stand here"))
    }

    fn name(&self, raw: &'s RawValue) -> Result<Cow<'s, str>, Diagnostic> {
        let message = "a name cannot be empty; an empty right side is `[]`";
        Some(string(self.source, raw, "the name of a symbol, as a string")?)
            .filter(|name| !name.is_empty())
            .ok_or_else(|| fault(self.source, range(self.source, raw), message))
    }

    fn span(&self, raw: &RawValue) -> Span {
        Span::new(0, range(self.source, raw))
    }

    fn fault(&self, raw: &RawValue, predicate: &str) -> Diagnostic {
        fault(self.source, range(self.source, raw), format!("{} {predicate}", raw.get()))
    }
}
