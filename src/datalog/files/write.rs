//! Spells a relation as the text of a file.

use std::borrow::Cow;

use super::Directive;
use crate::datalog::collate::{Collation, number};
use crate::datalog::tuples::{Cell, Table, Texts};
use crate::datalog::{Column, ColumnKind, Database, SetValue};
use crate::{Error, parallel};

impl Database<'_> {
    /// Gives `take` the sorted text of an output, in pieces. `shown` is applied to each symbol.
    pub fn write<E: From<Error> + Send>(
        &self,
        output: &Directive,
        shown: fn(&str) -> Cow<'_, str>,
        mut take: impl FnMut(&str) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let info = self.program().info(output.relation);
        let (columns, table) = (info.columns(), self.relation(output.relation)?);
        let collation = Collation::new(columns, table, &self.symbols());
        let cell: fn(Cow<'_, str>) -> Cow<'_, str> = match output.quoted {
            true => |text| format!("\"{}\"", text.replace('"', "\"\"")).into(),
            false => |text| text,
        };
        let texts = collation.texts(&self.symbols(), |text| cell(shown(text)));
        let has_sets = columns.iter().any(|column| column.kind.is_set());
        let members = if has_sets { collation.texts(&self.symbols(), shown) } else { Texts::default() };
        let set = |kind, set| {
            cell(SetValue::new(kind, collation.sets.get(set), &members).to_string().into()).into_owned()
        };
        if output.headers {
            take(&(Vec::from_iter(columns.iter().map(Column::name)).join(&output.delimiter) + "\n"))?;
        }
        let text = |piece: &Vec<_>| spell(&collation.sorted(piece), columns, &texts, &set, &output.delimiter);
        parallel::stream(&collation.pieces(), text, |text| {
            self.meter().check_time().map_err(|limit| limit.error(&format!("writing `{}`", info.name())))?;
            take(&text)
        })
    }
}

/// A line for each of the collated `tuples`.
fn spell(
    tuples: &Table,
    columns: &[Column],
    texts: &Texts,
    set: &dyn Fn(ColumnKind, Cell) -> String,
    delimiter: &str,
) -> String {
    let Some((last, others)) = columns.split_last() else { return "()\n".to_owned() };
    let (mut text, mut digits) =
        (String::with_capacity(8 * size_of_val(tuples.cells())), itoa::Buffer::new());
    // A line mostly starts as the one before does.
    let (mut start, mut cells_of_start) = (String::new(), &[][..]);
    for row in tuples.rows() {
        if start.is_empty() || row.iter().zip(cells_of_start).any(|(a, b)| a != b) {
            start.clear();
            cells_of_start = &row[..others.len()];
            for (column, &cell) in others.iter().zip(row) {
                add_value(&mut start, column.kind, cell, (texts, set, &mut digits));
                start += delimiter;
            }
        }
        text += &start;
        add_value(&mut text, last.kind, row[others.len()], (texts, set, &mut digits));
        text.push('\n');
    }
    text
}

#[inline(always)]
fn add_value(
    text: &mut String,
    kind: ColumnKind,
    cell: Cell,
    (texts, set, digits): (&Texts, &dyn Fn(ColumnKind, Cell) -> String, &mut itoa::Buffer),
) {
    match kind {
        ColumnKind::Symbol => *text += texts.get(cell),
        ColumnKind::Number => *text += digits.format(number(cell)),
        kind => *text += &set(kind, cell),
    }
}
