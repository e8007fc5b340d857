//! The answer to a question: sorted rows of values.

use std::fmt;

use super::collate::{Collation, number};
use super::tuples::{Cell, Symbols, Table, Texts, Union};
use super::{Column, ColumnKind};

/// A value in a [`Row`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A string.
    Symbol(&'a str),
    /// An integer.
    Number(i32),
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
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Symbol(text) => text.fmt(f),
            Value::Number(number) => number.fmt(f),
        }
    }
}

/// Distinct rows, sorted column by column: numbers by value, symbols by their bytes.
#[derive(Clone, Debug)]
pub struct Rows {
    columns: Vec<Column>,
    /// The strings that occur, sorted.
    texts: Texts,
    /// As a [`Collation`] gives it.
    table: Table,
}

impl Rows {
    pub(super) fn new(columns: &[Column], table: &Table, symbols: &Symbols) -> Rows {
        let collation = Collation::new(columns, table, symbols);
        let texts = collation.texts(symbols, |text| text.into());
        let mut sorted = Union::new(table.arity());
        collation.pieces().for_each(|piece| sorted.add(piece));
        Rows { columns: columns.to_vec(), texts, table: sorted.take() }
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
        }
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.values()).finish()
    }
}
