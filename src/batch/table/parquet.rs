//! Parquet, with Snappy. Positions are in rows.

use std::fs::File;
use std::io;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, Int32Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::SerializedFileReader;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::record::Field;
use parquet::schema::types::Type;

use super::{Stretch, Table, Writer, cut_short};
use crate::{ColumnKind, Value};

/// The memory that rows may take before they are written as a row group, in bytes.
const GROUP_BYTES: usize = 2 << 20;

/// How many cells are encoded at a time.
const CHUNK: usize = 1024;

pub(super) struct ParquetWriter {
    file: SerializedFileWriter<File>,
    columns: Vec<Cells>,
    waiting_bytes: usize,
    rows: u64,
}

/// A column of the row group in hand.
struct Cells {
    kind: ColumnKind,
    /// Parquet's definition levels: 0 for null, 1 for a value or an empty set, and 2 for a member of a set.
    levels: Vec<i16>,
    /// For sets, Parquet's repetition levels: 0 for the first member, and 1 for the others.
    repeats: Vec<i16>,
    numbers: Vec<i32>,
    text: Vec<u8>,
    /// The start and the length of each string in `text`. A repeat of the last takes no more text.
    strings: Vec<(usize, usize)>,
}

impl ParquetWriter {
    pub fn new(file: File, table: &Table) -> io::Result<ParquetWriter> {
        let field = |(name, kind): &(String, ColumnKind)| {
            let single = |name, kind| match kind {
                ColumnKind::Number => Type::primitive_type_builder(name, Physical::INT32),
                _ => Type::primitive_type_builder(name, Physical::BYTE_ARRAY)
                    .with_logical_type(Some(LogicalType::String)),
            };
            let Some(member) = kind.member() else {
                return single(name, *kind).with_repetition(Repetition::OPTIONAL).build().map(Arc::new);
            };
            let element = single("element", member).with_repetition(Repetition::REQUIRED).build()?;
            let list = Type::group_type_builder("list").with_repetition(Repetition::REPEATED);
            let field = Type::group_type_builder(name).with_logical_type(Some(LogicalType::List));
            let list = list.with_fields(vec![element.into()]).build()?;
            field.with_repetition(Repetition::OPTIONAL).with_fields(vec![list.into()]).build().map(Arc::new)
        };
        let fields = table.columns.iter().map(field).collect::<Result<_, _>>()?;
        let schema = Type::group_type_builder(&table.name).with_fields(fields).build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let file = SerializedFileWriter::new(file, schema.into(), properties.into()).map_err(to_io)?;
        let columns = table.columns.iter().map(|&(_, kind)| Cells::new(kind)).collect();
        Ok(ParquetWriter { file, columns, waiting_bytes: 0, rows: 0 })
    }

    /// Counts a row whose cells have taken `bytes`.
    fn end_row(&mut self, bytes: usize) -> io::Result<()> {
        self.waiting_bytes += bytes;
        self.rows += 1;
        if self.waiting_bytes < GROUP_BYTES { Ok(()) } else { self.write_group().map_err(to_io) }
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        if std::mem::take(&mut self.waiting_bytes) == 0 {
            return Ok(());
        }
        let mut group = self.file.next_row_group()?;
        for cells in &mut self.columns {
            let mut column = group.next_column()?.expect("the schema has the same columns");
            std::mem::replace(cells, Cells::new(cells.kind)).write(&mut column)?;
            column.close()?;
        }
        group.close().map(drop)
    }
}

impl Cells {
    fn new(kind: ColumnKind) -> Cells {
        Cells {
            kind,
            levels: Vec::new(),
            repeats: Vec::new(),
            numbers: Vec::new(),
            text: Vec::new(),
            strings: Vec::new(),
        }
    }

    /// Adds a cell, and gives the bytes that it takes.
    fn push(&mut self, cell: Option<Value<'_>>) -> usize {
        if let Some(Value::Set(set)) = cell {
            return self.push_set(set.iter());
        }
        self.levels.push(cell.is_some().into());
        self.repeats.extend(self.kind.is_set().then_some(0));
        self.store(cell)
    }

    fn push_set<'a>(&mut self, members: impl ExactSizeIterator<Item = Value<'a>>) -> usize {
        let count = members.len();
        self.levels.extend(std::iter::repeat_n(if count == 0 { 1 } else { 2 }, count.max(1)));
        self.repeats.extend((0..count.max(1)).map(|at| i16::from(at > 0)));
        members.map(|member| self.store(Some(member))).sum::<usize>() + size_of::<i16>()
    }

    /// Adds a cell that was read from a file.
    fn push_field(&mut self, field: &Field) -> usize {
        fn single(field: &Field) -> Option<Value<'_>> {
            match field {
                Field::Int(number) => Some(Value::Number(*number)),
                Field::Str(text) => Some(Value::Symbol(text)),
                _ => None,
            }
        }
        match field {
            Field::ListInternal(list) => {
                self.push_set(Vec::from_iter(list.elements().iter().filter_map(single)).into_iter())
            }
            _ => self.push(single(field)),
        }
    }

    fn store(&mut self, cell: Option<Value<'_>>) -> usize {
        let before = self.text.len();
        match cell {
            None | Some(Value::Set(_)) => {}
            Some(Value::Number(number)) => self.numbers.push(number),
            Some(Value::Symbol(text)) => {
                if !self.text.ends_with(text.as_bytes()) {
                    self.text.extend(text.bytes());
                }
                self.strings.push((self.text.len() - text.len(), text.len()));
            }
        }
        size_of::<(usize, usize)>() + self.text.len() - before
    }

    fn write(self, column: &mut SerializedColumnWriter<'_>) -> Result<(), ParquetError> {
        let repeats = self.kind.is_set().then_some(&self.repeats[..]);
        if self.kind.set() == ColumnKind::NumberSet {
            let column = column.typed::<Int32Type>();
            return column.write_batch(&self.numbers, Some(&self.levels), repeats).map(drop);
        }
        let text = ByteArray::from(self.text);
        let mut strings = self.strings.into_iter().map(|(start, length)| text.slice(start, length));
        if repeats.is_some() {
            let column = column.typed::<ByteArrayType>();
            return column.write_batch(&Vec::from_iter(strings), Some(&self.levels), repeats).map(drop);
        }
        for levels in self.levels.chunks(CHUNK) {
            let values: Vec<_> =
                strings.by_ref().take(levels.iter().filter(|&&it| it == 1).count()).collect();
            column.typed::<ByteArrayType>().write_batch(&values, Some(levels), None)?;
        }
        Ok(())
    }
}

impl Writer for ParquetWriter {
    fn row(&mut self, cells: &mut dyn Iterator<Item = Option<Value<'_>>>) -> io::Result<()> {
        let bytes = self.columns.iter_mut().zip(cells).map(|(to, cell)| to.push(cell)).sum();
        self.end_row(bytes)
    }

    fn position(&self) -> u64 {
        self.rows
    }

    fn copy(&mut self, earlier: File, stretches: &[Stretch]) -> io::Result<()> {
        let mut rows = SerializedFileReader::new(earlier).map_err(to_io)?.into_iter();
        for is_kept in stretches.iter().flat_map(|it| (0..it.extent).map(|_| it.is_kept)) {
            let row = rows.next().ok_or_else(cut_short)?.map_err(to_io)?;
            if is_kept {
                let cells = self.columns.iter_mut().zip(row.get_column_iter());
                let bytes = cells.map(|(to, (_, field))| to.push_field(field)).sum();
                self.end_row(bytes)?;
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<File> {
        self.write_group().and_then(|()| self.file.into_inner()).map_err(to_io)
    }
}

/// Unwraps what the system said, such as that the disk is full.
fn to_io(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause),
        error => error.into(),
    }
}
