//! Rows of values as a table, CSV, TSV or JSON Lines.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::output::{Output, OutputOptions};
use super::status::{Failure, Outcome, Status};
use crate::Value;
use crate::text::{csv_cell, json_string, printable, tsv_cell};

/// How much text is gathered for each write, in bytes.
const CHUNK: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum RowFormat {
    Table,
    Csv,
    Tsv,
    Jsonl,
}

/// The options of every command whose result is rows.
#[derive(clap::Args)]
pub(super) struct RowOptions {
    /// The shape of the rows
    #[arg(long, value_enum, default_value = "table")]
    pub format: RowFormat,

    /// In CSV and TSV, put no `'` before a cell that a spreadsheet would run as a formula
    #[arg(long)]
    raw: bool,

    #[command(flatten)]
    pub output: OutputOptions,
}

impl RowOptions {
    /// A table on standard output.
    pub fn table() -> RowOptions {
        RowOptions { format: RowFormat::Table, raw: false, output: OutputOptions::default() }
    }

    /// A writer of rows that have these `columns`.
    pub fn open(&self, columns: &[impl AsRef<str>]) -> Result<RowWriter, Failure> {
        let mut writer = RowWriter {
            format: self.format,
            raw: self.raw,
            output: self.output.open()?,
            keys: columns.iter().map(|name| format!("{}:", json_string(name.as_ref()))).collect(),
            widths: vec![0; columns.len()],
            pending: String::new(),
            held: false,
        };
        if self.format != RowFormat::Jsonl {
            writer.row(columns.iter().map(|name| Value::Symbol(name.as_ref())))?;
        }
        Ok(writer)
    }

    /// Like [`open`](Self::open), but a table has no header.
    pub fn open_bare(&self, columns: &[impl AsRef<str>]) -> Result<RowWriter, Failure> {
        let mut writer = self.open(columns)?;
        if self.format == RowFormat::Table {
            writer.pending.clear();
        }
        Ok(writer)
    }
}

/// Streams rows. A table alone waits for its last row, which may widen a column.
pub(super) struct RowWriter {
    format: RowFormat,
    raw: bool,
    output: Output,
    /// What stands before each column's value in JSON.
    keys: Vec<String>,
    /// The widest cell so far in each column of a table.
    widths: Vec<usize>,
    /// Lines that are not yet written. Those of a table have tabs where the padding will go.
    pending: String,
    held: bool,
}

impl RowWriter {
    /// While rows are held nothing is written, so that the command can still fail without output.
    pub fn hold(&mut self, held: bool) {
        self.held = held;
    }

    /// Adds a row, which has a value for each column.
    pub fn row<'a>(&mut self, values: impl IntoIterator<Item = Value<'a>>) -> Result<(), Failure> {
        let (open, separator, close) = match self.format {
            RowFormat::Jsonl => ("{", ',', "}\n"),
            _ if self.keys.is_empty() => return Ok(()),
            RowFormat::Csv => ("", ',', "\n"),
            RowFormat::Table | RowFormat::Tsv => ("", '\t', "\n"),
        };
        self.pending.push_str(open);
        for (column, value) in values.into_iter().enumerate() {
            if column > 0 {
                self.pending.push(separator);
            }
            self.cell(column, value);
        }
        self.pending.push_str(close);
        if self.pending.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    fn cell(&mut self, column: usize, value: Value<'_>) {
        if self.format == RowFormat::Jsonl {
            self.pending.push_str(&self.keys[column]);
        }
        let start = self.pending.len();
        match value {
            Value::Number(number) => write!(self.pending, "{number}").expect("a string takes any text"),
            Value::Symbol(text) => self.pending.push_str(&match self.format {
                RowFormat::Table => printable(text),
                RowFormat::Csv => csv_cell(text, self.raw),
                RowFormat::Tsv => tsv_cell(text, self.raw),
                RowFormat::Jsonl => json_string(text).into(),
            }),
        }
        if self.format == RowFormat::Table {
            self.widths[column] = self.widths[column].max(self.pending[start..].width());
        }
    }

    /// Writes the rows so far, unless they have to wait.
    pub fn flush(&mut self) -> Result<(), Failure> {
        if !self.held && self.format != RowFormat::Table {
            self.output.write(self.pending.as_bytes())?;
            self.pending.clear();
        }
        Ok(())
    }

    /// Writes what is left, unless it is held, and ends a command that has come to `status`.
    pub fn finish(mut self, status: Status) -> Outcome {
        self.flush()?;
        if !self.held && self.format == RowFormat::Table {
            if self.keys.is_empty() {
                // A table without columns would show nothing, so the verdict takes its place.
                self.output.write(format!("{}\n", status == Status::Yes).as_bytes())?;
            } else {
                self.write_table()?;
            }
        }
        self.output.finish(status)
    }

    fn write_table(&mut self) -> Result<(), Failure> {
        let mut text = String::new();
        for line in self.pending.lines() {
            let mut padding = 0;
            for (cell, width) in line.split('\t').zip(&self.widths) {
                text.extend(std::iter::repeat_n(' ', padding));
                text.push_str(cell);
                padding = width - cell.width() + 2;
            }
            text.push('\n');
            if text.len() >= CHUNK {
                self.output.write(text.as_bytes())?;
                text.clear();
            }
        }
        self.output.write(text.as_bytes())
    }
}
