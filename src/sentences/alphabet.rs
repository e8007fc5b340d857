//! What a grammar's terminals stand for, as tokens and as text.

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
        CharSet::representatives(self.places.iter().flatten())
    }
}

/// A terminal that has no pattern matches its own name.
pub(crate) fn places(pattern: Option<Pattern>, name: &str) -> Vec<CharSet> {
    let exactly = |text: &str| text.chars().map(|c| CharSet::of_chars([c])).collect();
    match pattern {
        Some(Pattern::Class(set)) => vec![set.without_surrogates()],
        Some(Pattern::Literal(text)) if !text.is_empty() => exactly(&text),
        Some(Pattern::CaseBlind(text)) if !text.is_empty() => text.chars().map(CharSet::of_cases).collect(),
        _ => exactly(name),
    }
}
