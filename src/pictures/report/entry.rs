//! What the report holds about one file: a row for the table, and the details behind it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::facts::Facts;
use super::message::{Message, shown};
use super::pack;
use super::parsers::Parsers;
use crate::pictures::railroad::diagrams;
use crate::pictures::track::Track;
use crate::structure::{Fingerprint, Reduced};
use crate::text::listed;
use crate::{Analysis, Diagnostic, Error, Finding, Grammar, Rules};

/// The findings of one grammar that are listed, the gravest first. All are counted.
const MOST_FINDINGS: usize = 2_000;

/// The states and steps to spend on a fingerprint. Unlike a limit on time, this gives the same page on each run.
const FINGERPRINT_STATES: usize = 300_000;

/// One grammar's part of a [`Page`](super::Page).
pub(crate) struct Entry {
    pub(super) row: Row,
    pub(super) fingerprint: Option<Fingerprint>,
    /// Packed [`Details`].
    pub(super) details: String,
}

#[derive(Default, Serialize)]
pub(super) struct Row {
    file: String,
    /// Empty if the file could not be read.
    format: &'static str,
    rules: usize,
    terminals: usize,
    productions: usize,
    /// Each code and severity, with its number of findings.
    findings: Vec<(String, &'static str, usize)>,
    failure: Option<Box<Message>>,
    /// What else is missing from its pages, since a budget ran out.
    omissions: Vec<Message>,
    /// Its language is empty. Such grammars are all equivalent, however little they have in common.
    empty: bool,
    /// A number that grammars with the same trees share.
    pub group: Option<usize>,
}

#[derive(Serialize)]
struct Details {
    rules: Vec<Rule>,
    terminals: Vec<u32>,
    findings: Vec<Message>,
    notes: Vec<Message>,
    /// Missing if the tables are too large.
    parsers: Option<Parsers>,
    #[serde(flatten)]
    facts: Facts,
}

#[derive(Serialize)]
struct Rule {
    symbol: u32,
    line: Option<usize>,
    /// Its file, unless that is the grammar's.
    file: Option<String>,
    track: Track,
}

impl Row {
    pub fn unread(error: &Diagnostic) -> Row {
        let file = shown(error.file().unwrap_or("(unknown)"));
        Row { file, failure: Some(Box::new(error.into())), ..Row::default() }
    }
}

impl Entry {
    /// The entry of a grammar, with a fingerprint if it `has_peers` to be compared with. If there is an error,
    /// the entry has it in place of the findings. It comes with the messages about what else is missing: an error
    /// for the user's budget, and a note for a limit of the report's own.
    pub fn new(
        grammar: &Grammar,
        rules: &Rules,
        analysis: &Analysis<'_>,
        findings: Result<Vec<Finding>, Error>,
        has_peers: bool,
    ) -> (Entry, Option<Error>, Vec<Diagnostic>) {
        let (mut findings, error) = match findings {
            Ok(findings) => (findings, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        let mut omissions = Vec::new();
        let fingerprint = has_peers
            .then(|| optional(fingerprint(analysis), "fingerprint", analysis, &mut omissions))
            .flatten();
        let is_written = |symbol| grammar.owner(symbol).is_none();
        let mut row = Row {
            file: shown(grammar.file()),
            format: grammar.format_name(),
            rules: grammar.nonterminals().filter(|&it| is_written(it)).count(),
            terminals: grammar.terminals().count(),
            productions: grammar.productions().filter(|it| is_written(it.lhs)).count(),
            findings: tally(&findings),
            failure: error.as_ref().map(|it| Box::new(Message::from(&it.diagnostic()))),
            empty: analysis
                .members("productive")
                .is_ok_and(|is| grammar.starts().iter().all(|it| !is[it.index()])),
            group: None,
            omissions: Vec::new(),
        };
        findings.sort_by_key(|finding| Reverse(finding.severity()));
        let diagrams = diagrams(grammar);
        let details = Details {
            facts: Facts::new(grammar, rules, analysis, diagrams.iter().map(|&(symbol, _)| symbol).collect()),
            rules: Vec::from_iter(diagrams.into_iter().map(|(symbol, track)| {
                let place = grammar.symbol_location(symbol);
                let file = place.as_ref().map(|it| it.file()).filter(|&it| it != grammar.file()).map(shown);
                Rule { symbol: symbol.0, line: place.map(|it| it.line()), file, track }
            })),
            terminals: grammar.terminals().map(|it| it.0).collect(),
            findings: findings.iter().take(MOST_FINDINGS).map(Message::from).collect(),
            parsers: optional(Parsers::new(grammar, analysis), "parsing table", analysis, &mut omissions),
            notes: grammar.notes().iter().map(Message::from).collect(),
        };
        if let Some((names, limit)) = &details.facts.unfinished {
            let lacking = format!("the facts of {}", listed(names.iter().map(String::as_str)));
            omissions.insert(0, omission(&lacking, limit));
        }
        row.omissions = omissions.iter().map(Message::from).collect();
        (Entry { row, fingerprint, details: pack(&details) }, error, omissions)
    }
}

/// The result of work that has a fixed limit on size, or else one more of the `omissions`.
fn optional<T>(
    outcome: Result<T, Error>,
    what: &str,
    analysis: &Analysis,
    omissions: &mut Vec<Diagnostic>,
) -> Option<T> {
    if let Err(Error::Budget(limit)) = &outcome {
        // Only the rules of the analysis have the user's limit on size, and their errors alone have a place.
        let is_own_limit = analysis.meter().check_time().is_ok() && limit.location().is_none();
        omissions.push(match is_own_limit {
            true => Diagnostic::note(format!("the report lacks the {what}, which takes too much work")),
            false => omission(&format!("the {what}"), limit),
        });
    }
    outcome.ok()
}

fn omission(lacking: &str, limit: &Diagnostic) -> Diagnostic {
    let error = Diagnostic::error(format!("the report lacks {lacking}: {}", limit.message()));
    limit.help().into_iter().fold(error, Diagnostic::with_help)
}

fn fingerprint(analysis: &Analysis) -> Result<Fingerprint, Error> {
    let meter = analysis.meter().with_max_size(FINGERPRINT_STATES);
    Ok(Reduced::new(&analysis.trie()?, meter)?.fingerprint())
}

fn tally(findings: &[Finding]) -> Vec<(String, &'static str, usize)> {
    let mut counts = BTreeMap::new();
    for finding in findings {
        *counts.entry((finding.code(), finding.severity())).or_default() += 1;
    }
    counts.into_iter().map(|((code, severity), count)| (shown(code), severity.name(), count)).collect()
}
