//! From one file to its rows. Whatever goes wrong becomes its row in `grammars`.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::ledger::{Content, Entry, Limits, Status, read_regular};
use super::listing::Input;
use super::path::PathText;
use super::profile::Profile;
use super::{Recipe, catch_panic};
use crate::budget::{Account, Exhausted};
use crate::{Analysis, Diagnostic, Error, Finding, Format, Grammar, Row, Rows, Source, Value};

/// What came of a file.
pub(super) struct Examined {
    /// Its extents are yet to be filled in.
    pub entry: Entry,
    pub profile: Profile,
    /// The rows of each relation; none at all unless the status is `ok`.
    pub relations: Vec<Rows>,
    /// The line and the column of each row of `finding`, if the recipe asks for them.
    pub places: Vec<Place>,
}

const READING: &str = "reading the grammar";

type Place = [Option<i32>; 2];

impl Examined {
    pub fn rows(&self) -> usize {
        self.relations.iter().map(Rows::len).sum()
    }
}

pub(super) fn examine(recipe: &Recipe, input: Input) -> Examined {
    Account::open().about(&input.path.name()).enter(|| examine_on_account(recipe, input))
}

fn examine_on_account(recipe: &Recipe, input: Input) -> Examined {
    let budget = recipe.options.budget.on_account();
    let path = input.path.to_path();
    let (meter, name) = (budget.start(), input.path.name());
    let bytes = meter.watch(&name, READING, || read_regular(&path));
    let content = if let Err(Error::Budget(_)) = bytes { Content::at(&path) } else { Content::of(&bytes) };
    let mut profile = Profile::new(name.clone());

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
            Ok(Source::from_bytes(&profile.name, bytes)?
                .with_path(&path)
                .watched_by(watch)
                .found(!input.named))
        });
        let failed = |error, is_named| match (&error, meter.check_time()) {
            (Error::Budget(_), Err(Exhausted::Time(_))) => (Status::Timeout, error),
            _ => (status_of(&error, is_named), error),
        };
        let grammar = meter.watch(&name, READING, || read(recipe, &source?, &mut profile));
        let grammar = grammar.map_err(|error| failed(error, input.named))?;
        let analysis = Analysis::new(&grammar, &recipe.rules, budget);
        analyse(recipe, &analysis, &mut profile).map_err(|error| failed(error, true))
    });
    let (status, error, (relations, places)) = match outcome {
        Ok(Ok(answers)) => (Status::Ok, None, answers),
        Ok(Err((status, error))) => (status, Some(error.to_string()), Default::default()),
        Err(panic) => (Status::Panic, Some(panic), Default::default()),
    };
    profile.error = error;
    let mut imports = std::mem::take(&mut *imports.lock().expect("only this thread has the list"));
    imports.sort_unstable();
    imports.dedup();
    Examined { entry: Entry { imports, ..entry(recipe, input, content, status) }, profile, relations, places }
}

/// The row of a file that cannot be examined, since that ends the process for this `cause`.
pub(super) fn fatal(recipe: &Recipe, input: Input, status: Status, cause: &str) -> Examined {
    let (mut profile, content) = (Profile::new(input.path.name()), Content::at(&input.path.to_path()));
    profile.error = Some(Diagnostic::error(cause).in_file(&profile.name).to_string());
    Examined {
        entry: entry(recipe, input, content, status),
        profile,
        relations: Vec::new(),
        places: Vec::new(),
    }
}

fn entry(recipe: &Recipe, input: Input, content: Content, status: Status) -> Entry {
    let exhausted = status.is_out_of_budget().then(|| Limits::of(recipe.options.budget));
    Entry {
        input,
        edition: recipe.edition.clone(),
        content,
        imports: Vec::new(),
        status,
        extents: Vec::new(),
        exhausted,
    }
}

fn status_of(error: &Error, is_named: bool) -> Status {
    match error {
        Error::Unrecognised(cause) if cause.notation().is_some() => Status::Unsupported,
        Error::Unrecognised(_) if !is_named => Status::Skipped,
        Error::Io { cause, .. } if cause.kind() == ErrorKind::FileTooLarge => Status::Limit,
        Error::Budget(_) => Status::Limit,
        _ => Status::Error,
    }
}

fn read(recipe: &Recipe, source: &Source, profile: &mut Profile) -> Result<Grammar, Error> {
    let reading = &recipe.options.reading;
    let grammar = Grammar::from_source(source, reading.from)
        .and_then(|it| reading.supplement(it, source))
        .inspect_err(|error| {
            let detected = || reading.from.or_else(|| Format::of(source)).map(Format::name);
            profile.format = error.diagnostic().notation().or_else(detected);
        })?;
    profile.describe(&grammar);
    grammar.with_starts(&reading.start)
}

fn analyse(
    recipe: &Recipe,
    analysis: &Analysis<'_>,
    profile: &mut Profile,
) -> Result<(Vec<Rows>, Vec<Place>), Error> {
    let findings = analysis.all_findings()?;
    profile.count(&findings);
    let relations: Vec<Rows> =
        recipe.queries.iter().map(|query| analysis.query(query)).collect::<Result<_, _>>()?;
    let places = recipe.findings.map_or_else(Vec::new, |at| places(&relations[at], &findings, &profile.name));
    if recipe.options.fingerprint {
        profile.fingerprint = Some(analysis.fingerprint()?.to_string());
    }
    analysis.meter().check_room(0).map_err(|limit| limit.error_in(&profile.name, "gathering the rows"))?;
    Ok((relations, places))
}

/// For each of the `rows` of `finding`, the first place in `file` at which `check` shows it.
fn places(rows: &Rows, findings: &[Finding], file: &str) -> Vec<Place> {
    let located = findings.iter().rev().filter_map(|it| Some((it.row().map(Value::Symbol), it.location()?)));
    let firsts = FxHashMap::from_iter(located.filter(|(_, place)| place.file() == file));
    let place = |row: Row<'_>| {
        let place = firsts.get(&Vec::from_iter(row.values())[..])?;
        Some([place.line(), place.column()].map(|it| it.try_into().ok()))
    };
    rows.iter().map(|row| place(row).unwrap_or_default()).collect()
}
