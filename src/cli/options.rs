//! The groups of options that say how grammars and rules are read, and what they mean.

use std::convert::Infallible;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};

use super::config::{ConfigOptions, Settings};
use super::console;
use crate::batch::Pool;
use crate::budget::{Account, Bytes, MemoryLimit};
use crate::formats::Reading;
use crate::{Budget, Error, Format, Grammar, Source};

/// What messages call standard input.
const STDIN: &str = "<stdin>";

/// The flags that say how grammars are read.
#[derive(clap::Args)]
pub(super) struct ReadingOptions {
    /// The format of the input [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = formats(|_| true), help_heading = "Input")]
    from: Option<Format>,

    /// Use this start symbol instead of the grammar's own (repeatable)
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    start: Vec<String>,

    /// Take the rules that the grammar lacks from this file, such as another RFC (repeatable)
    #[arg(long, value_name = "FILE", value_parser = named_file(), help_heading = "Input")]
    with: Vec<PathBuf>,

    /// Take this name for a token if it has no rule (repeatable)
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = list_item, help_heading = "Input")]
    token: Vec<String>,
}

impl ReadingOptions {
    pub fn reading(&self) -> Reading {
        Reading {
            from: self.from,
            with: self.with.clone(),
            tokens: self.token.clone(),
            start: self.start.clone(),
        }
    }
}

/// The options of every command that reads grammars, but for `batch`.
#[derive(clap::Args)]
pub(super) struct GrammarOptions {
    #[command(flatten)]
    flags: ReadingOptions,

    #[command(flatten)]
    config: ConfigOptions,

    #[command(flatten)]
    budget: BudgetOptions,
}

impl GrammarOptions {
    pub fn settings(&self, path: &Path) -> Result<Settings, Error> {
        self.config.settings(path)
    }

    /// How the flags and the configuration file say that `path` is to be read.
    pub fn reading(&self, path: &Path) -> Result<Reading, Error> {
        Ok(self.reading_with(&self.settings(path)?))
    }

    /// The same for a file whose `settings` are known.
    pub fn reading_with(&self, settings: &Settings) -> Reading {
        settings.reading(self.flags.reading())
    }

    /// Reads the grammar at `path`, and shows the reader's notes.
    pub fn read(&self, path: &Path) -> Result<Grammar, Error> {
        self.watch_reading(path, || self.reading(path)?.read(&read_source(path)?, console::report))
    }

    /// Like [`read`](Self::read), for a grammar that `--start` is not meant for.
    pub fn read_with_own_starts(&self, path: &Path) -> Result<Grammar, Error> {
        let reading = self.settings(path)?.reading(Reading { start: Vec::new(), ..self.flags.reading() });
        self.watch_reading(path, || reading.read(&read_source(path)?, console::report))
    }

    /// Has the budget cover `read`, which reads the file at `path`.
    pub fn watch_reading<T>(&self, path: &Path, read: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        watch_reading(self.budget(), path, read)
    }

    /// Reads two grammars, and a path that is given twice only once, as standard input needs.
    pub fn read_both(&self, a: &Path, b: &Path) -> Result<[Grammar; 2], Error> {
        let first = self.read(a)?;
        let second = if a == b { first.clone() } else { self.read(b)? };
        Ok([first, second])
    }

    pub fn budget(&self) -> Budget {
        self.budget.budget()
    }

    pub fn pool(&self) -> Pool {
        self.budget.pool()
    }

    pub fn budget_among(&self, jobs: usize) -> Budget {
        self.budget.among(jobs)
    }
}

/// The arguments of every command that takes one grammar.
#[derive(clap::Args)]
pub(super) struct GrammarFile {
    /// A grammar file, or `-` for standard input
    pub file: PathBuf,

    #[command(flatten)]
    pub options: GrammarOptions,
}

impl GrammarFile {
    pub fn settings(&self) -> Result<Settings, Error> {
        self.options.settings(&self.file)
    }

    pub fn read(&self) -> Result<Grammar, Error> {
        self.options.read(&self.file)
    }

    pub fn budget(&self) -> Budget {
        self.options.budget()
    }
}

/// The options that bound the work.
#[derive(clap::Args)]
pub(super) struct BudgetOptions {
    /// The time allowed for each grammar, or `inf` [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    #[arg(help_heading = "Budget")]
    timeout: Option<Duration>,

    /// The most tuples to derive, or productions or states to build [default: 50000000 tuples, else 5000000]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Budget")]
    max_size: Option<usize>,

    /// The most memory for each grammar, such as 500M or 2G, or `inf` [default: half of what the process may
    /// use, divided among the jobs]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true, help_heading = "Budget")]
    max_memory: Option<Bytes>,

    /// How many threads to use, for several grammars or for one large one [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = "Budget")]
    jobs: Option<NonZeroUsize>,
}

impl BudgetOptions {
    pub fn pool(&self) -> Pool {
        Pool::new(self.jobs)
    }

    /// The budget of the grammar that this thread is working on. Its clock has run since before that was read.
    pub fn budget(&self) -> Budget {
        self.among(1)
    }

    /// The same, where so many `jobs` share the process's memory.
    pub fn among(&self, jobs: usize) -> Budget {
        let memory = self.max_memory.map_or(MemoryLimit::Share(jobs), MemoryLimit::Given);
        let budget = Budget::default().with_max_memory(memory).on_account();
        let budget = self.timeout.map_or(budget, |timeout| budget.with_timeout(timeout));
        self.max_size.map_or(budget, |size| budget.with_max_size(size))
    }
}

/// Whether `path` is `-`, which stands for standard input or standard output.
pub(super) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn read_source(path: &Path) -> Result<Source, Error> {
    if is_dash(path) { Source::from_reader(STDIN, io::stdin().lock()) } else { Source::from_file(path) }
}

/// Has `budget` cover `read`, which reads the file at `path`.
pub(super) fn watch_reading<T>(
    budget: Budget,
    path: &Path,
    read: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    let name = if is_dash(path) { STDIN.into() } else { path.to_string_lossy() };
    Account::current().about(&name);
    budget.start().watch(&name, "reading the grammar", read)
}

/// A parser for a file that is read once for each grammar, which standard input cannot be.
fn named_file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match is_dash(&path) {
        true => Err("standard input cannot be used here, so name a file"),
        false => Ok(path),
    })
}

/// A parser for the names of the formats that are `offered`.
pub(super) fn formats(offered: fn(&Format) -> bool) -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::all().filter(offered).map(|format| format.name()))
        .try_map(|name| name.parse::<Format>())
}

/// A parser for a folder to write to, which standard output cannot stand for.
pub(super) fn folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match is_dash(&path) {
        true => Err("the result is several files, so name a folder"),
        false => Ok(path),
    })
}

/// A parser for an item of a list, which may have a space after each comma.
pub(super) fn list_item(text: &str) -> Result<String, Infallible> {
    Ok(text.trim().to_owned())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds that is not negative, such as 10 or 0.5"),
    }
}
