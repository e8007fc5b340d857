//! How the texts of each rule begin and end, which decides where a token needs the lexer to be told from the next.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{RuleId, State, Tokenizer};
use crate::SymbolId;
use crate::budget::Exhausted;
use crate::grammar::{CharSet, Strategy};

/// The sets are of the automaton's letters.
#[derive(Clone, Default)]
pub(crate) struct Edges {
    pub first: FixedBitSet,
    /// The letters that are by themselves a text that the rule wins.
    pub alone: FixedBitSet,
    /// The letters after a match with which the lexer reads on.
    pub onward: FixedBitSet,
    /// The letters that make any match a longer one, once the rule has matched something.
    pub taken: Option<FixedBitSet>,
    /// The letters that are anywhere in its texts.
    pub inner: FixedBitSet,
    /// A text of the rule that goes to a rule with another effect, and that rule.
    pub lost: Option<(String, RuleId)>,
    pub is_nullable: bool,
    /// It can match the end of the input.
    pub sees_end: bool,
    /// It is recursive, so that not all of its states were seen.
    pub is_deep: bool,
}

impl Tokenizer {
    /// The edges of each rule among the rules that always compete with it. A fragment has none.
    pub fn edges(&mut self) -> Result<Vec<Edges>, Exhausted> {
        let mut edges = vec![Edges::default(); self.rules.ids().count()];
        let starts: Vec<State> = if self.rules.strategy == Strategy::Longest {
            (0..self.rules.modes.len()).map(|it| self.mode_start(it)).collect::<Result<_, _>>()?
        } else {
            self.rules.active().into_iter().map(|it| self.start_of(it)).collect::<Result<_, _>>()?
        };
        for start in starts {
            for rule in Vec::from_iter(self.dfa.alive(start)) {
                edges[rule.index()].is_nullable = self.dfa.matches(start).contains(&rule);
                edges[rule.index()].first = self.dfa.letters_of(start, rule);
            }
            for letter in 0..self.dfa.letters.len() {
                let next = self.dfa.step(start, letter)?;
                self.dfa.matches(next).first().inspect(|it| edges[it.index()].alone.grow_and_insert(letter));
            }
            // An extra of tree-sitter's can be as much as the whole grammar.
            let is_vast = |&it: &RuleId| {
                self.rules.strategy == Strategy::Expected && self.dfa.recursive.contains(it.index())
            };
            if let Some(rule) = self.dfa.alive(start).find(is_vast) {
                edges[rule.index()].is_deep = true;
                continue;
            }
            let too_deep = self.explore(start, |Tokenizer { dfa, rules, .. }, state, walk| {
                let mut onward = FixedBitSet::new();
                for rule in dfa.alive(state) {
                    let letters = dfa.letters_of(state, rule);
                    edges[rule.index()].inner.union_with(&letters);
                    onward.union_with(&letters);
                }
                let mut taken = FixedBitSet::new();
                for letter in onward.ones() {
                    let next = dfa.step(state, letter)?;
                    taken.extend((!dfa.matches(next).is_empty()).then_some(letter));
                }
                if let Some(winner) = dfa.matches(state).first() {
                    edges[winner.index()].taken.get_or_insert_with(|| taken.clone()).intersect_with(&taken);
                }
                let (matches, outcome) =
                    (dfa.matches(state), |it: RuleId| (rules[it].effect, rules[it].terminal));
                for &rule in matches {
                    let edges = &mut edges[rule.index()];
                    edges.onward.union_with(&onward);
                    if outcome(rule) != outcome(matches[0]) {
                        edges.lost.get_or_insert_with(|| (walk.text(), matches[0]));
                    }
                }
                let end = dfa.step_to_end(state)?;
                dfa.matches(end).iter().for_each(|it| edges[it.index()].sees_end = true);
                Ok(())
            })?;
            too_deep
                .into_iter()
                .flat_map(|it| self.dfa.alive(it))
                .for_each(|it| edges[it.index()].is_deep = true);
        }
        Ok(edges)
    }

    /// Those of `tokens` without which another rule could match the start of their texts, each with such a rule.
    pub fn heirs(&mut self, tokens: &[SymbolId]) -> Result<Vec<(SymbolId, RuleId)>, Exhausted> {
        let (mut firsts, tokens) = (Vec::new(), FxHashSet::from_iter(tokens));
        for rule in self.rules.active() {
            let start = self.start_of(rule)?;
            let token = self.rules[rule].terminal.filter(|it| tokens.contains(it));
            firsts.push((rule, token, self.dfa.letters_of(start, rule)));
        }
        let heir = |rule: RuleId, first: &FixedBitSet| {
            let mut others =
                firsts.iter().filter(|it| it.1.is_none() && self.rules[it.0].mode == self.rules[rule].mode);
            others.find(|it| !it.2.is_disjoint(first)).map(|it| it.0)
        };
        Ok(firsts.iter().filter_map(|(rule, token, first)| Some(((*token)?, heir(*rule, first)?))).collect())
    }

    /// The characters of some `letters`.
    pub fn characters(&self, letters: impl IntoIterator<Item = usize>) -> CharSet {
        CharSet::new(letters.into_iter().flat_map(|it| self.dfa.letters[it].ranges()).cloned())
    }
}
