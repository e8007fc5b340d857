//! A tree that one grammar has and another lacks, and the node at which they part.

use super::sets::{meet, set_of};
use super::textual::unshared;
use super::trie::{ROOT, Trie};
use crate::budget::{Exhausted, Meter};
use crate::{Grammar, ProductionId, SymbolId};

/// A tree that a grammar A has and a grammar B lacks: a smallest one, unless all have over 2²⁹ nodes. It can be
/// exponentially large, and is spelled out only by [`to_tree`](Self::to_tree).
#[derive(Clone, Debug)]
pub struct Witness {
    /// Equal subtrees are one node. Each node comes after its children, and the root is the last.
    pub(crate) nodes: Vec<WitnessNode>,
    pub(crate) size: u64,
    /// The place in `nodes` at which the grammars part.
    pub(crate) parting: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct WitnessNode {
    /// A's production.
    pub production: ProductionId,
    /// The subtree for each nonterminal of its right side, as a place in [`Witness::nodes`].
    pub children: Vec<usize>,
    /// The useful nonterminals of B that derive this subtree.
    pub(super) counterparts: Vec<u32>,
}

impl Witness {
    /// Its nodes and leaves. The count stops at `u64::MAX`.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The production in it that B most plainly lacks. Which one that is is a judgement.
    pub fn parting(&self) -> ProductionId {
        self.nodes[self.parting].production
    }

    pub(super) fn new(
        nodes: Vec<WitnessNode>,
        a: &Trie,
        b: &Trie,
        meter: Meter,
    ) -> Result<Witness, Exhausted> {
        let mut sizes = Vec::new();
        for WitnessNode { production, children, .. } in &nodes {
            let own = 1 + a.grammar.production(*production).rhs.len() - children.len();
            sizes.push(children.iter().map(|&child| sizes[child]).fold(own as u64, u64::saturating_add));
        }
        let (shared, intact) = shared_by_name(&nodes, a.grammar, b.grammar);
        let blame = Blame { nodes: &nodes, a, b, terminals: a.terminals_in(b), shared, intact, meter };
        let mut suspect = (nodes.len() - 1, b.starts.clone());
        while let Some(child) = blame.child_at_fault(suspect.0, &suspect.1) {
            suspect = child;
        }
        meter.check_time()?;
        Ok(Witness { size: sizes[nodes.len() - 1], nodes, parting: suspect.0 })
    }
}

/// For each node: whether `b` has its production, name for name, and whether it has all those of its subtree.
/// Useless productions count here, since it may be the difference that makes them so.
fn shared_by_name(nodes: &[WitnessNode], a: &Grammar, b: &Grammar) -> (Vec<bool>, Vec<bool>) {
    let unshared = unshared(a, b);
    let shared = Vec::from_iter(nodes.iter().map(|it| unshared.binary_search(&it.production).is_err()));
    let mut intact = shared.clone();
    for (at, node) in nodes.iter().enumerate() {
        intact[at] &= node.children.iter().all(|&child| intact[child]);
    }
    (shared, intact)
}

/// A child, as B sees it.
enum Child<'a> {
    Terminal(Option<u32>),
    /// A node of the witness, and the nonterminals that derive it.
    Tree(usize, &'a [u32]),
}

/// Follows the fault down from the root, with the nonterminals of B that would have to derive each subtree.
struct Blame<'a> {
    nodes: &'a [WitnessNode],
    a: &'a Trie<'a>,
    b: &'a Trie<'a>,
    terminals: Vec<Option<u32>>,
    shared: Vec<bool>,
    intact: Vec<bool>,
    meter: Meter,
}

impl Blame<'_> {
    /// The child that keeps `node` from being one of `wanted`, and what it would have to be.
    fn child_at_fault(&self, node: usize, wanted: &[u32]) -> Option<(usize, Vec<u32>)> {
        // If B has the same production by name, some child is not what its name says.
        if self.shared[node] && self.namesake(node).is_some_and(|it| wanted.contains(&it)) {
            let child = self.nodes[node].children.iter().copied().find(|&it| !self.keeps_name(it))?;
            return Some((child, Vec::from_iter(self.namesake(child))));
        }

        // Else a child that another in its place would mend, or one that B cannot derive at all.
        let children = self.children(node);
        let mut before = vec![ROOT];
        for (at, child) in children.iter().enumerate() {
            if let Child::Tree(child, counterparts) = child
                && !self.keeps_name(*child)
            {
                let edges = before.iter().flat_map(|&it| &self.b.node(it).nonterminals);
                let mending =
                    edges.filter(|it| meet(&self.derivers(vec![it.1], &children[at + 1..]), wanted));
                let mending = set_of(mending.map(|it| it.0));
                // Among several unit productions, it is as likely that one more is missing.
                let is_telling = mending.len() == 1 || (children.len() > 1 && !mending.is_empty());
                if is_telling || counterparts.is_empty() {
                    return Some((*child, mending));
                }
            }
            before = self.read(&before, child);
        }
        None
    }

    fn children(&self, node: usize) -> Vec<Child<'_>> {
        let mut subtrees = self.nodes[node].children.iter();
        let child = |&symbol: &SymbolId| match self.a.place(symbol) {
            Some(terminal) => Some(Child::Terminal(self.terminals[terminal as usize])),
            None => subtrees.next().map(|&subtree| Child::Tree(subtree, &self.nodes[subtree].counterparts)),
        };
        self.a.grammar.production(self.nodes[node].production).rhs.iter().filter_map(child).collect()
    }

    /// B's nonterminals for a node whose first children lead to `nodes`, and that has `rest` after them.
    fn derivers(&self, mut nodes: Vec<u32>, rest: &[Child]) -> Vec<u32> {
        for child in rest {
            if nodes.is_empty() || self.meter.check_time().is_err() {
                return Vec::new();
            }
            nodes = self.read(&nodes, child);
        }
        self.b.left_sides(&nodes)
    }

    fn read(&self, nodes: &[u32], child: &Child) -> Vec<u32> {
        match child {
            Child::Terminal(terminal) => self.b.after_terminal(nodes, *terminal),
            Child::Tree(_, derivers) => self.b.after_any(nodes, derivers),
        }
    }

    /// B's nonterminal that has the name of the node's.
    fn namesake(&self, node: usize) -> Option<u32> {
        let name = self.a.grammar.name(self.a.grammar.production(self.nodes[node].production).lhs);
        self.b.grammar.symbol(name).filter(|&it| self.b.grammar.is_nonterminal(it)).map(|it| it.0)
    }

    /// Whether B's nonterminal of the same name derives the subtree.
    fn keeps_name(&self, node: usize) -> bool {
        self.intact[node] || self.namesake(node).is_some_and(|it| self.nodes[node].counterparts.contains(&it))
    }
}
