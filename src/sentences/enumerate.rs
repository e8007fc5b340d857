//! All sentences, a length at a time.
//!
//! Productions are cut into pairs, and each *part* (a symbol, or the beginning of a right side) collects the
//! strings that it derives. A part that always has at least `c` units around it gets its strings of length `n`
//! in round `n + c`. So round `n` finds the sentences of length `n`, and no string is made that is in none.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Generator;
use super::alphabet::{Mode, Sentence};
use crate::grammar::CharSet;
use crate::{Error, SymbolId};

/// The number of a string.
type Word = u32;

struct Part {
    context: usize,
    strings: BTreeMap<usize, IndexSet<Word, FxBuildHasher>>,
    /// The pairs that it is on either side of.
    users: Vec<usize>,
}

/// The part `whole` derives `left` and then `right`.
#[derive(Clone, Copy)]
struct Pair {
    whole: usize,
    left: usize,
    right: usize,
}

pub(crate) struct Enumeration<'a> {
    generator: &'a Generator<'a>,
    /// The only characters to use, if not all.
    only: Option<CharSet>,
    /// The symbols, by number; then the part that derives just the empty string; then the others.
    parts: Vec<Part>,
    pairs: Vec<Pair>,
    words: IndexSet<Box<[u32]>, FxBuildHasher>,
    /// The strings of this round that have not been passed on, each with its part.
    fresh: Vec<(usize, Word)>,
    round: usize,
    /// The units stored, and the steps taken, so far.
    size: usize,
    work: usize,
    allowance: usize,
}

impl<'a> Enumeration<'a> {
    pub fn new(generator: &'a Generator<'a>, only: Option<CharSet>) -> Enumeration<'a> {
        let part = |context| Part { context, strings: BTreeMap::new(), users: Vec::new() };
        // A symbol without a context is too far from any short sentence to get a turn.
        let mut parts: Vec<Part> =
            generator.context.iter().map(|it| part(it.unwrap_or(u32::MAX) as usize)).collect();
        let empty = parts.len();
        parts.push(part(0));
        let mut pairs = Vec::new();
        for production in generator.useful_productions().map(|id| generator.grammar().production(id)) {
            let lhs = production.lhs.index();
            let total = parts[lhs].context + generator.lengths[production.id.index()];
            let (mut left, mut context) = (empty, total);
            for (count, symbol) in (1..).zip(production.rhs) {
                let (right, length) = (symbol.index(), generator.shortest[symbol.index()]);
                if !generator.grammar().is_nonterminal(*symbol) {
                    parts[right].context = parts[right].context.min(total - length);
                }
                context -= length;
                let whole = if count == production.rhs.len() { lhs } else { parts.len() };
                parts.extend((whole != lhs).then(|| part(context)));
                pairs.push(Pair { whole, left, right });
                left = whole;
            }
            pairs.extend(production.rhs.is_empty().then_some(Pair { whole: lhs, left: empty, right: empty }));
        }
        for (number, pair) in pairs.iter().enumerate() {
            parts[pair.left].users.push(number);
            parts[pair.right].users.push(number);
        }
        let (words, fresh) = (IndexSet::default(), Vec::new());
        let mut new = Enumeration {
            generator,
            only,
            parts,
            pairs,
            words,
            fresh,
            round: 0,
            size: 0,
            work: 0,
            allowance: 0,
        };
        new.add(empty, &[]);
        new
    }

    /// Whether the last call of [`next_length`](Self::next_length) gave up.
    pub fn gave_up(&self) -> bool {
        self.work > self.allowance
    }

    /// The sentences of the next length, in order. `None` if there are no more of any length, or once the steps
    /// of all rounds together are more than `allowance`.
    pub fn next_length(&mut self, allowance: usize) -> Result<Option<Vec<Sentence>>, Error> {
        self.allowance = allowance;
        self.work += self.pairs.len() / 16 + 1;
        self.generator.check(self.size)?;
        if !self.begin_round()? {
            return Ok(None);
        }
        while let Some((part, word)) = self.fresh.pop() {
            let length = self.words[word as usize].len();
            for user in 0..self.parts[part].users.len() {
                let Pair { whole, left, right } = self.pairs[self.parts[part].users[user]];
                let Some(rest) = self.round.checked_sub(self.parts[whole].context + length) else { continue };
                if left == part {
                    self.join(whole, &[word], &self.strings(right, rest))?;
                }
                if right == part {
                    self.join(whole, &self.strings(left, rest), &[word])?;
                }
            }
        }
        if self.gave_up() {
            return Ok(None);
        }
        let starts = self.generator.grammar().starts().iter();
        let words = starts.flat_map(|start| self.strings(start.index(), self.round));
        let mut found: Vec<&[u32]> = words.map(|word| &*self.words[word as usize]).collect();
        found.sort_unstable();
        found.dedup();
        self.round += 1;
        found
            .into_iter()
            .filter_map(|it| self.generator.confirmed(it, None).transpose())
            .collect::<Result<_, _>>()
            .map(Some)
    }

    /// Adds what is due of the terminals and of earlier rounds. Returns whether anything is due, now or later.
    fn begin_round(&mut self) -> Result<bool, Error> {
        let mut goes_on = false;
        for terminal in self.generator.grammar().terminals() {
            let part = &self.parts[terminal.index()];
            let due = part.context + self.generator.shortest[terminal.index()];
            goes_on |= due >= self.round && !part.users.is_empty();
            if due == self.round {
                self.spell(terminal)?;
            }
        }
        for number in 0..self.pairs.len() {
            let Pair { whole, left, right } = self.pairs[number];
            let longest = |part: usize| self.parts[part].strings.last_key_value().map(|it| *it.0);
            let (Some(most_left), Some(most_right)) = (longest(left), longest(right)) else { continue };
            goes_on |= self.parts[whole].context + most_left + most_right >= self.round;
            let Some(length) = self.round.checked_sub(self.parts[whole].context) else { continue };
            let splits = self.parts[left].strings.range(length.saturating_sub(most_right)..=length);
            let splits =
                splits.map(|it| *it.0).filter(|it| self.parts[right].strings.contains_key(&(length - it)));
            for split in Vec::from_iter(splits) {
                self.join(whole, &self.strings(left, split), &self.strings(right, length - split))?;
            }
        }
        Ok(goes_on)
    }

    /// Adds each string that `terminal` stands for.
    fn spell(&mut self, terminal: SymbolId) -> Result<(), Error> {
        let parser = self.generator.parser;
        let places: Vec<Vec<u32>> = match self.generator.units {
            Mode::Tokens => vec![vec![terminal.0]; self.generator.shortest[terminal.index()]],
            Mode::Text => (parser.lexicon.alphabet.places[terminal.index()].iter())
                .map(|set| set.intersection(self.only.as_ref().unwrap_or(set)).codes().collect())
                .collect(),
        };
        let count = places.iter().fold(1usize, |count, it| count.saturating_mul(it.len()));
        self.work = self.work.saturating_add(count.min(usize::MAX / 4));
        if self.gave_up() {
            return Ok(());
        }
        self.generator.check(count.saturating_mul(places.len()).saturating_add(self.size))?;
        for mut number in 0..count {
            let digit = |choices: &Vec<u32>| {
                let unit = choices[number % choices.len()];
                number /= choices.len();
                unit
            };
            self.add(terminal.index(), &Vec::from_iter(places.iter().map(digit)));
        }
        Ok(())
    }

    fn strings(&self, part: usize, length: usize) -> Vec<Word> {
        let strings = self.parts[part].strings.get(&length).filter(|_| !self.gave_up());
        strings.into_iter().flatten().copied().collect()
    }

    fn join(&mut self, whole: usize, lefts: &[Word], rights: &[Word]) -> Result<(), Error> {
        let mut units = Vec::new();
        for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
            self.work += 1;
            if self.gave_up() {
                break;
            }
            if self.work.is_multiple_of(256) {
                self.generator.check(self.size)?;
            }
            units.clear();
            units.extend_from_slice(&self.words[*left as usize]);
            units.extend_from_slice(&self.words[*right as usize]);
            self.add(whole, &units);
        }
        Ok(())
    }

    fn add(&mut self, part: usize, units: &[u32]) {
        let word = self.words.get_index_of(units).unwrap_or_else(|| {
            self.size += units.len();
            self.words.insert_full(units.into()).0
        }) as Word;
        if self.parts[part].strings.entry(units.len()).or_default().insert(word) {
            self.size += 1;
            self.fresh.push((part, word));
        }
    }
}
