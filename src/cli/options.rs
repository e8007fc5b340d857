//! The groups of options that say how grammars and rules are read, and what they mean.

use std::convert::Infallible;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};

use super::console;
use crate::batch::Pool;
use crate::{Budget, Error, Format, Grammar, Rules, Source};

/// The options of every command that reads grammars.
#[derive(clap::Args)]
pub(super) struct GrammarOptions {
    /// The format of the input [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = formats(|_| true), help_heading = "Input")]
    pub from: Option<Format>,

    /// Use this start symbol instead of the grammar's own (repeatable)
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub start: Vec<String>,

    #[command(flatten)]
    budget: BudgetOptions,
}

impl GrammarOptions {
    /// Reads the grammar at `path`, and shows the reader's notes.
    pub fn read(&self, path: &Path) -> Result<Grammar, Error> {
        self.read_with_own_starts(path)?.with_starts(&self.start)
    }

    /// Like [`read`](Self::read), for a grammar that `--start` is not meant for.
    pub fn read_with_own_starts(&self, path: &Path) -> Result<Grammar, Error> {
        let grammar = Grammar::from_source(&read_source(path)?, self.from)?;
        grammar.notes().iter().for_each(console::report);
        Ok(grammar)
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
}

impl BudgetOptions {
    pub fn budget(&self) -> Budget {
        let budget = Budget::default();
        let budget = self.timeout.map_or(budget, |timeout| budget.with_timeout(timeout));
        self.max_size.map_or(budget, |size| budget.with_max_size(size))
    }
}

/// The option of every command that works on grammars in parallel.
#[derive(clap::Args)]
pub(super) struct JobOptions {
    /// How many grammars to work on at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl JobOptions {
    pub fn pool(&self) -> Pool {
        Pool::new(self.jobs)
    }
}

/// The option of every command that can use the user's own rules.
#[derive(clap::Args)]
pub(super) struct RuleOptions {
    /// Add the Datalog rules in this file to the built-in ones (repeatable)
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
}

impl RuleOptions {
    pub fn sources(&self) -> Result<Vec<Source>, Error> {
        self.rules.iter().map(|path| read_source(path)).collect()
    }

    pub fn load(&self) -> Result<Rules, Error> {
        let rules = if self.rules.is_empty() { Rules::builtin() } else { Rules::new(self.sources()?)? };
        rules.notes().for_each(|note| console::report(&note));
        Ok(rules)
    }
}

/// Whether `path` is `-`, which stands for standard input or standard output.
pub(super) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn read_source(path: &Path) -> Result<Source, Error> {
    if is_dash(path) { Source::from_reader("<stdin>", io::stdin().lock()) } else { Source::from_file(path) }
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
