//! The answer to a question: sorted rows of values.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::collate::{Collation, number};
use super::tuples::{Cell, Lists, Symbols, Table, Texts};
use super::{Column, ColumnKind};
use crate::budget::{Exhausted, Meter};
use crate::{Error, parallel};

/// A value in a [`Row`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A string.
    Symbol(&'a str),
    /// An integer.
    Number(i32),
    /// A set of strings or of integers.
    Set(SetValue<'a>),
}

/// A set in a [`Row`]. It displays as `{a, b}`, and sets compare as the lists of their members do.
#[derive(Clone, Copy)]
pub struct SetValue<'a> {
    /// As a [`Collation`] gives them.
    members: &'a [Cell],
    /// The strings, unless it is a set of integers.
    texts: Option<&'a Texts>,
}

impl<'a> SetValue<'a> {
    pub(super) fn new(kind: ColumnKind, members: &'a [Cell], texts: &'a Texts) -> SetValue<'a> {
        SetValue { members, texts: (kind == ColumnKind::SymbolSet).then_some(texts) }
    }

    /// The number of members.
    pub fn len(self) -> usize {
        self.members.len()
    }

    /// Whether there is no member.
    pub fn is_empty(self) -> bool {
        self.members.is_empty()
    }

    /// The members in order: numbers by value, symbols by their bytes.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value<'a>> + Clone {
        self.members.iter().map(move |&cell| match self.texts {
            Some(texts) => Value::Symbol(texts.get(cell)),
            None => Value::Number(number(cell)),
        })
    }
}

impl PartialEq for SetValue<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for SetValue<'_> {}

impl PartialOrd for SetValue<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for SetValue<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other.iter())
    }
}

impl Hash for SetValue<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.iter().for_each(|member| member.hash(state));
    }
}

impl fmt::Debug for SetValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl fmt::Display for SetValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&braced(self.iter()))
    }
}

/// `{a, b}`.
pub(super) fn braced(members: impl IntoIterator<Item = impl ToString>) -> String {
    format!("{{{}}}", Vec::from_iter(members.into_iter().map(|it| it.to_string())).join(", "))
}

impl Symbols {
    /// The members of a set of the given `kind`, in the order in which users see them.
    pub fn members(&self, kind: ColumnKind, set: Cell) -> Vec<Value<'_>> {
        let value = |&cell: &Cell| match kind {
            ColumnKind::SymbolSet => Value::Symbol(self.text(cell)),
            _ => Value::Number(cell.cast_signed()),
        };
        let mut members = Vec::from_iter(self.sets.members(set).iter().map(value));
        members.sort_unstable();
        members
    }
}

impl<'a> Value<'a> {
    /// The string, if it is one.
    pub fn as_symbol(self) -> Option<&'a str> {
        if let Value::Symbol(text) = self { Some(text) } else { None }
    }

    /// The integer, if it is one.
    pub fn as_number(self) -> Option<i32> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    /// The set, if it is one.
    pub fn as_set(self) -> Option<SetValue<'a>> {
        if let Value::Set(set) = self { Some(set) } else { None }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Symbol(text) => text.fmt(f),
            Value::Number(number) => number.fmt(f),
            Value::Set(set) => set.fmt(f),
        }
    }
}

/// Distinct rows, sorted column by column: numbers by value, symbols by their bytes, sets by their members.
#[derive(Clone, Debug)]
pub struct Rows {
    columns: Vec<Column>,
    /// The strings that occur, sorted.
    texts: Texts,
    sets: Lists,
    /// As a [`Collation`] gives it.
    table: Table,
}

impl Rows {
    pub(super) fn new(
        columns: &[Column],
        table: &Table,
        symbols: &Symbols,
        meter: Meter,
    ) -> Result<Rows, Error> {
        let blame = |limit: Exhausted| limit.error("sorting the rows");
        meter.check_room(size_of_val(table.cells())).map_err(blame)?;
        let (collation, mut cells) =
            (Collation::new(columns, table, symbols), Vec::with_capacity(table.cells().len()));
        let add = |piece: Table| {
            let in_time = if cells.is_empty() { Ok(()) } else { meter.check_time() };
            cells.extend_from_slice(piece.cells());
            in_time.map_err(blame)
        };
        parallel::stream(&collation.pieces(), |piece| collation.sorted(piece), add)?;
        let (texts, table) =
            (collation.texts(symbols, |text| text.into()), Table::from_sorted(table.arity(), cells));
        Ok(Rows { columns: columns.to_vec(), texts, sets: collation.sets, table })
    }

    /// The columns.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// The rows, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        self.table.rows().map(|cells| Row { rows: self, cells })
    }
}

/// One of some [`Rows`].
#[derive(Clone, Copy)]
pub struct Row<'a> {
    rows: &'a Rows,
    cells: &'a [Cell],
}

impl<'a> Row<'a> {
    /// The value in a column, counting from 0.
    pub fn get(self, column: usize) -> Option<Value<'a>> {
        (column < self.cells.len()).then(|| self.value(column))
    }

    /// The value in each column.
    pub fn values(self) -> impl ExactSizeIterator<Item = Value<'a>> + Clone {
        (0..self.cells.len()).map(move |column| self.value(column))
    }

    fn value(self, column: usize) -> Value<'a> {
        let cell = self.cells[column];
        match self.rows.columns[column].kind {
            ColumnKind::Symbol => Value::Symbol(self.rows.texts.get(cell)),
            ColumnKind::Number => Value::Number(number(cell)),
            kind => Value::Set(SetValue::new(kind, self.rows.sets.get(cell), &self.rows.texts)),
        }
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.values()).finish()
    }
}
