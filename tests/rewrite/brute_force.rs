//! Languages by enumeration. Terminals must be single characters.

use std::collections::BTreeSet;

use grammalog::Grammar;

pub type Language = BTreeSet<String>;

/// The sentences of up to `length` terminals.
pub fn sentences(grammar: &Grammar, length: usize) -> Language {
    trees(grammar, length, &[], 0).into_iter().map(|(sentence, _)| sentence).collect()
}

/// Those sentences, each with how often the `counted` symbols are in a tree of it, up to `ceiling`.
pub fn trees(
    grammar: &Grammar,
    length: usize,
    counted: &[&str],
    ceiling: u32,
) -> BTreeSet<(String, Vec<u32>)> {
    let own = |symbol| Vec::from_iter(counted.iter().map(|&name| u32::from(grammar.name(symbol) == name)));
    let mut found = vec![BTreeSet::new(); grammar.symbols().len()];
    for terminal in grammar.terminals() {
        found[terminal.index()].insert((grammar.name(terminal).to_owned(), own(terminal)));
    }
    loop {
        let mut has_grown = false;
        for production in grammar.productions() {
            let mut made = BTreeSet::from([(String::new(), own(production.lhs))]);
            for symbol in production.rhs {
                let mut longer = BTreeSet::new();
                for (front, before) in &made {
                    for (back, counts) in
                        found[symbol.index()].iter().filter(|it| front.len() + it.0.len() <= length)
                    {
                        let sums = before.iter().zip(counts).map(|(a, b)| ceiling.min(a + b));
                        longer.insert((front.clone() + back, sums.collect()));
                    }
                }
                made = longer;
            }
            made.into_iter().for_each(|tree| has_grown |= found[production.lhs.index()].insert(tree));
        }
        if !has_grown {
            return grammar.starts().iter().flat_map(|start| found[start.index()].clone()).collect();
        }
    }
}

/// A sentence of `first` followed by one of `second`, up to `length`.
pub fn product(first: &Language, second: &Language, length: usize) -> Language {
    let pairs = first.iter().flat_map(|front| second.iter().map(move |back| front.clone() + back));
    pairs.filter(|sentence| sentence.len() <= length).collect()
}
