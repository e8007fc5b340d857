//! Comments in a grammar that settle findings: `grammalog: allow CODE` and `grammalog: allow-file CODE`.
//!
//! They are found by their text alone, so that every notation's comments will do, and no reader has to know of them.

use std::ops::RangeInclusive;

use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Finding, WARNINGS};
use crate::text::Span;
use crate::{Grammar, Location, Severity, SymbolId};

const MARK: &str = "grammalog: allow";

/// A code that a comment allows.
pub(crate) struct Allowance {
    /// The code, as it is written.
    pub code: Location,
    is_for_file: bool,
}

/// What the comments in the files of `grammar` allow.
pub(crate) fn allowances(grammar: &Grammar) -> Vec<Allowance> {
    let mut found = Vec::new();
    for (number, source) in (0..).zip(grammar.sources()) {
        let text = source.text();
        let mut marks = Vec::from_iter(memmem::find_iter(text.as_bytes(), MARK));
        if !marks.is_empty() {
            // In a literal, the words are part of the language.
            let symbols =
                grammar.productions().filter_map(|it| Some(it.rhs.iter().zip(grammar.occurrences(it.id)?)));
            let quoted = symbols
                .flatten()
                .filter(|(x, span)| span.source == number && grammar.name(**x).contains(MARK));
            let quoted = quoted.flat_map(|(_, span)| {
                memmem::find_iter(text.get(span.range()).unwrap_or("").as_bytes(), MARK)
                    .map(|at| span.start as usize + at)
            });
            let quoted = FxHashSet::from_iter(quoted);
            marks.retain(|it| !quoted.contains(it));
        }
        for mark in marks {
            let is_for_file = text[mark + MARK.len()..].starts_with("-file");
            let mut rest = &text[mark + MARK.len() + if is_for_file { "-file".len() } else { 0 }..];
            let mut next = rest.strip_prefix([' ', '\t']);
            while let Some(list) = next.map(|it| it.trim_start_matches([' ', '\t'])) {
                let end = list
                    .find(|c: char| !c.is_alphanumeric() && !matches!(c, '-' | '_'))
                    .unwrap_or(list.len());
                // The dashes of `-->` and `-}` close a comment.
                let (start, length) = (text.len() - list.len(), list[..end].trim_end_matches('-').len());
                if length > 0 {
                    found.push(Allowance { code: source.locate(start..start + length), is_for_file });
                }
                rest = &list[length..];
                next = rest.strip_prefix(',');
            }
        }
    }
    found
}

/// Each symbol whose rule or declaration has a comment of its own, with each code that the comment allows.
pub(super) fn commented(grammar: &Grammar) -> Vec<(String, SymbolId)> {
    let allowances = allowances(grammar);
    if allowances.is_empty() {
        return Vec::new();
    }
    let blocks = Blocks::of(grammar, &[]);
    let mut codes = FxHashMap::<_, FxHashSet<&str>>::default();
    for Allowance { code, .. } in allowances.iter().filter(|it| !it.is_for_file) {
        codes.entry((code.file(), blocks.at_or_after(code))).or_default().insert(code.text());
    }
    let mut found = Vec::new();
    for symbol in grammar.symbols() {
        let Some(place) = grammar.symbol_location(symbol) else { continue };
        let allowed = codes.get(&(place.file(), blocks.at_or_after(&place))).into_iter().flatten();
        found.extend(allowed.map(|&code| (code.to_owned(), symbol)));
    }
    found
}

/// Each code that a comment allows, with the name of its symbol unless it holds for the whole file.
pub(crate) fn allowed_by_comments(grammar: &Grammar) -> FxHashSet<(String, Option<String>)> {
    let for_file = allowances(grammar)
        .into_iter()
        .filter(|it| it.is_for_file)
        .map(|it| (it.code.text().to_owned(), None));
    for_file
        .chain(commented(grammar).into_iter().map(|(code, it)| (code, Some(grammar.name(it).to_owned()))))
        .collect()
}

/// Marks the `findings` that a comment settles.
pub(super) fn settle(grammar: &Grammar, findings: &mut [Finding]) {
    let allowances = allowances(grammar);
    if allowances.is_empty() {
        return;
    }
    let blocks = Blocks::of(grammar, findings);
    // The scope `None` is the whole file.
    let allowed = FxHashSet::from_iter(allowances.iter().filter_map(|Allowance { code, is_for_file }| {
        let scope = if *is_for_file { None } else { Some(blocks.at_or_after(code)?) };
        Some((code.file(), scope, code.text()))
    }));
    for finding in findings {
        let definition = grammar.symbol(finding.symbol()).and_then(|it| grammar.symbol_location(it));
        let places = finding.location().into_iter().chain(&definition);
        let mut scopes = places
            .flat_map(|it| [(it.file(), blocks.at_or_after(it)), (it.file(), None)])
            .chain([(grammar.file(), None)]);
        let group = (finding.severity() == Severity::Warning).then_some(WARNINGS);
        let is_settled = scopes.any(|(file, scope)| {
            group.into_iter().chain([finding.code()]).any(|code| allowed.contains(&(file, scope, code)))
        });
        drop(scopes);
        finding.is_settled = is_settled;
    }
}

/// For each file, the stretches of lines that a comment can be about, in order: each rule, and each other line
/// that has a declaration or a finding.
struct Blocks(FxHashMap<String, Vec<RangeInclusive<usize>>>);

impl Blocks {
    fn of(grammar: &Grammar, findings: &[Finding]) -> Blocks {
        let rules =
            grammar.rule_spans().iter().map(|it| it.1).chain(grammar.lexer().rules.iter().map(|it| it.span));
        let names =
            grammar.symbols().filter(|&it| grammar.owner(it).is_none()).map(|it| grammar.symbol_span(it));
        let places =
            rules.chain(names).filter(|&it| it != Span::default()).filter_map(|it| grammar.locate(it));
        let mut files = FxHashMap::<String, Vec<_>>::default();
        for place in places.chain(findings.iter().filter_map(|it| it.location().cloned())) {
            files.entry(place.file().to_owned()).or_default().push(place.lines());
        }
        for blocks in files.values_mut() {
            blocks.sort_unstable_by_key(|it| *it.start());
            blocks.dedup_by(|next, block| {
                let overlaps = next.start() <= block.end();
                if overlaps {
                    *block = *block.start()..=*block.end().max(next.end());
                }
                overlaps
            });
        }
        Blocks(files)
    }

    /// The number of the block that has the line of `place`, or else of the next.
    fn at_or_after(&self, place: &Location) -> Option<usize> {
        let (blocks, line) = (self.0.get(place.file())?, place.line());
        Some(blocks.partition_point(|it| *it.end() < line)).filter(|&at| at < blocks.len())
    }
}
