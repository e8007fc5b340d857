//! Start symbols for formats that name none.

use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::{Grammar, SymbolId};

/// In the comment that opens a written file, what comes before the names of the start symbols.
pub const DECLARED_STARTS: &str = "grammalog: start ";

/// The start symbols that the first line of `text` names, if each is a nonterminal.
pub(super) fn declared(grammar: &Grammar, text: &str) -> Option<Vec<SymbolId>> {
    let (_, names) = text.lines().next()?.split_once(DECLARED_STARTS)?;
    let start = |name: &str| grammar.symbol(name.trim()).filter(|&it| grammar.is_nonterminal(it));
    names.trim_end().trim_end_matches("*/").split(',').map(start).collect()
}

/// The first of `rules` that reaches the most of them, and each that has `end` and that no other rule uses.
/// They are in the order of `rules`, which has no rule twice.
pub(super) fn widest(grammar: &Grammar, rules: &[SymbolId], end: Option<SymbolId>) -> Vec<SymbolId> {
    let mut uses = DiGraph::<bool, ()>::with_capacity(rules.len(), 0);
    let mut nodes = vec![None; grammar.symbols().len()];
    rules.iter().for_each(|rule| nodes[rule.index()] = Some(uses.add_node(false)));
    for production in grammar.productions() {
        let Some(user) = nodes[grammar.owner(production.lhs).unwrap_or(production.lhs).index()] else {
            continue;
        };
        uses[user] |= end.is_some_and(|end| production.rhs.contains(&end));
        for used in
            production.rhs.iter().filter_map(|symbol| nodes[symbol.index()]).filter(|&used| used != user)
        {
            uses.add_edge(user, used, ());
        }
    }
    let widest = first_of_the_widest(&uses);
    let is_start = |&node: &NodeIndex| {
        Some(node) == widest || uses[node] && uses.neighbors_directed(node, Incoming).next().is_none()
    };
    uses.node_indices().filter(is_start).map(|node| rules[node.index()]).collect()
}

/// Only a strongly connected component that no other leads to can reach the most nodes. Those are tried 64
/// at a time, a bit each, so that a file with very many of them is still read quickly.
fn first_of_the_widest(graph: &DiGraph<bool, ()>) -> Option<NodeIndex> {
    let mut components = kosaraju_scc(graph);
    components.reverse();
    let mut component_of = vec![0; graph.node_count()];
    components
        .iter()
        .enumerate()
        .for_each(|(at, nodes)| nodes.iter().for_each(|node| component_of[node.index()] = at));
    let ends = graph
        .raw_edges()
        .iter()
        .map(|edge| (component_of[edge.source().index()], component_of[edge.target().index()]));
    let mut edges: Vec<(usize, usize)> = ends.filter(|(from, to)| from != to).collect();
    edges.sort_unstable();
    edges.dedup();
    let mut is_root = vec![true; components.len()];
    edges.iter().for_each(|&(_, to)| is_root[to] = false);
    let roots: Vec<usize> = (0..components.len()).filter(|&at| is_root[at]).collect();

    // A root that leads nowhere reaches only itself.
    let mut reach: Vec<usize> = components.iter().map(Vec::len).collect();
    let leading: Vec<usize> =
        roots.iter().copied().filter(|root| edges.binary_search_by_key(root, |it| it.0).is_ok()).collect();
    for batch in leading.chunks(64) {
        let mut reached_by = vec![0u64; components.len()];
        batch.iter().enumerate().for_each(|(bit, &root)| reached_by[root] = 1 << bit);
        edges.iter().for_each(|&(from, to)| reached_by[to] |= reached_by[from]);
        let mut sizes = FxHashMap::<u64, usize>::default();
        for (&bits, nodes) in reached_by.iter().zip(&components).filter(|(bits, _)| **bits != 0) {
            *sizes.entry(bits).or_default() += nodes.len();
        }
        for (bit, &root) in batch.iter().enumerate() {
            reach[root] = sizes.iter().filter(|(bits, _)| *bits >> bit & 1 == 1).map(|(_, size)| size).sum();
        }
    }
    let most = roots.iter().map(|&root| reach[root]).max()?;
    roots.iter().filter(|&&root| reach[root] == most).flat_map(|&root| &components[root]).copied().min()
}
