//! What a grammar's terminals stand for, as tokens and as text.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use crate::grammar::{CharSet, Pattern, SentenceMode, TerminalKind};
use crate::{Grammar, SymbolId};

/// What sentences are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Terminals, written with white space between them.
    Tokens,
    /// Characters, each of which counts.
    Text,
}

impl Mode {
    /// The mode that suits `grammar`.
    pub(crate) fn of(grammar: &Grammar) -> Mode {
        if grammar.sentence_mode().is_characters() { Mode::Text } else { Mode::Tokens }
    }
}

/// Something that a grammar may derive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Sentence {
    /// Terminals of the grammar, without the end of the input.
    Tokens(Vec<SymbolId>),
    /// Characters, which the terminals match.
    Text(String),
}

impl Sentence {
    /// The sentence of `units`: terminals' numbers, or code points.
    pub(super) fn of_units(mode: Mode, units: &[u32]) -> Sentence {
        match mode {
            Mode::Tokens => Sentence::Tokens(units.iter().copied().map(SymbolId).collect()),
            Mode::Text => Sentence::Text(units.iter().copied().filter_map(char::from_u32).collect()),
        }
    }
}

const SURROGATES: RangeInclusive<u32> = 0xD800..=0xDFFF;

pub(crate) struct Alphabet {
    /// For each terminal, the characters that it allows at each place of its text. The end of the input and a set
    /// of tokens have no places.
    pub places: Vec<Vec<CharSet>>,
    /// The mode that suits the grammar.
    pub mode: Mode,
    /// The grammar describes text down to its white space, so none may be added.
    pub is_exact: bool,
}

impl Alphabet {
    pub fn new(grammar: &Grammar) -> Alphabet {
        let places =
            grammar.symbols().map(|it| match grammar.kind(it).is_some_and(TerminalKind::is_single_token) {
                true => places(grammar.pattern(it), grammar.name(it)),
                false => Vec::new(),
            });
        let is_exact = grammar.sentence_mode() == SentenceMode::Text;
        Alphabet { places: places.collect(), mode: Mode::of(grammar), is_exact }
    }

    /// How many bytes at the start of `text` `terminal` matches, if any.
    pub fn matches(&self, terminal: SymbolId, text: &str) -> Option<usize> {
        let mut chars = text.chars();
        let places = &self.places[terminal.index()];
        let fits = places.iter().all(|set| chars.next().is_some_and(|c| set.contains(c as u32)));
        (fits && !places.is_empty()).then(|| text.len() - chars.as_str().len())
    }

    /// How many characters at the start of `text` fit `terminal`, which may have more.
    pub fn agreement(&self, terminal: SymbolId, text: &str) -> usize {
        self.places[terminal.index()]
            .iter()
            .zip(text.chars())
            .take_while(|(set, c)| set.contains(*c as u32))
            .count()
    }

    /// Whether each terminal is one character long, and no two match the same.
    pub fn has_disjoint_letters(&self) -> bool {
        let mut ranges = Vec::from_iter(self.places.iter().flatten().flat_map(CharSet::ranges));
        ranges.sort_by_key(|it| it.start());
        self.places.iter().all(|it| it.len() <= 1) && ranges.windows(2).all(|it| it[0].end() < it[1].start())
    }

    /// One character of each kind that the terminals tell apart.
    pub fn representatives(&self) -> CharSet {
        representatives(self.places.iter().flatten())
    }
}

/// One character of each kind that the `sets` tell apart.
pub(crate) fn representatives<'a>(sets: impl Iterator<Item = &'a CharSet>) -> CharSet {
    let sets: FxHashSet<&CharSet> = sets.collect();
    let edges = sets.iter().flat_map(|set| set.ranges()).flat_map(|it| [*it.start(), it.end() + 1]);
    let codes = edges.chain(['a' as u32, '!' as u32, SURROGATES.end() + 1]);
    // Each candidate, with its kind: the numbers of the sets that have it.
    let mut kinds: BTreeMap<u32, Vec<u32>> =
        codes.filter(|&it| char::from_u32(it).is_some()).map(|it| (it, Vec::new())).collect();
    for (set, number) in sets.iter().zip(0..) {
        for range in set.ranges() {
            kinds.range_mut(range.clone()).for_each(|(_, kind)| kind.push(number));
        }
    }
    let mut candidates = Vec::from_iter(&kinds);
    candidates.sort_by_key(|it| plainness(*it.0));
    let mut seen = FxHashSet::default();
    CharSet::new(candidates.into_iter().filter(|it| seen.insert(it.1)).map(|(&c, _)| c..=c))
}

/// A terminal that has no pattern matches its own name.
pub(crate) fn places(pattern: Option<Pattern>, name: &str) -> Vec<CharSet> {
    let exactly = |text: &str| text.chars().map(|c| CharSet::of_chars([c])).collect();
    match pattern {
        Some(Pattern::Class(set)) => vec![set.without(&CharSet::new([SURROGATES]))],
        Some(Pattern::Literal(text)) if !text.is_empty() => exactly(&text),
        Some(Pattern::CaseBlind(text)) if !text.is_empty() => text.chars().map(CharSet::of_cases).collect(),
        _ => exactly(name),
    }
}

/// The characters that read best come first.
const PLAIN: [RangeInclusive<u32>; 5] = [0x61..=0x7A, 0x30..=0x39, 0x21..=0x7E, 0x20..=0x20, 0xA1..=0x10FFFF];

fn plainness(c: u32) -> (usize, u32) {
    (PLAIN.iter().position(|range| range.contains(&c)).unwrap_or(PLAIN.len()), c)
}

/// The character of `set` that reads best.
pub(super) fn plainest(set: &CharSet) -> Option<u32> {
    let firsts = set.ranges().iter().map(|it| *it.start());
    let inner = PLAIN.iter().map(|it| *it.start()).filter(|&c| set.contains(c));
    firsts.chain(inner).min_by_key(|&c| plainness(c))
}
