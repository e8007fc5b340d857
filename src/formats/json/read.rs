//! The JSON form of a grammar.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::class::spelled_pattern;
use super::{fault, not_a_grammar};
use crate::grammar::{Builder, CharSet, Pattern, literal_text};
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
pub(super) fn sniff(text: &str) -> bool {
    let has_key = |key: &&str| {
        text.match_indices(key).any(|(at, _)| text[at + key.len()..].trim_start().starts_with(':'))
    };
    let keys = ["\"nonterminals\"", "\"terminals\"", "\"productions\"", "\"lhs\""];
    text.trim_start().starts_with('{') && keys.into_iter().filter(has_key).nth(1).is_some()
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let source = &with_ascii_blanks(source);
    let document = serde_json::from_str(source.text()).map_err(|error| refusal(source, &error, sniff))?;
    let mut reader = Reader { source, builder: Builder::new(source) };
    reader.add(&document).map_err(Error::Grammar)?;
    reader.builder.finish().ok_or_else(|| not_a_grammar(source, "the file has no rules"))
}

/// `source` with a space for each blank between tokens that JSON does not allow, such as a no-break space.
pub(super) fn with_ascii_blanks(source: &Source) -> Source {
    let text = source.text();
    let is_foreign = |c: char| c.is_whitespace() && !matches!(c, ' ' | '\t' | '\n');
    if text.is_ascii() && memchr::memchr2(0x0b, 0x0c, text.as_bytes()).is_none() || !text.contains(is_foreign)
    {
        return source.clone();
    }
    let (mut in_string, mut escaped) = (false, false);
    let mend = |c| {
        in_string ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        if !in_string && is_foreign(c) { ' ' } else { c }
    };
    source.with_text(text.chars().map(mend).collect())
}

/// What `error` means for a text that is to be in the JSON format which `sniff` recognises.
pub(super) fn refusal(source: &Source, error: &serde_json::Error, sniff: fn(&str) -> bool) -> Error {
    let text = source.text();
    if !sniff(text) && serde_json::from_str::<IgnoredAny>(text).is_ok() {
        return not_a_grammar(source, format!("this JSON is not a grammar: {}", cause(error)));
    }
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let at = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    Error::Grammar(fault(source, at..at + 1, cause(error)))
}

/// The string `raw`. `what` says what it was to be.
pub(super) fn string<'s>(source: &Source, raw: &'s RawValue, what: &str) -> Result<Cow<'s, str>, Diagnostic> {
    let fail = |message: String| fault(source, range(source, raw), message);
    match raw.get().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        None => Err(fail(format!("expected {what}"))),
        Some(text) if !text.contains('\\') => Ok(Cow::Borrowed(text)),
        Some(_) => serde_json::from_str(raw.get()).map(Cow::Owned).map_err(|error| fail(cause(&error))),
    }
}

/// Where `raw`, which borrows from `source`, is.
pub(super) fn range(source: &Source, raw: &RawValue) -> Range<usize> {
    let start = raw.get().as_ptr().addr() - source.text().as_ptr().addr();
    start..start + raw.get().len()
}

/// The message of `error`, without its line and column.
fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).to_owned()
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

/// The grammar with a production to a line.
pub(super) fn write(grammar: &Grammar) -> String {
    let names: Vec<String> = grammar.symbols().map(|it| Value::from(grammar.name(it)).to_string()).collect();
    let list = |symbols: &mut dyn Iterator<Item = SymbolId>| {
        symbols.map(|symbol| names[symbol.index()].as_str()).collect::<Vec<_>>().join(", ")
    };
    let mut text = format!(
        "{{\n  \"start\": [{}],\n  \"nonterminals\": [{}],\n  \"terminals\": [{}],\n  \"productions\": [",
        list(&mut grammar.starts().iter().copied()),
        list(&mut grammar.nonterminals()),
        list(&mut grammar.terminals()),
    );
    for production in grammar.productions() {
        let comma = if production.id.index() > 0 { "," } else { "" };
        let (lhs, rhs) = (&names[production.lhs.index()], list(&mut production.rhs.iter().copied()));
        text.extend([comma, "\n    {\"lhs\": ", lhs, ", \"rhs\": [", &rhs, "]}"]);
    }
    text += "\n  ]";
    let patterns = grammar.terminals().filter_map(|terminal| {
        Some(format!("\"terminal\": {}{}", names[terminal.index()], pattern_field(grammar, terminal)?))
    });
    optional_list(&mut text, "patterns", patterns);
    let helpers = grammar.nonterminals().filter_map(|helper| {
        let owner = &names[grammar.owner(helper)?.index()];
        Some(format!("\"nonterminal\": {}, \"owner\": {owner}", names[helper.index()]))
    });
    optional_list(&mut text, "helpers", helpers);
    text + "\n}\n"
}

/// The rest of a terminal's entry in `patterns`, if it needs one.
fn pattern_field(grammar: &Grammar, terminal: SymbolId) -> Option<String> {
    let name = grammar.name(terminal);
    let (key, value) = match grammar.pattern(terminal) {
        None => return spelled_pattern(name).map(|_| String::new()),
        Some(_) if literal_text(name).is_some() => return None,
        Some(Pattern::Literal(text)) => ("literal", json!(text)),
        Some(Pattern::CaseBlind(text)) => ("case_blind", json!(text)),
        Some(Pattern::Class(set)) => {
            ("class", set.ranges().iter().map(|it| json!([it.start(), it.end()])).collect())
        }
    };
    Some(format!(", \"{key}\": {value}"))
}

/// Adds the field `key` with an object for each of `entries`, unless there are none.
fn optional_list(text: &mut String, key: &str, entries: impl Iterator<Item = String>) {
    let lines: Vec<String> = entries.map(|fields| format!("    {{{fields}}}")).collect();
    if !lines.is_empty() {
        text.extend([",\n  \"", key, "\": [\n", &lines.join(",\n"), "\n  ]"]);
    }
}
