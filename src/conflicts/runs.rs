//! Runs a parser on from a conflict with each of its actions. Any reduction may be made, whatever comes next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Action, Explainer, Move};
use crate::SymbolId;
use crate::lr::{Item, Origin, State};

/// The most stacks that reductions may make of one.
const MOST_REDUCED: usize = 100;
/// The most pairs of stacks that the search for an ambiguity takes up, and the most that it tries or makes.
const MOST_PAIRS: usize = 150;
const MOST_OFFERED: usize = 8000;
/// How many terminals are tried that both stacks can shift only by predicted items.
const MOST_GUESSES: usize = 2;

/// A parser's stack, and the moves that it has made since the conflict.
#[derive(Clone)]
struct Run {
    stack: Vec<State>,
    moves: Vec<Move>,
}

impl Explainer<'_> {
    fn top(run: &Run) -> State {
        run.stack[run.stack.len() - 1]
    }

    fn make(&self, run: &Run, next: Move) -> Option<Run> {
        let (kept, symbol) = match next {
            Move::Push(symbol) => (run.stack.len(), symbol),
            Move::Reduce(item) => {
                (run.stack.len() - self.augmented.rule(item).rhs.len(), self.augmented.rule(item).lhs)
            }
        };
        let top = self.automaton.goto(run.stack[kept - 1], symbol)?;
        Some(Run { stack: [&run.stack[..kept], &[top]].concat(), moves: [&run.moves[..], &[next]].concat() })
    }

    /// `run`, and what reductions make of it, the fewest first.
    fn reduced(&self, run: Run, most: usize) -> Vec<Run> {
        // Empty productions can pile up one state without end. Twice is enough to show what that does.
        let height = run.stack.len();
        let piles_up =
            |it: &Run| it.stack.iter().skip(height).filter(|&&state| state == Self::top(it)).count() > 2;
        let (mut seen, mut runs) = (FxHashSet::from_iter([run.stack.clone()]), vec![run]);
        for at in 0..most {
            let Some(run) = runs.get(at) else { break };
            let next = self
                .automaton
                .reductions(Self::top(run))
                .filter_map(|item| self.make(run, Move::Reduce(item)));
            let next = Vec::from_iter(next.filter(|it| !piles_up(it) && seen.insert(it.stack.clone())));
            runs.extend(next);
        }
        runs
    }

    /// The ways to take `action` and then to shift `token`.
    fn begin(&self, stack: &[State], token: SymbolId, action: Action) -> Vec<Run> {
        let run = Run { stack: stack.to_vec(), moves: Vec::new() };
        let ready = match action {
            Some(item) => self
                .make(&run, Move::Reduce(item))
                .map_or_else(Vec::new, |it| self.reduced(it, 20 * MOST_REDUCED)),
            None => vec![run],
        };
        ready.iter().filter_map(|it| self.make(it, Move::Push(token))).take(MOST_REDUCED).collect()
    }

    /// The moves of a whole parse that takes `action` on `stack`, and then if possible reads `token`.
    pub(super) fn finish(&self, stack: &[State], token: SymbolId, action: Action) -> Option<Vec<Move>> {
        let anyhow = || self.make(&Run { stack: stack.to_vec(), moves: Vec::new() }, Move::Reduce(action?));
        let run = self.begin(stack, token, action).into_iter().next().or_else(anyhow)?;
        Some([run.moves, self.completion(&run.stack)?].concat())
    }

    /// The moves of two whole parses of one input, which take the two `actions` on `stack`.
    pub(super) fn unify(
        &self,
        stack: &[State],
        token: SymbolId,
        actions: [Action; 2],
    ) -> Option<[Vec<Move>; 2]> {
        let mut pairs = IndexMap::<_, _, FxBuildHasher>::default();
        let mut queue = BinaryHeap::new();
        let [ours, theirs] = actions.map(|action| self.begin(stack, token, action));
        let first = ours.iter().flat_map(|a| theirs.iter().map(move |b| (0, [a.clone(), b.clone()])));
        let (mut offers, mut room) = (Vec::from_iter(first.take(MOST_OFFERED / 8)), MOST_OFFERED);
        for _ in 0..MOST_PAIRS {
            for (length, runs) in offers.drain(..) {
                let shared = runs[0].stack.iter().zip(&runs[1].stack).take_while(|(a, b)| a == b).count();
                let distance = (runs[0].stack.len() + runs[1].stack.len() - 2 * shared) as u64;
                if let indexmap::map::Entry::Vacant(slot) = pairs.entry(runs.clone().map(|it| it.stack)) {
                    queue.push(Reverse((length + distance, slot.index())));
                    slot.insert((length, runs));
                }
            }
            let (length, runs) = pairs[queue.pop()?.0.1].clone();
            let has_ended = self.entry(Self::top(&runs[0])) == Some(self.augmented.end);
            let [ours, theirs] = runs.map(|it| self.reduced(it, MOST_REDUCED));
            let stacks = FxHashMap::from_iter(theirs.iter().map(|it| (&it.stack, it)));
            if let Some(runs) = ours.iter().find_map(|it| Some([it, stacks.get(&it.stack)?])) {
                let rest = self.completion(&runs[0].stack)?;
                return Some(runs.map(|it| [&it.moves[..], &rest].concat()));
            }
            for runs in ours.iter().flat_map(|a| theirs.iter().map(move |b| [a, b])) {
                if room <= offers.len() {
                    break;
                }
                room -= 1;
                for symbol in self
                    .common_symbols(runs.map(Self::top))
                    .filter(|&it| !has_ended || it == self.augmented.end)
                {
                    if let [Some(a), Some(b)] = runs.map(|it| self.make(it, Move::Push(symbol))) {
                        offers.push((length + 1 + self.lengths[symbol.index()], [a, b]));
                    }
                }
            }
            room = room.saturating_sub(offers.len());
        }
        None
    }

    /// The symbols to try on two states: those that a kernel of either is waiting for, and a few terminals of both.
    fn common_symbols(&self, states: [State; 2]) -> impl Iterator<Item = SymbolId> {
        let kernels = states.into_iter().flat_map(|it| self.automaton.kernel(it));
        let mut symbols = IndexSet::<_, FxBuildHasher>::from_iter(
            kernels.filter_map(|it| self.augmented.sides(it).1.first().copied()),
        );
        let has = |state, symbol| self.automaton.goto(state, symbol).is_some();
        let predicts = symbols.iter().any(|&it| !self.augmented.is_terminal(it));
        symbols.retain(|&it| has(states[0], it) && has(states[1], it));
        if predicts {
            let terminals = self
                .automaton
                .all_steps(states[0])
                .map(|it| it.0)
                .filter(|&it| self.augmented.is_terminal(it));
            let theirs =
                FxHashSet::from_iter(self.automaton.all_steps(states[1]).map(|it| it.0).take(MOST_REDUCED));
            symbols.extend(terminals.take(MOST_REDUCED).filter(|it| theirs.contains(it)).take(MOST_GUESSES));
        }
        symbols.into_iter()
    }

    /// The moves that take `stack` to the end of the shortest input. The stack below its top stays as it is, so a place
    /// in the search is a height and a top.
    fn completion(&self, stack: &[State]) -> Option<Vec<Move>> {
        let mut places = IndexMap::<_, Option<(usize, Item)>, FxBuildHasher>::default();
        let mut queue = BinaryHeap::from([Reverse((0, Some((stack.len(), stack[stack.len() - 1])), None))]);
        loop {
            let Reverse((length, place, before)) = queue.pop()?;
            let Some((height, top)) = place else {
                let mut items = Vec::from_iter(
                    std::iter::successors(before, |it: &(usize, Item)| places[it.0]).map(|it| it.1),
                );
                items.reverse();
                let moves = |item| {
                    let (rule, rest) = (self.augmented.rule(item), self.augmented.sides(item).1);
                    rest.iter()
                        .map(|&it| Move::Push(it))
                        .chain((rule.origin != Origin::Accept).then(|| Move::Reduce(rule.last())))
                };
                return Some(items.into_iter().flat_map(moves).collect());
            };
            if places.contains_key(&(height, top)) {
                continue;
            }
            let (number, _) = places.insert_full((height, top), before);
            for item in self.automaton.kernel(top) {
                let (read, rest) = self.augmented.sides(item);
                let kept = height - read.len();
                // No step is on `$accept`.
                let next = self
                    .automaton
                    .goto(stack[kept - 1], self.augmented.rule(item).lhs)
                    .map(|top| (kept + 1, top));
                queue.push(Reverse((length + self.length(rest), next, Some((number, item)))));
            }
        }
    }
}
