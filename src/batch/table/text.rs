//! CSV and JSON Lines, with the cells that `query` prints. Positions are in bytes.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};

use super::{Stretch, Table, Writer, cut_short};
use crate::Value;
use crate::text::{csv_cell, json_string};

pub(super) struct TextWriter {
    file: BufWriter<File>,
    shape: Shape,
    line: String,
    bytes: u64,
}

enum Shape {
    Csv { raw: bool },
    Jsonl { keys: Vec<String> },
}

impl TextWriter {
    pub fn csv(file: File, table: &Table, raw: bool) -> io::Result<TextWriter> {
        let mut writer = TextWriter::new(file, Shape::Csv { raw });
        writer.row(&mut table.columns.iter().map(|(name, _)| Some(Value::Symbol(name))))?;
        Ok(writer)
    }

    pub fn jsonl(file: File, table: &Table) -> TextWriter {
        let keys = table.columns.iter().map(|(name, _)| json_string(name) + ":").collect();
        TextWriter::new(file, Shape::Jsonl { keys })
    }

    fn new(file: File, shape: Shape) -> TextWriter {
        TextWriter { file: BufWriter::with_capacity(64 << 10, file), shape, line: String::new(), bytes: 0 }
    }
}

impl Writer for TextWriter {
    fn row(&mut self, cells: &mut dyn Iterator<Item = Option<Value<'_>>>) -> io::Result<()> {
        let line = &mut self.line;
        let (open, close) = if let Shape::Csv { .. } = self.shape { ("", "\n") } else { ("{", "}\n") };
        open.clone_into(line);
        for (column, cell) in cells.enumerate() {
            line.extend((column > 0).then_some(','));
            if let Shape::Jsonl { keys } = &self.shape {
                line.push_str(&keys[column]);
            }
            match (cell, &self.shape) {
                (Some(Value::Number(number)), _) => {
                    write!(line, "{number}").expect("a string takes any text")
                }
                (Some(Value::Symbol(text)), Shape::Csv { raw }) => line.push_str(&csv_cell(text, *raw)),
                (Some(Value::Symbol(text)), Shape::Jsonl { .. }) => line.push_str(&json_string(text)),
                (None, Shape::Csv { .. }) => {}
                (None, Shape::Jsonl { .. }) => line.push_str("null"),
            }
        }
        line.push_str(close);
        self.bytes += line.len() as u64;
        self.file.write_all(line.as_bytes())
    }

    fn position(&self) -> u64 {
        self.bytes
    }

    fn copy(&mut self, earlier: File, stretches: &[Stretch]) -> io::Result<()> {
        let mut earlier = BufReader::new(earlier);
        // All that has been written so far is the header, which the earlier file has too.
        earlier.seek_relative(self.bytes as i64)?;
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
