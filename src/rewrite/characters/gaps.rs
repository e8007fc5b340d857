//! The rules for the text between tokens.
//!
//! A skipped rule that would take in whatever comes next, as a line comment does, is *open*. It can stand only before
//! a character that ends it.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::lower::Lowering;
use crate::grammar::{Command, Operator, Pattern};
use crate::lexing::{Edges, Effect, RuleId, Tokenizer};
use crate::{Error, SymbolId};

pub(super) struct Gaps<'a> {
    tokenizer: &'a Tokenizer,
    edges: &'a [Edges],
    modes: Vec<Unseen>,
    /// The nonterminal for the gap in a mode, after which some open rules may come.
    known: FxHashMap<(usize, Vec<RuleId>), SymbolId>,
}

/// The rules of a mode that send no token, and stay in it.
#[derive(Default)]
struct Unseen {
    closed: Vec<RuleId>,
    open: Vec<RuleId>,
    /// The letters that are by themselves a gap.
    blanks: FixedBitSet,
    /// Such rules of other modes that lead here.
    entries: Vec<RuleId>,
    /// The mode is the first, or a token leads to it.
    follows_token: bool,
}

/// Whether `rule` would take in the start of any text of `next` after it.
fn takes(edges: &[Edges], rule: RuleId, next: RuleId) -> bool {
    edges[rule.index()].taken.as_ref().is_some_and(|taken| edges[next.index()].first.is_subset(taken))
}

impl<'a> Gaps<'a> {
    pub fn new(tokenizer: &'a Tokenizer, edges: &'a [Edges]) -> Gaps<'a> {
        let rules = &tokenizer.rules;
        let mut modes = Vec::from_iter(rules.modes.iter().map(|_| Unseen::default()));
        modes[0].follows_token = true;
        let active = rules.active();
        // A mode that is entered without a push can return to any mode that pushes.
        let is_set = |mode| {
            active
                .iter()
                .flat_map(|&it| rules.mode_commands(it))
                .any(|it| matches!(it, Command::Mode(name) if rules.mode(name) == Some(mode)))
        };
        let pushes = |rule: RuleId, mode: usize| {
            rules.mode_commands(rule).any(
                |it| matches!(it, Command::PushMode(name) if rules.mode(name) == Some(mode) || is_set(mode)),
            )
        };
        for &rule in &active {
            let (mode, is_seen) = (rules[rule].mode, rules[rule].effect == Effect::Send);
            let targets = match rules.mode_commands(rule).last() {
                None if !is_seen => {
                    modes[mode].closed.push(rule);
                    continue;
                }
                None => vec![mode],
                Some(Command::Mode(name) | Command::PushMode(name)) => Vec::from_iter(rules.mode(name)),
                Some(_) => active.iter().filter(|&&it| pushes(it, mode)).map(|&it| rules[it].mode).collect(),
            };
            for target in BTreeSet::from_iter(targets) {
                modes[target].follows_token |= is_seen;
                modes[target].entries.extend((!is_seen).then_some(rule));
            }
        }
        for (mode, Unseen { closed, open, blanks, .. }) in modes.iter_mut().enumerate() {
            let tokens =
                Vec::from_iter(active.iter().filter(|&&it| rules[it].mode == mode && rules[it].is_used));
            let takes_token = |&it: &RuleId| {
                rules[it].effect == Effect::Skip && tokens.iter().any(|&&next| takes(edges, it, next))
            };
            let candidates = Vec::from_iter(closed.iter().copied().filter(takes_token));
            // One that another can follow would need a rule for each order.
            (*open, *closed) = closed.iter().partition(|&it| {
                candidates.contains(it) && candidates.iter().all(|&next| takes(edges, *it, next))
            });
            closed.iter().for_each(|it| blanks.union_with(&edges[it.index()].alone));
        }
        Gaps { tokenizer, edges, modes, known: FxHashMap::default() }
    }

    /// Whether the gaps let the skipped `rule` stand right before `next`.
    pub fn allows(&self, rule: RuleId, next: RuleId) -> bool {
        let Unseen { closed, open, .. } = &self.modes[self.tokenizer.rules[next].mode];
        closed.contains(&rule) || open.contains(&rule) && !takes(self.edges, rule, next)
    }

    /// Whether the lexer takes any sequence of the skipped texts for one: each is all blanks, or ends by itself.
    pub fn are_exact(&self) -> bool {
        let is_plain =
            |Edges { onward, inner, .. }: &Edges, blanks| onward.is_clear() || inner.is_subset(blanks);
        self.modes.iter().all(|mode| {
            mode.open.is_empty()
                && mode.closed.iter().all(|it| is_plain(&self.edges[it.index()], &mode.blanks))
        })
    }

    /// What can be skipped before a token of `rule`, if anything can.
    pub fn before(&mut self, rule: RuleId, lowering: &mut Lowering<'_>) -> Result<Option<SymbolId>, Error> {
        let token = &self.tokenizer.rules[rule];
        let ended = self.modes[token.mode].open.iter().filter(|&&it| !takes(self.edges, it, rule));
        if token.definition.is_immediate {
            Ok(None)
        } else {
            self.gap(token.mode, ended.copied().collect(), lowering)
        }
    }

    pub fn at_end(&mut self, lowering: &mut Lowering<'_>) -> Result<Option<SymbolId>, Error> {
        self.gap(0, self.modes[0].open.clone(), lowering)
    }

    /// The text that is skipped on the way to `mode` and in it, and then perhaps one of the open rules `last`.
    fn gap(
        &mut self,
        mode: usize,
        last: Vec<RuleId>,
        lowering: &mut Lowering<'_>,
    ) -> Result<Option<SymbolId>, Error> {
        let (tokenizer, unseen) = (self.tokenizer, &self.modes[mode]);
        if unseen.closed.is_empty() && unseen.entries.is_empty() && last.is_empty() {
            return Ok(None);
        }
        if let Some(&known) = self.known.get(&(mode, last.clone())) {
            return Ok(Some(known));
        }
        let name = if mode == 0 { "ws".to_owned() } else { format!("ws_{}", tokenizer.rules.modes[mode]) };
        let symbol = lowering.fresh(&if last.is_empty() { name } else { name + "_last" });
        self.known.insert((mode, last.clone()), symbol);
        let mut form = Vec::new();
        if last.is_empty() {
            let (rounds, mut entries) = (self.rounds(mode, lowering), Vec::new());
            for rule in unseen.entries.clone() {
                let before = self.before(rule, lowering)?;
                entries.push(Vec::from_iter(before.into_iter().chain([lowering.token(rule, tokenizer)])));
            }
            let entry = if self.modes[mode].follows_token { Operator::Optional } else { Operator::Group };
            for (operator, sides) in [(entry, entries), (Operator::Star, rounds)] {
                form.extend(
                    (!sides.is_empty()).then(|| lowering.helper(symbol, operator, sides)).transpose()?,
                );
            }
        } else {
            let sides = Vec::from_iter(last.iter().map(|&it| vec![lowering.token(it, tokenizer)]));
            form.extend(self.gap(mode, Vec::new(), lowering)?);
            form.push(lowering.helper(symbol, Operator::Optional, sides)?);
        }
        lowering.add(symbol, form).map(|()| Some(symbol))
    }

    /// The pieces that a gap in `mode` is made of.
    fn rounds(&self, mode: usize, lowering: &mut Lowering<'_>) -> Vec<Vec<SymbolId>> {
        let (tokenizer, Unseen { closed, open, blanks, .. }) = (self.tokenizer, &self.modes[mode]);
        let mut rounds = Vec::from_iter(closed.iter().map(|&it| vec![lowering.token(it, tokenizer)]));
        for &rule in open {
            let (text, mut ends) = (lowering.token(rule, tokenizer), FixedBitSet::new());
            for &next in closed.iter().filter(|&&it| !takes(self.edges, rule, it)) {
                match &self.edges[next.index()] {
                    Edges { first, inner, .. } if inner.is_subset(blanks) => ends.union_with(first),
                    _ => rounds.push(vec![text, lowering.token(next, tokenizer)]),
                }
            }
            self.edges[rule.index()].taken.iter().for_each(|it| ends.difference_with(it));
            let ends = tokenizer.characters(ends.ones());
            rounds.extend(ends.plainest().map(|_| vec![text, lowering.terminal(&Pattern::Class(ends))]));
        }
        rounds
    }
}
