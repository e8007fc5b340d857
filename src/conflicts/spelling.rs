//! The sentence and the tree of a parser's moves.

use super::{Explainer, Input, Move};
use crate::lr::{Origin, State};
use crate::sentences::Tree;
use crate::{ProductionId, SymbolId};

/// The most productions and tokens that one example may have.
const LARGEST: usize = 20_000;

/// The part of a tree that one entry of the stack stands for.
#[derive(Default)]
struct Subtree {
    /// The start symbol, if the subtree is the whole.
    symbol: Option<SymbolId>,
    /// In the order of a leftmost derivation.
    productions: Vec<ProductionId>,
}

impl Explainer<'_> {
    /// The input that leads to `stack` and is then parsed by `moves`, unless it is too large or has a token after its end.
    pub(super) fn spell(&self, stack: &[State], moves: &[Move]) -> Option<Input> {
        let (mut subtrees, mut tokens, mut size) = (Vec::<Subtree>::new(), Vec::new(), 0);
        let before = stack.iter().filter_map(|&it| self.entry(it)).map(Move::Push);
        let mut position = 0;
        for (number, next) in before.chain(moves.iter().copied()).enumerate() {
            let mut subtree = Subtree::default();
            match next {
                Move::Push(symbol) => {
                    subtree.symbol = Some(symbol).filter(|&it| self.augmented.is_written(it));
                    let mut waiting = Vec::from_iter(subtree.symbol);
                    while let Some(symbol) = waiting.pop() {
                        size = Some(size + 1).filter(|&it| it <= LARGEST)?;
                        match self.witnesses[symbol.index()] {
                            Some(id) => {
                                subtree.productions.push(id);
                                waiting.extend(self.augmented.grammar.production(id).rhs.iter().rev());
                            }
                            None => tokens.push(symbol),
                        }
                    }
                }
                Move::Reduce(item) => {
                    let rule = self.augmented.rule(item);
                    if let Origin::Written(id) = rule.origin {
                        (subtree.symbol, subtree.productions) = (Some(rule.lhs), vec![id]);
                    }
                    subtree.productions.extend(
                        subtrees.drain(subtrees.len() - rule.rhs.len()..).flat_map(|it| it.productions),
                    );
                }
            }
            subtrees.push(subtree);
            if number + 1 < stack.len() {
                position = tokens.len();
            }
        }
        let grammar = self.augmented.grammar;
        while tokens.pop_if(|&mut it| grammar.is_end(it)).is_some() {}
        let root = subtrees.into_iter().find(|it| it.symbol.is_some_and(|it| grammar.is_nonterminal(it)))?;
        let tree = Tree::of_derivation(grammar, &root.productions);
        tokens.iter().all(|&it| !grammar.is_end(it)).then(|| Input {
            position: position.min(tokens.len()),
            tokens,
            tree,
        })
    }
}
