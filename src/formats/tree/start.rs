//! Start symbols for formats that name none.

use std::cmp::Reverse;

use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::words;
use crate::{Grammar, SymbolId};

/// In the comment that opens a written file, what comes before the names of the start symbols.
pub const DECLARED_STARTS: &str = "grammalog: start ";

/// The start symbols that the first line of `text` names, if each is a nonterminal.
pub(super) fn declared(grammar: &Grammar, text: &str) -> Option<Vec<SymbolId>> {
    let (_, names) = text.lines().next()?.split_once(DECLARED_STARTS)?;
    let start = |name: &str| grammar.symbol(name.trim()).filter(|&it| grammar.is_nonterminal(it));
    names.trim_end().trim_end_matches("*/").split(',').map(start).collect()
}

/// What authors call their start symbol, in lower case and without gaps.
#[rustfmt::skip]
const START_NAMES: &[&str] = &[
    "compilationunit", "compunit", "doc", "document", "entry", "file", "goal", "grammar", "input", "main",
    "module", "prog", "program", "programa", "programm", "programme", "root", "script", "source", "sourcefile",
    "spec", "specification", "start", "syntax", "top", "toplevel", "translationunit",
];

/// The start symbols among `rules`, in their order; no rule is there twice. A format whose start rules have the
/// terminal `end` gets each such rule that no other uses, and the first that reaches the most. Any other gets one.
pub(super) fn guess(grammar: &Grammar, rules: &[SymbolId], end: Option<&str>) -> Vec<SymbolId> {
    // A node says whether its rule has the end of the input.
    let mut uses = DiGraph::<bool, ()>::with_capacity(rules.len(), 0);
    let mut nodes = vec![None; grammar.symbols().len()];
    rules.iter().for_each(|rule| nodes[rule.index()] = Some(uses.add_node(false)));
    for production in grammar.productions() {
        let Some(user) = nodes[grammar.owner(production.lhs).unwrap_or(production.lhs).index()] else {
            continue;
        };
        uses[user] |=
            production.rhs.iter().any(|&it| end.map_or(grammar.is_end(it), |end| grammar.name(it) == end));
        for used in
            production.rhs.iter().filter_map(|symbol| nodes[symbol.index()]).filter(|&used| used != user)
        {
            uses.add_edge(user, used, ());
        }
    }
    let roots = roots(&uses);
    if end.is_none() {
        let is_announced = |node: NodeIndex| {
            uses[node] || START_NAMES.contains(&&*words(grammar.name(rules[node.index()])).concat())
        };
        return Vec::from_iter(likeliest(&roots, is_announced).map(|node| rules[node.index()]));
    }
    let widest = first_of_the_widest(&roots);
    let is_start = |&node: &NodeIndex| {
        Some(node) == widest || uses[node] && uses.neighbors_directed(node, Incoming).next().is_none()
    };
    uses.node_indices().filter(is_start).map(|node| rules[node.index()]).collect()
}

/// A rule that no other leads to, or the first of several that only lead to each other.
struct Root {
    node: NodeIndex,
    /// How many rules it reaches.
    reach: usize,
}

fn first_of_the_widest(roots: &[Root]) -> Option<NodeIndex> {
    roots.iter().max_by_key(|it| (it.reach, Reverse(it.node))).map(|it| it.node)
}

/// A dead rule often reaches more than the start does, as it uses the live rules too. So three marks count: being
/// first, being announced by name or by the end of the input, and reaching at least half as much as any.
fn likeliest(roots: &[Root], is_announced: impl Fn(NodeIndex) -> bool) -> Option<NodeIndex> {
    let most = roots.iter().map(|it| it.reach).max()?;
    let rank = |root: &&Root| {
        let marks = [2 * root.reach >= most, is_announced(root.node), root.node.index() == 0];
        (marks.iter().filter(|&&it| it).count(), marks, root.reach, Reverse(root.node))
    };
    roots.iter().max_by_key(rank).map(|it| it.node)
}

/// Rules that are all reached if one is: a strongly connected component, with those that only it leads to.
struct Group {
    /// The first rule of that component.
    first: NodeIndex,
    size: usize,
    /// No other group uses it.
    is_root: bool,
    uses: Vec<usize>,
}

/// The groups of `graph`, each before those that it uses.
fn groups(graph: &DiGraph<bool, ()>) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let mut group_of = vec![None; graph.node_count()];
    let mut users: Vec<usize> = Vec::new();
    for component in kosaraju_scc(graph).iter().rev() {
        let callers = component.iter().flat_map(|&node| graph.neighbors_directed(node, Incoming));
        users.clear();
        users.extend(callers.filter_map(|node| group_of[node.index()]));
        users.sort_unstable();
        users.dedup();
        let group = if let [only] = users[..] { only } else { groups.len() };
        if group == groups.len() {
            users.iter().for_each(|&user| groups[user].uses.push(group));
            let first = *component.iter().min().expect("a component has a node");
            groups.push(Group { first, size: 0, is_root: users.is_empty(), uses: Vec::new() });
        }
        groups[group].size += component.len();
        component.iter().for_each(|node| group_of[node.index()] = Some(group));
    }
    groups
}

/// Roots are measured 64 at a time, a bit each, with one pass over the groups that several share.
fn roots(graph: &DiGraph<bool, ()>) -> Vec<Root> {
    let groups = groups(graph);
    let (roots, shared): (Vec<usize>, Vec<usize>) = (0..groups.len()).partition(|&at| groups[at].is_root);
    let mut reached_by = vec![0_u64; groups.len()];
    let mut reaches = Vec::new();
    for batch in roots.chunks(64) {
        batch.iter().enumerate().for_each(|(bit, &root)| reached_by[root] = 1 << bit);
        let mut sizes = FxHashMap::<u64, usize>::default();
        for &at in batch.iter().chain(&shared) {
            let bits = std::mem::take(&mut reached_by[at]);
            if bits != 0 {
                groups[at].uses.iter().for_each(|&used| reached_by[used] |= bits);
                *sizes.entry(bits).or_default() += groups[at].size;
            }
        }
        for (bit, &root) in batch.iter().enumerate() {
            let reached = sizes.iter().filter(|(bits, _)| *bits >> bit & 1 == 1);
            reaches.push(Root { node: groups[root].first, reach: reached.map(|(_, size)| size).sum() });
        }
    }
    reaches
}

#[cfg(test)]
mod tests {
    use petgraph::visit::{Dfs, Walker};

    use super::*;

    #[test]
    fn the_widest_is_that_of_a_search_from_each_node() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let count = random.u32(1..300);
            let mut graph = DiGraph::new();
            (0..count).for_each(|_| _ = graph.add_node(false));
            for _ in 0..random.u32(..2 * count) {
                graph.add_edge(random.u32(..count).into(), random.u32(..count).into(), ());
            }
            let reach = |&node: &NodeIndex| Reverse(Dfs::new(&graph, node).iter(&graph).count());
            assert_eq!(first_of_the_widest(&roots(&graph)), graph.node_indices().min_by_key(reach));
        }
    }
}
