//! Tables, and the writing of one file of a table in each format.

mod line;
mod parquet;
mod text;

use std::fs::File;
use std::io;

pub(crate) use line::Shape;

use crate::{Column, ColumnKind, RelationInfo, Value};

/// The format of a data set's files.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TableFormat {
    Parquet,
    Csv,
    Jsonl,
}

impl TableFormat {
    pub(super) fn extension(self) -> &'static str {
        match self {
            TableFormat::Parquet => "parquet",
            TableFormat::Csv => "csv",
            TableFormat::Jsonl => "jsonl",
        }
    }

    pub(super) fn writer(self, file: File, table: &Table, raw: bool) -> io::Result<Box<dyn Writer>> {
        Ok(match self {
            TableFormat::Parquet => Box::new(parquet::ParquetWriter::new(file, table)?),
            TableFormat::Csv => Box::new(text::TextWriter::csv(file, table, raw)?),
            TableFormat::Jsonl => Box::new(text::TextWriter::jsonl(file, table)),
        })
    }
}

/// The name and the columns of a folder of rows.
pub(super) struct Table {
    pub name: String,
    pub columns: Vec<(String, ColumnKind)>,
}

impl Table {
    pub fn of(relation: &RelationInfo) -> Table {
        let kinds = [ColumnKind::Symbol].into_iter().chain(relation.columns().iter().map(Column::kind));
        // SQL does not tell `a` from `A`.
        let names = column_names(relation.columns(), str::eq_ignore_ascii_case);
        Table { name: relation.name().to_owned(), columns: names.into_iter().zip(kinds).collect() }
    }
}

/// `grammar`, and then the names of `columns`. One that would `clash` with an earlier one gets underscores.
pub(crate) fn column_names(columns: &[Column], clash: fn(&str, &str) -> bool) -> Vec<String> {
    let mut names = vec!["grammar".to_owned()];
    for column in columns {
        let mut name = column.name().to_owned();
        let is_anothers =
            |name: &str| name != column.name() && columns.iter().any(|it| clash(it.name(), name));
        while names.iter().any(|it| clash(it, &name)) || is_anothers(&name) {
            name.push('_');
        }
        names.push(name);
    }
    names
}

/// Some consecutive rows of an earlier file.
pub(super) struct Stretch {
    /// A difference of [`Writer::position`]s.
    pub extent: u64,
    pub is_kept: bool,
}

/// Writes one file, in a fixed amount of memory.
pub(super) trait Writer: Send {
    /// Adds a row, which has a cell for each column.
    fn row(&mut self, cells: &mut dyn Iterator<Item = Option<Value<'_>>>) -> io::Result<()>;

    /// How much has been written, in a unit of the writer's own.
    fn position(&self) -> u64;

    /// Adds the stretches to keep of an `earlier` file of the same table and format.
    fn copy(&mut self, earlier: File, stretches: &[Stretch]) -> io::Result<()>;

    fn finish(self: Box<Self>) -> io::Result<File>;
}

fn cut_short() -> io::Error {
    io::Error::new(io::ErrorKind::UnexpectedEof, "a part has fewer rows than its ledger says")
}
