//! The table `grammars`, which has a row for each file.

use super::ledger::{Content, Entry};
use super::table::Table;
use crate::{ColumnKind, Finding, Grammar, Severity, Value};

/// The cells of a file's row, as far as the work came.
#[derive(Default)]
pub(super) struct Profile {
    pub name: String,
    pub bytes: Option<usize>,
    pub format: Option<&'static str>,
    pub error: Option<String>,
    /// Nonterminals, helpers, terminals and productions.
    sizes: [Option<usize>; 4],
    /// Errors, warnings and notes.
    findings: [Option<usize>; 3],
    pub fingerprint: Option<String>,
    reader_notes: Option<String>,
}

impl Profile {
    pub fn table() -> Table {
        let columns = [
            (ColumnKind::Symbol, &["grammar", "sha256", "format", "status", "error"][..]),
            (ColumnKind::Number, &["bytes", "nonterminals", "helpers", "terminals", "productions"]),
            (ColumnKind::Number, &["errors", "warnings", "notes"]),
            (ColumnKind::Symbol, &["fingerprint", "reader_notes"]),
        ];
        let columns =
            columns.iter().flat_map(|&(kind, names)| names.iter().map(move |&it| (it.to_owned(), kind)));
        Table { name: "grammars".to_owned(), columns: columns.collect() }
    }

    pub fn new(name: String) -> Profile {
        Profile { name, ..Profile::default() }
    }

    pub fn describe(&mut self, grammar: &Grammar) {
        self.format = Some(grammar.format_name());
        let helpers = grammar.nonterminals().filter(|&it| grammar.owner(it).is_some()).count();
        let own = grammar.nonterminals().count() - helpers;
        self.sizes = [own, helpers, grammar.terminals().count(), grammar.productions().len()].map(Some);
        let notes: Vec<String> = grammar.notes().iter().map(ToString::to_string).collect();
        self.reader_notes = (!notes.is_empty()).then(|| notes.join("\n"));
    }

    pub fn count(&mut self, findings: &[Finding]) {
        let count = |severity| Some(findings.iter().filter(|it| it.severity() == severity).count());
        self.findings = [Severity::Error, Severity::Warning, Severity::Note].map(count);
    }

    /// The row in [`table`](Self::table) of the file that has this profile and this `entry`.
    pub fn row<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = Option<Value<'a>>> {
        let hash = if let Content::Sha256(hash) = &entry.content { Some(&**hash) } else { None };
        let head = [Some(&*self.name), hash, self.format, Some(entry.status.name()), self.error.as_deref()];
        let counts = [self.bytes].into_iter().chain(self.sizes).chain(self.findings);
        let tail = [self.fingerprint.as_deref(), self.reader_notes.as_deref()];
        let text = |cell: Option<&'a str>| cell.map(Value::Symbol);
        let number = |cell: Option<usize>| i32::try_from(cell?).ok().map(Value::Number);
        head.into_iter().map(text).chain(counts.map(number)).chain(tail.map(text))
    }
}
