//! A bounded search for a sentence that has two trees.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::{Mode, Sentence};
use super::enumerate::Enumeration;
use super::random::Random;
use super::sketch::{Nesting, Sketch};
use super::tables::Slot;
use super::{Forest, Generator, Parser};
use crate::analysis::{augment, own_method};
use crate::lr::{Method, Reading, Tables, class_of, has_precedence};
use crate::{Analysis, Error, ProductionId, SymbolId};

/// The exhaustive search is cheap while it has taken fewer steps, parsed fewer units, and kept below this length.
const CHEAP_STEPS: usize = 500_000;
const CHEAP_UNITS: usize = 200_000;
const CHEAP_LENGTH: usize = 64;

/// The most nestings that are tried.
const MAX_NESTINGS: usize = 20_000;

/// A sample is less than this much longer than its productions make it.
const SAMPLE_ROOM: usize = 24;

/// How hard to look.
pub(crate) struct Effort {
    /// The length up to which every sentence is tried, if not just while that is cheap.
    pub max_length: Option<usize>,
    pub samples: usize,
    pub seed: u64,
    /// The search goes on after an ambiguity, to find others.
    pub finds_all: bool,
    pub applies_precedence: bool,
}

/// Why a grammar is unambiguous.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unambiguous {
    /// The language is finite, and all of it was tried.
    Finite,
    /// It is a backwards-deterministic parenthesis grammar: a sentence spells out its tree, and each right side has
    /// one left side.
    Parentheses,
    /// This method has no conflicts on its productions.
    Class(Method),
    /// Precedence settles each conflict of this method.
    Precedence(Method),
}

/// What a search found, and how far it looked.
#[derive(Default)]
pub(crate) struct Search {
    /// The first sentence for each two productions between which two trees choose.
    pub found: IndexMap<[Option<ProductionId>; 2], (Sentence, Forest)>,
    /// No sentence of at most this length has two trees.
    pub exhausted_length: Option<usize>,
    pub proof: Option<Unambiguous>,
    /// How many different sentences were tried by length, and how many after that.
    pub enumerated: usize,
    pub sampled: usize,
    /// The budget that ran out before the search was over.
    pub cut_short: Option<Error>,
    seen: FxHashSet<Sentence>,
    finds_all: bool,
}

impl Search {
    /// `hints` gives sentences that are likely to have two trees.
    pub fn run(
        generator: &Generator<'_>,
        effort: &Effort,
        hints: impl FnOnce() -> Result<Vec<Sentence>, Error>,
    ) -> Search {
        let mut search = Search { finds_all: effort.finds_all, ..Search::default() };
        search.cut_short = search.take_steps(generator, effort, hints).err();
        search.sampled = search.seen.len() - search.enumerated;
        search
    }

    fn take_steps(
        &mut self,
        generator: &Generator<'_>,
        effort: &Effort,
        hints: impl FnOnce() -> Result<Vec<Sentence>, Error>,
    ) -> Result<(), Error> {
        let proof = prove(generator.parser, effort.applies_precedence)?;
        let is_infinite = generator.grammar().starts().iter().any(|it| generator.infinite[it.index()]);
        if proof.is_none() || !is_infinite && proof != Some(Unambiguous::Parentheses) {
            self.enumerate(generator, effort.max_length)?;
        }
        self.proof = self.proof.or(proof).filter(|_| self.found.is_empty());
        if self.is_over() || self.proof.is_some() || effort.samples == 0 {
            return Ok(());
        }
        for hint in hints()? {
            if self.test(generator, Some(hint))? {
                return Ok(());
            }
        }
        self.sample(generator, effort)
    }

    fn is_over(&self) -> bool {
        !self.finds_all && !self.found.is_empty()
    }

    /// Parses `sentence` if it is new, and returns whether the search is over.
    fn test(&mut self, generator: &Generator<'_>, sentence: Option<Sentence>) -> Result<bool, Error> {
        if let Some(sentence) = sentence.filter(|it| self.seen.insert(it.clone()))
            && let Some(forest) = generator.parser.forest(&sentence)?
            && let Some(other) = forest.other_tree()?
        {
            let tree = forest.tree()?;
            let parting = tree.productions().zip(other.productions()).find(|(a, b)| a != b);
            let choice = [parting.map(|(a, b)| a.min(b)), parting.map(|(a, b)| a.max(b))];
            self.found.entry(choice).or_insert((sentence, forest));
        }
        Ok(self.is_over())
    }

    fn enumerate(&mut self, generator: &Generator<'_>, max_length: Option<usize>) -> Result<(), Error> {
        let parser = generator.parser;
        let kinds = (parser.mode() == Mode::Text).then(|| parser.lexicon.alphabet.representatives());
        let mut enumeration = Enumeration::new(generator, kinds);
        let (steps, mut units) = max_length.map_or((CHEAP_STEPS, CHEAP_UNITS), |_| (usize::MAX, usize::MAX));
        for length in 0..=max_length.unwrap_or(CHEAP_LENGTH) {
            let Some(sentences) = enumeration.next_length(steps)? else {
                self.proof = (!enumeration.gave_up()).then_some(Unambiguous::Finite);
                break;
            };
            let Some(left) = units.checked_sub(sentences.len() * length) else { break };
            units = left;
            for sentence in sentences {
                self.enumerated += 1;
                if self.test(generator, Some(sentence))? {
                    return Ok(());
                }
            }
            self.exhausted_length = Some(length);
        }
        Ok(())
    }

    /// Tries each production and each nesting as briefly as can be, and then at random.
    fn sample(&mut self, generator: &Generator<'_>, effort: &Effort) -> Result<(), Error> {
        let singles: Vec<Nesting> = generator.useful_productions().map(|it| (Vec::new(), it)).collect();
        let nested = nestings(generator)?;
        for (path, last) in singles.iter().chain(&nested) {
            if self.test(generator, Sketch::around(generator, path, *last).briefly()?)? {
                return Ok(());
            }
        }
        let mut random = Random(effort.seed);
        for sample in 0..effort.samples {
            let seeds = if sample % 2 == 0 || nested.is_empty() { &singles } else { &nested };
            let Some((path, last)) = random.pick(seeds) else { break };
            // Short sentences come first, since they are the easiest to understand.
            let room = 1 + random.below(2 + sample.saturating_mul(SAMPLE_ROOM - 2) / effort.samples);
            let sentence = Sketch::around(generator, path, *last).improvise(room, &mut random)?;
            if self.test(generator, sentence)? {
                break;
            }
        }
        Ok(())
    }
}

/// A proof from the form of the grammar. Each needs that no input is two strings of terminals.
fn prove(parser: &Parser<'_>, applies_precedence: bool) -> Result<Option<Unambiguous>, Error> {
    let (grammar, meter) = (parser.tables.expanded, parser.meter());
    if parser.mode() == Mode::Text && !parser.lexicon.alphabet.has_disjoint_letters() {
        return Ok(None);
    }
    let analysis = Analysis::within(grammar, meter);
    let is_empty = |relation| analysis.table(relation).map(|it| it.is_empty());
    if !grammar.uses_end() && !is_empty("parenthesis_grammar")? && is_empty("repeats_right_side")? {
        return Ok(Some(Unambiguous::Parentheses));
    }
    // Two start symbols can have a sentence in common, and LL(1) knows nothing of an end within the productions.
    let has_one_start = grammar.starts().len() == 1;
    if has_one_start && !grammar.uses_end() && is_empty("ll1_conflict")? {
        return Ok(Some(Unambiguous::Class(Method::Ll1)));
    }
    let by_table = || {
        let method = own_method(grammar, meter)?;
        let class = class_of(&augment(grammar, Reading::Productions, meter)?, meter)?;
        let may_settle = class.is_none() && applies_precedence && has_one_start && has_precedence(grammar);
        let is_settled = may_settle
            && Tables::new(&augment(grammar, Reading::Whole, meter)?, method, meter)?.conflicts()?.is_empty();
        Ok(class.map(Unambiguous::Class).or(is_settled.then_some(Unambiguous::Precedence(method))))
    };
    // A table that is too large is no proof, and the search can go on without it.
    meter.unless_too_large(by_table()).map(Option::flatten)
}

/// Each production that has an operand of its own kind, with each production that can be that operand.
/// Operators without precedence and the dangling `else` show in these.
fn nestings(generator: &Generator<'_>) -> Result<Vec<Nesting>, Error> {
    let grammar = generator.grammar();
    let is_compound = |&id: &ProductionId| grammar.production(id).rhs.len() > 1;
    let mut known = FxHashMap::default();
    let (mut nestings, mut size) = (Vec::new(), 0);
    for outer in generator.useful_productions().filter(is_compound).map(|id| grammar.production(id)) {
        for (dot, &operand) in (0..).zip(outer.rhs) {
            let below = known.entry(operand).or_insert_with(|| stand_ins(generator, operand));
            size += below.len();
            generator.check(0)?;
            if !below.contains_key(&outer.lhs) {
                continue;
            }
            for (&symbol, &arrival) in &*below {
                let upwards =
                    std::iter::successors(arrival, |it| below[&grammar.production(it.production).lhs]);
                let mut path: Vec<Slot> = upwards.chain([Slot { production: outer.id, dot }]).collect();
                path.reverse();
                let inner = generator.alternatives(symbol).iter().copied().filter(is_compound);
                nestings.extend(inner.map(|inner| (path.clone(), inner)));
            }
        }
        if nestings.len() >= MAX_NESTINGS || size > CHEAP_STEPS {
            break;
        }
    }
    Ok(nestings)
}

/// The nonterminals that `top` derives with nothing beside them, each with the slot that leads to it.
fn stand_ins(generator: &Generator<'_>, top: SymbolId) -> IndexMap<SymbolId, Option<Slot>> {
    let grammar = generator.grammar();
    let (mut reached, mut next) = (IndexMap::from([(top, None)]), 0);
    while let Some((&symbol, _)) = reached.get_index(next) {
        next += 1;
        for &production in generator.alternatives(symbol) {
            for (dot, &child) in (0..).zip(grammar.production(production).rhs) {
                let is_alone = generator.shortest[child.index()] == generator.lengths[production.index()];
                if is_alone && grammar.is_nonterminal(child) {
                    reached.entry(child).or_insert(Some(Slot { production, dot }));
                }
            }
        }
    }
    reached
}
