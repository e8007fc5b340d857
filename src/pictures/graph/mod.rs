//! A graph of which rules use which, or of any binary relation.

mod dot;
mod mermaid;

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::budget::checkpoint;
use crate::text::{closest, printable};
use crate::{Analysis, Diagnostic, Error, Grammar, Rows, Value};

/// The characters of a name that a node shows.
const LONGEST_LABEL: usize = 200;

/// A directed graph, ready to be written in either notation.
pub(crate) struct Picture(DiGraph<Node, ()>);

#[derive(Clone, Default)]
struct Node {
    name: String,
    is_rule: bool,
    is_start: bool,
    is_useless: bool,
    is_focus: bool,
    /// Its strongly connected component in the whole graph, which a focus leaves as it is.
    component: usize,
}

impl Picture {
    /// An arrow from each rule to each rule that it mentions. A helper counts as a part of its rule.
    pub fn of_uses(grammar: &Grammar, analysis: &Analysis) -> Result<Picture, Error> {
        let rules =
            IndexSet::<_>::from_iter(grammar.nonterminals().filter(|&it| grammar.owner(it).is_none()));
        let node = |symbol| rules.get_index_of(&grammar.owner(symbol).unwrap_or(symbol));
        let mut arrows = BTreeSet::new();
        for production in grammar.productions() {
            for &used in production.rhs {
                let is_inward = grammar.owner(used).is_some() && node(used) == node(production.lhs);
                arrows.extend(node(production.lhs).zip(node(used)).filter(|_| !is_inward));
            }
        }
        Picture::new(grammar, analysis, rules.iter().map(|&it| Value::Symbol(grammar.name(it))), arrows)
    }

    /// An arrow for each of `rows`, which have two columns.
    pub fn of_rows(grammar: &Grammar, analysis: &Analysis, rows: &Rows) -> Result<Picture, Error> {
        let mut values = IndexSet::new();
        let mut node = |value| values.insert_full(value).0;
        let pairs = rows.iter().inspect(|_| checkpoint()).filter_map(|row| row.get(0).zip(row.get(1)));
        let arrows = Vec::from_iter(pairs.map(|(from, to)| (node(from), node(to))));
        Picture::new(grammar, analysis, values, arrows)
    }

    fn new<'a>(
        grammar: &Grammar,
        analysis: &Analysis,
        values: impl IntoIterator<Item = Value<'a>>,
        arrows: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Picture, Error> {
        let (useless, start) = (analysis.members("useless")?, analysis.members("start")?);
        let mut graph = DiGraph::new();
        for value in values {
            let mut node = Node { name: value.to_string(), ..Node::default() };
            if let Some(symbol) = value.as_symbol().and_then(|name| grammar.symbol(name)) {
                node.is_rule = grammar.is_nonterminal(symbol);
                node.is_start = start[symbol.index()];
                node.is_useless = useless[symbol.index()];
            }
            graph.add_node(node);
        }
        for (from, to) in arrows {
            checkpoint();
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
        // Kosaraju's search, unlike Tarjan's, keeps off the machine stack.
        for (component, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|member| graph[member].component = component);
        }
        Ok(Picture(graph))
    }

    /// The part that lies within `depth` arrows of the nodes `names`, all forwards or all backwards.
    pub fn around(mut self, names: &[String], depth: usize) -> Result<Picture, Diagnostic> {
        let centres = names.iter().map(|name| self.find(name)).collect::<Result<Vec<_>, _>>()?;
        centres.iter().for_each(|&centre| self.0[centre].is_focus = true);
        let [ahead, behind] =
            [Direction::Outgoing, Direction::Incoming].map(|way| self.within(&centres, depth, way));
        let keep = |at, node: &Node| (ahead.contains(&at) || behind.contains(&at)).then(|| node.clone());
        Ok(Picture(self.0.filter_map(keep, |_, _| Some(()))))
    }

    fn find(&self, name: &str) -> Result<NodeIndex, Diagnostic> {
        self.0.node_indices().find(|&at| self.0[at].name == name).ok_or_else(|| {
            let near = closest(name, self.0.node_weights().map(|node| node.name.as_str()));
            Diagnostic::error(format!("the graph has no node `{name}`")).suggesting(near)
        })
    }

    fn within(&self, centres: &[NodeIndex], depth: usize, way: Direction) -> BTreeSet<NodeIndex> {
        let mut seen = BTreeSet::from_iter(centres.iter().copied());
        let mut edge = centres.to_vec();
        for _ in 0..depth.min(self.0.node_count()) {
            let next = edge.iter().flat_map(|&at| self.0.neighbors_directed(at, way));
            edge = next.filter(|&at| seen.insert(at)).collect();
        }
        seen
    }

    /// The `statement` of each node. Those that are recursive together stand between the `opening` of a box,
    /// which is named after the first, and its `closing`.
    fn nodes(
        &self,
        statement: fn(usize, &Node) -> String,
        opening: fn(usize) -> String,
        closing: &str,
    ) -> String {
        let mut groups = IndexMap::<usize, Vec<_>>::new();
        for (number, node) in self.0.node_weights().enumerate() {
            groups.entry(node.component).or_default().push((number, statement(number, node)));
        }
        let mut text = String::new();
        for group in groups.values() {
            if let [(_, lone)] = &group[..] {
                text += &format!("  {lone}\n");
            } else {
                text += &format!("  {}\n", opening(group[0].0));
                text.extend(group.iter().map(|(_, member)| format!("    {member}\n")));
                text += &format!("  {closing}\n");
            }
        }
        text
    }

    fn arrows(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0
            .raw_edges()
            .iter()
            .inspect(|_| checkpoint())
            .map(|edge| (edge.source().index(), edge.target().index()))
    }
}

impl Node {
    /// The name on one line of bounded length.
    fn label(&self) -> String {
        let name = printable(&self.name);
        match name.char_indices().nth(LONGEST_LABEL) {
            Some((cut, _)) => format!("{}…", &name[..cut]),
            None => name.into_owned(),
        }
    }
}
