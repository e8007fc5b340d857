//! Small random grammars, with ε, cycles, useless and undefined symbols, and several start symbols.

use std::fmt;

use fastrand::Rng;
use grammalog::{Format, Grammar};
use serde_json::json;

/// A grammar in the simplest form that a naive algorithm could want. Nonterminals are capital letters,
/// terminals are small ones, and no production is repeated.
#[derive(Clone, Debug)]
pub struct SmallGrammar {
    pub nonterminals: Vec<char>,
    pub terminals: Vec<char>,
    pub starts: Vec<char>,
    pub productions: Vec<(char, Vec<char>)>,
}

impl SmallGrammar {
    /// The grammar for `seed`: at most 7 nonterminals, 4 terminals and 4 symbols on a right side.
    pub fn random(seed: u64) -> SmallGrammar {
        let mut rng = Rng::with_seed(seed);
        let nonterminals: Vec<char> = ('A'..).take(rng.usize(1..=7)).collect();
        let terminals: Vec<char> = ('a'..).take(rng.usize(1..=4)).collect();
        let mut starts = vec!['A'];
        if rng.u8(..3) == 0 {
            starts.extend(nonterminals[1..].iter().filter(|_| rng.u8(..3) == 0));
        }

        // Each grammar has its own habits, so that some are nearly all ε and units, and some nearly finite.
        let terminal_share = rng.u8(2..7);
        let shortest = rng.usize(0..=1);
        let mostly_downwards = rng.bool();
        let mut productions = Vec::new();
        for (index, &lhs) in nonterminals.iter().enumerate() {
            for _ in 0..[0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4][rng.usize(..11)] {
                let length = [0, 1, 1, 1, 2, 2, 2, 3, 3, 4][rng.usize(shortest..10)];
                let symbol = |_| {
                    let from = if mostly_downwards && rng.u8(..5) > 0 { index + 1 } else { 0 };
                    let is_terminal = from == nonterminals.len() || rng.u8(..10) < terminal_share;
                    let choices = if is_terminal { &terminals } else { &nonterminals[from..] };
                    choices[rng.usize(..choices.len())]
                };
                let production = (lhs, (0..length).map(symbol).collect());
                if !productions.contains(&production) {
                    productions.push(production);
                }
            }
        }
        rng.shuffle(&mut productions);
        SmallGrammar { nonterminals, terminals, starts, productions }
    }

    /// The nonterminals, then the terminals.
    pub fn symbols(&self) -> impl Iterator<Item = char> + Clone {
        self.nonterminals.iter().chain(&self.terminals).copied()
    }

    /// The right sides of `lhs`.
    pub fn alternatives(&self, lhs: char) -> impl Iterator<Item = &[char]> {
        self.productions.iter().filter(move |it| it.0 == lhs).map(|it| it.1.as_slice())
    }

    /// The same grammar as the library holds it, with the productions in the same order.
    pub fn to_grammar(&self) -> Grammar {
        let productions: Vec<_> =
            self.productions.iter().map(|(lhs, rhs)| json!({"lhs": lhs, "rhs": rhs})).collect();
        let text = json!({
            "start": self.starts,
            "nonterminals": self.nonterminals,
            "terminals": self.terminals,
            "productions": productions,
        });
        Grammar::from_text(&text.to_string(), Format::Json).expect("a random grammar is well formed")
    }
}

impl fmt::Display for SmallGrammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "starts {}", String::from_iter(&self.starts))?;
        self.productions.iter().try_for_each(|(lhs, rhs)| write!(f, "; {lhs}→{}", String::from_iter(rhs)))
    }
}
