//! Gives a grammar's symbols names that are legal in another notation, and that never clash.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::literal_text;
use crate::{Grammar, SymbolId};

/// How a writer would like to spell a symbol.
pub(super) enum Wish {
    /// Just so, as a literal is.
    Exactly(String),
    /// By this legal name, or by one like it if that is taken or reserved.
    Named(String),
}

/// The spelling of each symbol of a grammar.
pub(super) struct Names {
    spellings: Vec<String>,
    /// The symbols that are named otherwise than in the grammar.
    pub renamed: Vec<SymbolId>,
    taken: FxHashSet<String>,
    /// How many names have been tried for each stem.
    tries: FxHashMap<String, usize>,
}

impl Names {
    /// A symbol that can keep its own name does; the others make way for it.
    pub fn new(
        grammar: &Grammar,
        wish: impl Fn(SymbolId) -> Wish,
        is_reserved: impl Fn(SymbolId, &str) -> bool,
    ) -> Names {
        let mut names = Names {
            spellings: Vec::new(),
            renamed: Vec::new(),
            taken: FxHashSet::default(),
            tries: FxHashMap::default(),
        };
        for symbol in grammar.symbols() {
            let (spelling, is_settled) = match wish(symbol) {
                Wish::Exactly(text) => (text, true),
                Wish::Named(name) if name == grammar.name(symbol) && !is_reserved(symbol, &name) => {
                    (name, true)
                }
                Wish::Named(stem) => (stem, false),
            };
            if is_settled {
                names.taken.insert(spelling.clone());
            } else {
                names.renamed.push(symbol);
            }
            names.spellings.push(spelling);
        }
        for symbol in names.renamed.clone() {
            let stem = std::mem::take(&mut names.spellings[symbol.index()]);
            names.spellings[symbol.index()] = names.fresh(&stem, |name| is_reserved(symbol, name));
        }
        names
    }

    pub fn of(&self, symbol: SymbolId) -> &str {
        &self.spellings[symbol.index()]
    }

    /// Spells `symbol` as `other` is.
    pub fn merge(&mut self, symbol: SymbolId, other: SymbolId) {
        self.spellings[symbol.index()] = self.of(other).to_owned();
        self.renamed.retain(|&it| it != symbol);
    }

    /// Spells `symbol` as `spelling`, which is no name.
    pub fn respell(&mut self, symbol: SymbolId, spelling: String) {
        self.spellings[symbol.index()] = spelling;
    }

    /// Puts marks around the spelling of `symbol`.
    pub fn enclose(&mut self, symbol: SymbolId, open: char, close: char) {
        self.spellings[symbol.index()] = format!("{open}{}{close}", self.of(symbol));
    }

    /// The first of `stem`, `stem_2`, `stem_3`… that is free.
    pub fn fresh(&mut self, stem: &str, is_reserved: impl Fn(&str) -> bool) -> String {
        let count = self.tries.entry(stem.to_owned()).or_default();
        loop {
            *count += 1;
            let name = if *count == 1 { stem.to_owned() } else { format!("{stem}_{count}") };
            if !is_reserved(&name) && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// An ASCII name that recalls `name`: `E_prime` for `E'`, `T1` for `T₁`, `if_statement` for `<if statement>`.
pub(super) fn legal_stem(name: &str) -> String {
    let mut spelled = String::from(match name.as_bytes() {
        b"." => "any",
        [b'~', _, ..] => "not",
        _ => "",
    });
    for c in literal_text(name).as_deref().unwrap_or(name).chars() {
        match c {
            '\'' | '′' if !name.starts_with(['\'', '~']) => spelled += " prime ",
            '₀'..='₉' => spelled.extend(char::from_digit(c as u32 - '₀' as u32, 10)),
            c => spelled.push(c),
        }
    }
    let words: Vec<_> =
        spelled.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
    match words.join("_") {
        stem if stem.starts_with(|c: char| c.is_ascii_alphabetic()) => stem,
        stem if stem.is_empty() => "symbol".to_owned(),
        stem => format!("symbol_{stem}"),
    }
}

/// A [`legal_stem`] in lower case: `expr_list` for `ExprList`.
pub(super) fn snake_stem(name: &str) -> String {
    let mut snake = String::new();
    let mut previous = '_';
    for c in legal_stem(name).chars() {
        snake.extend((previous.is_ascii_lowercase() && c.is_ascii_uppercase()).then_some('_'));
        snake.push(c.to_ascii_lowercase());
        previous = c;
    }
    snake
}
