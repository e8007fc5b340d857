//! `components`: the strongly connected components of a graph, in linear time.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::datalog::tuples::{Table, Union};

/// For `edges` (key…, from, to): the tuples (key…, node, leader), where the leader is the least node of its
/// component. Each key has a graph of its own.
pub(super) fn of(edges: &Table) -> Table {
    let keys = edges.arity() - 2;
    let mut result = Union::new(edges.arity());
    let mut rows = edges.rows().peekable();
    while let Some(key) = rows.peek().map(|row| &row[..keys]) {
        let (mut graph, mut nodes) = (DiGraph::<_, ()>::new(), FxHashMap::default());
        while let Some(edge) = rows.next_if(|row| row[..keys] == *key) {
            let [from, to] =
                [edge[keys], edge[keys + 1]].map(|it| *nodes.entry(it).or_insert_with(|| graph.add_node(it)));
            graph.add_edge(from, to, ());
        }
        // Kosaraju's algorithm, because petgraph's Tarjan recurses.
        for component in kosaraju_scc(&graph) {
            let members = component.iter().map(|&node| graph[node]);
            let leader = members.clone().min().expect("a component has a node");
            members.for_each(|member| result.push_row(key.iter().copied().chain([member, leader])));
        }
    }
    result.take()
}
