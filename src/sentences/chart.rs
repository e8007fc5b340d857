//! Earley's algorithm, which builds a shared forest as it goes.
//!
//! Four things keep the chart small. An item that has matched no input is never made: a position keeps only
//! the set of predicted symbols. A nullable symbol is stepped over at once, after Aycock and Horspool. And a
//! chain of completions that leaves no choice is jumped, after Leo; its nodes are made only if a tree needs them. So
//! are chains that branch and all end at one goal, which keeps a list linear though its members are ambiguous. And
//! once the next token is known, the items that cannot go on with it are dropped, with the nodes that only they need.

use std::collections::BTreeMap;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::check;
use super::nodes::{Family, Label, NodeId, Nodes, Pruner};
use super::tables::{Slot, Tables};
use crate::budget::Meter;
use crate::{Error, SymbolId};

/// The top of a goal with more waiters than this is remembered, and not sought each time that it is reached.
const FEW_WAITERS: usize = 3;

/// What is parsed. Its positions run from 0 to its length.
pub(super) trait Input {
    fn len(&self) -> usize;

    /// Reports each terminal in `expected` that matches at `position`, with the later position where it ends.
    fn scan(&self, position: usize, expected: &Prediction, found: impl FnMut(SymbolId, usize));
}

/// The symbols that can begin at a position.
pub(super) struct Prediction {
    pub symbols: FixedBitSet,
    pub terminals: Vec<SymbolId>,
}

/// A position, and a symbol that begins there. In that order, the latest goals lie together and share the cache.
type Goal = (u32, SymbolId);

/// A production that has matched from `origin` up to `slot`.
#[derive(Clone, Copy)]
struct Item {
    slot: Slot,
    origin: u32,
    /// What it has matched, unless that is no input.
    node: Option<NodeId>,
}

/// What is kept of a position.
#[derive(Clone, Default)]
struct Column {
    waiting: Range<u32>,
    prediction: u32,
}

pub(super) struct Chart<'t> {
    tables: &'t Tables<'t>,
    meter: Meter,
    nodes: Nodes,
    length: u32,
    columns: Vec<Column>,
    /// The unfinished items of each column, sorted by the symbol that they wait for.
    waiting: Vec<(SymbolId, Item)>,
    predictions: IndexMap<Vec<SymbolId>, Prediction, FxBuildHasher>,
    /// The nodes that end at the latest position, by label and start; and those of them not yet looked at.
    current: FxHashMap<(Label, u32), NodeId>,
    agenda: Vec<NodeId>,
    /// The nodes that match no input, by label and whether they are at the end. All positions share them.
    empties: FxHashMap<(Label, bool), NodeId>,
    /// A list whose room is used again.
    spare: Vec<Item>,
    /// The top of the chain that each goal is in. A goal that is not here is its own.
    tops: BTreeMap<Goal, Goal>,
    /// Each node at the top of a chain, with a node that jumped to it. They are sorted.
    jumps: Vec<(NodeId, NodeId)>,
    pub steps: usize,
}

impl<'t> Chart<'t> {
    /// Reads as much of `input` as some sentence begins with.
    pub fn new(tables: &'t Tables<'t>, input: &impl Input, meter: Meter) -> Result<Chart<'t>, Error> {
        let mut chart = Chart {
            tables,
            meter,
            nodes: Nodes::default(),
            length: input.len() as u32,
            columns: Vec::new(),
            waiting: Vec::new(),
            predictions: IndexMap::default(),
            current: FxHashMap::default(),
            agenda: Vec::new(),
            empties: FxHashMap::default(),
            spare: Vec::new(),
            tops: BTreeMap::new(),
            jumps: Vec::new(),
            steps: 0,
        };
        let mut scanned = BTreeMap::from([(0, Vec::new())]);
        let (mut pruner, mut next) = (Pruner::default(), Vec::new());
        while let Some((position, leaves)) = scanned.pop_first() {
            let (empties, jumps) = (chart.empties.len(), chart.jumps.len());
            pruner.begin(&chart.nodes);
            chart.fill(position, leaves)?;
            next.clear();
            if position < input.len() {
                input.scan(position, chart.prediction(position), |terminal, end| {
                    scanned.entry(end).or_default().push((position as u32, terminal));
                    next.push(tables.begun_by(terminal));
                });
            }
            chart.jumps[jumps..].sort_unstable();
            // The last column has the roots, and all columns share the nodes that match no input.
            if !scanned.is_empty() && chart.empties.len() == empties {
                chart.prune(&mut pruner, &next, jumps);
            }
        }
        Ok(chart)
    }

    /// Keeps the items of the latest column that wait for a symbol in one of the sets `next`. Its jumps start at `jumps`.
    fn prune(&mut self, pruner: &mut Pruner, next: &[&FixedBitSet], jumps: usize) {
        let column = &mut self.columns.last_mut().expect("a column was filled").waiting;
        let first = column.start as usize;
        self.waiting
            .extract_if(first.., |it| !next.iter().any(|set| set.contains(it.0.index())))
            .for_each(drop);
        column.end = self.waiting.len() as u32;
        pruner.prune(
            &mut self.nodes,
            self.waiting[first..].iter().filter_map(|it| it.1.node),
            &self.jumps[jumps..],
        );
        self.waiting[first..]
            .iter_mut()
            .for_each(|(_, item)| item.node = item.node.and_then(|it| pruner.moved(it)));
        let is_dropped = |jump: &mut (NodeId, NodeId)| {
            pruner.moved(jump.0).zip(pruner.moved(jump.1)).map(|it| *jump = it).is_none()
        };
        self.jumps.extract_if(jumps.., is_dropped).for_each(drop);
    }

    /// The last position that was reached.
    pub fn reached(&self) -> usize {
        self.columns.len() - 1
    }

    pub fn prediction(&self, position: usize) -> &Prediction {
        &self.predictions[self.columns[position].prediction as usize]
    }

    /// Whether `terminal` could have come at some position.
    pub fn has_expected(&self, terminal: SymbolId) -> bool {
        self.predictions.values().any(|it| it.symbols.contains(terminal.index()))
    }

    /// Whether the input would be a sentence if it ended at the last position reached.
    pub fn could_end(&self) -> bool {
        let is_whole = |&start: &SymbolId| match self.reached() {
            0 => self.tables.can_vanish(start, true),
            _ => self.current.contains_key(&(Label::Symbol(start), 0)),
        };
        self.tables.expanded.starts().iter().any(is_whole)
    }

    /// Says that the input, whose length was not known, ends at the last position reached. The grammar must not have
    /// the end of the input, which would have matched there.
    pub fn end_here(&mut self) {
        self.length = self.reached() as u32;
    }

    pub fn accepts(&self) -> bool {
        self.reached() == self.length as usize && self.could_end()
    }

    fn step(&mut self) -> Result<(), Error> {
        self.steps += 1;
        if self.steps % 256 == 1 { check(&self.meter, self.nodes.size(), "nodes", "parsing") } else { Ok(()) }
    }

    /// Makes the column at `position`, where the terminals `leaves` end.
    fn fill(&mut self, position: usize, leaves: Vec<Goal>) -> Result<(), Error> {
        let (end, first) = (position as u32, self.waiting.len());
        // Clearing costs as much as the largest column ever did.
        self.current.shrink_to(4 * self.current.len() + 64);
        self.current.clear();
        for (start, terminal) in leaves {
            self.agenda.push(self.nodes.add(Label::Symbol(terminal), start..end));
        }
        while let Some(node) = self.agenda.pop() {
            self.step()?;
            let origin = self.nodes[node].span.start;
            match self.nodes[node].label {
                Label::Symbol(symbol) => self.complete(node, (origin, symbol), end),
                Label::Prefix(slot) => self.wait(Item { slot, origin, node: Some(node) }, end),
                Label::Root => unreachable!("the root is made after the chart"),
            }
        }
        self.waiting[first..].sort_by_key(|&(symbol, _)| symbol);
        let mut wanted: Vec<SymbolId> = self.waiting[first..].iter().map(|&(symbol, _)| symbol).collect();
        wanted.dedup();
        let grammar = self.tables.grammar;
        if position == 0 {
            wanted.extend(grammar.starts());
        }
        let entry = self.predictions.entry(wanted);
        let prediction = entry.index() as u32;
        entry.or_insert_with_key(|wanted| {
            let symbols = self.tables.predict(wanted);
            let all = symbols.ones().map(|it| SymbolId(it as u32));
            Prediction { terminals: all.filter(|&it| !grammar.is_nonterminal(it)).collect(), symbols }
        });
        self.columns.resize(position, Column::default());
        self.columns.push(Column { waiting: first as u32..self.waiting.len() as u32, prediction });
        Ok(())
    }

    fn wait(&mut self, item: Item, end: u32) {
        let symbol = self.tables.rest(item.slot)[0];
        self.waiting.push((symbol, item));
        if self.tables.can_vanish(symbol, end == self.length) {
            let empty = self.empty(Label::Symbol(symbol), end == self.length);
            self.advance(item, empty, end);
        }
    }

    fn complete(&mut self, node: NodeId, goal: Goal, end: u32) {
        let mut waiters = std::mem::take(&mut self.spare);
        waiters.clear();
        waiters.extend(self.waiters(goal).take(FEW_WAITERS + 1));
        let mut top = None;
        if self.only_finishes(goal, waiters.iter().copied()) {
            if waiters.len() > FEW_WAITERS {
                self.find_top(goal);
                top = self.tops.get(&goal).copied();
            } else {
                waiters.iter().for_each(|&item| self.find_top(self.goal_of(item)));
                top = self.common_top(waiters.iter().copied());
                top.take_if(|top| waiters.iter().all(|&item| self.goal_of(item) == *top));
            }
        }
        match top.filter(|&top| top != goal) {
            Some((start, symbol)) => {
                let top = self.ending_here(Label::Symbol(symbol), start..end);
                self.jumps.push((top, node));
            }
            None => {
                if waiters.len() > FEW_WAITERS {
                    waiters.extend(self.waiters(goal).skip(FEW_WAITERS + 1));
                }
                waiters.iter().for_each(|&item| self.advance(item, node, end));
            }
        }
        self.spare = waiters;
    }

    /// The items that wait for `goal`: those in its column, and those that its column's prediction stands for.
    fn waiters(&self, (position, symbol): Goal) -> impl Iterator<Item = Item> {
        let Range { start, end } = self.columns[position as usize].waiting;
        let column = &self.waiting[start as usize..end as usize];
        let begun = column[column.partition_point(|it| it.0 < symbol)..].iter();
        let predicted = &self.prediction(position as usize).symbols;
        let fresh = self.tables.corners[symbol.index()].iter().filter(|it| predicted.contains(it.0.index()));
        (begun.take_while(move |it| it.0 == symbol).map(|it| it.1)).chain(fresh.map(move |&(_, slot)| Item {
            slot,
            origin: position,
            node: None,
        }))
    }

    /// Whether `goal` finishes each of its `waiters`. The root waits too, and is never finished so.
    fn only_finishes(&self, goal: Goal, mut waiters: impl Iterator<Item = Item>) -> bool {
        waiters.all(|item| self.tables.is_final(item.slot.next()))
            && !(goal.0 == 0 && self.tables.expanded.starts().contains(&goal.1))
    }

    fn goal_of(&self, item: Item) -> Goal {
        (item.origin, self.tables.lhs(item.slot))
    }

    /// The top of the goals that `waiters` finish, if they all have the same.
    fn common_top(&self, waiters: impl Iterator<Item = Item>) -> Option<Goal> {
        let mut tops =
            waiters.map(|item| self.goal_of(item)).map(|it| self.tops.get(&it).copied().unwrap_or(it));
        tops.next().filter(|&first| tops.all(|it| it == first))
    }

    /// Finds the furthest goal that `goal` leads to without a choice.
    fn find_top(&mut self, goal: Goal) {
        let (mut pending, mut next) = (Vec::new(), Some((goal, false)));
        while let Some((goal, has_parents)) = next.take().or_else(|| pending.pop()) {
            if has_parents {
                let top = self.common_top(self.waiters(goal));
                self.tops.extend(top.map(|top| (goal, top)));
            } else if !self.tops.contains_key(&goal) && self.only_finishes(goal, self.waiters(goal)) {
                // It is its own top for now, so that a cycle ends here.
                self.tops.insert(goal, goal);
                pending.push((goal, true));
                pending.extend(self.waiters(goal).map(|item| (self.goal_of(item), false)));
            }
        }
    }

    /// Moves `item` past `child`.
    fn advance(&mut self, item: Item, child: NodeId, end: u32) {
        let slot = item.slot.next();
        let is_whole = self.tables.rest(slot).is_empty();
        let label = if is_whole { Label::Symbol(self.tables.lhs(slot)) } else { Label::Prefix(slot) };
        let node = self.ending_here(label, item.origin..end);
        let family = self.family(item, child, false);
        self.nodes.add_family(node, family);
    }

    fn family(&mut self, Item { slot, node, .. }: Item, child: NodeId, at_end: bool) -> Family {
        let left = node.or_else(|| (slot.dot > 0).then(|| self.empty(Label::Prefix(slot), at_end)));
        Family { production: Some(slot.production), left, right: Some(child) }
    }

    fn ending_here(&mut self, label: Label, span: Range<u32>) -> NodeId {
        *self.current.entry((label, span.start)).or_insert_with(|| {
            let node = self.nodes.add(label, span);
            self.agenda.push(node);
            node
        })
    }

    /// The node for `label` over no input. It has no families until it is unfolded.
    fn empty(&mut self, label: Label, at_end: bool) -> NodeId {
        let position = if at_end { self.length } else { 0 };
        *self.empties.entry((label, at_end)).or_insert_with(|| self.nodes.add(label, position..position))
    }

    /// The forest of an accepted input, and the nodes that its root reaches. A node comes after its children,
    /// but for those that close a cycle, so the root is last.
    pub fn into_forest(mut self) -> Result<(Nodes, Vec<NodeId>), Error> {
        let root = self.nodes.add(Label::Root, 0..self.length);
        for &start in self.tables.expanded.starts() {
            let right = match self.length {
                0 => self.tables.can_vanish(start, true).then(|| self.empty(Label::Symbol(start), true)),
                _ => self.current.get(&(Label::Symbol(start), 0)).copied(),
            };
            if right.is_some() {
                self.nodes.add_family(root, Family { production: None, left: None, right });
            }
        }
        self.tops.clear();
        let (mut order, mut seen) = (Vec::new(), FixedBitSet::new());
        let mut pending = vec![(root, false)];
        while let Some((node, is_finished)) = pending.pop() {
            self.step()?;
            seen.grow(self.nodes.len());
            if is_finished {
                order.push(node);
            } else if !seen.put(node.index()) {
                self.unfold_jumps(node);
                self.unfold_empty(node);
                pending.push((node, true));
                pending.extend(self.nodes.families(node).flat_map(Family::children).map(|it| (it, false)));
            }
        }
        Ok((self.nodes, order))
    }

    /// Makes the nodes that were jumped on the way to `top`.
    fn unfold_jumps(&mut self, top: NodeId) {
        let first = self.jumps.partition_point(|it| it.0.index() < top.index());
        let bottoms = Vec::from_iter(self.jumps[first..].iter().take_while(|it| it.0 == top).map(|it| it.1));
        if bottoms.is_empty() {
            return;
        }
        let end = self.nodes[top].span.end;
        let goal = |nodes: &Nodes, node: NodeId| match nodes[node].label {
            Label::Symbol(symbol) => (nodes[node].span.start, symbol),
            _ => unreachable!("only symbols are in chains"),
        };
        let mut made: FxHashMap<Goal, NodeId> =
            bottoms.iter().chain([&top]).map(|&node| (goal(&self.nodes, node), node)).collect();
        let mut unlinked = bottoms;
        while let Some(bottom) = unlinked.pop() {
            let waiters = Vec::from_iter(self.waiters(goal(&self.nodes, bottom)));
            for mut item in waiters.iter().copied() {
                let mut child = bottom;
                for &blank in self.tables.rest(item.slot.next()) {
                    let prefix = self.nodes.add(Label::Prefix(item.slot.next()), item.origin..end);
                    let family = self.family(item, child, false);
                    self.nodes.add_family(prefix, family);
                    item = Item { slot: item.slot.next(), node: Some(prefix), ..item };
                    child = self.empty(Label::Symbol(blank), false);
                }
                let (start, symbol) = self.goal_of(item);
                let parent = made.get(&(start, symbol)).copied().unwrap_or_else(|| {
                    let parent = self.nodes.add(Label::Symbol(symbol), start..end);
                    // Only a chain that is still to come could run into this one.
                    made.extend(
                        (!unlinked.is_empty() || waiters.len() > 1).then_some(((start, symbol), parent)),
                    );
                    unlinked.push(parent);
                    parent
                });
                let family = self.family(item, child, false);
                self.nodes.add_family(parent, family);
            }
        }
    }

    /// If `node` matches no input, gives it the families that the grammar has for that.
    fn unfold_empty(&mut self, node: NodeId) {
        let (tables, span) = (self.tables, &self.nodes[node].span);
        let at_end = span.end == self.length;
        let ends = match self.nodes[node].label {
            Label::Prefix(slot) if span.is_empty() => vec![slot],
            Label::Symbol(symbol) if span.is_empty() => (tables.alternatives[symbol.index()].iter())
                .map(|&id| tables.expanded.production(id))
                .filter(|it| it.rhs.iter().all(|&symbol| tables.can_vanish(symbol, at_end)))
                .map(|it| Slot { production: it.id, dot: it.rhs.len() as u32 })
                .collect(),
            _ => return,
        };
        for Slot { production, dot } in ends {
            let family = match dot.checked_sub(1).map(|dot| Slot { production, dot }) {
                None => Family { production: Some(production), left: None, right: None },
                Some(slot) => {
                    let last = self.empty(Label::Symbol(tables.rest(slot)[0]), at_end);
                    self.family(Item { slot, origin: 0, node: None }, last, at_end)
                }
            };
            self.nodes.add_family(node, family);
        }
    }
}
