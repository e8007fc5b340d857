//! Runs the rules of one method, and reads their verdicts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::augmented::{Augmented, Item};
use super::automaton::State;
use super::precedence::Choice;
use crate::budget::{Exhausted, Meter};
use crate::datalog::{Derived, Standalone, Table, rule_files};
use crate::{Error, SymbolId};

static LR0: Standalone = Standalone::new(&rule_files!["lr/items", "lr/automaton", "lr/lr0", "lr/settle"]);
static SLR1: Standalone = Standalone::new(&rule_files!["lr/items", "lr/automaton", "lr/slr1", "lr/settle"]);
static LALR1: Standalone = Standalone::new(&rule_files!["lr/items", "lr/automaton", "lr/lalr1", "lr/settle"]);
static LR1: Standalone = Standalone::new(&rule_files!["lr/items", "lr/lr1", "lr/settle"]);
static OPERATORS: Standalone = Standalone::new(&rule_files!["lr/items", "lr/operators"]);

/// A way to build a parser's table. The LR ones are in order of strength.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(crate) enum Method {
    Ll1,
    Lr0,
    Slr1,
    Lalr1,
    Lr1,
}

impl Method {
    /// The LR methods that are at least as strong as the `weakest`, if there is one.
    pub fn from_on(weakest: Option<Method>) -> impl Iterator<Item = Method> {
        let all = [Method::Lr0, Method::Slr1, Method::Lalr1, Method::Lr1].into_iter();
        all.filter(move |&it| weakest.is_some_and(|weakest| weakest <= it))
    }

    /// Its name on the command line and in `grammar_class`.
    pub fn name(self) -> &'static str {
        ["ll1", "lr0", "slr1", "lalr1", "lr1"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["LL(1)", "LR(0)", "SLR(1)", "LALR(1)", "LR(1)"][self as usize]
    }
}

/// The actions that are left for one state and one terminal, where there are several.
#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub state: State,
    pub token: SymbolId,
    pub has_shift: bool,
    /// Their complete items, in the order of the file.
    pub reductions: Vec<Item>,
}

impl Conflict {
    /// The shift/reduce and the reduce/reduce conflicts among `conflicts`, as Bison counts them.
    pub fn count(conflicts: &[Conflict]) -> [usize; 2] {
        [
            conflicts.iter().filter(|it| it.has_shift).count(),
            conflicts.iter().map(|it| it.reductions.len() - 1).sum(),
        ]
    }
}

/// A shift and a reduction between which precedence has chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settled {
    pub state: State,
    pub token: SymbolId,
    pub reduction: Item,
    pub choice: Choice,
}

/// The rules of one method on one grammar. Each part is derived when it is first asked for.
pub(crate) struct Tables<'a> {
    pub augmented: &'a Augmented<'a>,
    pub method: Method,
    pub(super) derived: Derived,
}

impl<'a> Tables<'a> {
    /// Only the reductions that have a rival get lookaheads. [`Method::Ll1`] is for a predictive reading.
    pub fn new(augmented: &'a Augmented<'a>, method: Method, meter: Meter) -> Result<Tables<'a>, Error> {
        Tables::with_facts(augmented, method, None, meter)
    }

    /// The same with the lookaheads of every reduction.
    pub fn whole(augmented: &'a Augmented<'a>, method: Method, meter: Meter) -> Result<Tables<'a>, Error> {
        Tables::with_facts(augmented, method, Some("wants_all_lookaheads"), meter)
    }

    fn with_facts(
        augmented: &'a Augmented<'a>,
        method: Method,
        flag: Option<&'static str>,
        meter: Meter,
    ) -> Result<Tables<'a>, Error> {
        let mut facts = [augmented.facts(), augmented.precedence_facts()].concat();
        facts.extend(flag.map(|name| (name, Table::unit())));
        let rules = match method {
            Method::Lr0 => &LR0,
            Method::Slr1 => &SLR1,
            Method::Ll1 | Method::Lalr1 => &LALR1,
            Method::Lr1 => {
                let width = augmented.symbol_count().next_power_of_two().ilog2();
                if augmented.item_count().max(augmented.symbol_count()) << width > i32::MAX as usize {
                    return Err(blame(Exhausted::Fixed("2³¹ items with lookaheads"), augmented, method));
                }
                facts.extend(
                    [("width", width), ("end", augmented.end.0)]
                        .map(|(name, it)| (name, Table::collect(1, [[it]]))),
                );
                &LR1
            }
        };
        Ok(Tables { augmented, method, derived: rules.on(facts, meter) })
    }

    pub(super) fn tables<const N: usize>(&self, names: [&str; N]) -> Result<[&Table; N], Error> {
        self.derived.tables(names).map_err(|limit| blame(limit, self.augmented, self.method))
    }

    /// How many states the parser has, the one after the end of the input included.
    pub fn state_count(&self) -> Result<usize, Error> {
        Ok(self.tables(["live"])?[0].len())
    }

    pub fn kernel(&self, state: State) -> Result<impl Iterator<Item = Item>, Error> {
        Ok(self.tables(["kernel"])?[0].rows_with(state.0).map(|row| Item(row[1])))
    }

    /// What precedence leaves unsettled.
    pub fn conflicts(&self) -> Result<Vec<Conflict>, Error> {
        let [reductions, shifts] = self.tables(["conflict", "shift_in_conflict"])?;
        let rows = Vec::from_iter(reductions.rows());
        let conflict = |rows: &[&[u32]]| Conflict {
            state: State(rows[0][0]),
            token: SymbolId(rows[0][1]),
            has_shift: shifts.contains(&rows[0][..2]),
            reductions: rows.iter().map(|row| Item(row[2])).collect(),
        };
        Ok(rows.chunk_by(|a, b| a[..2] == b[..2]).map(conflict).collect())
    }

    /// Whether a reduction loses to another one, which [`settled`](Self::settled) does not show.
    pub fn ranks_reductions(&self) -> Result<bool, Error> {
        let [dropped, settled] = self.tables(["reduction_dropped", "settled"])?;
        Ok(dropped.len() > settled.rows().filter(|row| row[3] != Choice::Reduce as u32).count())
    }

    /// The tokens whose precedence chooses between no shift and reduction.
    pub fn idle_precedence(&self) -> Result<Vec<SymbolId>, Error> {
        let (augmented, grammar) = (self.augmented, self.augmented.grammar);
        let parties =
            |it: Settled| [Some(it.token), augmented.precedence_token(augmented.rule(it.reduction))];
        let used = FxHashSet::from_iter(self.settled()?.into_iter().flat_map(parties).flatten());
        Ok(grammar.terminals().filter(|it| grammar.precedence(*it).is_some() && !used.contains(it)).collect())
    }

    pub fn settled(&self) -> Result<Vec<Settled>, Error> {
        let settled = |row: &[u32]| Settled {
            state: State(row[0]),
            token: SymbolId(row[1]),
            reduction: Item(row[2]),
            choice: Choice::from_number(row[3]),
        };
        Ok(self.tables(["settled"])?[0].rows().map(settled).collect())
    }
}

fn blame(limit: Exhausted, augmented: &Augmented<'_>, method: Method) -> Error {
    limit.error_in(augmented.grammar.file(), &format!("building the {} table", method.title()))
}

/// The weakest LR method under which the grammar has no conflict. All the stronger ones have none either.
pub(crate) fn class_of(augmented: &Augmented<'_>, meter: Meter) -> Result<Option<Method>, Error> {
    let lalr = Tables::new(augmented, Method::Lalr1, meter)?;
    let conflicts = lalr.conflicts()?;
    let suffices = |method| Ok::<_, Error>(Tables::new(augmented, method, meter)?.conflicts()?.is_empty());
    Ok(match &conflicts[..] {
        [] if lalr.tables(["looks_ahead"])?[0].is_empty() => Some(Method::Lr0),
        [] => Some(if suffices(Method::Slr1)? { Method::Slr1 } else { Method::Lalr1 }),
        // Merging the states of LR(1) never adds a shift/reduce conflict.
        _ if conflicts.iter().any(|it| it.has_shift) => None,
        _ => suffices(Method::Lr1)?.then_some(Method::Lr1),
    })
}

/// What can come first after the dot of each item.
pub(crate) struct Firsts {
    /// The number of each item's set, and the members of each set.
    sets: FxHashMap<Item, u32>,
    members: FxHashMap<u32, Vec<u32>>,
    vanishing: FxHashSet<Item>,
    regrouping: Table,
}

impl Firsts {
    pub fn new(augmented: &Augmented<'_>, meter: Meter) -> Result<Firsts, Error> {
        let derived = OPERATORS.on(augmented.facts(), meter);
        let [firsts, vanishes, regroups] = derived
            .tables(["firsts", "vanishes", "regroups"])
            .map_err(|it| it.error_in(augmented.grammar.file(), "finding the FIRST sets"))?;
        let mut members = FxHashMap::default();
        firsts.rows().for_each(|row| _ = members.entry(row[1]).or_insert_with(|| derived.members(row[1])));
        Ok(Firsts {
            sets: firsts.rows().map(|row| (Item(row[0]), row[1])).collect(),
            members,
            vanishing: vanishes.rows().map(|row| Item(row[0])).collect(),
            regrouping: regroups.clone(),
        })
    }

    pub fn can_start(&self, item: Item, token: SymbolId) -> bool {
        self.sets.get(&item).is_some_and(|set| self.members[set].binary_search(&token.0).is_ok())
    }

    pub fn vanishes(&self, item: Item) -> bool {
        self.vanishing.contains(&item)
    }

    /// Whether the choice only decides how operators are grouped, so that it surely loses no sentence.
    pub fn only_regroups(&self, settled: &Settled) -> bool {
        settled.choice != Choice::Error && self.regrouping.contains(&[settled.reduction.0, settled.token.0])
    }
}
