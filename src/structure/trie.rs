//! A grammar's useful productions, with their right sides in a trie.

use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::sets::set_of;
use super::terminal::Terminal;
use crate::datalog::Table;
use crate::{Grammar, ProductionId, SymbolId};

/// The number of the node of the empty prefix.
pub(super) const ROOT: u32 = 0;

/// The productions that are in some complete tree from a start symbol.
///
/// Sets hold plain numbers: of nodes, of nonterminals (their [`SymbolId`]s), of terminals (their places in
/// `terminals`).
pub(crate) struct Trie<'g> {
    pub grammar: &'g Grammar,
    /// Whether each symbol is in a complete tree from a start symbol.
    pub useful: Vec<bool>,
    /// Those that are used, in the order of their keys.
    pub(super) terminals: Vec<Terminal>,
    /// The place in `terminals` of each symbol that has one.
    places: Vec<Option<u32>>,
    pub(super) starts: Vec<u32>,
    nodes: Vec<Node>,
}

/// A prefix of some right sides.
#[derive(Default)]
pub(super) struct Node {
    /// Each terminal that can come next, in order, with the node that it leads to.
    pub terminals: Vec<(u32, u32)>,
    /// The same for nonterminals.
    pub nonterminals: Vec<(u32, u32)>,
    /// The productions that end here.
    pub ends: Vec<ProductionId>,
}

/// The node that `symbol` leads to among `edges`.
fn follow(edges: &[(u32, u32)], symbol: u32) -> Option<u32> {
    edges.binary_search_by_key(&symbol, |edge| edge.0).ok().map(|at| edges[at].1)
}

impl<'g> Trie<'g> {
    /// `useful` says of each symbol whether it is in a complete tree from a start symbol.
    pub fn new(grammar: &'g Grammar, useful: &[bool]) -> Trie<'g> {
        let is_useful = |symbol: &SymbolId| useful[symbol.index()];
        let mut written =
            Vec::from_iter(grammar.terminals().filter(is_useful).map(|it| Terminal::new(grammar, it)));
        written.sort_by(|a, b| a.key.cmp(&b.key));
        let (mut terminals, mut places) = (Vec::new(), vec![None; useful.len()]);
        for same in written.chunk_by(|a, b| a.key == b.key) {
            same.iter().for_each(|it| places[it.symbol.index()] = Some(terminals.len() as u32));
            terminals.push(same[0].clone());
        }

        let mut nodes = vec![Node::default()];
        let mut children = FxHashMap::default();
        for production in
            grammar.productions().filter(|it| is_useful(&it.lhs) && it.rhs.iter().all(is_useful))
        {
            let mut at = ROOT;
            for symbol in production.rhs {
                let place = places[symbol.index()];
                at = *children.entry((at, place.ok_or(*symbol))).or_insert_with(|| {
                    let (child, node) = (nodes.len() as u32, &mut nodes[at as usize]);
                    match place {
                        Some(place) => node.terminals.push((place, child)),
                        None => node.nonterminals.push((symbol.0, child)),
                    }
                    nodes.push(Node::default());
                    child
                });
            }
            nodes[at as usize].ends.push(production.id);
        }
        for node in &mut nodes {
            node.terminals.sort_unstable();
            node.nonterminals.sort_unstable();
        }
        let starts = set_of(grammar.starts().iter().map(|it| it.0));
        Trie { grammar, useful: useful.to_vec(), terminals, places, starts, nodes }
    }

    /// The trie of a grammar that has no useless symbols.
    pub fn whole(grammar: &'g Grammar) -> Trie<'g> {
        Trie::new(grammar, &vec![true; grammar.symbols().len()])
    }

    /// It is false only if no two useful nonterminals derive the same trees. Two that do have the same right sides,
    /// but for the nonterminals in them, and it is quick to see that none have.
    pub fn may_have_twins(&self) -> bool {
        let mut outlines = vec![Vec::new(); self.useful.len()];
        for production in self.nodes.iter().flat_map(|node| &node.ends).map(|&it| self.grammar.production(it))
        {
            let mut hasher = FxHasher::default();
            production
                .rhs
                .iter()
                .for_each(|it| hasher.write_u64(self.places[it.index()].map_or(1, |it| u64::from(it) + 2)));
            outlines[production.lhs.index()].push(hasher.finish());
        }
        let mut seen = FxHashSet::default();
        outlines.into_iter().filter(|it| !it.is_empty()).any(|mut outlines| {
            outlines.sort_unstable();
            outlines.dedup();
            !seen.insert(outlines)
        })
    }

    pub(super) fn node(&self, number: u32) -> &Node {
        &self.nodes[number as usize]
    }

    /// The trie as the rules read it: the edges on terminals, which `number` renumbers, the edges on nonterminals, and
    /// the nonterminals whose right sides end at each node.
    pub(super) fn facts(&self, number: impl Fn(u32) -> u32) -> [Table; 3] {
        let (nodes, number) = (|| (0..).zip(&self.nodes), &number);
        let end = |node, id: ProductionId| [node, self.grammar.production(id).lhs.0];
        [
            Table::collect(
                3,
                nodes().flat_map(|(at, it)| it.terminals.iter().map(move |&(t, to)| [at, number(t), to])),
            ),
            Table::collect(
                3,
                nodes().flat_map(|(at, it)| it.nonterminals.iter().map(move |&(a, to)| [at, a, to])),
            ),
            Table::collect(2, nodes().flat_map(|(at, it)| it.ends.iter().map(move |&id| end(at, id)))),
        ]
    }

    /// The nodes of the prefixes of `rhs`, from the root on, unless one is missing.
    pub(super) fn path(&self, rhs: &[SymbolId]) -> Option<Vec<u32>> {
        let mut path = vec![ROOT];
        for &symbol in rhs {
            let node = self.node(path[path.len() - 1]);
            path.push(match self.place(symbol) {
                Some(terminal) => follow(&node.terminals, terminal)?,
                None => follow(&node.nonterminals, symbol.0)?,
            });
        }
        Some(path)
    }

    /// The number of a useful terminal.
    pub fn place(&self, symbol: SymbolId) -> Option<u32> {
        self.places[symbol.index()]
    }

    /// For each terminal, its number in `other`.
    pub(super) fn terminals_in(&self, other: &Trie) -> Vec<Option<u32>> {
        let find = |terminal: &Terminal| other.terminals.binary_search_by(|it| it.key.cmp(&terminal.key));
        self.terminals.iter().map(|terminal| find(terminal).ok().map(|at| at as u32)).collect()
    }

    /// The nonterminals whose right sides end at one of `nodes`.
    pub(super) fn left_sides(&self, nodes: &[u32]) -> Vec<u32> {
        let ends = nodes.iter().flat_map(|&node| &self.node(node).ends);
        set_of(ends.map(|&id| self.grammar.production(id).lhs.0))
    }

    /// The nodes that a terminal, if the grammar has it, leads to from `nodes`.
    pub(super) fn after_terminal(&self, nodes: &[u32], terminal: Option<u32>) -> Vec<u32> {
        set_of(nodes.iter().filter_map(|&node| follow(&self.node(node).terminals, terminal?)))
    }

    /// The nodes that one of `nonterminals` leads to from `nodes`.
    pub(super) fn after_any(&self, nodes: &[u32], nonterminals: &[u32]) -> Vec<u32> {
        let mut next = Vec::new();
        for edges in nodes.iter().map(|&node| &self.node(node).nonterminals) {
            if edges.len() < nonterminals.len() {
                next.extend(
                    edges.iter().filter(|it| nonterminals.binary_search(&it.0).is_ok()).map(|it| it.1),
                );
            } else {
                next.extend(nonterminals.iter().filter_map(|&it| follow(edges, it)));
            }
        }
        set_of(next)
    }
}
