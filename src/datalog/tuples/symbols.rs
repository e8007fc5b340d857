//! The strings of a database.

use std::hash::Hasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use super::{Cell, Sets};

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
        &self.joined[self.range(number)]
    }

    #[inline]
    pub fn bytes(&self, number: Cell) -> &[u8] {
        &self.joined.as_bytes()[self.range(number)]
    }

    #[inline]
    fn range(&self, number: Cell) -> Range<usize> {
        self.bounds[number as usize]..self.bounds[number as usize + 1]
    }
}

/// Interned strings, numbered from 0 in the order in which they came, and the sets that are made of values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    texts: Texts,
    numbers: HashTable<Cell>,
    pub(in crate::datalog) sets: Sets,
}

fn hash(text: &[u8]) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write(text);
    hasher.finish()
}

impl Symbols {
    pub fn intern(&mut self, text: &str) -> Cell {
        self.find(text).unwrap_or_else(|| {
            let number = self.len() as Cell;
            self.texts.push(text);
            self.numbers.insert_unique(hash(text.as_bytes()), number, |&it| hash(self.texts.bytes(it)));
            number
        })
    }

    /// Interns all the strings of `other`, and returns the number that each has here.
    pub fn extend(&mut self, other: &Symbols) -> Vec<Cell> {
        self.reserve(other.len());
        (0..other.len() as Cell).map(|symbol| self.intern(other.text(symbol))).collect()
    }

    pub fn reserve(&mut self, more: usize) {
        self.numbers.reserve(more, |&it| hash(self.texts.bytes(it)));
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn find(&self, text: &str) -> Option<Cell> {
        self.numbers.find(hash(text.as_bytes()), |&it| self.texts.bytes(it) == text.as_bytes()).copied()
    }

    #[inline]
    pub fn text(&self, symbol: Cell) -> &str {
        self.texts.get(symbol)
    }

    /// The memory that the strings and the sets take, as a number of tuples of a usual size.
    pub fn weight(&self) -> usize {
        self.texts.joined.len() / 16 + 2 * self.len() + self.sets.weight()
    }
}
