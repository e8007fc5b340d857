//! A row as a line of text, in each shape that commands print and data sets hold.

use crate::Value;
use crate::text::{csv_cell, json_string, printable, tsv_cell};

pub(crate) enum Shape {
    /// Printable cells with tabs between them, for a table that is yet to be aligned.
    Tabbed,
    Csv {
        raw: bool,
    },
    Tsv {
        raw: bool,
    },
    /// `keys` are what stands before each column's value.
    Jsonl {
        keys: Vec<String>,
    },
}

impl Shape {
    pub fn jsonl<'a>(columns: impl Iterator<Item = &'a str>) -> Shape {
        Shape::Jsonl { keys: columns.map(|name| json_string(name) + ":").collect() }
    }

    /// Adds to `text` the line of a row, which has a value or null for each column.
    pub fn push_line<'a>(&self, text: &mut String, cells: impl Iterator<Item = Option<Value<'a>>>) {
        let (open, separator, null, close) = match self {
            Shape::Tabbed | Shape::Tsv { .. } => ("", '\t', "", "\n"),
            Shape::Csv { .. } => ("", ',', "", "\n"),
            Shape::Jsonl { .. } => ("{", ',', "null", "}\n"),
        };
        text.push_str(open);
        for (column, cell) in cells.enumerate() {
            if column > 0 {
                text.push(separator);
            }
            if let Shape::Jsonl { keys } = self {
                text.push_str(&keys[column]);
            }
            match cell {
                None => text.push_str(null),
                Some(Value::Number(number)) => text.push_str(itoa::Buffer::new().format(number)),
                Some(Value::Symbol(symbol)) => text.push_str(&match self {
                    Shape::Tabbed => printable(symbol),
                    Shape::Csv { raw } => csv_cell(symbol, *raw),
                    Shape::Tsv { raw } => tsv_cell(symbol, *raw),
                    Shape::Jsonl { .. } => json_string(symbol).into(),
                }),
            }
        }
        text.push_str(close);
    }
}
