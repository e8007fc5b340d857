//! A tree that is grown from its root, and the sentence that it spells.

use super::Generator;
use super::alphabet::{Mode, Sentence};
use super::random::Random;
use super::tables::Slot;
use crate::{Error, Grammar, ProductionId, SymbolId};

/// A way down through productions, and the production at its end.
pub(super) type Nesting = (Vec<Slot>, ProductionId);

#[derive(Clone, Copy)]
struct Node {
    symbol: SymbolId,
    /// Its production and the number of its first child, once it has them.
    expansion: Option<(ProductionId, usize)>,
}

impl Node {
    fn new(symbol: SymbolId) -> Node {
        Node { symbol, expansion: None }
    }
}

/// How often a tree for a sentence of `length` is expanded at random. Steps that add no length could go on for ever.
fn most_steps(length: usize) -> usize {
    length.saturating_add(16).saturating_mul(64)
}

/// For each symbol, the lowest node of its shortest tree that has all of the sentence. In a ladder of precedence levels,
/// the way down to it is far longer than the sentence.
pub(super) fn chain_ends(grammar: &Grammar, witness: &[Option<u32>], shortest: &[usize]) -> Vec<SymbolId> {
    let only_child = |symbol: SymbolId| {
        let rhs = grammar.production(ProductionId(witness[symbol.index()]?)).rhs;
        let mut solid = rhs.iter().copied().filter(|it| shortest[it.index()] > 0);
        solid.next().filter(|_| solid.next().is_none())
    };
    let mut ends = Vec::from_iter(grammar.symbols().map(|it| only_child(it).unwrap_or(it)));
    for symbol in grammar.symbols() {
        let below = |it: &SymbolId| Some(ends[it.index()]).filter(|next| next != it);
        let chain = Vec::from_iter(std::iter::successors(Some(symbol), below));
        chain.iter().for_each(|it| ends[it.index()] = chain[chain.len() - 1]);
    }
    ends
}

pub(super) struct Sketch<'a> {
    generator: &'a Generator<'a>,
    /// The root is the first.
    nodes: Vec<Node>,
    /// The length that it has if it is finished as briefly as can be.
    pub length: usize,
}

impl<'a> Sketch<'a> {
    pub fn new(generator: &'a Generator<'a>, root: SymbolId) -> Sketch<'a> {
        Sketch { generator, nodes: vec![Node::new(root)], length: generator.shortest[root.index()] }
    }

    /// A tree that goes from a start symbol down through the slots of `path` to the useful production `last`.
    pub fn around(generator: &'a Generator<'a>, path: &[Slot], last: ProductionId) -> Sketch<'a> {
        let grammar = generator.grammar();
        let mut top = grammar.production(path.first().map_or(last, |it| it.production)).lhs;
        let mut above = Vec::new();
        while let Some(parent) = generator.parent[top.index()] {
            let parent = grammar.production(ProductionId(parent));
            let dot = parent.rhs.iter().position(|&it| it == top).expect("a parent has its child") as u32;
            above.push(Slot { production: parent.id, dot });
            top = parent.lhs;
        }
        let (mut sketch, mut node) = (Sketch::new(generator, top), 0);
        for slot in above.iter().rev().chain(path) {
            node = sketch.expand(node, slot.production) + slot.dot as usize;
        }
        sketch.expand(node, last);
        sketch
    }

    /// Gives `node` its children, and returns the number of the first.
    fn expand(&mut self, node: usize, id: ProductionId) -> usize {
        let first = self.nodes.len();
        self.nodes[node].expansion = Some((id, first));
        self.nodes.extend(self.rhs(id).iter().copied().map(Node::new));
        self.length += self.surplus(id);
        first
    }

    fn rhs(&self, id: ProductionId) -> &'a [SymbolId] {
        self.generator.grammar().production(id).rhs
    }

    /// How much longer a production makes the sentence than its left side must be.
    fn surplus(&self, id: ProductionId) -> usize {
        let lhs = self.generator.grammar().production(id).lhs;
        self.generator.lengths[id.index()] - self.generator.shortest[lhs.index()]
    }

    /// The nonterminals without children, among the nodes from `first` on.
    fn open_from(&self, first: usize) -> impl Iterator<Item = usize> {
        let is_open = |it: Node| it.expansion.is_none() && self.generator.grammar().is_nonterminal(it.symbol);
        (first..self.nodes.len()).filter(move |&node| is_open(self.nodes[node]))
    }

    /// Finishes it at random, with a sentence that is at most `room` longer than it must be.
    pub fn improvise(mut self, room: usize, random: &mut Random) -> Result<Option<Sentence>, Error> {
        let (generator, limit) = (self.generator, self.length.saturating_add(room));
        let can_grow = |symbol: SymbolId| generator.infinite[symbol.index()];
        let growth = |id| generator.grammar().production(id).rhs.iter().filter(|&&it| can_grow(it)).count();
        let mut open = Vec::from_iter(self.open_from(0));
        let mut growing = open.iter().filter(|&&node| can_grow(self.nodes[node].symbol)).count();
        for _ in 0..most_steps(limit) {
            if open.is_empty() {
                break;
            }
            generator.check(self.nodes.len().max(self.length))?;
            let node = open.swap_remove(random.below(open.len()));
            let (symbol, room) = (self.nodes[node].symbol, limit - self.length);
            growing -= usize::from(can_grow(symbol));
            let mut choices = generator.alternatives(symbol).to_vec();
            choices.retain(|&it| self.surplus(it) <= room);
            // Left to chance, most trees would end at once: the last branch that can grow seldom stops early.
            let must_grow = growing == 0 && random.below(room.saturating_add(1)) > 0;
            if must_grow && choices.iter().any(|&it| growth(it) > 0) {
                choices.retain(|&it| growth(it) > 0);
            }
            let production = *random.pick(&choices).expect("a shortest production fits");
            growing += growth(production);
            let first = self.expand(node, production);
            open.extend(self.open_from(first));
        }
        self.finish(Some(random))
    }

    /// Finishes it by the `weights` of the productions, and gives nothing if the sentence is more than `room`
    /// longer than it must be. With `must_fit`, for when chance alone seldom gives so short a one, it chooses among
    /// the productions that fit.
    pub fn draw(
        mut self,
        weights: &[f64],
        room: usize,
        must_fit: bool,
        random: &mut Random,
    ) -> Result<Option<Sentence>, Error> {
        let (generator, limit) = (self.generator, self.length.saturating_add(room));
        let mut open = Vec::from_iter(self.open_from(0));
        for _ in 0..most_steps(limit) {
            if open.is_empty() {
                break;
            }
            generator.check(self.nodes.len().max(self.length))?;
            let (node, room) = (open.swap_remove(random.below(open.len())), limit - self.length);
            let mut choices = generator.alternatives(self.nodes[node].symbol).to_vec();
            choices.retain(|&it| !must_fit || self.surplus(it) <= room);
            let production = choices[random.weighted(choices.iter().map(|it| weights[it.index()]))];
            if self.surplus(production) > room {
                return Ok(None);
            }
            let first = self.expand(node, production);
            open.extend(self.open_from(first));
        }
        self.finish(Some(random))
    }

    /// Its shortest and plainest sentence.
    pub fn briefly(&self) -> Result<Option<Sentence>, Error> {
        self.finish(None)
    }

    /// Marks the productions in the tree of its shortest sentence as `covered`. The symbols that are `spelled` have had those
    /// of their own shortest trees marked.
    pub fn mark(&self, covered: &mut [bool], spelled: &mut [bool]) {
        let generator = self.generator;
        self.nodes.iter().filter_map(|it| it.expansion).for_each(|it| covered[it.0.index()] = true);
        let mut pending = Vec::from_iter(self.open_from(0).map(|node| self.nodes[node].symbol));
        while let Some(symbol) = pending.pop() {
            let is_new = !std::mem::replace(&mut spelled[symbol.index()], true);
            let witness = generator.witness[symbol.index()].map(ProductionId);
            if let Some(production) = witness.filter(|_| is_new && generator.shortest[symbol.index()] > 0) {
                covered[production.index()] = true;
                pending.extend(self.rhs(production));
            }
        }
    }

    /// Its sentence, with a shortest one for each symbol that is not expanded, unless a terminal cannot match.
    /// Characters are the plainest ones, or else chosen at `random`.
    fn finish(&self, mut random: Option<&mut Random>) -> Result<Option<Sentence>, Error> {
        let generator = self.generator;
        generator.check(self.length)?;
        let (mut units, mut pending) = (Vec::new(), vec![self.nodes[0]]);
        for step in 1usize.. {
            let Some(Node { symbol, expansion }) = pending.pop() else { break };
            if step % 4096 == 0 {
                generator.check(units.len())?;
            }
            let symbol = generator.chain_ends[symbol.index()];
            if let Some((production, first)) = expansion {
                pending.extend(self.nodes[first..][..self.rhs(production).len()].iter().rev());
            } else if generator.shortest[symbol.index()] == 0 {
                // A tree of the empty sentence can be huge.
            } else if let Some(production) = generator.witness[symbol.index()].map(ProductionId) {
                pending.extend(self.rhs(production).iter().rev().copied().map(Node::new));
            } else if generator.units == Mode::Tokens {
                units.push(symbol.0);
            } else {
                for set in &generator.parser.lexicon.alphabet.places[symbol.index()] {
                    let Some(unit) = random.as_mut().map_or_else(|| set.plainest(), |it| it.character(set))
                    else {
                        return Ok(None);
                    };
                    units.push(unit);
                }
            }
        }
        generator.confirmed(&units, random)
    }
}
