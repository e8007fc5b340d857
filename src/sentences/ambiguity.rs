//! A bounded search for a sentence that has two trees.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::{Mode, Sentence};
use super::enumerate::Enumeration;
use super::random::Random;
use super::sketch::{Nesting, Sketch};
use super::tables::Slot;
use super::{Forest, Generator, Parser};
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
}

/// Why a grammar is unambiguous.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unambiguous {
    /// The language is finite, and all of it was tried.
    Finite,
    /// It is a backwards-deterministic parenthesis grammar: a sentence spells out its tree, and each right side has
    /// one left side.
    Parentheses,
}

/// What a search found, and how far it looked.
#[derive(Default)]
pub(crate) struct Search {
    pub found: Option<(Sentence, Forest)>,
    /// No sentence of at most this length has two trees.
    pub exhausted_length: Option<usize>,
    pub proof: Option<Unambiguous>,
    /// How many different sentences were tried by length, and how many after that.
    pub enumerated: usize,
    pub sampled: usize,
    /// The budget that ran out before the search was over.
    pub cut_short: Option<Error>,
    seen: FxHashSet<Sentence>,
}

impl Search {
    pub fn run(generator: &Generator<'_>, effort: &Effort) -> Search {
        let mut search = Search::default();
        search.cut_short = match has_telling_parentheses(generator.parser) {
            Ok(true) => return Search { proof: Some(Unambiguous::Parentheses), ..search },
            tested => tested.and_then(|_| search.enumerate(generator, effort.max_length)).err(),
        };
        if search.cut_short.is_none()
            && search.found.is_none()
            && search.proof.is_none()
            && effort.samples > 0
        {
            search.cut_short = search.sample(generator, effort).err();
            search.sampled = search.seen.len() - search.enumerated;
        }
        search
    }

    /// Parses `sentence` if it is new, and returns whether it has two trees.
    fn test(&mut self, generator: &Generator<'_>, sentence: Option<Sentence>) -> Result<bool, Error> {
        if let Some(sentence) = sentence.filter(|it| self.seen.insert(it.clone())) {
            let forest = generator.parser.forest(&sentence)?;
            self.found = forest.filter(Forest::is_ambiguous).map(|forest| (sentence, forest));
        }
        Ok(self.found.is_some())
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

/// Whether the grammar is a backwards-deterministic parenthesis grammar, and no input is two strings of terminals.
fn has_telling_parentheses(parser: &Parser<'_>) -> Result<bool, Error> {
    let grammar = parser.tables.expanded;
    let is_clear = parser.mode() == Mode::Tokens || parser.lexicon.alphabet.has_disjoint_letters();
    let analysis = Analysis::within(grammar, parser.meter());
    Ok(is_clear
        && !grammar.uses_end()
        && !analysis.table("parenthesis_grammar")?.is_empty()
        && analysis.table("repeats_right_side")?.is_empty())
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
