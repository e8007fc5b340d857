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
    /// The hash of each, so that neither growing nor copying reads the strings again.
    hashes: Vec<u32>,
    numbers: HashTable<Cell>,
    pub(in crate::datalog) sets: Sets,
}

#[inline]
fn hash(text: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(text);
    hasher.finish() as u32
}

/// The table takes some bits from each end of a hash.
#[inline]
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Symbols {
    #[inline]
    pub fn intern(&mut self, text: &str) -> Cell {
        let hash = hash(text.as_bytes());
        self.find_hashed(text, hash).unwrap_or_else(|| self.add(text, hash))
    }

    fn add(&mut self, text: &str, hash: u32) -> Cell {
        let number = self.len() as Cell;
        self.texts.push(text);
        self.hashes.push(hash);
        self.numbers.insert_unique(widened(hash), number, |&it| widened(self.hashes[it as usize]));
        number
    }

    /// Interns all the strings of `other`, and returns the number that each has here.
    pub fn extend(&mut self, other: &Symbols) -> Vec<Cell> {
        self.reserve(other.len());
        self.texts.joined.reserve(other.texts.joined.len());
        let texts = other.hashes.iter().zip(0..).map(|(&hash, symbol)| (other.text(symbol), hash));
        texts
            .map(|(text, hash)| self.find_hashed(text, hash).unwrap_or_else(|| self.add(text, hash)))
            .collect()
    }

    pub fn reserve(&mut self, more: usize) {
        self.texts.bounds.reserve(more);
        self.hashes.reserve(more);
        self.numbers.reserve(more, |&it| widened(self.hashes[it as usize]));
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn find(&self, text: &str) -> Option<Cell> {
        self.find_hashed(text, hash(text.as_bytes()))
    }

    #[inline(always)]
    fn find_hashed(&self, text: &str, hash: u32) -> Option<Cell> {
        self.numbers.find(widened(hash), |&it| self.texts.bytes(it) == text.as_bytes()).copied()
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
