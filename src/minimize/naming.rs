//! From rules over grids back to a grammar, with the input's names where they fit.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::grids::{GridId, Grids};
use super::input::Input;
use super::space::{Rule, Space};
use crate::budget::Meter;
use crate::grammar::{Draft, Feature};
use crate::{Error, Grammar, Production, SymbolId};

/// A new nonterminal is named after at most this many of the input's.
const NAMESAKES: usize = 3;

/// For each nonterminal that has lost its name, what has become of it.
pub(crate) type Fates = BTreeMap<String, Fate>;

#[derive(Clone, Debug)]
pub(crate) enum Fate {
    /// It is in no tree.
    Useless,
    /// This one has the same grid.
    Merged(String),
    /// Its grid is gone. These share a 1 of the matrix with it, so one of them stands wherever it stood.
    Replaced(Vec<String>),
}

/// A grammar, and the name of each of its grids.
pub(super) struct Named {
    pub grammar: Grammar,
    pub names: IndexMap<GridId, String, FxBuildHasher>,
}

impl Named {
    pub fn new(input: &Input, space: &Space, rules: &[Rule], meter: Meter) -> Result<Named, Error> {
        let origin = input.grammar;
        let mut draft = Draft::of(origin, meter, "writing the smaller grammar");
        let used = BTreeSet::from_iter(rules.iter().flat_map(Rule::grids));
        let mut symbols = IndexMap::<_, _, FxBuildHasher>::default();
        for (&a, grid) in input.grid_of.iter().filter(|it| used.contains(it.1)) {
            symbols.entry(*grid).or_insert(a);
        }
        let mut spans = BTreeMap::from_iter(symbols.iter().map(|(&grid, &a)| (grid, origin.symbol_span(a))));
        for &grid in &used {
            symbols.entry(grid).or_insert_with(|| {
                let (name, like) = new_name(input, &space.grids, grid);
                spans.insert(grid, origin.symbol_span(like));
                draft.fresh(&name, like)
            });
        }

        let mut rules = Vec::from_iter(rules.iter().map(|rule| (rule, input.rules.get(rule).copied())));
        rules.sort_by_key(|&(rule, id)| (spans[&rule.lhs], rule.lhs, id.is_none(), id, rule));
        let mut is_model = vec![false; origin.productions().len()];
        for (rule, id) in rules {
            let first = input.by_shape[rule.shape.0 as usize][0];
            let model = origin.production(id.unwrap_or(input.rules[first]));
            let mut children = rule.children.iter().map(|it| symbols[it]);
            let fill = |&x: &SymbolId| if origin.is_nonterminal(x) { children.next() } else { Some(x) };
            let rhs = Vec::from_iter(model.rhs.iter().filter_map(fill));
            draft.copy_as(symbols[&rule.lhs], &rhs, origin, model.id)?;
            is_model[model.id.index()] = true;
        }
        if is_model.contains(&false) {
            draft.mark_changed();
        }
        let starts = symbols.iter().filter(|it| input.is_start(&space.grids, *it.0)).map(|it| *it.1);
        let names = symbols.iter().map(|(&grid, &a)| (grid, draft.name(a).to_owned())).collect();
        let mut grammar = draft.finish(&Vec::from_iter(starts)).without_spare_symbols();
        if loses_details(origin, &is_model) {
            grammar.record_loss(Feature::MergedDetails);
        }
        Ok(Named { grammar, names })
    }

    pub fn fates(&self, input: &Input, grids: &Grids) -> Fates {
        let gone = input.grid_of.iter().filter(|it| self.grammar.symbol(input.grammar.name(*it.0)).is_none());
        let fates = gone.map(|(&a, &grid)| {
            let shares_cell = |other: GridId| {
                grids.overlap(grid, other) && !grids.rows(grid).is_disjoint(grids.rows(other))
            };
            let fate = self.names.get(&grid).cloned().map(Fate::Merged).unwrap_or_else(|| {
                Fate::Replaced(
                    self.names.iter().filter(|it| shares_cell(*it.0)).map(|it| it.1.clone()).collect(),
                )
            });
            (input.grammar.name(a).to_owned(), fate)
        });
        fates.collect()
    }
}

/// Whether a production that is gone has a `%prec` or mid-rule actions that no model of its shape has, or lacks
/// those that all have.
fn loses_details(origin: &Grammar, is_model: &[bool]) -> bool {
    let key = |production: Production<'_>| {
        let details = origin.details(production.id);
        let shape =
            Vec::from_iter(production.rhs.iter().map(|&it| (!origin.is_nonterminal(it)).then_some(it)));
        (shape, details.prec, Vec::from_iter(details.markers()))
    };
    let kept = FxHashSet::from_iter(origin.productions().filter(|it| is_model[it.id.index()]).map(key));
    origin.productions().any(|it| !is_model[it.id.index()] && !kept.contains(&key(it)))
}

/// `A_or_B` for the least grid around some of the input's, `A_and_B` for what some have in common, or else
/// `A_part` or `A_like`; and the first of those nonterminals.
fn new_name(input: &Input, grids: &Grids, grid: GridId) -> (String, SymbolId) {
    let related = |keep: &dyn Fn(GridId) -> bool| {
        let mut related = Vec::from_iter(input.grid_of.iter().filter(|it| keep(*it.1)));
        related.sort_by_cached_key(|it| grids.classes(*it.1).symmetric_difference_count(grids.classes(grid)));
        related
    };
    let inner = related(&|it| grids.is_within(it, grid));
    let outer = related(&|it| grids.is_within(grid, it));
    // The join has the rows that its parts have in common, and the meet the classes.
    for (related, word, side) in
        [(&inner, "_or_", Grids::rows as fn(_, _) -> _), (&outer, "_and_", Grids::classes)]
    {
        let (mut names, mut common) = (Vec::new(), None::<FixedBitSet>);
        for &(&a, &other) in related {
            let narrower =
                common.as_ref().map_or_else(|| side(grids, other).clone(), |it| it & side(grids, other));
            if common.as_ref() != Some(&narrower) {
                names.push(input.grammar.name(a));
                common = Some(narrower);
            }
        }
        if common.as_ref() == Some(side(grids, grid)) && names.len() <= NAMESAKES {
            return (names.join(word), *related[0].0);
        }
    }
    let (like, suffix) = match outer.first() {
        Some(nearest) => (*nearest.0, "part"),
        None => (*related(&|it| grids.overlap(it, grid))[0].0, "like"),
    };
    (format!("{}_{suffix}", input.grammar.name(like)), like)
}
