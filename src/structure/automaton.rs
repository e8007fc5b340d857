//! A deterministic automaton that reads the children of a node, and its canonical numbering.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::datalog::Table;

/// What is known of the children that have been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StateId(pub u32);

/// A nonterminal of a backwards-deterministic grammar. No tree is in two classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClassId(pub u32);

impl StateId {
    /// Before the first child.
    pub const START: StateId = StateId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ClassId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A child: a terminal, by its place in the order of keys, or a tree of some class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Label {
    Terminal(u32),
    Class(ClassId),
}

impl Label {
    /// One number for the rules: even for a terminal, odd for a class.
    pub(super) fn number(self) -> u32 {
        match self {
            Label::Terminal(terminal) => 2 * terminal,
            Label::Class(class) => 2 * class.0 + 1,
        }
    }

    pub(super) fn from_number(number: u32) -> Label {
        if number.is_multiple_of(2) { Label::Terminal(number / 2) } else { Label::Class(ClassId(number / 2)) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Step {
    pub from: StateId,
    pub label: Label,
    pub to: StateId,
}

/// Each path from [`StateId::START`] to a state that yields a class is a production of that class. There are
/// no cycles.
#[derive(Debug)]
pub(crate) struct Automaton {
    /// In ascending order.
    steps: Vec<Step>,
    /// For each state, the class of a node that has no more children.
    pub yields: Vec<Option<ClassId>>,
    /// For each class, whether its trees are trees of the grammar.
    pub accepting: Vec<bool>,
}

impl Automaton {
    pub(super) fn new(mut steps: Vec<Step>, yields: Vec<Option<ClassId>>, accepting: Vec<bool>) -> Automaton {
        steps.sort_unstable();
        steps.dedup();
        Automaton { steps, yields, accepting }
    }

    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.yields.len() as u32).map(StateId)
    }

    pub fn classes(&self) -> impl ExactSizeIterator<Item = ClassId> + Clone + use<> {
        (0..self.accepting.len() as u32).map(ClassId)
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// In the order of their labels.
    pub fn steps_from(&self, state: StateId) -> &[Step] {
        let rest = &self.steps[self.steps.partition_point(|step| step.from < state)..];
        &rest[..rest.partition_point(|step| step.from == state)]
    }

    /// The automaton as `rules/automata/distinguishable.dl` reads it.
    pub(super) fn facts(&self) -> [(&'static str, Table); 4] {
        let class_steps = self.steps.iter().filter_map(|step| match step.label {
            Label::Class(class) => Some([step.to.0, step.from.0, class.0]),
            Label::Terminal(_) => None,
        });
        let yields = (0..).zip(&self.yields).filter_map(|(state, class)| Some([class.as_ref()?.0, state]));
        let accepting = self.classes().filter(|class| self.accepting[class.index()]);
        [
            ("step", Table::collect(3, self.steps.iter().map(|it| [it.to.0, it.label.number(), it.from.0]))),
            ("class_step", Table::collect(3, class_steps)),
            ("yields", Table::collect(2, yields)),
            ("accepting", Table::collect(1, accepting.map(|class| [class.0]))),
        ]
    }

    /// The automaton with new numbers. States or classes that get the same one must be equivalent.
    pub(super) fn renumbered(&self, states: &[StateId], classes: &[ClassId]) -> Automaton {
        let mut yields = vec![None; states.iter().max().map_or(0, |last| last.index() + 1)];
        for (state, class) in states.iter().zip(&self.yields) {
            yields[state.index()] = class.map(|it| classes[it.index()]);
        }
        let mut accepting = vec![false; classes.iter().max().map_or(0, |last| last.index() + 1)];
        classes.iter().zip(&self.accepting).for_each(|(class, &it)| accepting[class.index()] = it);
        let steps = self.steps.iter().map(|step| Step {
            from: states[step.from.index()],
            label: match step.label {
                Label::Class(class) => Label::Class(classes[class.index()]),
                terminal => terminal,
            },
            to: states[step.to.index()],
        });
        Automaton::new(steps.collect(), yields, accepting)
    }

    /// The automaton numbered in the order of its smallest trees, those trees, and the new number of each
    /// class. Nothing in the result depends on the old numbers.
    pub(super) fn canonical(&self) -> (Automaton, SmallestTrees, Vec<ClassId>) {
        let mut readers = vec![Vec::new(); self.accepting.len()];
        for step in &self.steps {
            if let Label::Class(class) = step.label {
                readers[class.index()].push(step);
            }
        }
        let mut states: Vec<Option<StateId>> = vec![None; self.yields.len()];
        let mut classes: Vec<Option<ClassId>> = vec![None; self.accepting.len()];
        let mut trees = SmallestTrees::default();
        // Steps whose state and label have new numbers, each with the old number of its target.
        let mut queue = BinaryHeap::from([Reverse((0, None, StateId::START))]);
        while let Some(Reverse((size, last, old))) = queue.pop() {
            if states[old.index()].is_some() {
                continue;
            }
            let state = StateId(trees.states.len() as u32);
            states[old.index()] = Some(state);
            trees.states.push((size, last));
            let mut now_readable = &[][..];
            if let Some(class) = self.yields[old.index()].filter(|it| classes[it.index()].is_none()) {
                classes[class.index()] = Some(ClassId(trees.classes.len() as u32));
                trees.classes.push(state);
                now_readable = &readers[class.index()];
            }
            let steps = self.steps_from(old).iter().chain(now_readable.iter().copied());
            queue.extend(steps.filter(|step| states[step.to.index()].is_none()).filter_map(|step| {
                let from = states[step.from.index()]?;
                let label = match step.label {
                    Label::Class(class) => Label::Class(classes[class.index()]?),
                    terminal => terminal,
                };
                Some(Reverse((
                    trees.size_before(from).saturating_add(trees.size(label)),
                    Some((from, label)),
                    step.to,
                )))
            }));
        }
        let states = Vec::from_iter(states.into_iter().map(|it| it.expect("every state is reached")));
        let classes = Vec::from_iter(classes.into_iter().map(|it| it.expect("every class is yielded")));
        (self.renumbered(&states, &classes), trees, classes)
    }
}

/// A smallest tree of each class, and a smallest list of children that leads to each state. A size counts
/// nodes and leaves, and stops at `u64::MAX`.
#[derive(Debug, Default)]
pub(crate) struct SmallestTrees {
    /// The size of the children, and the step that reads the last of them.
    states: Vec<(u64, Option<(StateId, Label)>)>,
    /// The state that yields the class.
    classes: Vec<StateId>,
}

impl SmallestTrees {
    pub fn size(&self, label: Label) -> u64 {
        match label {
            Label::Terminal(_) => 1,
            Label::Class(class) => self.size_before(self.classes[class.index()]).saturating_add(1),
        }
    }

    pub fn size_before(&self, state: StateId) -> u64 {
        self.states[state.index()].0
    }

    /// The children of the root of a class's tree. The classes among them have lower numbers.
    pub fn children(&self, class: ClassId) -> Vec<Label> {
        self.children_before(self.classes[class.index()])
    }

    pub fn children_before(&self, state: StateId) -> Vec<Label> {
        let last = |state: StateId| self.states[state.index()].1;
        let mut labels = Vec::from_iter(std::iter::successors(last(state), |it| last(it.0)).map(|it| it.1));
        labels.reverse();
        labels
    }
}
