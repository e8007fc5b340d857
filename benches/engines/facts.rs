//! `.facts` files as integers, for the peers that are written in Rust.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The tuples of a relation, one after another.
pub type Flat = Vec<u32>;

/// The names in `breaks_form`.
pub const FORMS: [&str; 7] =
    ["cnf", "gnf", "epsilon-free", "unit-free", "linear", "right-linear", "left-linear"];

/// The values of `backwards_deterministic`.
pub const SENSES: [&str; 2] = ["narrow", "general"];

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
    pub fn symbol(&mut self, text: &str) -> u32 {
        self.symbols.get_index_of(text).unwrap_or_else(|| self.symbols.insert_full(text.to_owned()).0) as u32
    }

    /// `kinds` has an `s` for each column of symbols and an `n` for each of numbers.
    fn read<const N: usize, T: From<[u32; N]>>(&mut self, name: &str, kinds: &[u8; N]) -> Vec<T> {
        let text = fs::read_to_string(self.folder.join(format!("{name}.facts"))).unwrap();
        let mut value = |kind: u8, field: &str| match kind {
            b'n' => field.parse().unwrap(),
            _ => self.symbol(field),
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

    pub fn write(&self, tuples: &Flat, kinds: &str, file: &Path) {
        let mut file = BufWriter::with_capacity(1 << 16, File::create(file).unwrap());
        let mut digits = itoa::Buffer::new();
        for tuple in tuples.chunks_exact(kinds.len()) {
            for (at, (&cell, kind)) in tuple.iter().zip(kinds.bytes()).enumerate() {
                let value = if kind == b'n' { digits.format(cell) } else { &self.symbols[cell as usize] };
                file.write_all(value.as_bytes()).unwrap();
                file.write_all(if at + 1 == tuple.len() { b"\n" } else { b"\t" }).unwrap();
            }
        }
        file.flush().unwrap();
    }
}
