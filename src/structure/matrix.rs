//! The C matrix: a row for each distinguishable set, a column for each class.

use fixedbitset::FixedBitSet;

use rustc_hash::FxHashMap;

use super::Reduced;
use super::automaton::{Label, SmallestTrees, StateId};
use crate::Error;
use crate::budget::{Exhausted, Meter};
use crate::datalog::{Derived, Standalone, rule_files};

static RULES: Standalone = Standalone::new(&rule_files!["automata/distinguishable", "automata/matrix"]);

/// The distinguishable sets, without the empty one. Row 0 has the accepting classes, and the others follow
/// by the depth of their contexts' construction, then by their members.
pub(crate) struct Matrix {
    /// For each row, the classes whose trees complete its contexts.
    pub rows: Vec<FixedBitSet>,
    /// A context for each row. That of row 0 is the hole alone, which is `None`.
    pub contexts: Vec<Option<Context>>,
}

/// A node with a hole among its children, in the hole of an earlier row's context.
pub(crate) struct Context {
    pub before: Vec<Label>,
    pub after: Vec<Label>,
    pub outer: usize,
}

impl Matrix {
    pub fn new(reduced: &Reduced, meter: Meter) -> Result<Matrix, Error> {
        let derived = RULES.on(reduced.automaton.facts(), meter);
        Ok(Matrix::of_sets(&derived, reduced, meter).map_err(|it| blame(it, reduced))?.0)
    }

    /// The matrix, and for each row the least n for which its set is n-distinguishable.
    pub fn with_lines(reduced: &Reduced, meter: Meter) -> Result<(Matrix, Vec<u32>), Error> {
        let derived = RULES.on(reduced.automaton.facts(), meter);
        let (matrix, sets) = Matrix::of_sets(&derived, reduced, meter).map_err(|it| blame(it, reduced))?;
        let [lines] = derived.tables(["lines"]).map_err(|it| blame(it, reduced))?;
        Ok((matrix, sets.into_iter().flat_map(|set| lines.rows_with(set).map(|row| row[1])).collect()))
    }

    /// The matrix, and the set that the rules have for each row.
    fn of_sets(derived: &Derived, reduced: &Reduced, meter: Meter) -> Result<(Matrix, Vec<u32>), Exhausted> {
        let origins = origins(derived, &reduced.trees)?;
        let mut order = Vec::from_iter(origins.iter().filter_map(|(set, origin)| match *set {
            Set::Classes(set) => Some((origin.depth, derived.members(set), set)),
            Set::States(_) => None,
        }));
        order.sort_unstable();
        let numbers = FxHashMap::from_iter(order.iter().map(|it| Set::Classes(it.2)).zip(0..));

        let columns = reduced.automaton.classes().len();
        let (mut matrix, mut words) = (Matrix { rows: Vec::new(), contexts: Vec::new() }, 0);
        for &(_, ref members, set) in &order {
            let mut row = FixedBitSet::with_capacity(columns);
            row.extend(members.iter().map(|&it| it as usize));
            let (mut before, mut after, mut outer) = (Vec::new(), Vec::new(), None);
            let mut from = origins[&Set::Classes(set)].from;
            while let Some((how, set)) = from.filter(|_| outer.is_none()) {
                match how {
                    Move::Hole(state) => before = reduced.trees.children_before(state),
                    Move::Prepend(label) => after.push(label),
                    Move::Enter => outer = Some(numbers[&set]),
                }
                from = origins[&set].from;
            }
            words += columns / 32 + before.len() + after.len();
            meter.check_states(words / WORDS_PER_STEP).and_then(|()| meter.check_time())?;
            matrix.rows.push(row);
            matrix.contexts.push(outer.map(|outer| Context { before, after, outer }));
        }
        Ok((matrix, order.into_iter().map(|it| it.2).collect()))
    }
}

fn blame(limit: Exhausted, reduced: &Reduced) -> Error {
    limit.error_in(reduced.trie.grammar.file(), "finding the distinguishable sets")
}

/// So many words of the matrix count as much as one step of an automaton.
const WORDS_PER_STEP: usize = 8;

/// A set that the rules have made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Set {
    Classes(u32),
    States(u32),
}

/// The rule by which a set comes from another, and so how its context grows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Move {
    Enter,
    Prepend(Label),
    Hole(StateId),
}

/// The way to a set: the fewest moves, and then the smallest context.
#[derive(Clone, Copy, Default)]
struct Origin {
    depth: usize,
    size: u64,
    from: Option<(Move, Set)>,
}

/// Searches the moves breadth first, from the accepting classes.
fn origins(derived: &Derived, trees: &SmallestTrees) -> Result<FxHashMap<Set, Origin>, Exhausted> {
    let [first, enter, prepend, hole] = derived.tables(["first", "enter", "prepend", "hole"])?;
    let mut level = Vec::from_iter(first.rows().map(|row| Set::Classes(row[0])));
    let mut origins = FxHashMap::from_iter(level.iter().map(|&set| (set, Origin::default())));
    while !level.is_empty() {
        // Of two equal ways the one from the lesser set is taken, so that the rules' numbers do not matter.
        level.sort_by_cached_key(|&(Set::Classes(set) | Set::States(set))| derived.members(set));
        for from in std::mem::take(&mut level) {
            let Origin { depth, size, .. } = origins[&from];
            let mut offer = |to: Set, how: Move, added: u64| {
                let origin =
                    Origin { depth: depth + 1, size: size.saturating_add(added), from: Some((how, from)) };
                let rank = |it: &Origin| (it.depth, it.size, it.from.map(|it| it.0));
                let best = origins.entry(to).or_insert_with(|| {
                    level.push(to);
                    origin
                });
                if rank(&origin) < rank(best) {
                    *best = origin;
                }
            };
            match from {
                Set::Classes(set) => {
                    enter.rows_with(set).for_each(|row| offer(Set::States(row[1]), Move::Enter, 1))
                }
                Set::States(set) => {
                    for row in prepend.rows_with(set) {
                        let label = Label::from_number(row[1]);
                        offer(Set::States(row[2]), Move::Prepend(label), trees.size(label));
                    }
                    for row in hole.rows_with(set) {
                        let state = StateId(row[1]);
                        offer(Set::Classes(row[2]), Move::Hole(state), trees.size_before(state));
                    }
                }
            }
        }
    }
    Ok(origins)
}
