//! Proves that a conflict is no ambiguity, by following both of its actions with only the top of the stack in mind.
//!
//! A reduction can then lead to any state that some stack would give. If even so the two sides soon run out of terminals
//! that both can shift, no sentence has a parse with each.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::{Action, Explainer};
use crate::SymbolId;
use crate::lr::{Item, State};

/// The most states that the proof may visit.
const MOST_VISITS: usize = 20_000;

type States = BTreeSet<State>;

impl Explainer<'_> {
    /// Whether no input can be read to its end after both `actions`.
    pub(super) fn parts_for_good(&self, state: State, token: SymbolId, actions: [Action; 2]) -> bool {
        let mut visits = 0;
        let first = actions.map(|action| match action {
            Some(item) => self
                .shifts(self.after_reducing(state, item, &mut visits), &mut visits)
                .remove(&token)
                .unwrap_or_default(),
            None => States::from_iter(self.automaton.goto(state, token)),
        });
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![first]);
        while let Some(sides) = waiting.pop() {
            if !sides[0].is_disjoint(&sides[1]) || visits > MOST_VISITS {
                return false;
            }
            if seen.insert(sides.clone()) {
                let [ours, mut theirs] = sides.map(|it| self.shifts(it, &mut visits));
                waiting.extend(
                    ours.into_iter().filter_map(|(token, states)| Some([states, theirs.remove(&token)?])),
                );
            }
        }
        // Several start symbols have several last states.
        visits <= MOST_VISITS
            && !seen.iter().any(|sides| {
                sides.iter().all(|it| it.iter().any(|&it| self.entry(it) == Some(self.augmented.end)))
            })
    }

    fn after_reducing(&self, state: State, item: Item, visits: &mut usize) -> States {
        let (rule, mut below) = (self.augmented.rule(item), States::from([state]));
        for _ in &rule.rhs {
            below = below.iter().filter_map(|it| self.sources.get(it)).flatten().copied().collect();
            *visits += below.len();
        }
        below.into_iter().filter_map(|it| self.automaton.goto(it, rule.lhs)).collect()
    }

    /// The states that each terminal can lead to from `states`, after any reductions.
    fn shifts(&self, mut states: States, visits: &mut usize) -> BTreeMap<SymbolId, States> {
        let (mut waiting, mut shifts) = (Vec::from_iter(states.clone()), BTreeMap::<_, States>::new());
        while let Some(state) = waiting.pop().filter(|_| *visits <= MOST_VISITS) {
            for item in self.automaton.reductions(state) {
                waiting.extend(
                    self.after_reducing(state, item, visits).into_iter().filter(|&it| states.insert(it)),
                );
            }
            for (token, to) in self.automaton.all_steps(state).filter(|it| self.augmented.is_terminal(it.0)) {
                *visits += 1;
                shifts.entry(token).or_default().insert(to);
            }
        }
        shifts
    }
}
