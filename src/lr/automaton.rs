//! An LR automaton to walk on: its steps, its reductions, and what precedence has taken away.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::augmented::Item;
use super::precedence::Choice;
use super::tables::Tables;
use crate::datalog::Table;
use crate::{Error, SymbolId};

/// A state, by the number that the rules have for its kernel. Users see its [`number`](Automaton::number).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct State(pub u32);

pub(crate) struct Automaton {
    /// In the order of their numbers.
    states: IndexSet<State, FxBuildHasher>,
    gotos: Table,
    kernels: Table,
    reductions: Table,
    lookaheads: Table,
    sets: FxHashMap<u32, Vec<u32>>,
    settled: Table,
    dropped_shifts: Table,
    dropped_reductions: Table,
}

impl Tables<'_> {
    pub fn automaton(&self) -> Result<Automaton, Error> {
        let names =
            ["goto", "kernel", "reduction", "lookahead", "settled", "shift_dropped", "reduction_dropped"];
        let [gotos, kernels, reductions, lookaheads, settled, dropped_shifts, dropped_reductions] =
            self.tables(names)?.map(Table::clone);
        let mut sets = FxHashMap::default();
        lookaheads
            .rows()
            .for_each(|row| _ = sets.entry(row[2]).or_insert_with(|| self.derived.members(row[2])));
        let start = kernels
            .rows()
            .find(|row| row[1] == 0)
            .map(|row| State(row[0]))
            .expect("the first item is in a state");
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter([start]);
        let mut automaton = Automaton {
            states: IndexSet::default(),
            gotos,
            kernels,
            reductions,
            lookaheads,
            sets,
            settled,
            dropped_shifts,
            dropped_reductions,
        };
        // As in Bison, states are numbered breadth first, and terminals come before nonterminals.
        let [live] = self.tables(["live"])?;
        let mut next = 0;
        while let Some(&state) = states.get_index(next) {
            let mut new = Vec::from_iter(
                automaton.all_steps(state).filter(|it| !states.contains(&it.1) && live.contains(&[it.1.0])),
            );
            new.sort_by_key(|it| !self.augmented.is_terminal(it.0));
            states.extend(new.into_iter().map(|it| it.1));
            next += 1;
        }
        automaton.states = states;
        Ok(automaton)
    }
}

impl Automaton {
    pub fn start(&self) -> State {
        self.states[0]
    }

    /// Those that the parser can reach, in the order of their numbers.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> {
        self.states.iter().copied()
    }

    /// The number of a state that the parser can reach.
    pub fn number(&self, state: State) -> Option<usize> {
        self.states.get_index_of(&state)
    }

    pub fn kernel(&self, state: State) -> impl Iterator<Item = Item> {
        self.kernels.rows_with(state.0).map(|row| Item(row[1]))
    }

    /// The steps from `state`, whatever precedence says.
    pub fn all_steps(&self, state: State) -> impl Iterator<Item = (SymbolId, State)> {
        self.gotos.rows_with(state.0).map(|row| (SymbolId(row[1]), State(row[2])))
    }

    /// The steps that precedence has left.
    pub fn steps(&self, state: State) -> impl Iterator<Item = (SymbolId, State)> {
        self.all_steps(state).filter(move |it| self.may_shift(state, it.0))
    }

    /// Where `symbol` leads, whatever precedence says.
    pub fn goto(&self, state: State, symbol: SymbolId) -> Option<State> {
        self.gotos.row_with([state.0, symbol.0]).map(|row| State(row[2]))
    }

    pub fn may_shift(&self, state: State, symbol: SymbolId) -> bool {
        !self.dropped_shifts.contains(&[state.0, symbol.0])
    }

    /// The complete items of `state`.
    pub fn reductions(&self, state: State) -> impl Iterator<Item = Item> {
        self.reductions.rows_with(state.0).map(|row| Item(row[1]))
    }

    /// The terminals before which `item` is reduced, whatever precedence says, if they were asked for.
    pub fn lookaheads(&self, state: State, item: Item) -> impl Iterator<Item = SymbolId> {
        let set = self.lookaheads.row_with([state.0, item.0]).map(|row| &self.sets[&row[2]]);
        set.into_iter().flatten().map(|&it| SymbolId(it))
    }

    /// Whether precedence leaves the reduction of `item` before `token`.
    pub fn may_reduce(&self, state: State, item: Item, token: SymbolId) -> bool {
        !self.dropped_reductions.contains(&[state.0, token.0, item.0]) && !self.is_error(state, token)
    }

    /// Each state and token at which precedence has made a choice.
    pub fn settled_tokens(&self) -> impl Iterator<Item = (State, SymbolId)> {
        self.settled.rows().chain(self.dropped_reductions.rows()).map(|row| (State(row[0]), SymbolId(row[1])))
    }

    /// Whether `%nonassoc` makes `token` a syntax error here.
    pub fn is_error(&self, state: State, token: SymbolId) -> bool {
        self.settled.rows_with(state.0).any(|row| row[1] == token.0 && row[3] == Choice::Error as u32)
    }
}
