//! The nodes of a shared forest, in two lists that grow at their ends.

use std::iter;
use std::num::NonZeroU32;
use std::ops::{Index, Range};

use super::tables::Slot;
use crate::{ProductionId, SymbolId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NodeId(NonZeroU32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Label {
    /// Any start symbol.
    Root,
    Symbol(SymbolId),
    /// The symbols of a production that are before a slot.
    Prefix(Slot),
}

/// All the ways in which `label` matches `span` of the input. A terminal has no family.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub label: Label,
    pub span: Range<u32>,
    /// One more than the number of that family.
    latest_family: Option<NonZeroU32>,
}

/// One way to match: the last symbol is `right`, and those before it are `left`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Family {
    pub production: Option<ProductionId>,
    pub left: Option<NodeId>,
    pub right: Option<NodeId>,
}

impl Family {
    pub fn children(self) -> impl DoubleEndedIterator<Item = NodeId> {
        [self.left, self.right].into_iter().flatten()
    }
}

impl Node {
    pub fn is_leaf(&self) -> bool {
        self.latest_family.is_none()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Nodes {
    nodes: Vec<Node>,
    families: Vec<StoredFamily>,
}

/// A [`Family`] in 16 bytes. Like nodes, productions and families are counted from 1 here.
#[derive(Clone, Copy, Debug)]
struct StoredFamily {
    production: Option<NonZeroU32>,
    children: [Option<NodeId>; 2],
    /// The previous family of the same node.
    previous: Option<NonZeroU32>,
}

impl Nodes {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn size(&self) -> usize {
        self.nodes.len() + self.families.len()
    }

    pub fn add(&mut self, label: Label, span: Range<u32>) -> NodeId {
        self.nodes.push(Node { label, span, latest_family: None });
        NodeId((self.nodes.len() as u32).try_into().expect("there is a node"))
    }

    pub fn add_family(&mut self, node: NodeId, family: Family) {
        let number = NonZeroU32::new(self.families.len() as u32 + 1);
        self.families.push(StoredFamily {
            production: family.production.and_then(|it| NonZeroU32::new(it.0 + 1)),
            children: [family.left, family.right],
            previous: std::mem::replace(&mut self.nodes[node.index()].latest_family, number),
        });
    }

    /// The nodes that `root` reaches. A node comes after its children, but for those that close a cycle.
    pub fn children_first(&self, root: NodeId) -> Vec<NodeId> {
        let (mut order, mut seen, mut pending) = (Vec::new(), vec![false; self.len()], vec![(root, false)]);
        while let Some((node, is_finished)) = pending.pop() {
            if is_finished {
                order.push(node);
            } else if !std::mem::replace(&mut seen[node.index()], true) {
                pending.push((node, true));
                pending.extend(self.families(node).flat_map(Family::children).map(|it| (it, false)));
            }
        }
        order
    }

    pub fn families(&self, node: NodeId) -> impl Iterator<Item = Family> {
        let entry = |number: Option<NonZeroU32>| number.map(|it| self.families[it.get() as usize - 1]);
        iter::successors(entry(self[node].latest_family), move |it| entry(it.previous)).map(|it| Family {
            production: it.production.map(|it| ProductionId(it.get() - 1)),
            left: it.children[0],
            right: it.children[1],
        })
    }

    /// Whether one of the nodes in `order` matches in several ways.
    pub fn has_choice(&self, order: &[NodeId]) -> bool {
        order.iter().any(|&node| self.families(node).nth(1).is_some())
    }
}

impl Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

/// Drops the latest nodes that nothing needs. It keeps its lists from one use to the next.
#[derive(Default)]
pub(super) struct Pruner {
    /// How many nodes and families are older, and stay.
    old: [usize; 2],
    /// For each later node and family that stays, its new number, counted from 1.
    numbers: [Vec<Option<NonZeroU32>>; 2],
    pending: Vec<NodeId>,
}

impl Pruner {
    /// Says that the nodes so far stay. None of them may get another family before [`prune`](Self::prune).
    pub fn begin(&mut self, nodes: &Nodes) {
        self.old = [nodes.nodes.len(), nodes.families.len()];
    }

    /// Keeps what `roots` lead to. In the sorted `links`, the first node of a pair also leads to the second.
    pub fn prune(
        &mut self,
        nodes: &mut Nodes,
        roots: impl Iterator<Item = NodeId>,
        links: &[(NodeId, NodeId)],
    ) {
        for (kind, length) in [nodes.nodes.len(), nodes.families.len()].into_iter().enumerate() {
            self.numbers[kind].clear();
            self.numbers[kind].resize(length - self.old[kind], None);
        }
        self.pending.extend(roots);
        while let Some(node) = self.pending.pop() {
            let Some(at) = node.index().checked_sub(self.old[0]) else { continue };
            if self.numbers[0][at].replace(NonZeroU32::MIN).is_some() {
                continue;
            }
            let mut family = nodes[node].latest_family;
            while let Some(at) = family.map(|it| it.get() as usize - 1) {
                self.numbers[1][at - self.old[1]] = family;
                self.pending.extend(nodes.families[at].children.into_iter().flatten());
                family = nodes.families[at].previous;
            }
            let from_here = links[links.partition_point(|it| it.0 < node)..].iter();
            self.pending.extend(from_here.take_while(|it| it.0 == node).map(|it| it.1));
        }
        close_gaps(&mut nodes.nodes, self.old[0], &mut self.numbers[0]);
        close_gaps(&mut nodes.families, self.old[1], &mut self.numbers[1]);
        for node in &mut nodes.nodes[self.old[0]..] {
            node.latest_family = node.latest_family.and_then(|it| self.number(1, it));
        }
        for family in &mut nodes.families[self.old[1]..] {
            family.children = family.children.map(|it| self.moved(it?));
            family.previous = family.previous.and_then(|it| self.number(1, it));
        }
    }

    /// What has become of `node`.
    pub fn moved(&self, node: NodeId) -> Option<NodeId> {
        self.number(0, node.0).map(NodeId)
    }

    fn number(&self, kind: usize, old: NonZeroU32) -> Option<NonZeroU32> {
        (old.get() as usize - 1).checked_sub(self.old[kind]).map_or(Some(old), |at| self.numbers[kind][at])
    }
}

/// Keeps the items from `first` on that have one of the `numbers`, and sets those to their new places.
fn close_gaps<T>(items: &mut Vec<T>, first: usize, numbers: &mut [Option<NonZeroU32>]) {
    let mut length = first;
    for (at, number) in numbers.iter_mut().enumerate().filter(|it| it.1.is_some()) {
        items.swap(length, first + at);
        length += 1;
        *number = NonZeroU32::new(length as u32);
    }
    items.truncate(length);
}
