//! Walks back from a conflict, to find the stacks on which its actions can really be followed by its token.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Action, Explainer};
use crate::SymbolId;
use crate::lr::{Item, State};

/// The most steps back that one search takes.
const MOST_STEPS: usize = 100_000;

/// The kernel items of which one must be followed by the token, or `None` if the token is sure to follow.
type Need = Option<Vec<Item>>;

impl Explainer<'_> {
    /// Dijkstra's search from the first state, over the steps that precedence has left.
    pub(super) fn shortest_ways(&self) -> FxHashMap<State, (u64, Option<State>)> {
        let (mut ways, mut queue) =
            (FxHashMap::default(), BinaryHeap::from([Reverse((0, self.automaton.start(), None))]));
        let mut offered = FxHashMap::<State, u64>::default();
        while let Some(Reverse((length, state, before))) = queue.pop() {
            let Entry::Vacant(slot) = ways.entry(state) else { continue };
            slot.insert((length, before));
            for (symbol, to) in self.automaton.steps(state) {
                let (length, best) =
                    (length + self.lengths[symbol.index()], offered.entry(to).or_insert(u64::MAX));
                if length < *best {
                    *best = length;
                    queue.push(Reverse((length, to, Some(state))));
                }
            }
        }
        ways
    }

    /// The states on the shortest way to `state`.
    pub(super) fn stack_to(&self, state: State) -> Vec<State> {
        let mut stack = Vec::from_iter(std::iter::successors(Some(state), |it| self.ways.get(it)?.1));
        stack.reverse();
        stack
    }

    /// Up to `most` stacks that end in `state`, on which `token` can follow each of the `actions`, shortest first. Also
    /// says whether the search has seen them all.
    pub(super) fn lanes(
        &self,
        state: State,
        token: SymbolId,
        actions: &[Action],
        most: usize,
    ) -> (Vec<Vec<State>>, bool) {
        // Each step back has its state and the step that it came from.
        let mut steps = vec![(state, None)];
        let needs = Vec::from_iter(actions.iter().map(|it| it.map(|item| vec![item])));
        let mut queue = BinaryHeap::from([Reverse((0, 0, 0, needs))]);
        let (mut seen, mut lanes) = (FxHashSet::default(), Vec::new());
        while let Some(Reverse((_, step, length, needs))) = queue.pop() {
            let state = steps[step].0;
            let needs = Vec::from_iter(needs.into_iter().map(|need| self.pass_up(state, need?, token)));
            if needs.iter().any(|it| it.as_ref().is_some_and(Vec::is_empty))
                || !seen.insert((state, needs.clone()))
            {
                continue;
            }
            if needs.iter().all(Option::is_none) {
                let later =
                    std::iter::successors(steps[step].1, |&it: &usize| steps[it].1).map(|it| steps[it].0);
                lanes.push(self.stack_to(state).into_iter().chain(later).collect());
            } else if let Some(symbol) = self.entry(state) {
                let earlier = |need: &Need| Some(need.as_ref()?.iter().map(|it| Item(it.0 - 1)).collect());
                let length = length + self.lengths[symbol.index()];
                for &source in self
                    .sources
                    .get(&state)
                    .into_iter()
                    .flatten()
                    .filter(|&&it| self.automaton.may_shift(it, symbol))
                {
                    let Some(&(before, _)) = self.ways.get(&source) else { continue };
                    queue.push(Reverse((
                        before + length,
                        steps.len(),
                        length,
                        needs.iter().map(earlier).collect(),
                    )));
                    steps.push((source, Some(step)));
                }
            }
            if lanes.len() == most || steps.len() > MOST_STEPS {
                return (lanes, false);
            }
        }
        (lanes, true)
    }

    /// What is needed of the kernel of `state`, for `token` to follow one of its `items`.
    fn pass_up(&self, state: State, mut items: Vec<Item>, token: SymbolId) -> Need {
        let (mut kernel, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(item) = items.pop() {
            let rule = self.augmented.rule(item);
            if item != rule.first {
                kernel.push(item);
            } else if seen.insert(rule.lhs) {
                for user in
                    self.automaton.goto(state, rule.lhs).into_iter().flat_map(|it| self.automaton.kernel(it))
                {
                    if self.firsts.can_start(user, token) {
                        return None;
                    }
                    items.extend(self.firsts.vanishes(user).then_some(Item(user.0 - 1)));
                }
            }
        }
        kernel.sort_unstable();
        kernel.dedup();
        Some(kernel)
    }
}
