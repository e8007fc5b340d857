//! The inclusion test: the tables behind `rules/inclusion.rs`, and the tree that they find.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::gauge::Gauge;
use super::inclusion_rules;
use super::sets::{SetId, Sets, is_subset, meet};
use super::trie::{ROOT, Trie, follow};
use super::witness::{Witness, WitnessNode};
use crate::budget::Meter;
use crate::{Error, ProductionId, SymbolId};

/// A smallest tree that `a` has and `b` lacks, if there is one. Neither grammar is determinised.
pub(crate) fn missing_tree(a: &Trie, b: &Trie, meter: Meter) -> Result<Option<Witness>, Error> {
    let symbols = a.grammar.symbols().len();
    let search = Search {
        a,
        b,
        terminals: a.terminals_in(b),
        gauge: Gauge::new(meter),
        sets: RefCell::default(),
        queue: RefCell::default(),
        kept: RefCell::default(),
        antichains: vec![Vec::new(); a.node_count() + symbols].into(),
        readers: vec![Vec::new(); symbols].into(),
        trees: vec![Vec::new(); symbols].into(),
        missing: Cell::new(None),
    };
    inclusion_rules::run(&search);
    let witness = search
        .missing
        .get()
        .map(|root| Witness::new(search.nodes(root), search.pair(root).size, a, b, &search.gauge));
    search.gauge.check(&format!("looking for a tree that {} lacks", b.grammar.file()), a.grammar.file())?;
    Ok(witness)
}

/// A kept pair. They are numbered in the order of the queue, which is not crepe's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PairId(u32);

/// What derives a tree, or some first children, in A and in B. The fields before `set` decide the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Pair {
    /// The nodes and leaves. It stops at `u64::MAX`.
    size: u64,
    /// The size of `set`, so that a pair comes before those that it subsumes.
    breadth: u32,
    shape: Shape,
    /// B's nonterminals for a tree, its trie nodes for children.
    set: SetId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shape {
    /// Children that lead to A's trie node `node`: all but the last, and the last unless it is a terminal.
    Children {
        node: u32,
        earlier: Option<PairId>,
        last: Option<PairId>,
    },
    Tree {
        production: ProductionId,
        children: PairId,
    },
}

/// The functions that the rules call. One that is for trees gives nothing for children, and the reverse.
pub(super) struct Search<'a> {
    a: &'a Trie<'a>,
    b: &'a Trie<'a>,
    /// B's number for each terminal of A.
    terminals: Vec<Option<u32>>,
    gauge: Gauge,
    sets: RefCell<Sets>,
    queue: RefCell<BinaryHeap<Reverse<Pair>>>,
    kept: RefCell<Vec<Pair>>,
    /// The least sets kept for each trie node of A, and after those for each nonterminal.
    antichains: RefCell<Vec<Vec<SetId>>>,
    /// For each nonterminal of A, the children so far that it can follow, and its trees so far.
    readers: RefCell<Vec<Vec<PairId>>>,
    trees: RefCell<Vec<Vec<PairId>>>,
    missing: Cell<Option<PairId>>,
}

impl Search<'_> {
    pub fn no_children(&self) -> Pair {
        self.derive(0, Shape::Children { node: ROOT, earlier: None, last: None }, &[ROOT])
    }

    pub fn finish(&self, children: PairId) -> Vec<Pair> {
        let Some((pair, node)) = self.children(children) else { return Vec::new() };
        let set = self.b.left_sides(&self.sets.borrow()[pair.set]);
        let tree = |&production| {
            self.derive(pair.size.saturating_add(1), Shape::Tree { production, children }, &set)
        };
        self.a.node(node).ends.iter().map(tree).collect()
    }

    pub fn read_terminals(&self, children: PairId) -> Vec<Pair> {
        let Some((pair, node)) = self.children(children) else { return Vec::new() };
        let read = |&(terminal, node): &(u32, u32)| {
            let set = self.b.after_terminal(&self.sets.borrow()[pair.set], self.terminals[terminal as usize]);
            self.derive(
                pair.size.saturating_add(1),
                Shape::Children { node, earlier: Some(children), last: None },
                &set,
            )
        };
        self.a.node(node).terminals.iter().map(read).collect()
    }

    pub fn trees_after(&self, children: PairId) -> Vec<PairId> {
        let Some((_, node)) = self.children(children) else { return Vec::new() };
        let mut trees = Vec::new();
        for &(nonterminal, _) in &self.a.node(node).nonterminals {
            self.readers.borrow_mut()[nonterminal as usize].push(children);
            trees.extend(&self.trees.borrow()[nonterminal as usize]);
        }
        trees
    }

    pub fn children_before(&self, tree: PairId) -> Vec<PairId> {
        let Some(root) = self.root(self.pair(tree)).filter(|_| self.gauge.is_running()) else {
            return Vec::new();
        };
        self.trees.borrow_mut()[root.index()].push(tree);
        self.readers.borrow()[root.index()].clone()
    }

    pub fn read_tree(&self, children: PairId, tree: PairId) -> Option<Pair> {
        let ((earlier, node), last) = (self.children(children)?, self.pair(tree));
        let node = follow(&self.a.node(node).nonterminals, self.root(last)?.0)?;
        let set = {
            let sets = self.sets.borrow();
            self.gauge.tick(sets[earlier.set].len());
            self.b.after_any(&sets[earlier.set], &sets[last.set])
        };
        let shape = Shape::Children { node, earlier: Some(children), last: Some(tree) };
        Some(self.derive(earlier.size.saturating_add(last.size), shape, &set))
    }

    pub fn enqueue(&self, pair: Pair) -> bool {
        self.queue.borrow_mut().push(Reverse(pair));
        self.gauge.is_running()
    }

    /// Keeps the pairs of the least size that has one which is not subsumed. Ends the search at a missing tree.
    pub fn keep_smallest(&self) -> Vec<PairId> {
        let (mut queue, mut kept) = (self.queue.borrow_mut(), self.kept.borrow_mut());
        let first = kept.len();
        while let Some(&Reverse(pair)) = queue.peek() {
            if kept.get(first).is_some_and(|it| it.size < pair.size) || !self.gauge.is_running() {
                break;
            }
            queue.pop();
            if !self.enter_antichain(pair) {
                continue;
            }
            kept.push(pair);
            let is_whole = self.root(pair).is_some_and(|root| meet(&[root.0], &self.a.starts));
            if is_whole && !meet(&self.sets.borrow()[pair.set], &self.b.starts) {
                self.missing.set(Some(PairId(kept.len() as u32 - 1)));
                return Vec::new();
            }
        }
        (first as u32..kept.len() as u32).map(PairId).collect()
    }

    /// Adds a pair's set to the antichain of its place in A, unless that has a subset of it.
    fn enter_antichain(&self, pair: Pair) -> bool {
        let place = match pair.shape {
            Shape::Children { node, .. } => node as usize,
            Shape::Tree { production, .. } => {
                self.a.node_count() + self.a.grammar.production(production).lhs.index()
            }
        };
        let (sets, antichain) = (self.sets.borrow(), &mut self.antichains.borrow_mut()[place]);
        self.gauge.tick(antichain.len());
        if antichain.contains(&pair.set) || antichain.iter().any(|&it| is_subset(&sets[it], &sets[pair.set]))
        {
            return false;
        }
        antichain.retain(|&it| !is_subset(&sets[pair.set], &sets[it]));
        antichain.push(pair.set);
        true
    }

    fn derive(&self, size: u64, shape: Shape, set: &[u32]) -> Pair {
        self.gauge.spend(2, 0);
        Pair { size, breadth: set.len() as u32, shape, set: self.sets.borrow_mut().intern(set, &self.gauge) }
    }

    fn pair(&self, id: PairId) -> Pair {
        self.kept.borrow()[id.0 as usize]
    }

    /// The pair and its trie node, if it is for children and the search goes on.
    fn children(&self, id: PairId) -> Option<(Pair, u32)> {
        let pair = self.pair(id);
        let Shape::Children { node, .. } = pair.shape else { return None };
        self.gauge.is_running().then_some((pair, node))
    }

    /// A's nonterminal, if the pair is for a tree.
    fn root(&self, pair: Pair) -> Option<SymbolId> {
        let Shape::Tree { production, .. } = pair.shape else { return None };
        Some(self.a.grammar.production(production).lhs)
    }

    /// The production of a tree, and the subtrees of its root.
    fn parts(&self, tree: PairId) -> (ProductionId, Vec<PairId>) {
        let Shape::Tree { production, children } = self.pair(tree).shape else {
            unreachable!("it is a tree")
        };
        let (mut subtrees, mut rest) = (Vec::new(), Some(children));
        while let Some(Shape::Children { earlier, last, .. }) = rest.map(|it| self.pair(it).shape) {
            subtrees.extend(last);
            rest = earlier;
        }
        subtrees.reverse();
        (production, subtrees)
    }

    /// The distinct subtrees of `root`, each after its own.
    fn nodes(&self, root: PairId) -> Vec<WitnessNode> {
        let (mut used, mut waiting) = (BTreeSet::from([root]), vec![root]);
        while let Some(tree) = waiting.pop() {
            waiting.extend(self.parts(tree).1.into_iter().filter(|&it| used.insert(it)));
        }
        let used = Vec::from_iter(used);
        let node = |&tree: &PairId| {
            let (production, subtrees) = self.parts(tree);
            WitnessNode {
                production,
                children: subtrees.iter().map(|subtree| used.partition_point(|it| it < subtree)).collect(),
                counterparts: self.sets.borrow()[self.pair(tree).set].to_vec(),
            }
        };
        used.iter().map(node).collect()
    }
}
