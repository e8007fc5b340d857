//! Splits the lines of an input into values.

use std::borrow::Cow;

use super::Directive;
use crate::datalog::tuples::{Cell, width};
use crate::datalog::{Column, ColumnKind};

/// The tuples of an input, while its lines come in.
pub(super) struct Facts<'a, F> {
    input: &'a Directive,
    columns: &'a [Column],
    /// Gives the number of a string.
    intern: F,
    /// The tuples in the order of their lines.
    pub cells: Vec<Cell>,
    is_at_header: bool,
}

impl<'a, F: FnMut(&str) -> Cell> Facts<'a, F> {
    pub fn new(input: &'a Directive, columns: &'a [Column], is_at_header: bool, intern: F) -> Self {
        Facts { input, columns, intern, cells: Vec::new(), is_at_header }
    }

    /// Adds the lines of `text`. An error has the start of its line.
    pub fn add(&mut self, text: &str) -> Result<(), (usize, String)> {
        let (mut rest, mut fields, width) = (text, Vec::new(), width(self.columns.len()));
        let is_in_order = self.input.columns.iter().copied().eq(0..self.columns.len());
        let simple = match *self.input.delimiter.as_bytes() {
            [byte] if is_in_order && !self.input.quoted && !byte.is_ascii_digit() && byte != b'\n' => {
                Some(byte)
            }
            _ => None,
        };
        // An empty line is the empty string in a relation of one symbol, and the only tuple in one without columns.
        let can_be_blank =
            self.columns.len() <= 1 && self.columns.iter().all(|it| it.kind == ColumnKind::Symbol);
        while !rest.is_empty() {
            let length = self.cells.len();
            if let Some(delimiter) = simple.filter(|_| !self.is_at_header)
                && let Some(others) = self.simple_line(rest, delimiter)
            {
                self.cells.resize(length + width, 0);
                rest = others;
                continue;
            }
            self.cells.truncate(length);
            let start = text.len() - rest.len();
            let unclosed = || (start, "a quote is never closed".to_owned());
            rest = self.input.split(rest, &mut fields).ok_or_else(unclosed)?;
            let is_blank = || text[start..text.len() - rest.len()].trim_ascii().is_empty();
            if std::mem::take(&mut self.is_at_header) || !can_be_blank && fields.len() == 1 && is_blank() {
                continue;
            }
            for (column, &at) in self.columns.iter().zip(&self.input.columns) {
                let field = fields.get(at).map(|it| &**it);
                let cell = field.and_then(|field| match column.kind {
                    ColumnKind::Symbol => Some((self.intern)(field)),
                    _ => field.trim_ascii().parse::<i32>().ok().map(|number| number as Cell),
                });
                let cell = cell.ok_or_else(|| (start, self.complaint(column, field)))?;
                self.cells.push(cell);
            }
            self.cells.resize(length + width, 0);
        }
        Ok(())
    }

    /// Puts the first line of `text` among the cells and returns the other lines, if it has just the values, in order, and
    /// its numbers are a few digits. Most lines do, and this is several times as fast as splitting them.
    #[inline]
    fn simple_line<'t>(&mut self, mut text: &'t str, delimiter: u8) -> Option<&'t str> {
        for (column, left) in self.columns.iter().zip((0..self.columns.len()).rev()) {
            let bytes = text.as_bytes();
            let (length, number) = match column.kind {
                ColumnKind::Symbol => (memchr::memchr2(delimiter, b'\n', bytes)?, None),
                _ => {
                    let digits = bytes.iter().take(9).take_while(|byte| byte.is_ascii_digit());
                    let (length, sum) =
                        digits.fold((0, 0), |(n, sum), it| (n + 1, 10 * sum + Cell::from(it - b'0')));
                    (length, Some((length > 0).then_some(sum)?))
                }
            };
            if *bytes.get(length)? != if left == 0 { b'\n' } else { delimiter } {
                return None;
            }
            self.cells.push(number.unwrap_or_else(|| (self.intern)(&text[..length])));
            text = &text[length + 1..];
        }
        Some(text).filter(|_| !self.columns.is_empty())
    }

    #[cold]
    fn complaint(&self, Column { name, .. }: &Column, field: Option<&str>) -> String {
        let delimiter = &self.input.delimiter;
        match field {
            Some(field) => format!("`{field}` is not a number of 32 bits, as `{name}` must be"),
            None => format!("this line has no value for `{name}`; values are separated by {delimiter:?}"),
        }
    }
}

impl Directive {
    /// Puts the values of the first line of `text` in `fields`, and returns the other lines.
    fn split<'t>(&self, text: &'t str, fields: &mut Vec<Cow<'t, str>>) -> Option<&'t str> {
        fields.clear();
        let (mut line, mut rest) = text.split_once('\n').unwrap_or((text, ""));
        loop {
            let mut value = Cow::Borrowed("");
            // A quoted value may have delimiters and line ends in it, and a doubled quote stands for one.
            while self.quoted && line.starts_with('"') {
                let inside = &text[line.as_ptr().addr() - text.as_ptr().addr() + 1..];
                let (piece, after) = inside.split_once('"')?;
                value += piece;
                value += if after.starts_with('"') { "\"" } else { "" };
                (line, rest) = match line.get(piece.len() + 2..) {
                    Some(same_line) => (same_line, rest),
                    None => after.split_once('\n').unwrap_or((after, "")),
                };
            }
            let Some((field, others)) = line.split_once(&self.delimiter) else {
                fields.push(value + line);
                return Some(rest);
            };
            fields.push(value + field);
            line = others;
        }
    }
}
