//! What the rules derive about each nonterminal that has a diagram.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use super::message::shown;
use crate::{Analysis, ColumnKind, Diagnostic, Error, Grammar, RelationInfo, Rules, SymbolId};

/// The members of one set that are listed. All are counted.
const MOST_LISTED: usize = 1_000;

/// The built-in relations that the page shows, the cheapest first in case the budget runs out.
const BUILTIN: [&str; 14] = [
    "start",
    "undefined",
    "productive",
    "reachable",
    "useless",
    "nullable",
    "left_recursive",
    "cyclic",
    "finite",
    "shortest",
    "first",
    "at_end",
    "follow",
    "must_contain",
];

#[derive(Serialize)]
pub(super) struct Facts {
    /// The grammar's symbols by number, then any other text that a set has.
    names: Vec<String>,
    /// Each set once: its size, then the gaps between its members. Many rules have the same, and gaps pack well.
    sets: Vec<Vec<u32>>,
    relations: Vec<Relation>,
    /// The relations for which the budget did not suffice, and the error of the first.
    #[serde(skip)]
    pub unfinished: Option<(Vec<String>, Diagnostic)>,
}

#[derive(Serialize)]
struct Relation {
    name: String,
    /// What a relation of the user's means.
    doc: Option<String>,
    arity: usize,
    /// For each diagram, the number of the set of what follows its nonterminal in a tuple.
    sets: Vec<usize>,
    /// Why there are no `sets`.
    missing: Option<String>,
}

/// For each symbol, the names that a relation pairs it with.
type Lists = Vec<Vec<u32>>;

struct Gathering<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis<'a>,
    /// Whether each symbol is in the page.
    is_shown: Vec<bool>,
    texts: IndexSet<String, FxBuildHasher>,
}

impl Facts {
    /// The facts about `drawn`: the built-in ones, and each of the user's relations that starts with a symbol.
    pub fn new(grammar: &Grammar, rules: &Rules, analysis: &Analysis, drawn: Vec<SymbolId>) -> Facts {
        let mut is_shown = Vec::from_iter(grammar.symbols().map(|it| !grammar.is_nonterminal(it)));
        drawn.iter().for_each(|it| is_shown[it.index()] = true);
        let mut gathering = Gathering { grammar, analysis, is_shown, texts: IndexSet::default() };
        // Among `rules`, a relation of the user's may hide one of these.
        let library = Rules::builtin();
        let builtin = BUILTIN.iter().filter_map(|&name| library.relations().find(|it| it.name() == name));
        let own = rules.relations().filter(|it| {
            !it.is_builtin() && it.columns().first().is_some_and(|column| column.kind() == ColumnKind::Symbol)
        });

        let mut sets = IndexSet::<_, FxBuildHasher>::default();
        let mut unfinished = None;
        let relations = Vec::from_iter(builtin.chain(own).map(|info| {
            let mut lists = if info.is_builtin() { gathering.builtin(info) } else { gathering.own(info) };
            lists.iter_mut().flatten().for_each(|list| list.sort_unstable());
            if let Err(Error::Budget(limit)) = &lists {
                unfinished.get_or_insert_with(|| (Vec::new(), limit.clone())).0.push(info.name().to_owned());
            }
            let mut number = |list: &Vec<u32>| sets.insert_full(gaps(list)).0;
            Relation {
                name: info.name().to_owned(),
                doc: (!info.is_builtin()).then(|| shown(info.doc())),
                arity: info.columns().len(),
                sets: Vec::from_iter(
                    lists.iter().flat_map(|lists| drawn.iter().map(|it| &lists[it.index()])).map(&mut number),
                ),
                missing: lists.as_ref().err().map(|error| shown(error.diagnostic().message())),
            }
        }));
        let symbols =
            grammar.symbols().map(|it| if gathering.is_shown[it.index()] { grammar.name(it) } else { "" });
        let names = symbols.chain(gathering.texts.iter().map(String::as_str)).map(shown).collect();
        Facts { names, sets: sets.into_iter().collect(), relations, unfinished }
    }
}

impl Gathering<'_> {
    /// Reads the table as it lies, since it may have millions of tuples.
    fn builtin(&mut self, info: &RelationInfo) -> Result<Lists, Error> {
        let mut lists = vec![Vec::new(); self.is_shown.len()];
        let table = self.analysis.table(info.name())?;
        // A list has room for up to twice its members.
        let room = self.analysis.meter().check_room(2 * size_of::<u32>() * table.len());
        room.map_err(|limit| limit.error(&format!("listing `{}`", info.name())))?;
        for row in table.rows() {
            let member = match info.columns().get(1).map(|column| column.kind()) {
                None => Some(self.text(String::new())),
                Some(ColumnKind::Number) => Some(self.text(row[1].to_string())),
                Some(_) => Some(row[1]).filter(|&it| it != row[0] && self.is_shown[it as usize]),
            };
            lists[row[0] as usize].extend(member);
        }
        Ok(lists)
    }

    fn own(&mut self, info: &RelationInfo) -> Result<Lists, Error> {
        let mut lists = vec![Vec::new(); self.is_shown.len()];
        for row in self.analysis.rows(info.name())?.iter() {
            let Some(about) = row.get(0).and_then(|it| self.grammar.symbol(it.as_symbol()?)) else {
                continue;
            };
            let rest = Vec::from_iter(row.values().skip(1).map(|it| it.to_string())).join(", ");
            let symbol = self.grammar.symbol(&rest).filter(|it| self.is_shown[it.index()]);
            lists[about.index()].push(symbol.map_or_else(|| self.text(rest), |it| it.0));
        }
        Ok(lists)
    }

    /// The number among the names of a text that is not a symbol.
    fn text(&mut self, text: String) -> u32 {
        (self.is_shown.len() + self.texts.insert_full(text).0) as u32
    }
}

/// The size of a sorted list, then the gaps between its first members.
fn gaps(list: &[u32]) -> Vec<u32> {
    let gaps =
        list.iter().take(MOST_LISTED).scan(0, |last, &next| Some(next - std::mem::replace(last, next)));
    std::iter::once(list.len() as u32).chain(gaps).collect()
}
