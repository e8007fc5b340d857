//! Spells an automaton out as a backwards-deterministic grammar: a production for each path.

use rustc_hash::FxHashSet;

use super::automaton::{Automaton, ClassId, Label, StateId};
use super::{Notation, Reduced, Subsets, Trie};
use crate::budget::Meter;
use crate::grammar::{Alternative, Builder};
use crate::text::Span;
use crate::{Error, Grammar, SymbolId};

/// The most members of a subset that go into its name.
const NAMED_MEMBERS: usize = 3;

/// How many states are visited between two looks at the clock.
const STATES_UNTIMED: usize = 1024;

impl Reduced<'_> {
    /// The same grammar, name for name and in the same order, for all structurally equivalent inputs.
    pub fn to_grammar(&self, meter: Meter) -> Result<Grammar, Error> {
        let notation = Notation::new(self);
        let classes = Vec::from_iter(self.automaton.classes().map(|class| notation.class(class)));
        let terminals = self.trie.terminals.iter().map(|it| it.key.as_str());
        spell(self.trie, &self.automaton, terminals, &classes, &notation.class(ClassId(0)), meter)
    }
}

impl Subsets {
    /// The members of each subset, in the order of the nonterminals of [`to_grammar`](Self::to_grammar).
    pub fn in_order(&self) -> Vec<Vec<SymbolId>> {
        let mut subsets = Vec::from_iter(self.automaton.canonical().2.into_iter().zip(&self.members));
        subsets.sort_unstable();
        subsets.into_iter().map(|it| it.1.iter().copied().map(SymbolId).collect()).collect()
    }

    /// The grammar in which a subset is named after its members: `A`, `A_B`, `A_B_C_etc`.
    pub fn to_grammar(&self, trie: &Trie, meter: Meter) -> Result<Grammar, Error> {
        let grammar = trie.grammar;
        let (automaton, _, numbers) = self.automaton.canonical();
        let mut subsets = Vec::from_iter(numbers.into_iter().zip(self.members.iter().map(Vec::as_slice)));
        subsets.sort_unstable();

        let mut taken = FxHashSet::default();
        let name = |(class, members): (ClassId, &[u32])| {
            let names = members.iter().map(|&a| grammar.name(SymbolId(a))).take(NAMED_MEMBERS);
            let mut name =
                Vec::from_iter(names.chain((members.len() > NAMED_MEMBERS).then_some("etc"))).join("_");
            while members.len() > 1 && (grammar.symbol(&name).is_some() || !taken.insert(name.clone())) {
                name = format!("{name}_{}", class.0);
            }
            name
        };
        let classes = Vec::from_iter(subsets.into_iter().map(name));
        let terminals = trie.terminals.iter().map(|it| grammar.name(it.symbol));
        spell(trie, &automaton, terminals, &classes, grammar.name(grammar.starts()[0]), meter)
    }
}

/// The grammar with these names for its terminals and classes. The empty language has the start `idle`.
fn spell<'a>(
    trie: &Trie,
    automaton: &Automaton,
    terminals: impl Iterator<Item = &'a str>,
    classes: &[String],
    idle: &str,
    meter: Meter,
) -> Result<Grammar, Error> {
    let (file, nowhere) = (trie.grammar.file(), Span::default());
    let (productions, symbols) = count(automaton);
    let at_least = if productions == usize::MAX { "at least " } else { "" };
    let doing =
        format!("spelling out a backwards-deterministic grammar of {at_least}{productions} productions");
    meter.check_productions(productions, symbols).map_err(|it| it.error_in(file, &doing))?;

    let named = Vec::from_iter(
        trie.terminals.iter().zip(terminals).map(|(it, name)| (it.symbol, name, it.pattern.as_ref())),
    );
    let mut builder = Builder::with_terminals_of(trie.grammar, classes, &named);
    let classes = Vec::from_iter(classes.iter().map(|name| builder.symbol(name, nowhere)));
    let terminals = Vec::from_iter(named.iter().map(|it| builder.symbol(it.1, nowhere)));
    classes.iter().zip(&automaton.accepting).filter(|it| *it.1).for_each(|it| builder.start(*it.0));
    if classes.is_empty() {
        let start = builder.symbol(idle, nowhere);
        builder.start(start);
    }

    let mut rhs = Vec::new();
    let mut waiting = vec![(0, None, StateId::START)];
    for visited in 0_usize.. {
        let Some((length, last, state)) = waiting.pop() else { break };
        if visited.is_multiple_of(STATES_UNTIMED) {
            meter.check_time().map_err(|it| it.error_in(file, &doing))?;
        }
        rhs.truncate(length);
        rhs.extend(last);
        if let Some(class) = automaton.yields[state.index()] {
            builder.production(classes[class.index()], &rhs, Alternative::at(nowhere));
        }
        waiting.extend(automaton.steps_from(state).iter().rev().map(|step| {
            let symbol = match step.label {
                Label::Terminal(terminal) => terminals[terminal as usize],
                Label::Class(class) => classes[class.index()],
            };
            (rhs.len(), Some(symbol), step.to)
        }));
    }
    Ok(builder.finish().expect("there is a start symbol"))
}

/// The number of productions, and of the symbols in their right sides. Both stop at `usize::MAX`.
fn count(automaton: &Automaton) -> (usize, usize) {
    let add = |a: (usize, usize), b: (usize, usize)| (a.0.saturating_add(b.0), a.1.saturating_add(b.1));
    let mut uncounted = vec![0; automaton.states().len()];
    automaton.steps().iter().for_each(|step| uncounted[step.to.index()] += 1);
    let mut paths = vec![(0, 0); uncounted.len()];
    paths[StateId::START.index()] = (1, 0);
    let (mut ready, mut total) = (vec![StateId::START], (0, 0));
    while let Some(state) = ready.pop() {
        let here = paths[state.index()];
        if automaton.yields[state.index()].is_some() {
            total = add(total, here);
        }
        for step in automaton.steps_from(state) {
            let to = step.to.index();
            paths[to] = add(paths[to], add(here, (0, here.0)));
            uncounted[to] -= 1;
            ready.extend((uncounted[to] == 0).then_some(step.to));
        }
    }
    total
}
