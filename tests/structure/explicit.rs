//! The constructions of Taniguchi and Kasami's Appendix 1, a whole production at a time, and trees by enumeration.

use std::collections::{BTreeMap, BTreeSet};

use grammalog::{Grammar, SymbolId};

use crate::support::random::SmallGrammar;

pub type Subset = BTreeSet<char>;

/// A nonterminal of the backwards-deterministic grammar, or a terminal as the set of itself.
type RightSide = Vec<Subset>;

fn product<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |lists, choice| {
        lists
            .iter()
            .flat_map(|list| choice.iter().map(move |it| [&list[..], std::slice::from_ref(it)].concat()))
            .collect()
    })
}

pub struct Deterministic {
    pub productions: BTreeMap<RightSide, Subset>,
    /// The size of each subset's smallest tree.
    pub sizes: BTreeMap<Subset, u64>,
}

pub fn determinize(productions: &[(char, Vec<char>)]) -> Deterministic {
    let mut sizes = BTreeMap::<Subset, u64>::new();
    loop {
        let choices = |x: &char| match x.is_lowercase() {
            true => vec![Subset::from([*x])],
            false => sizes.keys().filter(|subset| subset.contains(x)).cloned().collect(),
        };
        let mut found = BTreeMap::<RightSide, Subset>::new();
        for (lhs, rhs) in productions {
            product(rhs.iter().map(choices))
                .into_iter()
                .for_each(|it| _ = found.entry(it).or_default().insert(*lhs));
        }
        let mut next = sizes.clone();
        for (rhs, lhs) in &found {
            let size = 1 + rhs.iter().map(|it| sizes.get(it).unwrap_or(&1)).sum::<u64>();
            next.entry(lhs.clone()).and_modify(|least| *least = size.min(*least)).or_insert(size);
        }
        if next == sizes {
            return Deterministic { productions: found, sizes };
        }
        sizes = next;
    }
}

/// The rows of the C matrix, before equal columns are merged.
pub fn distinguishable(grammar: &Deterministic, starts: &[char]) -> BTreeSet<BTreeSet<Subset>> {
    let accepting = grammar.sizes.keys().filter(|subset| starts.iter().any(|it| subset.contains(it)));
    let (mut rows, mut waiting) = (BTreeSet::new(), vec![BTreeSet::from_iter(accepting.cloned())]);
    while let Some(row) = waiting.pop() {
        if row.is_empty() || !rows.insert(row.clone()) {
            continue;
        }
        let mut by_context = BTreeMap::<_, BTreeSet<Subset>>::new();
        for (rhs, _) in grammar.productions.iter().filter(|it| row.contains(it.1)) {
            for hole in (0..rhs.len()).filter(|&at| grammar.sizes.contains_key(&rhs[at])) {
                by_context.entry((&rhs[..hole], &rhs[hole + 1..])).or_default().insert(rhs[hole].clone());
            }
        }
        waiting.extend(by_context.into_values());
    }
    rows
}

/// The size of a smallest tree that `a` has and `b` lacks, from the subsets of the two side by side.
pub fn smallest_missing(a: &SmallGrammar, b: &SmallGrammar) -> Option<u64> {
    let apart = |&x: &char| if x.is_lowercase() { x } else { (x as u8 + 13) as char };
    let others = b.productions.iter().map(|(lhs, rhs)| (apart(lhs), rhs.iter().map(apart).collect()));
    let both = determinize(&Vec::from_iter(a.productions.iter().cloned().chain(others)));
    let is_missing = |subset: &Subset| {
        a.starts.iter().any(|it| subset.contains(it))
            && !b.starts.iter().any(|it| subset.contains(&apart(it)))
    };
    both.sizes.iter().filter(|it| is_missing(it.0)).map(|it| *it.1).min()
}

/// The trees from a start symbol that have at most `largest` nodes and leaves, in brackets.
pub fn trees(grammar: &Grammar, largest: usize) -> BTreeSet<String> {
    let mut found = vec![BTreeSet::<(usize, String)>::new(); grammar.symbols().len()];
    grammar.terminals().for_each(|it| _ = found[it.index()].insert((1, grammar.name(it).to_owned())));
    for _ in 0..largest {
        for production in grammar.productions() {
            let extend = |lists: Vec<(usize, String)>, x: &SymbolId| {
                let pairs =
                    lists.iter().flat_map(|list| found[x.index()].iter().map(move |tree| (list, tree)));
                let small = pairs.filter(|(list, tree)| list.0 + tree.0 <= largest);
                small.map(|(list, tree)| (list.0 + tree.0, format!("{}{}", list.1, tree.1))).collect()
            };
            let lists = production.rhs.iter().fold(vec![(1, String::new())], extend);
            found[production.lhs.index()]
                .extend(lists.into_iter().map(|(size, it)| (size, format!("({it})"))));
        }
    }
    grammar.starts().iter().flat_map(|start| &found[start.index()]).map(|it| it.1.clone()).collect()
}
