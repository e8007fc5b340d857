//! Brings hidden left recursion to the front, and makes every cycle one of unit productions.
//!
//! `N_nonempty` derives what the nullable `N` does, except ε. With it, `A -> N A x` becomes
//! `A -> N_nonempty A x | A x`: one production for each symbol that can be the first not to vanish.

use std::collections::VecDeque;
use std::mem;

use crate::budget::Meter;
use crate::grammar::Draft;
use crate::{Analysis, Error, Grammar, Production, SymbolId};

/// Rewrites the `tangled` nonterminals, so that their recursion passes no nullable symbol.
pub(super) fn expose(grammar: &Grammar, analysis: &Analysis<'_>, meter: Meter) -> Result<Grammar, Error> {
    let tangled = analysis.members("tangled")?;
    let mut exposure = Exposure {
        grammar,
        draft: Draft::of(grammar, meter, "removing left recursion"),
        nullable: analysis.members("nullable")?,
        solid: analysis.members("solid")?,
        cyclic: analysis.members("cyclic")?,
        nonempty: vec![None; tangled.len()],
        waiting: VecDeque::new(),
    };
    let alternatives = grammar.alternatives();
    let mut is_done = vec![false; tangled.len()];
    for production in grammar.productions() {
        let lhs = production.lhs;
        if !tangled[lhs.index()] {
            exposure.draft.copy(grammar, production)?;
        } else if !exposure.nullable[lhs.index()] {
            exposure.add_nonempty(lhs, production)?;
        } else if !mem::replace(&mut is_done[lhs.index()], true) {
            if let Some(nonempty) = exposure.nonempty(lhs) {
                exposure.draft.add(lhs, &[nonempty], grammar.symbol_span(lhs))?;
            }
            exposure.draft.add(lhs, &[], grammar.symbol_span(lhs))?;
        }
    }
    while let Some((nonempty, origin)) = exposure.waiting.pop_front() {
        for &id in &alternatives[origin.index()] {
            exposure.add_nonempty(nonempty, grammar.production(id))?;
        }
    }
    Ok(exposure.draft.finish(grammar.starts()))
}

struct Exposure<'g> {
    grammar: &'g Grammar,
    draft: Draft,
    nullable: Vec<bool>,
    solid: Vec<bool>,
    cyclic: Vec<bool>,
    nonempty: Vec<Option<SymbolId>>,
    /// Each `N_nonempty` that has no productions yet, with its `N`.
    waiting: VecDeque<(SymbolId, SymbolId)>,
}

impl Exposure<'_> {
    /// The symbol that derives what `symbol` does, except ε. There is none if it derives ε alone.
    fn nonempty(&mut self, symbol: SymbolId) -> Option<SymbolId> {
        if !self.nullable[symbol.index()] {
            return Some(symbol);
        }
        self.solid[symbol.index()].then(|| {
            *self.nonempty[symbol.index()].get_or_insert_with(|| {
                let fresh = self.draft.fresh(&format!("{}_nonempty", self.grammar.name(symbol)), symbol);
                self.waiting.push_back((fresh, symbol));
                fresh
            })
        })
    }

    /// Each place in `symbols` that can be the first not to vanish, with the symbol that says it does not.
    fn fronts(&mut self, symbols: &[SymbolId]) -> Vec<(usize, SymbolId)> {
        let vanishing = symbols.iter().take_while(|symbol| self.nullable[symbol.index()]).count();
        let candidates = symbols.iter().enumerate().take(vanishing + 1);
        candidates.filter_map(|(at, &symbol)| Some((at, self.nonempty(symbol)?))).collect()
    }

    /// Gives `lhs` what `production` derives, except ε.
    fn add_nonempty(&mut self, lhs: SymbolId, production: Production<'_>) -> Result<(), Error> {
        let (grammar, id) = (self.grammar, production.id);
        for (at, first) in self.fronts(production.rhs) {
            let rest = &production.rhs[at + 1..];
            let may_cycle = self.cyclic[production.lhs.index()]
                && self.cyclic[production.rhs[at].index()]
                && rest.iter().all(|symbol| self.nullable[symbol.index()]);
            if may_cycle {
                self.draft.reshape(lhs, &[first], grammar, id)?;
                for (at, second) in self.fronts(rest) {
                    self.draft.reshape(lhs, &[&[first, second], &rest[at + 1..]].concat(), grammar, id)?;
                }
            } else {
                self.draft.reshape(lhs, &[&[first], rest].concat(), grammar, id)?;
            }
        }
        Ok(())
    }
}
