//! The inclusion test: the facts for `rules/automata/inclusion.dl`, and the tree that it finds.

use std::collections::btree_map::{BTreeMap, Entry};

use super::trie::Trie;
use super::witness::{Witness, WitnessNode};
use crate::budget::{Exhausted, Meter};
use crate::datalog::{Derived, Standalone, Table, rule_files};
use crate::{Error, ProductionId};

static RULES: Standalone = Standalone::new(&rule_files!["automata/inclusion"]);

/// The rules count sizes exactly up to this one.
const EXACT: u32 = 1 << 29;

/// A tuple of `tree` or `children`. The size is first, so that a tree comes after its subtrees.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    size: u32,
    /// The length of `theirs`.
    breadth: usize,
    /// A nonterminal or a node of A, and the set of those of B.
    ours: u32,
    theirs: Vec<u32>,
}

/// A smallest tree that `a` has and `b` lacks, if there is one. Neither grammar is determinised.
pub(crate) fn missing_tree(a: &Trie, b: &Trie, meter: Meter) -> Result<Option<Witness>, Error> {
    let doing = || format!("looking for a tree that {} lacks", b.grammar.file());
    search(a, b, meter).map_err(|it| it.error_in(a.grammar.file(), &doing()))
}

fn search(a: &Trie, b: &Trie, meter: Meter) -> Result<Option<Witness>, Exhausted> {
    let (shared, lacking) = (a.terminals_in(b), b.terminals.len() as u32);
    let ours = a.facts(|terminal| shared[terminal as usize].unwrap_or(lacking));
    let tables = [(ours, a), (b.facts(|terminal| terminal), b)].into_iter().flat_map(|(tables, trie)| {
        tables.into_iter().chain([Table::collect(1, trie.starts.iter().map(|&it| [it]))])
    });
    let ours = ["terminal_edge", "nonterminal_edge", "ends", "start"];
    let theirs = ["their_terminal_edge", "their_nonterminal_edge", "their_ends", "their_start"];
    let derived = RULES.on(ours.into_iter().chain(theirs).zip(tables), meter);
    let [missing, trees, children] = derived.tables(["missing", "tree", "children"])?;
    let Some(least) = missing.rows().next() else { return Ok(None) };

    let tracer =
        Tracer { a, b, shared, alternatives: a.grammar.alternatives(), derived: &derived, trees, children };
    let roots = missing.rows_with(least[0]).map(|row| tracer.pair(&[row[1], row[2], row[0]]));
    let root = roots.filter_map(|it| Some(((it.breadth, tracer.top(&it)?.0), it))).min().map(|it| it.1);
    let (mut waiting, mut parts) = (Vec::from_iter(root), BTreeMap::new());
    while let Some(tree) = waiting.pop() {
        meter.check_time()?;
        if let Entry::Vacant(slot) = parts.entry(tree) {
            let (production, subtrees) =
                tracer.parts(slot.key()).expect("a kept tuple follows from kept ones");
            waiting.extend_from_slice(&subtrees);
            slot.insert((production, subtrees));
        }
    }
    let trees = Vec::from_iter(parts.keys());
    let nodes = parts.iter().map(|(tree, (production, subtrees))| WitnessNode {
        production: *production,
        children: subtrees.iter().map(|subtree| trees.partition_point(|&it| it < subtree)).collect(),
        counterparts: tree.theirs.clone(),
    });
    Witness::new(nodes.collect(), a, b, meter).map(Some)
}

/// Traces a tuple of `tree` back to those that it follows from. Of several ways it takes the least.
struct Tracer<'a> {
    a: &'a Trie<'a>,
    b: &'a Trie<'a>,
    /// B's number for each terminal of A.
    shared: Vec<Option<u32>>,
    alternatives: Vec<Vec<ProductionId>>,
    derived: &'a Derived,
    trees: &'a Table,
    children: &'a Table,
}

impl Tracer<'_> {
    fn pair(&self, row: &[u32]) -> Pair {
        let theirs = self.derived.members(row[1]);
        Pair { size: row[2], breadth: theirs.len(), ours: row[0], theirs }
    }

    /// The tuples of `table` for one place in A that are no larger than `size`, in order.
    fn pairs(&self, table: &Table, ours: u32, size: u32) -> Vec<Pair> {
        let mut pairs =
            Vec::from_iter(table.rows_with(ours).filter(|row| row[2] <= size).map(|it| self.pair(it)));
        pairs.sort_unstable();
        pairs
    }

    /// The production at the root of `tree`, the nodes of its prefixes, and the root's children.
    fn top(&self, tree: &Pair) -> Option<(ProductionId, Vec<u32>, Pair)> {
        self.alternatives[tree.ours as usize].iter().find_map(|&production| {
            let mut path = self.a.path(self.a.grammar.production(production).rhs)?;
            let fits = |it: &Pair| it.size + 1 == tree.size && self.b.left_sides(&it.theirs) == tree.theirs;
            let children = self.pairs(self.children, path.pop()?, tree.size).into_iter().find(fits)?;
            Some((production, path, children))
        })
    }

    /// The production at the root of `tree`, and its subtrees.
    fn parts(&self, tree: &Pair) -> Option<(ProductionId, Vec<Pair>)> {
        let (production, path, mut children) = self.top(tree)?;
        let mut subtrees = Vec::new();
        for (&symbol, node) in self.a.grammar.production(production).rhs.iter().zip(path).rev() {
            let Pair { size, ref theirs, .. } = children;
            let mut earlier = self.pairs(self.children, node, size).into_iter();
            children = if let Some(terminal) = self.a.place(symbol) {
                let terminal = self.shared[terminal as usize];
                earlier.find(|it| {
                    it.size + 1 == size && self.b.after_terminal(&it.theirs, terminal) == *theirs
                })?
            } else {
                let trees = self.pairs(self.trees, symbol.0, size);
                let fits = |it: &Pair, last: &Pair| {
                    size == (it.size + last.size).min(it.size.max(last.size).max(EXACT) + 1)
                        && self.b.after_any(&it.theirs, &last.theirs) == *theirs
                };
                let rank = |last: &&Pair| (last.size, last.breadth, self.top(last).map(|it| it.0));
                let (last, earlier) = earlier.find_map(|it| {
                    Some((trees.iter().filter(|last| fits(&it, last)).min_by_key(rank)?, it))
                })?;
                subtrees.push(last.clone());
                earlier
            };
        }
        subtrees.reverse();
        Some((production, subtrees))
    }
}
