//! Decides whether two grammars have one language, if each group of mutually recursive rules in them recurses
//! only at its right end or only at its left. Right-linear, left-linear and non-recursive grammars are such.

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::Meter;
use crate::datalog::{Standalone, Table, rule_files};
use crate::{Error, Grammar, Production, SymbolId};

static RULES: Standalone = Standalone::new(&rule_files!["automata/regular"]);

const DOING: &str = "comparing two regular languages";

pub(super) enum Decision {
    Equal,
    /// A side, and the names of the terminals in a shortest sentence that only it has.
    OnlyIn(usize, Vec<String>),
}

/// `None` if one of the grammars is not of that kind.
pub(super) fn decide(grammars: [&Grammar; 2], meter: Meter) -> Result<Option<Decision>, Error> {
    let [Some(a), Some(b)] = grammars.map(Groups::new) else { return Ok(None) };
    let mut automaton = Automaton {
        letter_edges: Vec::new(),
        empty_edges: Vec::new(),
        letters: IndexSet::default(),
        states: 0,
        size: 0,
        meter,
    };
    let ends = [automaton.add(&a)?, automaton.add(&b)?];
    automaton.compare(ends).map(Some)
}

/// A grammar's nonterminals, in groups that reach each other.
struct Groups<'g> {
    grammar: &'g Grammar,
    /// For each symbol, its group and its place in that.
    places: Vec<(usize, u32)>,
    groups: Vec<Group<'g>>,
}

struct Group<'g> {
    size: usize,
    productions: Vec<Production<'g>>,
    recurses_left: bool,
}

impl<'g> Groups<'g> {
    fn new(grammar: &'g Grammar) -> Option<Groups<'g>> {
        let mut graph = DiGraph::<(), ()>::new();
        grammar.symbols().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(
            grammar.productions().flat_map(|it| it.rhs.iter().map(move |x| (it.lhs.0, x.0))),
        );
        let (mut places, mut groups) = (vec![(0, 0); graph.node_count()], Vec::new());
        for members in kosaraju_scc(&graph) {
            members.iter().zip(0..).for_each(|(member, at)| places[member.index()] = (groups.len(), at));
            groups.push(Group { size: members.len(), productions: Vec::new(), recurses_left: false });
        }
        grammar.productions().for_each(|it| groups[places[it.lhs.index()].0].productions.push(it));

        // A rule that does not recurse can go either way. Going the way of the others lets its uses share states.
        let mut is_deep = vec![false; places.len()];
        for production in grammar.productions() {
            is_deep[production.lhs.index()] |= production.rhs.iter().any(|&it| grammar.is_nonterminal(it));
        }
        let prefers_left =
            grammar.productions().all(|it| it.rhs.iter().skip(1).all(|it| !is_deep[it.index()]));
        for (number, group) in groups.iter_mut().enumerate() {
            let is_outside = |it: &SymbolId| places[it.index()].0 != number;
            let left = group.productions.iter().all(|it| it.rhs.iter().skip(1).all(is_outside));
            let right = group.productions.iter().all(|it| it.rhs.iter().rev().skip(1).all(is_outside));
            group.recurses_left = (left || right).then_some(left && (prefers_left || !right))?;
        }
        Some(Groups { grammar, places, groups })
    }
}

type State = u32;

/// One nondeterministic automaton for both grammars.
struct Automaton<'g> {
    /// Each has a letter's number between its two states.
    letter_edges: Vec<[u32; 3]>,
    empty_edges: Vec<[State; 2]>,
    letters: IndexSet<&'g str, FxBuildHasher>,
    states: State,
    size: usize,
    meter: Meter,
}

impl<'g> Automaton<'g> {
    /// Adds the paths that spell a grammar's sentences, and gives their first and last state.
    fn add(&mut self, Groups { grammar, places, groups }: &Groups<'g>) -> Result<(State, State), Error> {
        let (first, last) = (self.states(1), self.states(1));
        // Each is to become paths between two states.
        let mut waiting =
            Vec::from_iter(grammar.starts().iter().map(|it| (first, std::slice::from_ref(it), last)));
        // A group has a state for each member, once for each state that it leads to or, leftwards, comes from.
        let mut copies = FxHashMap::default();
        while let Some((from, symbols, to)) = waiting.pop() {
            self.spend(1)?;
            match *symbols {
                [] => self.empty_edges.push([from, to]),
                [terminal] if !grammar.is_nonterminal(terminal) => {
                    self.letter_edges.push([
                        from,
                        self.letters.insert_full(grammar.name(terminal)).0 as u32,
                        to,
                    ]);
                }
                [nonterminal] => {
                    let number = places[nonterminal.index()].0;
                    let (group, is_left) = (&groups[number], groups[number].recurses_left);
                    let mut is_new = false;
                    let copy =
                        *copies.entry((number, if is_left { from } else { to })).or_insert_with(|| {
                            is_new = true;
                            self.states(group.size)
                        });
                    let state = |it: SymbolId| copy + places[it.index()].1;
                    let own = state(nonterminal);
                    waiting.push(if is_left { (own, &[], to) } else { (from, &[], own) });
                    let is_member = |it: &(&SymbolId, _)| places[it.0.index()].0 == number;
                    for &Production { lhs, rhs, .. } in group.productions.iter().take_while(|_| is_new) {
                        let recursion = if is_left { rhs.split_first() } else { rhs.split_last() };
                        waiting.push(match (recursion.filter(is_member), is_left) {
                            (Some((&member, rest)), true) => (state(member), rest, state(lhs)),
                            (Some((&member, rest)), false) => (state(lhs), rest, state(member)),
                            (None, true) => (from, rhs, state(lhs)),
                            (None, false) => (state(lhs), rhs, to),
                        });
                    }
                }
                _ => {
                    let middle = self.states(1);
                    waiting.extend([(from, &symbols[..1], middle), (middle, &symbols[1..], to)]);
                }
            }
        }
        Ok((first, last))
    }

    /// Makes `count` states, and gives the first.
    fn states(&mut self, count: usize) -> State {
        self.size += count;
        self.states += count as State;
        self.states - count as State
    }

    fn spend(&mut self, steps: usize) -> Result<(), Error> {
        self.size += steps;
        let within = self.meter.check_states(self.size).and_then(|()| self.meter.check_time());
        within.map_err(|limit| limit.error(DOING))
    }

    /// Runs both sides at once, until one accepts alone.
    fn compare(self, ends: [(State, State); 2]) -> Result<Decision, Error> {
        let facts = [
            ("letter_edge", Table::collect(3, self.letter_edges)),
            ("empty_edge", Table::collect(2, self.empty_edges)),
            ("first", Table::collect(2, (0..).zip(ends).map(|(side, it)| [side, it.0]))),
            ("last", Table::collect(2, (0..).zip(ends).map(|(side, it)| [side, it.1]))),
        ];
        let derived = RULES.on(facts, self.meter);
        let [side, word] = derived.tables(["accepted_by", "word"]).map_err(|limit| limit.error(DOING))?;
        let names = word.rows().skip(1).map(|row| self.letters[row[1] as usize].to_owned());
        Ok(side
            .rows()
            .next()
            .map_or(Decision::Equal, |row| Decision::OnlyIn(row[0] as usize, names.collect())))
    }
}
