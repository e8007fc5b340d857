//! Sentences made by growing one tree: the shortest, random ones, and a set that uses every production.

use indexmap::IndexSet;

use super::alphabet::{Mode, Sentence, plainest};
use super::enumerate::Enumeration;
use super::random::Random;
use super::tables::Slot;
use super::{Parser, check, members, values};
use crate::grammar::CharSet;
use crate::{Analysis, Diagnostic, Error, Grammar, ProductionId, Rules, SymbolId};

/// How many trees in a row may fail to spell a sentence, as one with a token after `EOF` does.
const ATTEMPTS: usize = 1000;

/// Makes sentences of a [`Parser`]'s grammar, in its mode and within its budget.
///
/// A length is a number of tokens, or of characters.
pub struct Generator<'p> {
    pub(super) parser: &'p Parser<'p>,
    /// For each symbol, the length of its shortest sentence, and that of the least that can surround it.
    pub(super) shortest: Vec<usize>,
    pub(super) context: Vec<Option<u32>>,
    /// For each production, the length of its shortest sentence.
    pub(super) lengths: Vec<usize>,
    witness: Vec<Option<u32>>,
    parent: Vec<Option<u32>>,
    useful: Vec<bool>,
    infinite: Vec<bool>,
}

/// What [`Generator::cover`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// No two are the same.
    pub sentences: Vec<Sentence>,
    /// The useful productions for which the attempt failed: it put a token after `EOF`, or needed an empty class.
    pub missed: Vec<ProductionId>,
}

/// A tree that is being grown. Its root is the first node.
pub(super) struct Draft {
    /// A symbol, and once it is expanded its production and the number of its first child.
    nodes: Vec<(SymbolId, Option<(ProductionId, usize)>)>,
    /// The length that it has if it is finished as briefly as can be.
    length: usize,
}

impl<'p> Generator<'p> {
    /// Works out the lengths that the generators steer by.
    pub fn new(parser: &'p Parser<'p>) -> Result<Generator<'p>, Error> {
        let grammar = parser.grammar();
        let width = |symbol: SymbolId| match parser.mode() {
            _ if grammar.is_nonterminal(symbol) => 1,
            Mode::Tokens => usize::from(Some(symbol) != parser.tables.eof),
            Mode::Text => parser.lexicon.alphabet.places[symbol.index()].len(),
        };
        // The rules count terminals, so they are shown each one as many times as it is long.
        let weighted = grammar.with_repeated_symbols(width);
        let analysis = Analysis::new(&weighted, &Rules::builtin(), parser.budget);
        let shortest: Vec<usize> = (grammar.symbols().zip(values(&analysis, grammar, "shortest")?))
            .map(|(symbol, length)| length.map_or(width(symbol), |it| it as usize))
            .collect();
        let length = |rhs: &[SymbolId]| rhs.iter().map(|it| shortest[it.index()]).sum();
        Ok(Generator {
            parser,
            lengths: grammar.productions().map(|it| length(it.rhs)).collect(),
            shortest,
            context: values(&analysis, grammar, "shortest_context")?,
            witness: values(&analysis, grammar, "shortest_witness")?,
            parent: values(&analysis, grammar, "parent")?,
            useful: members(&analysis, grammar, "useful")?,
            infinite: members(&analysis, grammar, "infinite")?,
        })
    }

    /// A shortest sentence, unless the language is empty.
    pub fn shortest(&self) -> Result<Option<Sentence>, Error> {
        let Some(start) = self.starts().min_by_key(|it| self.shortest[it.index()]) else { return Ok(None) };
        match self.finish(&self.draft(start), &mut plainest, &mut |_| ())? {
            Some(sentence) => Ok(Some(sentence)),
            None => self.up_to(usize::MAX).next().transpose(),
        }
    }

    /// Every sentence of at most `max_length`, each once, shortest first. An error is the last item.
    pub fn up_to(&self, max_length: usize) -> impl Iterator<Item = Result<Sentence, Error>> {
        let mut enumeration = Some(Enumeration::new(self, None));
        let lengths = (0..=max_length).map_while(move |_| {
            let sentences = enumeration.as_mut()?.next_length(usize::MAX).transpose()?;
            enumeration.take_if(|_| sentences.is_err());
            Some(sentences)
        });
        lengths.flat_map(|sentences| match sentences {
            Ok(sentences) => sentences.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    /// Random sentences of at most `max_length`, without end; none if no sentence is so short. The same seed
    /// gives the same ones.
    pub fn random(&self, seed: u64, max_length: usize) -> impl Iterator<Item = Result<Sentence, Error>> {
        let mut random = Random(seed);
        let starts: Vec<SymbolId> =
            self.starts().filter(|it| self.shortest[it.index()] <= max_length).collect();
        std::iter::from_fn(move || {
            for _ in 0..ATTEMPTS {
                let mut draft = self.draft(*random.pick(&starts)?);
                let room = random.below((max_length - draft.length).saturating_add(1));
                if let Some(sentence) = self.improvise(&mut draft, room, &mut random).transpose() {
                    return Some(sentence);
                }
            }
            let message = format!("{ATTEMPTS} random trees in a row had a terminal that could not match");
            Some(Err(Error::Budget(Diagnostic::error(message))))
        })
    }

    /// Sentences whose trees together use every useful production.
    pub fn cover(&self) -> Result<Cover, Error> {
        let mut covered = vec![false; self.lengths.len()];
        let (mut sentences, mut missed, mut size) = (IndexSet::new(), Vec::new(), 0);
        for production in self.useful_productions() {
            if !covered[production.index()] {
                let (draft, mut used) = (self.draft_with(&[], production), Vec::new());
                size += draft.length;
                self.check(size)?;
                match self.finish(&draft, &mut plainest, &mut |it| used.push(it))? {
                    Some(sentence) => {
                        sentences.insert(sentence);
                        used.iter().for_each(|it| covered[it.index()] = true);
                    }
                    None => missed.push(production),
                }
            }
        }
        missed.retain(|it| !covered[it.index()]);
        Ok(Cover { sentences: sentences.into_iter().collect(), missed })
    }

    /// The length of the shortest tree, unless there is no tree.
    pub(crate) fn least_length(&self) -> Option<usize> {
        self.starts().map(|it| self.shortest[it.index()]).min()
    }

    pub(super) fn grammar(&self) -> &'p Grammar {
        self.parser.grammar()
    }

    pub(super) fn alternatives(&self, symbol: SymbolId) -> &'p [ProductionId] {
        &self.parser.tables.alternatives[symbol.index()]
    }

    pub(super) fn useful_productions(&self) -> impl Iterator<Item = ProductionId> {
        let useful = self.grammar().nonterminals().filter(|it| self.useful[it.index()]);
        useful.flat_map(|it| self.alternatives(it)).copied()
    }

    pub(super) fn check(&self, size: usize) -> Result<(), Error> {
        check(&self.parser.meter, size, "symbols", "generating sentences")
    }

    /// The sentence of `units`, unless they are one only because `EOF` was taken to match anywhere.
    pub(super) fn confirmed(&self, units: &[u32]) -> Result<Option<Sentence>, Error> {
        let sentence = Sentence::of_units(self.parser.mode(), units);
        Ok((self.parser.tables.eof.is_none() || self.parser.accepts(&sentence)?).then_some(sentence))
    }

    fn starts(&self) -> impl Iterator<Item = SymbolId> {
        self.grammar().starts().iter().copied().filter(|it| self.useful[it.index()])
    }

    fn draft(&self, start: SymbolId) -> Draft {
        Draft { nodes: vec![(start, None)], length: self.shortest[start.index()] }
    }

    /// Gives `node` its children, and returns the number of the first.
    fn expand(&self, draft: &mut Draft, node: usize, id: ProductionId) -> usize {
        let (production, first) = (self.grammar().production(id), draft.nodes.len());
        draft.nodes[node].1 = Some((id, first));
        draft.nodes.extend(production.rhs.iter().map(|&symbol| (symbol, None)));
        draft.length += self.lengths[id.index()] - self.shortest[production.lhs.index()];
        first
    }

    /// A tree that goes from a start symbol down through the slots of `path` to the useful production `last`.
    pub(super) fn draft_with(&self, path: &[Slot], last: ProductionId) -> Draft {
        let mut top = self.grammar().production(path.first().map_or(last, |it| it.production)).lhs;
        let mut above = Vec::new();
        while let Some(parent) = self.parent[top.index()] {
            let parent = self.grammar().production(ProductionId(parent));
            let dot = parent.rhs.iter().position(|&it| it == top).expect("a parent has its child") as u32;
            above.push(Slot { production: parent.id, dot });
            top = parent.lhs;
        }
        let (mut draft, mut node) = (self.draft(top), 0);
        for slot in above.iter().rev().chain(path) {
            node = self.expand(&mut draft, node, slot.production) + slot.dot as usize;
        }
        self.expand(&mut draft, node, last);
        draft
    }

    /// Finishes `draft` at random, with a sentence that is at most `room` longer than it must be.
    pub(super) fn improvise(
        &self,
        draft: &mut Draft,
        room: usize,
        random: &mut Random,
    ) -> Result<Option<Sentence>, Error> {
        let limit = draft.length.saturating_add(room);
        let is_open = |draft: &Draft, node: usize| {
            draft.nodes[node].1.is_none() && self.grammar().is_nonterminal(draft.nodes[node].0)
        };
        let mut open: Vec<usize> = (0..draft.nodes.len()).filter(|&it| is_open(draft, it)).collect();
        let mut growing = open.iter().filter(|&&it| self.infinite[draft.nodes[it].0.index()]).count();
        // Steps that add no length could go on for ever.
        for _ in 0..limit.saturating_add(16).saturating_mul(64) {
            if open.is_empty() {
                break;
            }
            self.check(draft.nodes.len().max(draft.length))?;
            let node = open.swap_remove(random.below(open.len()));
            let (symbol, room) = (draft.nodes[node].0, limit - draft.length);
            growing -= usize::from(self.infinite[symbol.index()]);
            let fits = |it: &ProductionId| self.lengths[it.index()] - self.shortest[symbol.index()] <= room;
            let mut choices: Vec<ProductionId> =
                self.alternatives(symbol).iter().copied().filter(fits).collect();
            // Left to chance, most trees would end at once: the last branch that can grow seldom stops early.
            let growth =
                |id| self.grammar().production(id).rhs.iter().filter(|it| self.infinite[it.index()]).count();
            if growing == 0
                && random.below(room.saturating_add(1)) > 0
                && choices.iter().any(|&it| growth(it) > 0)
            {
                choices.retain(|&it| growth(it) > 0);
            }
            let production = *random.pick(&choices).expect("a shortest production fits");
            growing += growth(production);
            let first = self.expand(draft, node, production);
            open.extend((first..draft.nodes.len()).filter(|&it| is_open(draft, it)));
        }
        self.finish(draft, &mut |set| random.character(set), &mut |_| ())
    }

    /// The sentence of `draft`, with a shortest one for each symbol that is not expanded.
    pub(super) fn finish(
        &self,
        draft: &Draft,
        character: &mut dyn FnMut(&CharSet) -> Option<u32>,
        used: &mut dyn FnMut(ProductionId),
    ) -> Result<Option<Sentence>, Error> {
        self.check(draft.length)?;
        let (mut units, mut pending) = (Vec::new(), vec![draft.nodes[0]]);
        for step in 1usize.. {
            let Some((symbol, expansion)) = pending.pop() else { break };
            if step % 4096 == 0 {
                self.check(units.len())?;
            }
            if let Some((production, first)) = expansion {
                used(production);
                pending.extend(
                    draft.nodes[first..][..self.grammar().production(production).rhs.len()].iter().rev(),
                );
            } else if self.shortest[symbol.index()] == 0 {
                // A tree of the empty sentence can be huge.
            } else if let Some(production) = self.witness[symbol.index()].map(ProductionId) {
                used(production);
                pending.extend(self.grammar().production(production).rhs.iter().rev().map(|&it| (it, None)));
            } else if self.parser.mode() == Mode::Tokens {
                units.push(symbol.0);
            } else {
                for set in &self.parser.lexicon.alphabet.places[symbol.index()] {
                    let Some(unit) = character(set) else { return Ok(None) };
                    units.push(unit);
                }
            }
        }
        self.confirmed(&units)
    }
}
