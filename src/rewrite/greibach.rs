//! Greibach normal form, by left corners.
//!
//! A tree from `A` is read up its left edge. It opens with a production `B -> a β`; the new nonterminal `A_B`
//! derives the rest of an `A` whose left corner `B` has been read:
//!
//! ```text
//! A   -> a β A_B    for each B -> a β
//! A_X -> γ A_B      for each B -> X γ
//! ```
//!
//! The last symbol can be left out where `A` derives `B` by unit productions. If `γ` starts with a
//! nonterminal, that gives way to its own productions of the first kind. Unit productions are climbed through,
//! never copied, and only what a start symbol reaches is built.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::names::{self, Proxies};
use super::substitution::by_substitution;
use super::units::positive;
use super::{Empty, Work};
use crate::grammar::Draft;
use crate::{Analysis, Error, Grammar, ProductionId, SymbolId};

/// An account follows the textbooks' method if that makes no more productions than this on its way.
const FEW_PRODUCTIONS: usize = 300;

/// A grammar of productions `A -> a B₁ … Bₙ`.
pub(super) fn greibach(grammar: &Grammar, empty: Empty, work: &mut Work) -> Result<Grammar, Error> {
    if work.by_substitution {
        return by_substitution(grammar, empty, work);
    }
    if !work.is_shown() {
        return by_left_corners(grammar, empty, work);
    }
    let mut textbook = Work::shown(work.meter.with_max_size(FEW_PRODUCTIONS));
    if by_substitution(grammar, empty, &mut textbook).is_err() {
        work.remark("The textbooks' substitutions would make too many productions to show; `--substitution` runs them.");
        return by_left_corners(grammar, empty, work);
    }
    textbook.account().for_each(|line| work.remark(line));
    work.remark(
        "Substitution can take exponential time. The result below is another GNF, built from left corners;",
    );
    work.remark("`--substitution` makes the grammar above the result.");
    by_left_corners(grammar, empty, &mut Work::new(work.meter))
}

fn by_left_corners(grammar: &Grammar, empty: Empty, work: &mut Work) -> Result<Grammar, Error> {
    let grammar = positive(grammar, empty, work)?;
    let edges = Edges::of(&grammar, &work.analyse(&grammar))?;
    let mut construction = Construction {
        grammar: &grammar,
        edges: &edges,
        draft: Draft::of(&grammar, work.meter, "building the GNF"),
        proxies: Proxies::default(),
        rests: FxHashMap::default(),
        is_wanted: vec![false; grammar.symbols().len()],
        waiting: VecDeque::new(),
    };
    grammar.starts().iter().for_each(|&start| construction.want(start));
    while let Some(rule) = construction.waiting.pop_front() {
        construction.build(rule)?;
    }
    let Construction { mut draft, proxies, .. } = construction;
    proxies.define(&grammar, &mut draft)?;
    Ok(work.show("Read from the left corners", draft.finish(grammar.starts()).without_spare_symbols()))
}

/// What the rules say of the left edges of the trees from each nonterminal.
struct Edges {
    openings: Vec<Vec<ProductionId>>,
    climbs: FxHashMap<(SymbolId, SymbolId), Vec<ProductionId>>,
    /// The nonterminals that each derives by unit productions, in order.
    wholes: Vec<Vec<SymbolId>>,
}

impl Edges {
    fn of(grammar: &Grammar, analysis: &Analysis<'_>) -> Result<Edges, Error> {
        let mut openings = vec![Vec::new(); grammar.symbols().len()];
        for row in analysis.table("opening")?.rows() {
            openings[row[0] as usize].push(ProductionId(row[1]));
        }
        let mut climbs = FxHashMap::<_, Vec<_>>::default();
        for row in analysis.table("climb")?.rows() {
            climbs.entry((SymbolId(row[0]), SymbolId(row[1]))).or_default().push(ProductionId(row[2]));
        }
        Ok(Edges { openings, climbs, wholes: analysis.lists("whole_corner")? })
    }
}

/// A rule of the result that is yet to be built.
enum Rule<'e> {
    Whole(SymbolId),
    Rest { lhs: SymbolId, of: SymbolId, climbs: &'e [ProductionId] },
}

struct Construction<'e> {
    grammar: &'e Grammar,
    edges: &'e Edges,
    draft: Draft,
    proxies: Proxies,
    /// The nonterminals `A_X`. Corners from which the same productions climb share one.
    rests: FxHashMap<(SymbolId, &'e [ProductionId]), SymbolId>,
    is_wanted: Vec<bool>,
    waiting: VecDeque<Rule<'e>>,
}

impl Construction<'_> {
    fn build(&mut self, rule: Rule<'_>) -> Result<(), Error> {
        let grammar = self.grammar;
        match rule {
            Rule::Whole(a) => self.add_opened(a, a, &[]),
            Rule::Rest { lhs, of, climbs } => climbs.iter().try_for_each(|&id| {
                let production = grammar.production(id);
                let (first, others) = (production.rhs[1], &production.rhs[2..]);
                for tail in self.tails(others, of, production.lhs) {
                    if grammar.is_nonterminal(first) {
                        self.add_opened(lhs, first, &tail)?;
                    } else {
                        self.draft.reshape(lhs, &[&[first], &tail[..]].concat(), grammar, id)?;
                    }
                }
                Ok(())
            }),
        }
    }

    /// Adds `lhs -> α after` for each right side `α` that `a` has in the result.
    fn add_opened(&mut self, lhs: SymbolId, a: SymbolId, after: &[SymbolId]) -> Result<(), Error> {
        for &id in &self.edges.openings[a.index()] {
            let production = self.grammar.production(id);
            // Only a start symbol's ε has no terminal.
            let (terminal, others) = production.rhs.split_at(production.rhs.len().min(1));
            for tail in self.tails(others, a, production.lhs) {
                self.draft.reshape(lhs, &[terminal, &tail, after].concat(), self.grammar, id)?;
            }
        }
        Ok(())
    }

    /// `symbols` as nonterminals, followed by each way to finish an `a` once they complete its `corner`.
    fn tails(&mut self, symbols: &[SymbolId], a: SymbolId, corner: SymbolId) -> Vec<Vec<SymbolId>> {
        let mut tail = Vec::with_capacity(symbols.len() + 1);
        for &symbol in symbols {
            self.want(symbol);
            tail.push(self.proxies.of(symbol, self.grammar, &mut self.draft));
        }
        let ends_here = self.edges.wholes[a.index()].binary_search(&corner).is_ok();
        let longer = self.rest(a, corner).map(|rest| [&tail[..], &[rest]].concat());
        ends_here.then_some(tail).into_iter().chain(longer).collect()
    }

    fn want(&mut self, symbol: SymbolId) {
        if !std::mem::replace(&mut self.is_wanted[symbol.index()], true) {
            self.waiting.push_back(Rule::Whole(symbol));
        }
    }

    /// The nonterminal for what can follow `corner` within an `a`, if anything can.
    fn rest(&mut self, a: SymbolId, corner: SymbolId) -> Option<SymbolId> {
        let climbs = self.edges.climbs.get(&(a, corner))?;
        Some(*self.rests.entry((a, climbs)).or_insert_with(|| {
            let lhs = names::rest_after(&mut self.draft, a, corner);
            self.waiting.push_back(Rule::Rest { lhs, of: a, climbs });
            lhs
        }))
    }
}
