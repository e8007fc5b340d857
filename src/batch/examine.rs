//! From one file to its rows. Whatever goes wrong becomes its row in `grammars`.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::ledger::{Content, Entry, Status, read_regular};
use super::listing::Input;
use super::path::PathText;
use super::table::Table;
use super::{Recipe, catch_panic};
use crate::{Analysis, Error, Format, Grammar, Kind, Rows, Severity, Source, Value};

/// What came of a file.
pub(super) struct Examined {
    /// Its extents are yet to be filled in.
    pub entry: Entry,
    pub profile: Profile,
    /// The rows of each relation; none at all unless the status is `ok`.
    pub relations: Vec<Rows>,
}

/// The cells of a row of `grammars`, as far as the work came.
#[derive(Default)]
pub(super) struct Profile {
    pub name: String,
    bytes: Option<usize>,
    format: Option<&'static str>,
    pub error: Option<String>,
    /// Nonterminals, helpers, terminals and productions.
    sizes: Option<[usize; 4]>,
    /// Errors, warnings and notes.
    findings: Option<[usize; 3]>,
    fingerprint: Option<String>,
    reader_notes: Option<String>,
}

pub(super) fn grammars_table() -> Table {
    let columns = [
        (Kind::Symbol, &["grammar", "sha256", "format", "status", "error"][..]),
        (Kind::Number, &["bytes", "nonterminals", "helpers", "terminals", "productions"]),
        (Kind::Number, &["errors", "warnings", "notes"]),
        (Kind::Symbol, &["fingerprint", "reader_notes"]),
    ];
    let columns =
        columns.iter().flat_map(|&(kind, names)| names.iter().map(move |&it| (it.to_owned(), kind)));
    Table { name: "grammars".to_owned(), columns: columns.collect() }
}

impl Examined {
    /// Its row in [`grammars_table`].
    pub fn row(&self) -> impl Iterator<Item = Option<Value<'_>>> {
        let it = &self.profile;
        let hash = if let Content::Sha256(hash) = &self.entry.content { Some(&**hash) } else { None };
        let head = [Some(&*it.name), hash, it.format, Some(self.entry.status.name()), it.error.as_deref()];
        let counts = [it.bytes].into_iter().chain(cells(it.sizes)).chain(cells(it.findings));
        let number = |count: usize| i32::try_from(count).ok().map(Value::Number);
        let tail = [it.fingerprint.as_deref(), it.reader_notes.as_deref()];
        let texts = |text: Option<_>| text.map(Value::Symbol);
        head.into_iter().map(texts).chain(counts.map(move |it| it.and_then(number))).chain(tail.map(texts))
    }

    pub fn rows(&self) -> usize {
        self.relations.iter().map(Rows::len).sum()
    }
}

fn cells<const N: usize>(counts: Option<[usize; N]>) -> [Option<usize>; N] {
    counts.map_or([None; N], |counts| counts.map(Some))
}

pub(super) fn examine(recipe: &Recipe, input: Input) -> Examined {
    let path = input.path.to_path();
    let bytes = read_regular(&path);
    let content = Content::of(&bytes);
    let mut profile = Profile { name: input.path.name(), ..Profile::default() };

    // An import is hashed before it is read, so that a change in between shows on the next run.
    let imports = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&imports);
    let watch = move |path: &Path| {
        let import = (PathText::new(path), Content::at(path));
        seen.lock().expect("only this thread has the list").push(import);
    };
    let outcome = catch_panic(|| {
        let source = bytes.and_then(|bytes| {
            profile.bytes = Some(bytes.len());
            Ok(Source::from_bytes(&profile.name, bytes)?.with_path(&path).watched_by(watch))
        });
        let grammar = source.and_then(|source| profile.read(recipe, &source));
        let grammar = grammar.map_err(|error| (status_of(&error, input.named), error))?;
        let analysis = Analysis::new(&grammar, &recipe.rules, recipe.options.budget);
        profile.analyse(recipe, &analysis).map_err(|error| match error {
            Error::Budget(_) if analysis.meter().check_time().is_err() => (Status::Timeout, error),
            _ => (status_of(&error, true), error),
        })
    });
    let (status, error, relations) = match outcome {
        Ok(Ok(relations)) => (Status::Ok, None, relations),
        Ok(Err((status, error))) => (status, Some(error.to_string()), Vec::new()),
        Err(panic) => (Status::Panic, Some(panic), Vec::new()),
    };
    profile.error = error;
    let mut imports = std::mem::take(&mut *imports.lock().expect("only this thread has the list"));
    imports.sort_unstable();
    imports.dedup();
    Examined {
        entry: Entry {
            input,
            edition: recipe.edition.clone(),
            content,
            imports,
            status,
            extents: Vec::new(),
        },
        profile,
        relations,
    }
}

fn status_of(error: &Error, is_named: bool) -> Status {
    match error {
        Error::Unrecognised(_) if !is_named => Status::Skipped,
        Error::Io { cause, .. } if cause.kind() == ErrorKind::FileTooLarge => Status::Limit,
        Error::Budget(_) => Status::Limit,
        _ => Status::Error,
    }
}

impl Profile {
    fn read(&mut self, recipe: &Recipe, source: &Source) -> Result<Grammar, Error> {
        let from = recipe.options.from;
        let grammar = Grammar::from_source(source, from)
            .inspect_err(|_| self.format = from.or_else(|| Format::of(source)).map(Format::name))?;
        self.format = Some(grammar.format_name());
        let helpers = grammar.nonterminals().filter(|&it| grammar.owner(it).is_some()).count();
        let own = grammar.nonterminals().count() - helpers;
        self.sizes = Some([own, helpers, grammar.terminals().count(), grammar.productions().len()]);
        let notes: Vec<String> = grammar.notes().iter().map(ToString::to_string).collect();
        self.reader_notes = (!notes.is_empty()).then(|| notes.join("\n"));
        grammar.with_starts(&recipe.options.start)
    }

    fn analyse(&mut self, recipe: &Recipe, analysis: &Analysis<'_>) -> Result<Vec<Rows>, Error> {
        let findings = analysis.findings()?;
        let count = |severity| findings.iter().filter(|it| it.severity() == severity).count();
        self.findings = Some([Severity::Error, Severity::Warning, Severity::Note].map(count));
        let relations = recipe.queries.iter().map(|query| analysis.query(query)).collect::<Result<_, _>>()?;
        if recipe.options.fingerprint {
            self.fingerprint = Some(analysis.fingerprint()?.to_string());
        }
        Ok(relations)
    }
}
