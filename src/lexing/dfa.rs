//! A deterministic automaton for any choice of lexer rules. Its states are made as they are needed.
//!
//! A state is a list of threads, rule by rule and in the order of preference. That order matters once a rule has
//! matched: its later threads are then given up. Python gives up all of them, ANTLR those that have come through a
//! non-greedy operator, and tree-sitter none.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::nfa::{Fork, Nfa, Node, NodeId};
use super::{RuleId, TokenRules};
use crate::budget::{Exhausted, Meter};
use crate::grammar::{CharSet, Strategy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct State(u32);

impl State {
    /// No rule can match any more.
    pub const DEAD: State = State(0);
    const UNKNOWN: State = State(u32::MAX);
}

/// How many threads of recursive rules one search follows.
const MOST_RECURSIVE_THREADS: usize = 20_000;

/// The calls that a thread is in: none, or one more than the number of the latest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stack(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    rule: RuleId,
    node: NodeId,
    stack: Stack,
    /// It is given up when an earlier thread of its rule has matched.
    yields: bool,
}

pub(crate) struct Dfa {
    pub nfa: Nfa,
    pub meter: Meter,
    strategy: Strategy,
    priorities: Vec<i32>,
    /// The kinds of character that the rules tell apart, and one character of each. The plainest is first.
    pub letters: Vec<CharSet>,
    pub examples: Vec<char>,
    /// The first character of each range of a letter, with that letter; and the letter of each ASCII character.
    ranges: Vec<(u32, usize)>,
    ascii: Vec<usize>,
    /// The letters of each set of the nondeterministic automaton.
    members: Vec<FixedBitSet>,
    /// Each call has its caller's stack, and the node that makes it.
    calls: IndexSet<(Stack, NodeId), FxBuildHasher>,
    states: IndexSet<Box<[Thread]>, FxBuildHasher>,
    matches: Vec<Box<[RuleId]>>,
    /// A row for each state, and a column for each letter.
    steps: Vec<State>,
    size: usize,
    /// The rules that use themselves, or a rule that does.
    pub recursive: FixedBitSet,
    /// The rules of which a thread was given up.
    pub cut: FixedBitSet,
    seen: FxHashSet<Thread>,
}

impl Dfa {
    pub fn new(nfa: Nfa, rules: &TokenRules, meter: Meter) -> Dfa {
        let letters = CharSet::partition(nfa.sets.iter());
        let examples = Vec::from_iter(letters.iter().filter_map(|it| char::from_u32(it.plainest()?)));
        let ranges = letters
            .iter()
            .zip(0..)
            .flat_map(|(set, at)| set.ranges().iter().map(move |it| (*it.start(), at)));
        let mut ranges = Vec::from_iter(ranges);
        ranges.sort_unstable();
        let members =
            |set: &CharSet| (0..examples.len()).filter(|&it| set.contains(examples[it].into())).collect();
        let mut dfa = Dfa {
            members: nfa.sets.iter().map(members).collect(),
            nfa,
            meter,
            strategy: rules.strategy,
            priorities: rules.ids().map(|it| rules[it].definition.priority).collect(),
            steps: vec![State::DEAD; letters.len()],
            letters,
            examples,
            ranges,
            ascii: Vec::new(),
            calls: IndexSet::default(),
            states: IndexSet::from_iter([Box::default()]),
            matches: vec![Box::default()],
            size: 0,
            recursive: rules.recursive(),
            cut: FixedBitSet::with_capacity(rules.ids().count()),
            seen: FxHashSet::default(),
        };
        dfa.ascii = ('\0'..='\x7f').map(|c| dfa.letter(c)).collect();
        dfa
    }

    pub fn letter(&self, c: char) -> usize {
        let searched = || self.ranges[self.ranges.partition_point(|it| it.0 <= c.into()) - 1].1;
        self.ascii.get(c as usize).copied().unwrap_or_else(searched)
    }

    /// The state in which `rules`, in ascending order, have read nothing.
    pub fn start(&mut self, rules: impl IntoIterator<Item = RuleId>) -> Result<State, Exhausted> {
        let yields = self.strategy == Strategy::Priority;
        let thread = |rule| Thread { rule, node: self.nfa.start(rule), stack: Stack(0), yields };
        self.close(Vec::from_iter(rules.into_iter().map(thread)))
    }

    #[inline]
    pub fn step(&mut self, state: State, letter: usize) -> Result<State, Exhausted> {
        match self.steps[state.0 as usize * self.letters.len() + letter] {
            State::UNKNOWN => self.make_step(state, letter),
            known => Ok(known),
        }
    }

    /// Works out the step for `letter`, and for the letters that this state does not tell from it.
    #[cold]
    fn make_step(&mut self, state: State, letter: usize) -> Result<State, Exhausted> {
        let (mut moved, mut alike) = (Vec::new(), FixedBitSet::with_capacity(self.letters.len()));
        alike.insert_range(..);
        for &thread in self.threads(state) {
            let Node::Character(set, node) = self.nfa[thread.node] else { continue };
            if self.members[set].contains(letter) {
                moved.push(Thread { node, ..thread });
                alike.intersect_with(&self.members[set]);
            } else {
                alike.difference_with(&self.members[set]);
            }
        }
        let next = self.close(moved)?;
        alike.ones().for_each(|it| self.steps[state.0 as usize * self.letters.len() + it] = next);
        Ok(next)
    }

    /// The state after the end of the input.
    pub fn step_to_end(&mut self, state: State) -> Result<State, Exhausted> {
        let moved = self.threads(state).iter().filter_map(|&thread| match self.nfa[thread.node] {
            Node::EndOfInput(node) => Some(Thread { node, ..thread }),
            _ => None,
        });
        self.close(moved.collect())
    }

    /// The state after `text`.
    pub fn after(&mut self, state: State, text: &str) -> Result<State, Exhausted> {
        text.chars().try_fold(state, |state, c| self.step(state, self.letter(c)))
    }

    /// Reads `text` for as long as a rule can match, and returns how many bytes that was. `found` hears of each
    /// length at which some rules match, and says whether to go on.
    pub fn run(
        &mut self,
        mut state: State,
        text: &str,
        mut found: impl FnMut(&[RuleId], usize) -> bool,
    ) -> Result<usize, Exhausted> {
        let mut report =
            |dfa: &Dfa, state, length| dfa.matches(state).is_empty() || found(dfa.matches(state), length);
        for (at, c) in text.char_indices() {
            if !report(self, state, at) {
                return Ok(at);
            }
            state = self.step(state, self.letter(c))?;
            if state == State::DEAD {
                return Ok(at);
            }
            if at % 4096 == 4095 {
                self.meter.check_time()?;
            }
        }
        if report(self, state, text.len()) {
            let last = self.step_to_end(state)?;
            report(self, last, text.len());
        }
        Ok(text.len())
    }

    /// The rules that match the text which leads to `state`. The first one wins.
    pub fn matches(&self, state: State) -> &[RuleId] {
        &self.matches[state.0 as usize]
    }

    /// The rules that match in `state`, or may match later.
    pub fn alive(&self, state: State) -> impl Iterator<Item = RuleId> {
        self.threads(state).chunk_by(|a, b| a.rule == b.rule).map(|it| it[0].rule)
    }

    /// The letters that `rule` can read in `state`.
    pub fn letters_of(&self, state: State, rule: RuleId) -> FixedBitSet {
        let (threads, mut letters) = (self.threads(state), FixedBitSet::new());
        for thread in
            threads[threads.partition_point(|it| it.rule < rule)..].iter().take_while(|it| it.rule == rule)
        {
            if let Node::Character(set, _) = self.nfa[thread.node] {
                letters.union_with(&self.members[set]);
            }
        }
        letters
    }

    /// Whether a search stops at `state`. A recursive rule has infinitely many states, so it is followed two calls
    /// deep, and for a limited number of threads. Those of a search so far are in `spent`.
    pub fn is_too_deep(&self, state: State, spent: &mut usize) -> bool {
        let threads = self.threads(state).iter().filter(|it| self.recursive.contains(it.rule.index()));
        let count = threads.clone().count();
        *spent += count;
        let is_nested = |thread: &Thread| {
            self.callers(thread.stack)
                .any(|node| self.callers(thread.stack).filter(|&it| it == node).count() > 2)
        };
        count > 0 && (*spent > MOST_RECURSIVE_THREADS || threads.clone().any(is_nested))
    }

    fn threads(&self, state: State) -> &[Thread] {
        &self.states[state.0 as usize]
    }

    /// The nodes that have made the calls on `stack`, the latest first.
    fn callers(&self, stack: Stack) -> impl Iterator<Item = NodeId> {
        let top = |stack: Stack| Some(self.calls[stack.0.checked_sub(1)? as usize]);
        std::iter::successors(top(stack), move |it| top(it.0)).map(|it| it.1)
    }

    /// The state that `threads` come to without reading anything.
    fn close(&mut self, threads: Vec<Thread>) -> Result<State, Exhausted> {
        if threads.is_empty() {
            return Ok(State::DEAD);
        }
        // Each has the number of its latest calls that have read nothing yet.
        let mut pending = Vec::from_iter(threads.into_iter().rev().map(|it| (it, 0_usize)));
        let (mut kept, mut matches) = (Vec::new(), Vec::new());
        self.seen.shrink_to(4 * self.seen.len() + 64);
        self.seen.clear();
        while let Some((thread, fresh)) = pending.pop() {
            if !self.seen.insert(thread) {
                continue;
            }
            self.meter.check_states(self.size + self.seen.len())?;
            let has_matched = matches.last() == Some(&thread.rule);
            match &self.nfa[thread.node] {
                Node::Return if thread.stack != Stack(0) => {
                    let (stack, caller) = self.calls[thread.stack.0 as usize - 1];
                    let Node::Call(_, node) = self.nfa[caller] else {
                        unreachable!("only a call is on a stack")
                    };
                    pending.push((Thread { node, stack, ..thread }, fresh.saturating_sub(1)));
                }
                Node::Return if has_matched => {}
                Node::Return => {
                    matches.push(thread.rule);
                    kept.push(Thread { yields: false, ..thread });
                }
                Node::Fork(kind, nodes) => {
                    let yields = thread.yields || *kind == Fork::Lazy && self.strategy == Strategy::Longest;
                    pending
                        .extend(nodes.iter().rev().map(|&node| (Thread { node, yields, ..thread }, fresh)));
                }
                &Node::Call(rule, Nfa::RETURN) => {
                    pending.push((Thread { node: self.nfa.start(rule), ..thread }, fresh))
                }
                // Left recursion, which every tool refuses, must not go on for ever.
                Node::Call(..) if self.callers(thread.stack).take(fresh).any(|it| it == thread.node) => {}
                &Node::Call(rule, _) => {
                    let stack = Stack(self.calls.insert_full((thread.stack, thread.node)).0 as u32 + 1);
                    pending.push((Thread { node: self.nfa.start(rule), stack, ..thread }, fresh + 1));
                }
                Node::Character(..) | Node::EndOfInput(_) if has_matched && thread.yields => {
                    self.cut.insert(thread.rule.index());
                }
                Node::Character(..) | Node::EndOfInput(_) => kept.push(thread),
            }
        }
        if let (Strategy::Expected, Some(best)) = (self.strategy, matches.first()) {
            // In tree-sitter, a match ends the rules of lower priority.
            kept.retain(|it| self.priorities[it.rule.index()] >= self.priorities[best.index()]);
        }
        let size = kept.len() + self.letters.len() / 4;
        let (number, is_new) = self.states.insert_full(kept.into());
        if is_new {
            self.size += size;
            self.matches.push(matches.into());
            self.steps.resize(self.steps.len() + self.letters.len(), State::UNKNOWN);
            self.meter.check_time()?;
        }
        Ok(State(number as u32))
    }
}
