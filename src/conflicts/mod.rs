//! Examples for the conflicts of a parser, after Isradisaikul and Myers (2015).
//!
//! | File | Finds |
//! |---|---|
//! | `lanes` | Stacks on which both actions can be followed by the token. If there is none, LR(1) has no such conflict |
//! | `runs` | How two parsers go on from such a stack, if possible until their stacks are the same again |
//! | `horizon` | A proof that they cannot both read to the end |
//! | `hints` | An ambiguous sentence for each cause, for `ambiguity` |
//! | `spelling` | The sentences and trees of their moves |

mod hints;
mod horizon;
mod lanes;
mod runs;
mod spelling;

use rustc_hash::FxHashMap;

pub(crate) use hints::ambiguous_sentences;

use crate::budget::Meter;
use crate::lr::{Augmented, Automaton, Conflict, Firsts, Item, State, Tables};
use crate::sentences::Tree;
use crate::{Analysis, Error, ProductionId, SymbolId};

/// How many stacks are tried for an ambiguity.
const MOST_LANES: usize = 6;

/// What a conflict comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// One sentence has two trees.
    Ambiguity,
    /// One sentence has one tree, but two ways to run the actions in it.
    Actions,
    /// The method has merged states that LR(1) keeps apart.
    Method,
    /// No sentence has two trees that part here, but one token of lookahead is too few.
    Lookahead,
    /// One token of lookahead is too few, and no ambiguity was found.
    Unknown,
}

impl Cause {
    pub fn is_ambiguity(self) -> Option<bool> {
        match self {
            Cause::Ambiguity => Some(true),
            Cause::Method | Cause::Lookahead => Some(false),
            Cause::Actions | Cause::Unknown => None,
        }
    }
}

/// A sentence, and how one action of a conflict parses it.
pub(crate) struct Input {
    /// Without the end of the input.
    pub tokens: Vec<SymbolId>,
    /// How many of them come before the conflict.
    pub position: usize,
    pub tree: Tree,
}

pub(crate) struct Example {
    pub cause: Cause,
    /// For the first reduction, and for the shift or else the second reduction. One is missing if it is too long.
    pub inputs: [Option<Input>; 2],
}

/// The reduction of an item, or with `None` the shift.
type Action = Option<Item>;

#[derive(Clone, Copy)]
enum Move {
    /// A nonterminal stands for its shortest sentence.
    Push(SymbolId),
    Reduce(Item),
}

/// What the search for examples knows of one automaton.
pub(crate) struct Explainer<'a> {
    augmented: &'a Augmented<'a>,
    pub automaton: Automaton,
    firsts: Firsts,
    /// For each symbol, the length of its shortest sentence, and the production that derives it.
    lengths: Vec<u64>,
    witnesses: Vec<Option<ProductionId>>,
    /// For each state, the states that lead to it.
    sources: FxHashMap<State, Vec<State>>,
    /// For each state, the length of the shortest input that leads to it, and the state before it on that way.
    ways: FxHashMap<State, (u64, Option<State>)>,
    meter: Meter,
}

impl<'a> Explainer<'a> {
    pub fn new(tables: &Tables<'a>, meter: Meter) -> Result<Explainer<'a>, Error> {
        let (augmented, automaton) = (tables.augmented, tables.automaton()?);
        let analysis = Analysis::within(augmented.grammar, meter);
        let is_token = |it| augmented.is_written(it) && augmented.is_terminal(it) && it != augmented.end;
        let mut lengths =
            Vec::from_iter((0..augmented.symbol_count() as u32).map(|it| u64::from(is_token(SymbolId(it)))));
        analysis.table("shortest")?.rows().for_each(|row| lengths[row[0] as usize] = row[1].into());
        let mut witnesses = vec![None; lengths.len()];
        analysis
            .table("shortest_witness")?
            .rows()
            .for_each(|row| witnesses[row[0] as usize] = Some(ProductionId(row[1])));
        let mut sources = FxHashMap::<_, Vec<_>>::default();
        for state in automaton.states() {
            automaton.all_steps(state).for_each(|(_, to)| sources.entry(to).or_default().push(state));
        }
        let firsts = Firsts::new(augmented, meter)?;
        let mut explainer = Explainer {
            augmented,
            automaton,
            firsts,
            lengths,
            witnesses,
            sources,
            ways: FxHashMap::default(),
            meter,
        };
        explainer.ways = explainer.shortest_ways();
        Ok(explainer)
    }

    pub fn example(&self, conflict: &Conflict) -> Result<Example, Error> {
        self.meter
            .check_time()
            .map_err(|it| it.error_in(self.augmented.grammar.file(), "looking for examples of conflicts"))?;
        let &Conflict { state, token, .. } = conflict;
        if !self.ways.contains_key(&state) {
            return Ok(Example { cause: Cause::Unknown, inputs: [None, None] });
        }
        let actions = [
            Some(conflict.reductions[0]),
            conflict.reductions.get(1).copied().filter(|_| !conflict.has_shift),
        ];
        let (lanes, is_complete) = self.lanes(state, token, &actions, MOST_LANES);
        if let Some((stack, moves)) =
            lanes.iter().find_map(|stack| Some((stack, self.unify(stack, token, actions)?)))
        {
            let inputs = moves.map(|moves| self.spell(stack, &moves));
            let is_same = matches!(&inputs, [Some(a), Some(b)] if a.tree == b.tree);
            return Ok(Example { cause: if is_same { Cause::Actions } else { Cause::Ambiguity }, inputs });
        }
        let inputs = actions.map(|action| {
            let own = lanes.first().cloned().or_else(|| self.lanes(state, token, &[action], 1).0.pop());
            let stack = own.unwrap_or_else(|| self.stack_to(state));
            self.spell(&stack, &self.finish(&stack, token, action)?)
        });
        let cause = match lanes.is_empty() && is_complete {
            true => Cause::Method,
            false if self.parts_for_good(state, token, actions) => Cause::Lookahead,
            false => Cause::Unknown,
        };
        Ok(Example { cause, inputs })
    }

    /// The symbol that leads to a state other than the first.
    fn entry(&self, state: State) -> Option<SymbolId> {
        self.augmented.sides(self.automaton.kernel(state).next()?).0.last().copied()
    }

    fn length(&self, symbols: &[SymbolId]) -> u64 {
        symbols.iter().map(|it| self.lengths[it.index()]).sum()
    }
}
