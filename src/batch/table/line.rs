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
                Some(value) => self.push_value(text, value),
            }
        }
        text.push_str(close);
    }

    #[inline]
    fn push_value(&self, text: &mut String, value: Value<'_>) {
        match value {
            Value::Number(number) => text.push_str(itoa::Buffer::new().format(number)),
            Value::Symbol(symbol) => text.push_str(&match self {
                Shape::Tabbed => printable(symbol),
                Shape::Csv { raw } => csv_cell(symbol, *raw),
                Shape::Tsv { raw } => tsv_cell(symbol, *raw),
                Shape::Jsonl { .. } => json_string(symbol).into(),
            }),
            Value::Set(set) if matches!(self, Shape::Jsonl { .. }) => {
                text.push('[');
                for (at, member) in set.iter().enumerate() {
                    text.push_str(if at > 0 { "," } else { "" });
                    self.push_value(text, member);
                }
                text.push(']');
            }
            Value::Set(set) => self.push_value(text, Value::Symbol(&set.to_string())),
        }
    }
}
