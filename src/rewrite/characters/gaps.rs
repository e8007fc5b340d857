//! The rules for the text between tokens.
//!
//! A skipped rule that would take in whatever comes next, as a line comment does, is *open*. It can stand only before
//! a character that ends it.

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

impl<'a> Gaps<'a> {
    pub fn new(tokenizer: &'a Tokenizer, edges: &'a [Edges]) -> Gaps<'a> {
        let rules = &tokenizer.rules;
        let mut modes = Vec::from_iter(rules.modes.iter().map(|_| Unseen::default()));
        modes[0].follows_token = true;
        let active = rules.active();
        let pushes = |rule: RuleId, mode: usize| {
            rules
                .mode_commands(rule)
                .any(|it| matches!(it, Command::PushMode(name) if rules.mode(name) == Some(mode)))
        };
        for &rule in &active {
            let (mode, is_seen) = (rules[rule].mode, rules[rule].effect == Effect::Send);
            let targets = match rules.mode_commands(rule).last() {
                None if !is_seen => {
                    modes[mode].closed.push(rule);
                    modes[mode].blanks.union_with(&edges[rule.index()].alone);
                    continue;
                }
                None => vec![mode],
                Some(Command::Mode(name) | Command::PushMode(name)) => Vec::from_iter(rules.mode(name)),
                Some(_) => active.iter().filter(|&&it| pushes(it, mode)).map(|&it| rules[it].mode).collect(),
            };
            for target in targets {
                modes[target].follows_token |= is_seen;
                modes[target].entries.extend((!is_seen).then_some(rule));
            }
        }
        for Unseen { closed, open, blanks, .. } in &mut modes {
            let is_closed = |it: &RuleId| {
                let Edges { onward, inner, .. } = &edges[it.index()];
                onward.is_clear() || inner.is_subset(blanks) || rules[*it].effect == Effect::More
            };
            (*closed, *open) = closed.iter().partition(|it| is_closed(it));
            open.retain(|&it| {
                // Where no blank ends it, nothing better can be said than that anything may follow.
                let has_end = !blanks.is_subset(&edges[it.index()].onward) || blanks.is_clear();
                let ends_at_token =
                    active.iter().any(|u| edges[u.index()].first.is_disjoint(&edges[it.index()].onward));
                closed.extend((!has_end && !ends_at_token).then_some(it));
                has_end || ends_at_token
            });
        }
        Gaps { tokenizer, edges, modes, known: FxHashMap::default() }
    }

    /// The rules that can stand before any token of `mode`.
    pub fn closed(&self, mode: usize) -> &[RuleId] {
        &self.modes[mode].closed
    }

    pub fn has_open_rules(&self) -> bool {
        self.modes.iter().any(|it| !it.open.is_empty())
    }

    /// What can be skipped before a token of `rule`, if anything can.
    pub fn before(&mut self, rule: RuleId, lowering: &mut Lowering<'_>) -> Result<Option<SymbolId>, Error> {
        let (token, first) = (&self.tokenizer.rules[rule], &self.edges[rule.index()].first);
        let ended =
            self.modes[token.mode].open.iter().filter(|it| self.edges[it.index()].onward.is_disjoint(first));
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
            let (text, onward) = (lowering.token(rule, tokenizer), &self.edges[rule.index()].onward);
            let ends = tokenizer.characters(blanks.difference(onward));
            rounds.extend(ends.plainest().map(|_| vec![text, lowering.terminal(&Pattern::Class(ends))]));
            for &next in closed {
                let Edges { first, alone, .. } = &self.edges[next.index()];
                let is_another_end = first.is_disjoint(onward) && !first.is_subset(alone);
                rounds.extend(is_another_end.then(|| vec![text, lowering.token(next, tokenizer)]));
            }
        }
        rounds
    }
}
