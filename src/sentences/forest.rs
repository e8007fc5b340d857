//! All the trees of a sentence, shared: counting them, and picking one or two.

use std::fmt;
use std::ops::Range;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::alphabet::Mode;
use super::check;
use super::nodes::{Family, Label, Node, NodeId, Nodes};
use super::tree::{Step, Texts, Tree};
use crate::budget::Allowance;
use crate::{Error, ProductionId, SymbolId};

/// How many trees a sentence has. It displays as a decimal number of any length, or as `infinite`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TreeCount(Option<BigUint>);

impl TreeCount {
    /// Whether a cycle in the grammar gives the sentence infinitely many trees.
    pub fn is_infinite(&self) -> bool {
        self.0.is_none()
    }

    /// The number, unless it is infinite or too large.
    pub fn to_u64(&self) -> Option<u64> {
        self.0.as_ref()?.try_into().ok()
    }
}

impl fmt::Display for TreeCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(count) => count.fmt(f),
            None => f.write_str("infinite"),
        }
    }
}

/// A sentence that was read as text.
#[derive(Clone, Debug)]
pub(super) struct Text {
    pub whole: String,
    /// The tokens, in order of their first positions, if a lexer has run. Otherwise positions are bytes.
    pub tokens: Option<Vec<Leaf>>,
}

/// A token that leads from one position of the input to another.
#[derive(Clone, Debug)]
pub(super) struct Leaf {
    pub positions: Range<u32>,
    pub terminal: Option<SymbolId>,
    pub bytes: Range<u32>,
}

impl Leaf {
    /// Its bytes, for indexing the text.
    pub fn span(&self) -> Range<usize> {
        self.bytes.start as usize..self.bytes.end as usize
    }
}

impl Text {
    /// What `terminal` has matched between two `positions`.
    fn of(&self, terminal: SymbolId, positions: &Range<u32>) -> &str {
        let bytes = self.tokens.as_ref().map_or(positions.clone(), |tokens| {
            let from_here =
                tokens[tokens.partition_point(|it| it.positions.start < positions.start)..].iter();
            let fitting = from_here
                .take_while(|it| it.positions.start == positions.start)
                .filter(|it| it.positions == *positions);
            // A set of tokens has matched one of its members, and the end of the input nothing.
            fitting.min_by_key(|it| it.terminal != Some(terminal)).map_or(0..0, |it| it.bytes.clone())
        });
        &self.whole[bytes.start as usize..bytes.end as usize]
    }
}

/// All the trees of one sentence. There is at least one.
#[derive(Clone, Debug)]
pub struct Forest {
    nodes: Nodes,
    /// The nodes that are in some tree, children first.
    order: Vec<NodeId>,
    /// The sentence, if it was read as text.
    text: Option<Text>,
    /// How many productions the grammar has. Any past those leads from a set of tokens to a member.
    productions: usize,
    is_ambiguous: bool,
    allowance: Allowance,
}

impl Forest {
    pub(super) fn new(
        nodes: Nodes,
        order: Vec<NodeId>,
        text: Option<Text>,
        productions: usize,
        allowance: Allowance,
    ) -> Forest {
        let is_ambiguous = nodes.has_choice(&order);
        Forest { nodes, order, text, productions, is_ambiguous, allowance }
    }

    /// How the sentence was read.
    pub fn mode(&self) -> Mode {
        if self.text.is_some() { Mode::Text } else { Mode::Tokens }
    }

    /// Whether there are several trees.
    pub fn is_ambiguous(&self) -> bool {
        self.is_ambiguous
    }

    /// The exact number of trees.
    pub fn count(&self) -> Result<TreeCount, Error> {
        if !self.is_ambiguous() {
            return Ok(TreeCount(Some(1u8.into())));
        }
        let children = |node| self.nodes.families(node).flat_map(Family::children);
        let mut uses = vec![0u32; self.nodes.len()];
        self.order.iter().flat_map(|&node| children(node)).for_each(|child| uses[child.index()] += 1);
        let mut counts = FxHashMap::<NodeId, BigUint>::default();
        let meter = self.allowance.meter();
        for &node in &self.order {
            let mut sum = BigUint::from(self.nodes[node].is_leaf());
            for family in self.nodes.families(node) {
                let mut factors = family.children().map(|child| counts.get(&child));
                match (factors.next(), factors.next()) {
                    // A child without a count is on a cycle.
                    (Some(None), _) | (_, Some(None)) => return Ok(TreeCount(None)),
                    (Some(Some(left)), Some(Some(right))) => sum += left * right,
                    (Some(Some(only)), None) => sum += only,
                    (None, _) => sum += 1u8,
                }
            }
            check(&meter, sum.bits() as usize, "binary digits", "counting trees")?;
            // Counts can be as long as the input, so none is kept past its last use.
            for child in children(node) {
                uses[child.index()] -= 1;
                if uses[child.index()] == 0 {
                    counts.remove(&child);
                }
            }
            counts.insert(node, sum);
        }
        Ok(TreeCount(counts.remove(&self.root())))
    }

    /// One of the trees: the same one on every run.
    pub fn tree(&self) -> Result<Tree, Error> {
        self.spell_out(false)
    }

    /// A tree other than [`tree`](Self::tree), if there are several.
    pub fn other_tree(&self) -> Result<Option<Tree>, Error> {
        self.is_ambiguous().then(|| self.spell_out(true)).transpose()
    }

    /// The productions that are in some tree, in no order and with repeats.
    pub(crate) fn productions(&self) -> impl Iterator<Item = ProductionId> {
        let families = self.order.iter().flat_map(|&node| self.nodes.families(node));
        families.filter_map(|it| it.production).filter(|it| it.index() < self.productions)
    }

    fn root(&self) -> NodeId {
        *self.order.last().expect("a forest has a root")
    }

    /// A family for each node that has several, such that following them downwards ends.
    fn finite_choices(&self) -> FxHashMap<NodeId, Family> {
        let (mut choices, mut is_settled) = (FxHashMap::default(), vec![false; self.nodes.len()]);
        let mut blocked: FxHashMap<NodeId, Vec<(NodeId, Family)>> = FxHashMap::default();
        let mut offers = Vec::new();
        for &node in &self.order {
            offers.extend(self.nodes.families(node).map(|family| (node, family)));
            while let Some((node, family)) = offers.pop() {
                if is_settled[node.index()] {
                    continue;
                }
                let is_open = |&it: &NodeId| !is_settled[it.index()] && !self.nodes[it].is_leaf();
                if let Some(child) = family.children().find(is_open) {
                    blocked.entry(child).or_default().push((node, family));
                } else {
                    is_settled[node.index()] = true;
                    choices.extend(self.nodes.families(node).nth(1).map(|_| (node, family)));
                    offers.extend(blocked.remove(&node).into_iter().flatten());
                }
            }
        }
        choices
    }

    /// The tree of the finite choices, or the one that deviates from them at the first chance.
    fn spell_out(&self, mut deviate: bool) -> Result<Tree, Error> {
        let meter = self.allowance.meter();
        let choices = if self.is_ambiguous { self.finite_choices() } else { FxHashMap::default() };
        let (mut steps, mut texts) = (Vec::new(), Texts::default());
        let mut pending = vec![self.root()];
        while let Some(node) = pending.pop() {
            if steps.len().is_multiple_of(1024) {
                check(&meter, steps.len(), "nodes", "spelling out a tree")?;
            }
            let mut family = choices.get(&node).copied().or_else(|| self.nodes.families(node).next());
            if deviate && let Some(other) = self.nodes.families(node).find(|&it| Some(it) != family) {
                (family, deviate) = (Some(other), false);
            }
            if let Node { label: Label::Symbol(symbol), span, .. } = &self.nodes[node] {
                // A set of tokens is one leaf.
                family.take_if(|it| it.production.is_some_and(|id| id.index() >= self.productions));
                let production = family.and_then(|it| it.production);
                steps.push(production.map_or(Step::Match(*symbol), Step::Expand));
                if let (Some(text), None) = (&self.text, production) {
                    texts.push(text.of(*symbol, span));
                }
            }
            pending.extend(family.into_iter().flat_map(Family::children).rev());
        }
        Ok(Tree { steps, texts })
    }
}
