//! Spells a relation as the text of a file.

use std::borrow::Cow;

use super::Directive;
use crate::Error;
use crate::datalog::collate::{Collation, number};
use crate::datalog::tuples::{Cell, Table, Texts};
use crate::datalog::{Column, ColumnKind, Database, SetValue};

/// How many bytes are handed on at a time.
const PIECE: usize = 64 << 10;

impl Database<'_> {
    /// The sorted text of an output, in pieces. `shown` is applied to each symbol.
    pub fn write<'a>(
        &'a self,
        output: &'a Directive,
        shown: fn(&str) -> Cow<'_, str>,
    ) -> Result<impl Iterator<Item = String> + 'a, Error> {
        let columns = self.program().info(output.relation).columns();
        let mut collation = Collation::new(columns, self.relation(output.relation)?, &self.symbols());
        let sets = std::mem::take(&mut collation.sets);
        let cell: fn(Cow<'_, str>) -> Cow<'_, str> = match output.quoted {
            true => |text| format!("\"{}\"", text.replace('"', "\"\"")).into(),
            false => |text| text,
        };
        let texts = collation.texts(&self.symbols(), |text| cell(shown(text)));
        let has_sets = columns.iter().any(|column| column.kind.is_set());
        let members = if has_sets { collation.texts(&self.symbols(), shown) } else { Texts::default() };
        let set = move |kind, set| {
            cell(SetValue::new(kind, sets.get(set), &members).to_string().into()).into_owned()
        };
        let header = || Vec::from_iter(columns.iter().map(Column::name)).join(&output.delimiter) + "\n";
        let mut tables = collation.pieces();
        let piece = move || {
            let mut text = String::with_capacity(2 * PIECE);
            while let Some(table) = (text.len() < PIECE).then(|| tables.next()).flatten() {
                spell(&table, columns, &texts, &set, &output.delimiter, &mut text);
            }
            Some(text).filter(|text| !text.is_empty())
        };
        Ok(output.headers.then(header).into_iter().chain(std::iter::from_fn(piece)))
    }
}

/// Appends a line for each of the collated `tuples`.
fn spell(
    tuples: &Table,
    columns: &[Column],
    texts: &Texts,
    set: &dyn Fn(ColumnKind, Cell) -> String,
    delimiter: &str,
    text: &mut String,
) {
    let mut digits = itoa::Buffer::new();
    let mut value = |column: &Column, cell, text: &mut String| match column.kind {
        ColumnKind::Symbol => *text += texts.get(cell),
        ColumnKind::Number => *text += digits.format(number(cell)),
        kind => *text += &set(kind, cell),
    };
    let Some((last, others)) = columns.split_last() else { return *text += "()\n" };
    // A line mostly starts as the one before does.
    let (mut start, mut cells_of_start) = (String::new(), &[][..]);
    for row in tuples.rows() {
        if start.is_empty() || row.iter().zip(cells_of_start).any(|(a, b)| a != b) {
            start.clear();
            cells_of_start = &row[..others.len()];
            for (column, &cell) in others.iter().zip(row) {
                value(column, cell, &mut start);
                start += delimiter;
            }
        }
        *text += &start;
        value(last, row[others.len()], text);
        text.push('\n');
    }
}
