//! `grammalog batch`: a corpus as a data set.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::batch::{Corpus, Options, Progress, Recipe, Run, Shard, Stop, Summary, TableFormat};
use crate::cli::console::{self, counted};
use crate::cli::options::{BudgetOptions, ReadingOptions, folder, list_item};
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::{Failure, Outcome, Status};
use crate::text::printable;

/// Turn a corpus of grammars into a data set for DuckDB or Spark
///
/// Writes a folder for each relation, and `grammars/` with a row for each file. A file that fails has the
/// cause in its row, and the exit status is still 0. Run the same command again to resume, or to redo the files
/// that have changed and drop those that are gone. A larger budget also redoes the files on which one ran out.
/// No `grammalog.toml` is read.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog batch corpus/ -o data --relations nullable,left_recursive --fingerprint
  grammalog batch --files-from paths.txt -o data --rules mine.dl --format csv
  grammalog batch corpus/ -o data --shard 3/8")]
pub(crate) struct Batch {
    /// Grammar files, or folders to search for them
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,

    /// Take paths from this file, or `-` for standard input: one a line, or separated by NULs
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,

    /// The folder of the data set: new, empty, or the output of the same command
    #[arg(short, long, value_name = "DIR", value_parser = folder())]
    output: PathBuf,

    /// The relations to write [default: `finding`, and those of `--rules`]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', value_parser = list_item)]
    relations: Vec<String>,

    #[command(flatten)]
    rules: RuleOptions,

    /// Give each grammar the hash that structurally equivalent grammars share
    #[arg(long)]
    fingerprint: bool,

    /// The format of the files
    #[arg(long, value_enum, default_value = "parquet")]
    format: TableFormat,

    /// In CSV, put no `'` before a cell that a spreadsheet would run as a formula
    #[arg(long)]
    raw: bool,

    /// Do only the Ith of N shares of the files, counting from 0 or from 1. All may write to one folder at once
    #[arg(long, value_name = "I/N", default_value = "0/1")]
    shard: Shard,

    /// The most grammars in one file of the data set
    #[arg(long, value_name = "N", default_value = "4096")]
    part_size: NonZeroUsize,

    #[command(flatten)]
    reading: ReadingOptions,

    #[command(flatten)]
    budget: BudgetOptions,
}

impl Batch {
    pub(super) fn run(self) -> Outcome {
        let folder = self.output.display().to_string();
        let failure = |stop| match stop {
            Stop::Refused(cause) => Failure::Usage(cause),
            Stop::Io(cause) => Failure::Write(folder.clone(), cause),
        };
        let options = Options {
            budget: self.budget.among(self.budget.pool().jobs()),
            reading: self.reading.reading(),
            fingerprint: self.fingerprint,
            format: self.format,
            raw: self.raw,
            shard: self.shard,
        };
        let recipe =
            Recipe::new(self.rules.load(&[])?, &self.relations, options, &self.output).map_err(failure)?;
        let corpus = || Corpus::open(self.paths, self.files_from.as_deref());

        let bar = ProgressBar::no_length().with_style(style("{spinner} looking for new and changed files"));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        let progress = |progress| match progress {
            Progress::Planned(files) => {
                bar.set_length(files);
                bar.set_style(style("{wide_bar} {human_pos}/{human_len} files, {eta} left"));
                bar.reset_eta();
            }
            Progress::Examined(files) => bar.inc(files),
        };
        let (pool, part_size) = (self.budget.pool(), self.part_size.get());
        let summary =
            Run { output: &self.output, pool, part_size, progress: &progress }.update(&recipe, corpus);
        bar.finish_and_clear();
        console::say(&format!("{}: {}", printable(&folder), describe(&summary.map_err(failure)?)));
        Ok(Status::Yes)
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well formed")
}

fn describe(summary: &Summary) -> String {
    let Summary { statuses, examined, unchanged, dropped } = summary;
    let counts: Vec<String> =
        statuses.iter().map(|(status, count)| format!("{count} {}", status.name())).collect();
    let counts = if counts.is_empty() { String::new() } else { format!(" ({})", counts.join(", ")) };
    let files = counted(examined + unchanged, "file");
    format!("{files}{counts}; {examined} analysed, {unchanged} unchanged, {dropped} dropped")
}
