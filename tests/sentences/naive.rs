//! Languages and numbers of trees, straight from their definitions.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::support::random::SmallGrammar;

/// For each symbol, its sentences of at most `limit` terminals.
pub fn languages(grammar: &SmallGrammar, limit: usize) -> BTreeMap<char, BTreeSet<String>> {
    let own = |it: char| BTreeSet::from_iter(it.is_lowercase().then(|| it.to_string()));
    let mut sets: BTreeMap<_, _> = grammar.symbols().map(|it| (it, own(it))).collect();
    loop {
        let before = sets.clone();
        for (lhs, rhs) in &grammar.productions {
            let strings = rhs.iter().fold(BTreeSet::from([String::new()]), |heads, symbol| {
                let pairs = heads.iter().flat_map(|head| sets[symbol].iter().map(move |tail| (head, tail)));
                pairs
                    .filter(|(head, tail)| head.len() + tail.len() <= limit)
                    .map(|(a, b)| a.clone() + b)
                    .collect()
            });
            sets.get_mut(lhs).unwrap().extend(strings);
        }
        if sets == before {
            return sets;
        }
    }
}

pub struct Language<'a> {
    grammar: &'a SmallGrammar,
    sets: BTreeMap<char, BTreeSet<String>>,
    /// `None` while a count is being worked out: to meet it again is to have found a cycle.
    counts: HashMap<(char, String), Option<u128>>,
}

impl Language<'_> {
    pub fn new(grammar: &SmallGrammar, limit: usize) -> Language<'_> {
        Language { grammar, sets: languages(grammar, limit), counts: HashMap::new() }
    }

    /// Shortest first.
    pub fn sentences(&self) -> Vec<String> {
        let all: BTreeSet<&String> = self.grammar.starts.iter().flat_map(|it| &self.sets[it]).collect();
        let mut all = Vec::from_iter(all.into_iter().cloned());
        all.sort_by_key(String::len);
        all
    }

    /// The number of trees of `text`; `None` for infinitely many.
    pub fn count(&mut self, text: &str) -> Option<u128> {
        self.grammar.starts.iter().map(|&start| self.count_symbol(start, text)).sum()
    }

    fn count_symbol(&mut self, symbol: char, text: &str) -> Option<u128> {
        if symbol.is_lowercase() || !self.sets[&symbol].contains(text) {
            return Some(self.sets[&symbol].contains(text).into());
        }
        let key = (symbol, text.to_owned());
        if let Some(&known) = self.counts.get(&key) {
            return known;
        }
        self.counts.insert(key.clone(), None);
        let count = self.grammar.alternatives(symbol).map(|rhs| self.count_sequence(rhs, text)).sum();
        self.counts.insert(key, count);
        count
    }

    fn count_sequence(&mut self, symbols: &[char], text: &str) -> Option<u128> {
        let Some((&first, rest)) = symbols.split_first() else { return Some(text.is_empty().into()) };
        let mut sum = 0;
        for (head, tail) in (0..=text.len()).map(|at| text.split_at(at)) {
            if self.sets[&first].contains(head) && self.derives(rest, tail) {
                sum += self.count_symbol(first, head)? * self.count_sequence(rest, tail)?;
            }
        }
        Some(sum)
    }

    fn derives(&self, symbols: &[char], text: &str) -> bool {
        let Some((first, rest)) = symbols.split_first() else { return text.is_empty() };
        (0..=text.len()).any(|at| self.sets[first].contains(&text[..at]) && self.derives(rest, &text[at..]))
    }
}
