//! Knuth's LR(1) automaton, and the weaker methods as its quotients.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::random::SmallGrammar;

pub const END: char = '$';

/// A production, where -1 is the added one, and the place of the dot.
pub type Core = (i32, usize);
/// Each item with its lookaheads.
pub type State = BTreeMap<Core, BTreeSet<char>>;

/// The grammar with the start symbol `A` and without useless productions, unless nothing is left.
pub fn useful_part(mut grammar: SmallGrammar) -> Option<SmallGrammar> {
    let (mut productive, mut reached) =
        (BTreeSet::from_iter(grammar.terminals.clone()), BTreeSet::from(['A']));
    for _ in &grammar.nonterminals {
        for (lhs, rhs) in &grammar.productions {
            if rhs.iter().all(|it| productive.contains(it)) {
                productive.insert(*lhs);
            }
        }
    }
    grammar.productions.retain(|it| it.1.iter().all(|it| productive.contains(it)));
    for _ in &grammar.nonterminals {
        for (lhs, rhs) in &grammar.productions {
            if reached.contains(lhs) {
                reached.extend(rhs);
            }
        }
    }
    grammar.productions.retain(|it| reached.contains(&it.0));
    grammar.nonterminals.retain(|it| reached.contains(it));
    grammar.starts.truncate(1);
    (grammar.productions.len() > 1).then_some(grammar)
}

pub struct Knuth<'g> {
    grammar: &'g SmallGrammar,
    /// With `ε` for a nullable nonterminal.
    firsts: BTreeMap<char, BTreeSet<char>>,
    pub states: Vec<State>,
}

impl<'g> Knuth<'g> {
    pub fn new(grammar: &'g SmallGrammar) -> Knuth<'g> {
        let firsts = grammar.terminals.iter().chain([&END]).map(|&it| (it, BTreeSet::from([it]))).collect();
        let mut knuth = Knuth { grammar, firsts, states: Vec::new() };
        for (lhs, rhs) in grammar.productions.iter().cycle().take(grammar.productions.len() * 40) {
            let first = knuth.first(rhs, &BTreeSet::from(['ε']));
            knuth.firsts.entry(*lhs).or_default().extend(first);
        }
        let mut states = vec![knuth.closure(State::from([((-1, 0), BTreeSet::new())]))];
        let mut next = 0;
        while let Some(state) = states.get(next).cloned() {
            for target in grammar.symbols().chain([END]).map(|it| knuth.goto(&state, it)) {
                if !target.is_empty() && !states.contains(&target) {
                    states.push(target);
                }
            }
            next += 1;
        }
        Knuth { states, ..knuth }
    }

    /// The terminals that can start `symbols` when one of `after` follows.
    fn first(&self, symbols: &[char], after: &BTreeSet<char>) -> BTreeSet<char> {
        let Some((head, tail)) = symbols.split_first() else { return after.clone() };
        let mut first = self.firsts.get(head).cloned().unwrap_or_default();
        if first.remove(&'ε') {
            first.extend(self.first(tail, after));
        }
        first
    }

    /// What comes after the dot.
    pub fn rest(&self, (production, dot): Core) -> &[char] {
        &usize::try_from(production).map_or(&['A', END][..], |it| &self.grammar.productions[it].1)[dot..]
    }

    fn closure(&self, mut state: State) -> State {
        loop {
            let before = state.clone();
            for (&core, lookaheads) in &before {
                let Some((head, tail)) = self.rest(core).split_first() else { continue };
                for (_, production) in self.grammar.productions.iter().zip(0..).filter(|it| it.0.0 == *head) {
                    state.entry((production, 0)).or_default().extend(self.first(tail, lookaheads));
                }
            }
            if state == before {
                return state;
            }
        }
    }

    pub fn goto(&self, state: &State, symbol: char) -> State {
        let moved = state.iter().filter(|it| self.rest(*it.0).first() == Some(&symbol));
        self.closure(moved.map(|(&(production, dot), it)| ((production, dot + 1), it.clone())).collect())
    }

    /// The states of LALR(1).
    pub fn merged(&self) -> Vec<State> {
        let mut merged = BTreeMap::<Vec<Core>, State>::new();
        for state in &self.states {
            let sum = merged.entry(state.keys().copied().collect()).or_default();
            state.iter().for_each(|(&core, lookaheads)| sum.entry(core).or_default().extend(lookaheads));
        }
        merged.into_values().collect()
    }

    fn follow(&self, production: usize) -> BTreeSet<char> {
        let items = self.states.iter().flatten().filter(|it| it.0.0 == production as i32);
        items.flat_map(|it| it.1).copied().collect()
    }

    /// The terminals on which an LL(1) parser chooses the production.
    pub fn predict(&self, production: usize) -> BTreeSet<char> {
        self.first(&self.grammar.productions[production].1, &self.follow(production))
    }

    /// Each terminal and each production that can be reduced before it, if another action is possible too.
    pub fn conflicts(&self, state: &State) -> BTreeSet<(char, &'static str, i32)> {
        let reductions = Vec::from_iter(state.iter().filter(|it| it.0.0 >= 0 && self.rest(*it.0).is_empty()));
        let mut conflicts = BTreeSet::new();
        for &(&(production, _), lookaheads) in &reductions {
            for &token in lookaheads {
                if state.keys().any(|&it| self.rest(it).first() == Some(&token)) {
                    conflicts.insert((token, "shift/reduce", production));
                }
                if reductions.iter().any(|it| it.0.0 != production && it.1.contains(&token)) {
                    conflicts.insert((token, "reduce/reduce", production));
                }
            }
        }
        conflicts
    }

    pub fn classes(&self) -> BTreeSet<String> {
        let with = |lookaheads: &dyn Fn(usize) -> BTreeSet<char>| {
            let item = |&core: &Core| (core, usize::try_from(core.0).map(lookaheads).unwrap_or_default());
            Vec::from_iter(self.states.iter().map(|state| state.keys().map(item).collect()))
        };
        let tables = [
            ("lr0", with(&|_| self.grammar.terminals.iter().copied().chain([END]).collect())),
            ("slr1", with(&|it| self.follow(it))),
            ("lalr1", self.merged()),
            ("lr1", self.states.clone()),
        ];
        let productions = &self.grammar.productions;
        let is_ll1 = (0..productions.len()).all(|p| {
            (0..p).all(|q| {
                productions[p].0 != productions[q].0 || self.predict(p).is_disjoint(&self.predict(q))
            })
        });
        let accepting = self.goto(&self.states[0], 'A');
        let reads_on = self.grammar.terminals.iter().any(|&it| !self.goto(&accepting, it).is_empty());
        let fitting = tables
            .into_iter()
            .skip(usize::from(reads_on))
            .filter(|it| it.1.iter().all(|state| self.conflicts(state).is_empty()));
        fitting.map(|it| it.0).chain(is_ll1.then_some("ll1")).map(String::from).collect()
    }
}
