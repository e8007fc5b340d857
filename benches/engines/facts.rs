//! `.facts` files as integers, for the peers that are written in Rust.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The tuples of a relation, one after another.
pub type Flat = Vec<u32>;

pub struct Facts {
    pub folder: PathBuf,
    pub symbols: IndexSet<String, FxBuildHasher>,
}

/// The base relations of a grammar.
pub struct Base {
    pub symbols: usize,
    pub nonterminal: Vec<(u32,)>,
    pub terminal: Vec<(u32,)>,
    pub start: Vec<(u32,)>,
    pub production: Vec<(u32, u32, u32)>,
    pub rhs: Vec<(u32, u32, u32)>,
}

impl Facts {
    /// `kinds` has an `s` for each column of symbols and an `n` for each of numbers.
    fn read<const N: usize, T: From<[u32; N]>>(&mut self, name: &str, kinds: &[u8; N]) -> Vec<T> {
        let text = fs::read_to_string(self.folder.join(format!("{name}.facts"))).unwrap();
        let mut value = |kind: u8, field: &str| match kind {
            b'n' => field.parse().unwrap(),
            _ => self
                .symbols
                .get_index_of(field)
                .unwrap_or_else(|| self.symbols.insert_full(field.to_owned()).0) as u32,
        };
        let row = |line: &str| {
            let mut fields = line.split('\t');
            T::from(kinds.map(|kind| value(kind, fields.next().unwrap())))
        };
        text.lines().map(row).collect()
    }

    pub fn pairs(&mut self, name: &str) -> Vec<(u32, u32)> {
        self.read(name, b"nn")
    }

    pub fn base(&mut self) -> Base {
        let [nonterminal, terminal, start] =
            ["nonterminal", "terminal", "start"].map(|name| self.read(name, b"s"));
        let (production, rhs) = (self.read("production", b"nsn"), self.read("rhs", b"nns"));
        Base { symbols: self.symbols.len(), nonterminal, terminal, start, production, rhs }
    }

    pub fn text(&self, tuples: &Flat, kinds: &str) -> String {
        let mut text = String::new();
        for (at, (&cell, kind)) in tuples.iter().zip(kinds.bytes().cycle()).enumerate() {
            match kind {
                b'n' => write!(text, "{cell}").unwrap(),
                _ => text += &self.symbols[cell as usize],
            }
            text.push(if (at + 1) % kinds.len() == 0 { '\n' } else { '\t' });
        }
        text
    }
}
