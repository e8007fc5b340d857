//! The strings of a database.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::tuple::Cell;

/// Interned strings, numbered from 0 in the order in which they came.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    texts: IndexSet<Box<str>, FxBuildHasher>,
    bytes: usize,
}

impl Symbols {
    pub fn intern(&mut self, text: &str) -> Cell {
        self.find(text).unwrap_or_else(|| {
            self.bytes += text.len();
            self.texts.insert_full(text.into()).0 as Cell
        })
    }

    pub fn len(&self) -> usize {
        self.texts.len()
    }

    pub fn find(&self, text: &str) -> Option<Cell> {
        self.texts.get_index_of(text).map(|index| index as Cell)
    }

    pub fn text(&self, symbol: Cell) -> &str {
        &self.texts[symbol as usize]
    }

    /// The memory that the strings take, as a number of tuples of a usual size.
    pub(super) fn weight(&self) -> usize {
        self.bytes / 16 + 2 * self.texts.len()
    }
}
