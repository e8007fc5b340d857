//! CSV and JSON Lines. Positions are in bytes.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};

use super::{Shape, Stretch, Table, Writer, cut_short};
use crate::Value;

pub(super) struct TextWriter {
    file: BufWriter<File>,
    shape: Shape,
    line: String,
    bytes: u64,
    header_bytes: u64,
}

impl TextWriter {
    pub fn csv(file: File, table: &Table, raw: bool) -> io::Result<TextWriter> {
        let mut writer = TextWriter::new(file, Shape::Csv { raw });
        writer.row(&mut table.columns.iter().map(|(name, _)| Some(Value::Symbol(name))))?;
        Ok(TextWriter { header_bytes: writer.bytes, ..writer })
    }

    pub fn jsonl(file: File, table: &Table) -> TextWriter {
        TextWriter::new(file, Shape::jsonl(table.columns.iter().map(|(name, _)| name.as_str())))
    }

    fn new(file: File, shape: Shape) -> TextWriter {
        TextWriter {
            file: BufWriter::with_capacity(64 << 10, file),
            shape,
            line: String::new(),
            bytes: 0,
            header_bytes: 0,
        }
    }
}

impl Writer for TextWriter {
    fn row(&mut self, cells: &mut dyn Iterator<Item = Option<Value<'_>>>) -> io::Result<()> {
        self.line.clear();
        self.shape.push_line(&mut self.line, cells);
        self.bytes += self.line.len() as u64;
        self.file.write_all(self.line.as_bytes())
    }

    fn position(&self) -> u64 {
        self.bytes
    }

    fn copy(&mut self, earlier: File, stretches: &[Stretch]) -> io::Result<()> {
        let mut earlier = BufReader::new(earlier);
        earlier.seek_relative(self.header_bytes as i64)?;
        for run in stretches.chunk_by(|a, b| a.is_kept == b.is_kept) {
            let extent: u64 = run.iter().map(|it| it.extent).sum();
            if !run[0].is_kept {
                earlier.seek_relative(extent as i64)?;
            } else if io::copy(&mut earlier.by_ref().take(extent), &mut self.file)? == extent {
                self.bytes += extent;
            } else {
                return Err(cut_short());
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<File> {
        Ok(self.file.into_inner()?)
    }
}
