//! Rows of values as a table, CSV, TSV or JSON Lines.

use std::cell::Cell;

use unicode_width::UnicodeWidthStr;

use super::output::{Output, OutputOptions};
use super::status::{Failure, Outcome, Status};
use crate::batch::Shape;
use crate::budget::Meter;
use crate::text::printable;
use crate::{Error, Value};

/// How much text is gathered for each write, in bytes.
const CHUNK: usize = 64 << 10;

const ROWS_PER_CHECK: usize = 1024;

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
        let shape = match self.format {
            RowFormat::Table => Shape::Tabbed,
            RowFormat::Csv => Shape::Csv { raw: self.raw },
            RowFormat::Tsv => Shape::Tsv { raw: self.raw },
            RowFormat::Jsonl => Shape::jsonl(columns.iter().map(AsRef::as_ref)),
        };
        let output = self.output.open()?;
        let mut writer = RowWriter {
            shape,
            columns: columns.len(),
            output,
            pending: String::new(),
            held: false,
            meter: None,
            rows: Cell::new(0),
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
    shape: Shape,
    columns: usize,
    output: Output,
    /// Lines that are not yet written. Those of a table have tabs where the padding will go.
    pending: String,
    held: bool,
    meter: Option<Meter>,
    rows: Cell<usize>,
}

impl RowWriter {
    /// While rows are held nothing is written, so that the command can still fail without output.
    pub fn hold(&mut self, held: bool) {
        self.held = held;
    }

    /// Has the printing stop when the budget of `meter` runs out.
    pub fn within(self, meter: Meter) -> RowWriter {
        RowWriter { meter: Some(meter), ..self }
    }

    /// Adds one grammar's `rows` within its own budget. If that runs out, those that wait are dropped.
    pub fn rows_within<'a>(
        &mut self,
        mut rows: impl Iterator<Item = impl IntoIterator<Item = Value<'a>>>,
        meter: Meter,
    ) -> Result<(), Failure> {
        meter.check_room(0).map_err(|limit| limit.error("sorting the rows"))?;
        let (outer, start) = (self.meter.replace(meter), self.pending.len());
        let added = rows.try_for_each(|row| self.row(row));
        self.meter = outer;
        if added.is_err() && (self.held || self.is_table()) {
            self.pending.truncate(start);
            self.pending.shrink_to_fit();
        }
        added.and_then(|()| self.flush())
    }

    /// Counts a row, and now and then looks at the budget.
    fn count_row(&self) -> Result<(), Error> {
        self.rows.set(self.rows.get() + 1);
        let meter = self.meter.as_ref().filter(|_| self.rows.get().is_multiple_of(ROWS_PER_CHECK));
        meter.map_or(Ok(()), Meter::check_time).map_err(|limit| limit.error("printing the rows"))
    }

    /// Adds a row, which has a value for each column.
    pub fn row<'a>(&mut self, values: impl IntoIterator<Item = Value<'a>>) -> Result<(), Failure> {
        self.count_row()?;
        if self.columns > 0 || matches!(self.shape, Shape::Jsonl { .. }) {
            self.shape.push_line(&mut self.pending, values.into_iter().map(Some));
        }
        if self.pending.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    /// Writes the rows so far, unless they have to wait.
    pub fn flush(&mut self) -> Result<(), Failure> {
        if !self.held && !self.is_table() {
            self.output.write(self.pending.as_bytes())?;
            self.pending.clear();
        }
        Ok(())
    }

    /// Writes what is left, unless it is held, and ends a command that has come to `status`.
    pub fn finish(self, status: Status) -> Outcome {
        self.finish_with([], status)
    }

    /// The same, with lines of text below a table.
    pub fn finish_with(mut self, legend: impl IntoIterator<Item = String>, status: Status) -> Outcome {
        self.flush()?;
        if !self.held && self.is_table() {
            if self.columns == 0 {
                // A table without columns would show nothing, so the verdict takes its place.
                self.output.write(format!("{}\n", status == Status::Yes).as_bytes())?;
            } else {
                self.write_table()?;
                self.output.write(
                    String::from_iter(legend.into_iter().map(|it| printable(&it).into_owned() + "\n"))
                        .as_bytes(),
                )?;
            }
        }
        self.output.finish(status)
    }

    fn is_table(&self) -> bool {
        matches!(self.shape, Shape::Tabbed)
    }

    fn write_table(&mut self) -> Result<(), Failure> {
        let mut widths = vec![0; self.columns];
        for line in self.pending.lines() {
            self.count_row()?;
            for (cell, width) in line.split('\t').zip(&mut widths) {
                *width = cell.width().max(*width);
            }
        }
        let mut text = String::new();
        for line in self.pending.lines() {
            self.count_row()?;
            let mut padding = 0;
            for (cell, width) in line.split('\t').zip(&widths) {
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
