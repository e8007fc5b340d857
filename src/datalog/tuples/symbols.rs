//! The strings of a database.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Cell;

/// A list of strings in one allocation.
#[derive(Clone, Debug)]
pub struct Texts {
    joined: String,
    /// Where each starts, and where the last ends.
    bounds: Vec<usize>,
}

impl Default for Texts {
    fn default() -> Texts {
        Texts { joined: String::new(), bounds: vec![0] }
    }
}

impl Texts {
    pub fn push(&mut self, text: &str) {
        self.joined += text;
        self.bounds.push(self.joined.len());
    }

    #[inline]
    pub fn get(&self, number: Cell) -> &str {
        &self.joined[self.bounds[number as usize]..self.bounds[number as usize + 1]]
    }
}

/// Interned strings, numbered from 0 in the order in which they came.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    texts: Texts,
    numbers: HashTable<Cell>,
}

fn hash(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}

impl Symbols {
    pub fn intern(&mut self, text: &str) -> Cell {
        self.find(text).unwrap_or_else(|| {
            let number = self.len() as Cell;
            self.texts.push(text);
            self.numbers.insert_unique(hash(text), number, |&it| hash(self.texts.get(it)));
            number
        })
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn find(&self, text: &str) -> Option<Cell> {
        self.numbers.find(hash(text), |&it| self.texts.get(it) == text).copied()
    }

    #[inline]
    pub fn text(&self, symbol: Cell) -> &str {
        self.texts.get(symbol)
    }

    /// The memory that the strings take, as a number of tuples of a usual size.
    pub fn weight(&self) -> usize {
        self.texts.joined.len() / 16 + 2 * self.len()
    }
}
