//! The input in terms of grids: Taniguchi and Kasami's Proposition 11.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::grids::{GridId, Grids};
use super::space::{Rule, Shape, ShapeId};
use crate::structure::{Reduced, Trie};
use crate::{Grammar, ProductionId, SymbolId};

/// The shapes of a grammar's productions. All grammars with the same trees have the same.
pub(super) struct Shapes {
    pub all: IndexSet<Shape, FxBuildHasher>,
    of_productions: Vec<ShapeId>,
}

impl Shapes {
    /// The grammar must have no useless symbols.
    pub fn new(trie: &Trie) -> Shapes {
        let mut all = IndexSet::default();
        let of_productions = Vec::from_iter(trie.grammar.productions().map(|production| {
            let runs = production.rhs.split(|&it| trie.grammar.is_nonterminal(it));
            let shape = runs.map(|run| run.iter().filter_map(|&it| trie.place(it)).collect()).collect();
            ShapeId(all.insert_full(shape).0 as u32)
        }));
        Shapes { all, of_productions }
    }
}

/// The grammar that has each nonterminal's grid in its place. It has the same trees.
pub(super) struct Input<'a> {
    /// It has no useless symbols.
    pub grammar: &'a Grammar,
    /// The grid of each nonterminal, in the order of their claims to name it.
    pub grid_of: IndexMap<SymbolId, GridId, FxBuildHasher>,
    /// Each rule, and the first production that it comes from.
    pub rules: IndexMap<Rule, ProductionId, FxBuildHasher>,
    /// For each of these grids, the numbers of the rules that have it on the right.
    pub users: Vec<Vec<usize>>,
    /// For each shape, the numbers of its rules.
    pub by_shape: Vec<Vec<usize>>,
    /// Whether each grid within row 0 is a start symbol, or only that row's own.
    pub several_starts: bool,
}

impl<'a> Input<'a> {
    pub fn new(reduced: &Reduced<'a>, shapes: &Shapes, grids: &mut Grids, several_starts: bool) -> Input<'a> {
        let grammar = reduced.trie.grammar;
        let starts = IndexSet::<_, FxBuildHasher>::from_iter(grammar.starts());
        let mut nonterminals = Vec::from_iter(grammar.nonterminals());
        nonterminals
            .sort_by_key(|a| (!starts.contains(a), grammar.owner(*a).is_some(), grammar.symbol_span(*a)));
        let grid_of = IndexMap::from_iter(nonterminals.into_iter().map(|a| {
            let grid = grids.around(reduced.classes_of(a).iter().map(|it| it.index()));
            (a, grid.expect("the trees of a useful nonterminal share a context"))
        }));

        let mut rules = IndexMap::default();
        let mut users = vec![Vec::new(); grids.ids().len()];
        let mut by_shape = vec![Vec::new(); shapes.all.len()];
        for (production, &shape) in grammar.productions().zip(&shapes.of_productions) {
            let children = production.rhs.iter().filter_map(|it| grid_of.get(it).copied()).collect();
            let rule = Rule { lhs: grid_of[&production.lhs], shape, children };
            if !rules.contains_key(&rule) {
                rule.children.iter().for_each(|child| users[child.index()].push(rules.len()));
                by_shape[shape.0 as usize].push(rules.len());
                rules.insert(rule, production.id);
            }
        }
        Input { grammar, grid_of, rules, users, by_shape, several_starts }
    }

    pub fn rule(&self, number: usize) -> &Rule {
        self.rules.get_index(number).expect("the rule is the input's").0
    }

    /// Whether a nonterminal of the input has this grid, or it is the start's.
    pub fn has(&self, grid: GridId) -> bool {
        grid.index() < self.users.len()
    }

    pub fn is_start(&self, grids: &Grids, grid: GridId) -> bool {
        if self.several_starts { grids.rows(grid).contains(0) } else { grid == GridId::START }
    }
}
