//! Searches of the automaton, each of which finds the shortest and plainest texts first.

use std::collections::BTreeMap;
use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{RuleId, State, Tokenizer};
use crate::budget::Exhausted;
use crate::grammar::CharSet;

/// A search by breadth, which keeps the first text that leads to each place.
pub(crate) struct Walk<T> {
    /// Each place, with the number of the one before it and the character between them.
    places: IndexMap<T, (usize, char), FxBuildHasher>,
    visited: usize,
}

impl<T: Copy + Eq + Hash> Walk<T> {
    pub fn new(start: T) -> Walk<T> {
        Walk { places: IndexMap::from_iter([(start, (0, '\0'))]), visited: 0 }
    }

    /// Goes on to the next place that has been found.
    pub fn advance(&mut self) -> Option<T> {
        let place = *self.places.get_index(self.visited)?.0;
        self.visited += 1;
        Some(place)
    }

    /// Says that `c` leads from the current place to `next`.
    pub fn reach(&mut self, c: char, next: T) {
        self.places.entry(next).or_insert((self.visited - 1, c));
    }

    /// How many places have been found.
    pub fn size(&self) -> usize {
        self.places.len()
    }

    /// The text that leads to the current place.
    pub fn text(&self) -> String {
        let steps = std::iter::successors(Some(self.visited - 1), |&at| Some(self.places[at].0));
        let backwards = Vec::from_iter(steps.take_while(|&at| at > 0).map(|at| self.places[at].1));
        backwards.into_iter().rev().collect()
    }
}

/// Whether a state is a match, and each state that it leads to, with the characters that do so.
type Steps = (bool, Vec<(usize, CharSet)>);

impl Tokenizer {
    /// Whether `rule` wins `text` among the rules of `start`.
    pub fn wins(&mut self, start: State, rule: RuleId, text: &str) -> Result<bool, Exhausted> {
        let state = self.dfa.after(start, text)?;
        Ok(self.dfa.matches(state).first() == Some(&rule) && self.confirms(rule, text)?)
    }

    /// A shortest text that `rule` wins among the rules of `start`. It is empty only if there is no other.
    pub fn shortest_text(&mut self, start: State, rule: RuleId) -> Result<Option<String>, Exhausted> {
        // The flag tells the start from the same state after some text.
        let (mut walk, mut spent) = (Walk::new((start, false)), 0);
        while let Some((state, has_read)) = walk.advance() {
            if has_read
                && self.dfa.matches(state).first() == Some(&rule)
                && self.confirms(rule, &walk.text())?
            {
                return Ok(Some(walk.text()));
            }
            if !self.dfa.is_too_deep(state, &mut spent) {
                for letter in self.dfa.letters_of(state, rule).ones() {
                    walk.reach(self.dfa.examples[letter], (self.dfa.step(state, letter)?, true));
                }
            }
        }
        Ok(self.wins(start, rule, "")?.then(String::new))
    }

    /// The smallest automaton of a `rule` that is not recursive. Its first state is the start.
    pub fn minimal(&mut self, rule: RuleId) -> Result<Vec<Steps>, Exhausted> {
        let (start, mut states) = (self.start_of(rule)?, IndexSet::<State, FxBuildHasher>::default());
        self.explore(start, |_, state, _| Ok(_ = states.insert(state)))?;
        let mut blocks =
            Vec::from_iter(states.iter().map(|&it| usize::from(!self.dfa.matches(it).is_empty())));
        loop {
            self.dfa.meter.check_time()?;
            let (mut rows, mut next) = (IndexSet::<_, FxBuildHasher>::default(), Vec::new());
            for &state in &states {
                let mut steps = BTreeMap::<usize, Vec<usize>>::new();
                for letter in self.dfa.letters_of(state, rule).ones() {
                    let target = states.get_index_of(&self.dfa.step(state, letter)?);
                    target.inspect(|&it| steps.entry(blocks[it]).or_default().push(letter));
                }
                next.push(rows.insert_full((!self.dfa.matches(state).is_empty(), steps)).0);
            }
            if std::mem::replace(&mut blocks, next) == blocks {
                let spell = |steps: BTreeMap<_, _>| {
                    steps.into_iter().map(|(to, it)| (to, self.characters(it))).collect()
                };
                return Ok(rows.into_iter().map(|(is_match, steps)| (is_match, spell(steps))).collect());
            }
        }
    }

    /// Shows `visit` each state that `start` leads to. It returns the states
    /// that are left alone because they are nested too deeply.
    pub fn explore(
        &mut self,
        start: State,
        mut visit: impl FnMut(&mut Self, State, &Walk<State>) -> Result<(), Exhausted>,
    ) -> Result<Vec<State>, Exhausted> {
        let (mut walk, mut too_deep, mut spent) = (Walk::new(start), Vec::new(), 0);
        while let Some(state) = walk.advance() {
            visit(self, state, &walk)?;
            if self.dfa.is_too_deep(state, &mut spent) {
                too_deep.push(state);
                continue;
            }
            let mut previous = State::DEAD;
            for letter in 0..self.dfa.letters.len() {
                let next = self.dfa.step(state, letter)?;
                if next != State::DEAD && next != previous {
                    walk.reach(self.dfa.examples[letter], next);
                    previous = next;
                }
            }
        }
        Ok(too_deep)
    }
}
