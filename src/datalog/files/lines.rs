//! Splits the lines of an input into values.

use std::borrow::Cow;

use super::Directive;
use crate::budget::checkpoint;
use crate::datalog::tuples::{Cell, Union, width};
use crate::datalog::{Column, ColumnKind};

/// The tuples of an input, while its lines come in.
pub(super) struct Facts<'a, F> {
    input: &'a Directive,
    columns: &'a [Column],
    /// Gives the number of a string.
    intern: F,
    pub tuples: Union,
    is_at_header: bool,
}

impl<'a, F: FnMut(&str) -> Cell> Facts<'a, F> {
    pub fn new(input: &'a Directive, columns: &'a [Column], is_at_header: bool, intern: F) -> Self {
        Facts { input, columns, intern, tuples: Union::new(columns.len()), is_at_header }
    }

    /// Adds the lines of `text`. An error has the start of its line.
    pub fn add(&mut self, text: &str) -> Result<(), (usize, String)> {
        let (mut rest, mut fields, mut row) = (text, Vec::new(), vec![0; width(self.columns.len())]);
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
            checkpoint();
            if let Some(delimiter) = simple.filter(|_| !self.is_at_header)
                && let Some(others) = self.simple_line(rest, delimiter, &mut row)
            {
                self.tuples.push(&row);
                rest = others;
                continue;
            }
            let start = text.len() - rest.len();
            let unclosed = || (start, "a quote is never closed".to_owned());
            rest = self.input.split(rest, &mut fields).ok_or_else(unclosed)?;
            let is_blank = || text[start..text.len() - rest.len()].trim_ascii().is_empty();
            if std::mem::take(&mut self.is_at_header) || !can_be_blank && fields.len() == 1 && is_blank() {
                continue;
            }
            for ((column, &at), slot) in self.columns.iter().zip(&self.input.columns).zip(&mut row) {
                let field = fields.get(at).map(|it| &**it);
                let cell = field.and_then(|field| match column.kind {
                    ColumnKind::Symbol => Some((self.intern)(field)),
                    _ => field.trim_ascii().parse::<i32>().ok().map(|number| number as Cell),
                });
                *slot = cell.ok_or_else(|| (start, self.complaint(column, field)))?;
            }
            self.tuples.push(&row);
        }
        Ok(())
    }

    /// Puts the first line of `text` in `row` and returns the other lines, if it has just the values, in order, and
    /// its numbers are a few digits. Most lines do, and this is several times as fast as splitting them.
    #[inline]
    fn simple_line<'t>(&mut self, text: &'t str, delimiter: u8, row: &mut [Cell]) -> Option<&'t str> {
        let (bytes, mut start) = (text.as_bytes(), 0);
        for (number, (column, slot)) in (1..).zip(self.columns.iter().zip(row)) {
            let mut end = start;
            if column.kind == ColumnKind::Symbol {
                end += length_of_value(&bytes[start..], delimiter)?;
            } else {
                *slot = 0;
                while let digit @ 0..=9 = bytes.get(end)?.wrapping_sub(b'0') {
                    (*slot, end) = (slot.wrapping_mul(10).wrapping_add(digit.into()), end + 1);
                }
                (1..=9).contains(&(end - start)).then_some(())?;
            }
            if bytes[end] != if number == self.columns.len() { b'\n' } else { delimiter } {
                return None;
            }
            if column.kind == ColumnKind::Symbol {
                *slot = (self.intern)(&text[start..end]);
            }
            start = end + 1;
        }
        text.get(start..).filter(|_| start > 0)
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

/// How many bytes come before the first `delimiter` or line end. Values are too short for `memchr` to pay, so it
/// tests eight bytes at a time in a number.
#[inline]
fn length_of_value(bytes: &[u8], delimiter: u8) -> Option<usize> {
    const ONES: u64 = u64::MAX / 0xFF;
    let (words, rest) = bytes.as_chunks::<8>();
    for (number, word) in words.iter().enumerate() {
        let matching = |byte: u8| {
            let difference = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
            difference.wrapping_sub(ONES) & !difference & (ONES << 7)
        };
        if let marks @ 1.. = matching(delimiter) | matching(b'\n') {
            return Some(8 * number + marks.trailing_zeros() as usize / 8);
        }
    }
    Some(8 * words.len() + rest.iter().position(|&it| it == delimiter || it == b'\n')?)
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
