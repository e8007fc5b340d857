//! An automaton's steps, backwards: the tables behind `rules/distinguishable.rs`.

use std::cell::RefCell;

use super::automaton::{Automaton, Label, StateId, Step};
use super::distinguishable_rules;
use super::gauge::Gauge;
use super::sets::{SetId, Sets, for_each_group, set_of};

/// How a set comes from another, and so how its context grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Move {
    /// From classes to the states that yield them: the hole gets a node, whose children are still to come.
    Enter,
    /// From states to states: the node gets this child, to the left of those that it has.
    Prepend(Label),
    /// From states to classes: the node gets the hole, after children that lead to this state.
    Hole(StateId),
}

/// Decides which sets the walk goes on from.
pub(super) trait Collector {
    /// `members` are states, or classes numbered after the states. Only the first set has no origin.
    fn offer(
        &mut self,
        members: &[u32],
        origin: Option<(SetId, Move)>,
        sets: &mut Sets,
        gauge: &Gauge,
    ) -> Option<SetId>;
}

/// The functions that the rules call.
pub(super) struct Walk<'a> {
    automaton: &'a Automaton,
    /// For each state, the steps into it.
    incoming: Vec<Vec<Step>>,
    /// For each class, the states that yield it.
    sources: Vec<Vec<u32>>,
    gauge: &'a Gauge,
    found: RefCell<(Sets, &'a mut dyn Collector)>,
}

/// The sets that `collector` takes.
pub(super) fn walk(automaton: &Automaton, collector: &mut dyn Collector, gauge: &Gauge) -> Sets {
    let mut incoming = vec![Vec::new(); automaton.states().len()];
    automaton.steps().iter().for_each(|&step| incoming[step.to.index()].push(step));
    let mut sources = vec![Vec::new(); automaton.classes().len()];
    for (state, class) in (0..).zip(&automaton.yields) {
        class.inspect(|class| sources[class.index()].push(state));
    }
    let tables =
        Walk { automaton, incoming, sources, gauge, found: RefCell::new((Sets::default(), collector)) };
    distinguishable_rules::run(&tables);
    std::mem::take(&mut tables.found.borrow_mut().0)
}

impl Walk<'_> {
    pub fn accepting(&self) -> Option<SetId> {
        let classes = (self.first_class()..).zip(&self.automaton.accepting).filter(|it| *it.1);
        self.offer(&set_of(classes.map(|it| it.0)), None)
    }

    pub fn states_yielding(&self, classes: SetId) -> Option<SetId> {
        let sources = |&class: &u32| self.sources[(class - self.first_class()) as usize].iter().copied();
        let states = self
            .gauge
            .is_running()
            .then(|| set_of(self.found.borrow().0[classes].iter().flat_map(sources)))?;
        self.offer(&states, Some((classes, Move::Enter)))
    }

    pub fn states_leading_into(&self, states: SetId) -> Vec<SetId> {
        self.before(states, |step| Some((Move::Prepend(step.label), step.from.0)))
    }

    pub fn classes_leading_into(&self, states: SetId) -> Vec<SetId> {
        self.before(states, |step| match step.label {
            Label::Class(class) => Some((Move::Hole(step.from), self.first_class() + class.0)),
            Label::Terminal(_) => None,
        })
    }

    /// Offers a set for each move, of the members that `split` finds in the steps into `states`.
    fn before(&self, states: SetId, split: impl Fn(&Step) -> Option<(Move, u32)>) -> Vec<SetId> {
        let mut sets = Vec::new();
        if self.gauge.is_running() {
            let steps = |&state: &u32| &self.incoming[state as usize];
            let pairs = self.found.borrow().0[states].iter().flat_map(steps).filter_map(split).collect();
            for_each_group(pairs, |how, members| sets.extend(self.offer(members, Some((states, how)))));
        }
        sets
    }

    fn first_class(&self) -> u32 {
        self.incoming.len() as u32
    }

    fn offer(&self, members: &[u32], origin: Option<(SetId, Move)>) -> Option<SetId> {
        if members.is_empty() || !self.gauge.tick(members.len()) {
            return None;
        }
        let (sets, collector) = &mut *self.found.borrow_mut();
        collector.offer(members, origin, sets, self.gauge)
    }
}
