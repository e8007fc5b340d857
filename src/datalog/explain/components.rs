//! Explains the tuples of a `components` relation by paths in its graph.

use petgraph::algo::astar;
use petgraph::graphmap::DiGraphMap;

use super::Pattern;
use crate::Error;
use crate::datalog::tuples::{Cell, Table};
use crate::datalog::{Database, RelationId};

/// For each of the tuples `wanted`, the edges that lead from its node to its leader and back. A node that is its own
/// leader has one edge that shows it to be a node.
pub(super) fn paths(
    database: &Database,
    relation: RelationId,
    wanted: &Table,
) -> Result<Vec<Vec<Pattern>>, Error> {
    let rule = database.program().relation(relation).rule(0);
    let (edges, keys) = (rule.reads()[0], wanted.arity() - 2);
    let table = database.relation(edges)?;
    let (mut rows, mut paths) = (wanted.rows().peekable(), Vec::new());
    while let Some(key) = rows.peek().map(|row| &row[..keys]) {
        let own = table.rows().filter(|edge| edge[..keys] == *key);
        let graph = DiGraphMap::<Cell, ()>::from_edges(own.map(|edge| (edge[keys], edge[keys + 1])));
        let edge = |from, to| Pattern::of(edges, &[key, &[from, to]].concat());
        while let Some(row) = rows.next_if(|row| row[..keys] == *key) {
            let (node, leader) = (row[keys], row[keys + 1]);
            let mut path = Vec::new();
            for (from, to) in [(node, leader), (leader, node)] {
                let nodes = astar(&graph, from, |it| it == to, |_| 1, |_| 0).unwrap_or_default().1;
                path.extend(nodes.windows(2).map(|pair| edge(pair[0], pair[1])));
            }
            if path.is_empty() {
                let leaving = graph.neighbors(node).map(|to| edge(node, to));
                let entering =
                    graph.neighbors_directed(node, petgraph::Incoming).map(|from| edge(from, node));
                path.extend(leaving.chain(entering).next());
            }
            let spent = database.spend(path.len()).and_then(|()| Ok(database.meter().check_time()?));
            spent.map_err(|it| {
                it.into_error("this graph for a proof", database.program().sources.locate(rule.span))
            })?;
            paths.push(path);
        }
    }
    Ok(paths)
}

/// Why no tuple matches `fact`.
pub(super) fn objection(database: &Database, fact: &Pattern) -> Result<String, Error> {
    let last = fact.values.len() - 1;
    let mut any_leader = fact.clone();
    any_leader.values[last] = None;
    let kind = database.program().relation(fact.relation).types[last].kind;
    Ok(match (fact.values[last - 1], database.find(&any_leader)?) {
        (None, _) => "no component has such a leader".to_owned(),
        (_, Some(row)) => format!("its component is led by {}", database.spell_value(kind, row[last])),
        (_, None) => "no edge of the graph has this node".to_owned(),
    })
}
