//! Keeps the trees of a forest that precedence allows.
//!
//! Whether a subtree is allowed depends on its place, so each node is copied for each context in which it stands. For
//! Yacc and tree-sitter a context is the state of the LR parser before the subtree. For ANTLR it says how loose an
//! operator can be at the subtree's left edge, and which operator follows its right edge.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::check;
use super::nodes::{Family, Label, NodeId, Nodes};
use crate::analysis::{augment, own_method};
use crate::budget::Meter;
use crate::grammar::Associativity;
use crate::lr::{
    Augmented, Automaton, Origin, Reading, State, Tables, has_operator_order, has_precedence, has_ranks,
    rank_of,
};
use crate::{Error, Grammar, ProductionId, SymbolId};

/// What decides which trees stay.
pub(super) enum Guide<'g> {
    Operators(&'g Grammar),
    Table(Box<Table<'g>>),
}

pub(super) struct Table<'g> {
    augmented: Augmented<'g>,
    automaton: Automaton,
    /// The place of each production among the augmented grammar's.
    rules: FxHashMap<ProductionId, usize>,
}

type Context = [u32; 2];

/// The nodes, each once for each context and end that it has. This takes half the memory of an `IndexSet`.
#[derive(Default)]
struct Copies {
    all: Vec<(NodeId, Context, u32)>,
    numbers: HashTable<u32>,
}

impl Copies {
    fn number(&mut self, copy: (NodeId, Context, u32)) -> u32 {
        let (all, next) = (&self.all, self.all.len() as u32);
        let entry = self.numbers.entry(
            FxBuildHasher.hash_one(copy),
            |&it| all[it as usize] == copy,
            |&it| FxBuildHasher.hash_one(all[it as usize]),
        );
        let number = *entry.or_insert(next).get();
        self.all.extend((number == next).then_some(copy));
        number
    }
}

/// A family by the numbers of copies: its node, its production and its children.
type CopiedFamily = (u32, Option<ProductionId>, [Option<u32>; 2]);

impl<'g> Guide<'g> {
    /// `None` if precedence decides nothing in `grammar`. Its `tables` are built unless they are given.
    pub fn of(
        grammar: &'g Grammar,
        tables: Option<&Tables<'_>>,
        meter: Meter,
    ) -> Result<Option<Guide<'g>>, Error> {
        if has_operator_order(grammar) {
            return Ok(Some(Guide::Operators(grammar.with_sets_as_rules())));
        }
        if !has_precedence(grammar) {
            return Ok(None);
        }
        let augmented = augment(grammar, Reading::Whole, meter)?;
        let automaton = match tables {
            Some(tables) => tables.automaton()?,
            None => Tables::new(&augmented, own_method(grammar, meter)?, meter)?.automaton()?,
        };
        let written =
            augmented.rules.iter().enumerate().rev().filter(|it| matches!(it.1.origin, Origin::Written(_)));
        let rules = written.filter_map(|(number, rule)| Some((rule.origin.production()?, number))).collect();
        Ok(Some(Guide::Table(Box::new(Table { augmented, automaton, rules }))))
    }

    /// Whether a sentence is rejected if none of its trees is left. That is so in Yacc, whose table is known exactly.
    pub fn can_reject(&self) -> bool {
        matches!(self, Guide::Table(it) if !has_ranks(it.augmented.grammar))
    }

    fn of_start(&self, start: SymbolId) -> Option<Context> {
        let Guide::Table(table) = self else { return Some([0, 0]) };
        let rule =
            table.augmented.rules.iter().find(|it| it.origin == Origin::Accept && it.rhs.contains(&start))?;
        Some([table.walk(table.automaton.start(), &rule.rhs[..rule.rhs.len() - 2])?.0, 0])
    }

    /// The context of the child at `dot` in a node of production `id`, if it can be there.
    fn of_child(&self, context: Context, id: ProductionId, dot: usize) -> Option<Context> {
        match self {
            Guide::Operators(grammar) => {
                let (production, [least, next]) = (grammar.production(id), context);
                let Some((level, associativity)) =
                    rank_of(grammar, id).filter(|_| production.rhs[dot] == production.lhs)
                else {
                    return Some([0, 0]);
                };
                let inner = level + u32::from(associativity == Associativity::Left);
                match dot {
                    0 => (level >= least).then_some([least, level]),
                    _ if dot + 1 == production.rhs.len() => (next < inner).then_some([inner, next]),
                    _ => Some([0, 0]),
                }
            }
            Guide::Table(table) => {
                let rhs = &table.augmented.rules[*table.rules.get(&id)?].rhs;
                let is_written = |&it: &SymbolId| table.augmented.is_written(it);
                let (at, &symbol) = rhs.iter().enumerate().filter(|it| is_written(it.1)).nth(dot)?;
                let state = table.walk(State(context[0]), &rhs[..at])?;
                table.automaton.may_shift(state, symbol).then_some([state.0, 0])
            }
        }
    }

    /// Whether a node of production `id` can end before one of the terminals `next`, or before the end if there are none.
    fn may_end(&self, context: Context, id: ProductionId, next: &[SymbolId]) -> bool {
        let Guide::Table(table) = self else { return true };
        let Some(rule) = table.rules.get(&id).map(|&it| &table.augmented.rules[it]) else { return false };
        let next = if next.is_empty() { &[table.augmented.end] } else { next };
        let state = table.walk(State(context[0]), &rule.rhs);
        state.is_some_and(|state| {
            next.iter().any(|&token| table.automaton.may_reduce(state, rule.last(), token))
        })
    }

    /// Replaces `nodes` by those of the trees that stay, and gives them in the order of [`Forest`](super::Forest). If no
    /// tree stays, it changes nothing and gives the furthest position at which one was refused.
    pub fn filter(
        &self,
        grammar: &Grammar,
        nodes: &mut Nodes,
        order: &[NodeId],
        meter: Meter,
    ) -> Result<Result<Vec<NodeId>, u32>, Error> {
        let is_leaf = |node| nodes.families(node).next().is_none();
        let mut terminals = FxHashMap::<u32, Vec<SymbolId>>::default();
        for node in
            order.iter().filter(|&&it| matches!(self, Guide::Table(_)) && is_leaf(it)).map(|&it| &nodes[it])
        {
            if let (Label::Symbol(terminal), false) = (node.label, node.span.is_empty()) {
                terminals.entry(node.span.start).or_default().push(terminal);
            }
        }
        // Nodes over no input are shared by all positions, so a copy also has its end.
        let root = order[order.len() - 1];
        let mut copies = Copies::default();
        copies.number((root, [0, 0], nodes[root].span.end));
        let (mut families, mut furthest) = (Vec::new(), 0);
        for number in 0.. {
            let Some(&(node, context, end)) = copies.all.get(number as usize) else { break };
            check(&meter, copies.all.len() + families.len(), "nodes", "applying precedence")?;
            let next = terminals.get(&end).map_or(&[][..], Vec::as_slice);
            for Family { production, left, right } in nodes.families(node) {
                let middle = end - right.map_or(0, |it| nodes[it].span.len() as u32);
                let inner = match (nodes[node].label, production, right.map(|it| nodes[it].label)) {
                    (Label::Root, _, Some(Label::Symbol(start))) => self.of_start(start).ok_or(0),
                    (Label::Prefix(slot), ..) => {
                        self.of_child(context, slot.production, slot.dot as usize - 1).ok_or(middle)
                    }
                    (_, Some(id), _) if !self.may_end(context, id, next) => Err(end),
                    (_, Some(id), Some(_)) => {
                        self.of_child(context, id, grammar.production(id).rhs.len() - 1).ok_or(middle)
                    }
                    _ => Ok(context),
                };
                match inner {
                    Ok(inner) => {
                        let children =
                            [left.map(|it| (it, context, middle)), right.map(|it| (it, inner, end))];
                        families.push((number, production, children.map(|it| Some(copies.number(it?)))));
                    }
                    Err(position) => furthest = furthest.max(position),
                }
            }
        }

        let originals = Vec::from_iter(copies.all.iter().map(|it| it.0));
        drop(copies);
        let has_tree = complete(originals.iter().map(|&it| is_leaf(it)).collect(), &families);
        if !has_tree[0] {
            return Ok(Err(furthest));
        }
        let mut kept = Nodes::default();
        let ids =
            Vec::from_iter(originals.into_iter().map(|it| kept.add(nodes[it].label, nodes[it].span.clone())));
        *nodes = kept;
        for &(owner, production, children) in
            families.iter().rev().filter(|it| it.2.iter().flatten().all(|&it| has_tree[it as usize]))
        {
            let [left, right] = children.map(|it| Some(ids[it? as usize]));
            nodes.add_family(ids[owner as usize], Family { production, left, right });
        }
        Ok(Ok(nodes.children_first(ids[0])))
    }
}

impl Table<'_> {
    fn walk(&self, from: State, symbols: &[SymbolId]) -> Option<State> {
        symbols.iter().try_fold(from, |state, &symbol| self.automaton.goto(state, symbol))
    }
}

/// Which nodes have a whole tree, given the leaves.
fn complete(mut has_tree: Vec<bool>, families: &[CopiedFamily]) -> Vec<bool> {
    let (mut blocked, mut offers) =
        (FxHashMap::<u32, Vec<u32>>::default(), Vec::from_iter(0..families.len() as u32));
    while let Some(family) = offers.pop() {
        let (owner, _, children) = families[family as usize];
        match children.into_iter().flatten().find(|&it| !has_tree[it as usize]) {
            Some(child) => blocked.entry(child).or_default().push(family),
            None => {
                has_tree[owner as usize] = true;
                offers.extend(blocked.remove(&owner).into_iter().flatten());
            }
        }
    }
    has_tree
}
