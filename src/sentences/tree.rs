//! One parse tree.

use std::ops::Range;

use crate::structure::Witness;
use crate::{Grammar, ProductionId, SymbolId};

/// A parse tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tree {
    /// Its nodes in preorder.
    pub(super) steps: Vec<Step>,
    pub(super) texts: Texts,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Expand(ProductionId),
    Match(SymbolId),
}

/// What each terminal has matched, if the input was text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Texts {
    joined: String,
    ends: Vec<u32>,
}

impl Texts {
    pub fn push(&mut self, text: &str) {
        self.joined += text;
        self.ends.push(self.joined.len() as u32);
    }

    pub fn get(&self, leaf: usize) -> Option<&str> {
        let end = *self.ends.get(leaf)?;
        Some(&self.joined[leaf.checked_sub(1).map_or(0, |it| self.ends[it]) as usize..end as usize])
    }
}

impl Tree {
    /// The tree that has these `productions` as its leftmost derivation.
    pub(crate) fn of_derivation(grammar: &Grammar, productions: &[ProductionId]) -> Tree {
        let (mut steps, mut productions) =
            (Vec::new(), productions.iter().map(|&id| grammar.production(id)).peekable());
        let mut pending = Vec::from_iter(productions.peek().map(|it| it.lhs));
        while let Some(symbol) = pending.pop() {
            match productions.next_if(|_| grammar.is_nonterminal(symbol)) {
                Some(production) => {
                    steps.push(Step::Expand(production.id));
                    pending.extend(production.rhs.iter().rev());
                }
                None => steps.push(Step::Match(symbol)),
            }
        }
        Tree { steps, texts: Texts::default() }
    }

    /// The productions of its leftmost derivation, in order. They determine the tree.
    pub fn productions(&self) -> impl Iterator<Item = ProductionId> {
        self.steps.iter().filter_map(|step| match step {
            Step::Expand(production) => Some(*production),
            Step::Match(..) => None,
        })
    }

    /// The range of tokens below each node that has several, where the end of the input is no token.
    pub(crate) fn groups(&self, grammar: &Grammar) -> Vec<Range<usize>> {
        // Each open node has its first token, and the number of its children that are still to end.
        let (mut groups, mut open, mut position) = (Vec::new(), Vec::<(usize, usize)>::new(), 0);
        for step in &self.steps {
            match *step {
                Step::Expand(id) => open.push((position, grammar.production(id).rhs.len() + 1)),
                Step::Match(terminal) => position += usize::from(!grammar.is_end(terminal)),
            }
            while let Some((start, left)) = open.last_mut() {
                *left -= 1;
                if *left > 0 {
                    break;
                }
                groups.extend(Some(*start..position).filter(|it| it.len() > 1));
                open.pop();
            }
        }
        groups
    }

    /// Its terminals, in order.
    pub fn leaves(&self) -> impl Iterator<Item = SymbolId> {
        self.steps.iter().filter_map(|step| match step {
            Step::Expand(_) => None,
            Step::Match(terminal) => Some(*terminal),
        })
    }
}

impl Witness {
    /// The tree, unless its [`size`](Self::size) is above `max_size`. `grammar` is the one that has it.
    pub fn to_tree(&self, grammar: &Grammar, max_size: u64) -> Option<Tree> {
        enum Child {
            Leaf(SymbolId),
            Subtree(usize),
        }
        if self.size > max_size {
            return None;
        }
        let (mut steps, mut pending) = (Vec::new(), vec![Child::Subtree(self.nodes.len() - 1)]);
        while let Some(next) = pending.pop() {
            match next {
                Child::Leaf(terminal) => steps.push(Step::Match(terminal)),
                Child::Subtree(place) => {
                    let node = &self.nodes[place];
                    steps.push(Step::Expand(node.production));
                    let mut subtrees = node.children.iter().rev().copied().map(Child::Subtree);
                    let child = |&it| {
                        if grammar.is_nonterminal(it) { subtrees.next() } else { Some(Child::Leaf(it)) }
                    };
                    pending.extend(grammar.production(node.production).rhs.iter().rev().filter_map(child));
                }
            }
        }
        Some(Tree { steps, texts: Texts::default() })
    }
}
