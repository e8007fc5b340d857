//! Removes left recursion, from one group of mutually left-recursive nonterminals at a time.
//!
//! Within a group, trees are read up their left edges. `A_B` derives the rest of an `A` whose left corner `B`
//! has been read:
//!
//! ```text
//! A   -> β A_B    for each B -> β that does not start with a member
//! A_X -> γ A_B    for each B -> X γ
//! A_A -> ε
//! ```
//!
//! For a group of one these are the textbooks' `A` and `A'`. Nonterminals on one cycle of unit productions
//! derive the same sentences, so they share their `A_X`, and the cycle is gone.

mod expose;

use std::mem;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Work, names};
use crate::grammar::Draft;
use crate::{Analysis, Error, Grammar, Production, SymbolId};

/// A grammar in which no nonterminal derives a form that starts with itself.
pub(super) fn remove_left_recursion(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let analysis = work.analyse(grammar);
    if analysis.table("left_recursive")?.is_empty() {
        work.remark("No nonterminal is left-recursive.");
        return Ok(grammar.clone());
    }
    let result = if analysis.table("tangled")?.is_empty() {
        Groups::of(grammar, &analysis)?.rewrite(work)?
    } else {
        let exposed = expose::expose(grammar, &analysis, work.meter)?;
        let exposed = work.show("With no recursion behind nullable symbols", exposed);
        Groups::of(&exposed, &work.analyse(&exposed))?.rewrite(work)?
    };
    Ok(work.show("Without left recursion", result.without_spare_symbols()))
}

/// The groups of a grammar in which no left recursion is hidden, and all cycles are of unit productions.
struct Groups<'g> {
    grammar: &'g Grammar,
    /// The least member of each symbol's group, if it is left-recursive.
    leaders: Vec<Option<SymbolId>>,
    /// The least nonterminal on a cycle with each symbol, or else the symbol.
    peers: Vec<SymbolId>,
}

impl<'g> Groups<'g> {
    fn of(grammar: &'g Grammar, analysis: &Analysis<'_>) -> Result<Groups<'g>, Error> {
        let leaders = analysis.lists("left_leader")?.iter().map(|it| it.first().copied()).collect();
        let cycles = analysis.lists("cycle_leader")?;
        let peers = grammar.symbols().map(|it| cycles[it.index()].first().copied().unwrap_or(it)).collect();
        Ok(Groups { grammar, leaders, peers })
    }

    /// Whether a production starts with a member of its left side's group.
    fn recurs(&self, production: &Production<'_>) -> bool {
        let leader = self.leaders[production.lhs.index()];
        leader.is_some() && production.rhs.first().is_some_and(|it| self.leaders[it.index()] == leader)
    }

    /// Whether each symbol is needed other than as a left corner within its group. One of each group is.
    fn needed(&self) -> Vec<bool> {
        let mut needed = vec![false; self.leaders.len()];
        let uses = self.grammar.productions().flat_map(|it| &it.rhs[usize::from(self.recurs(&it))..]);
        uses.chain(self.grammar.starts()).for_each(|symbol| needed[symbol.index()] = true);
        let mut is_entered = vec![false; needed.len()];
        for leader in
            self.leaders.iter().zip(&needed).filter_map(|(leader, &needed)| leader.filter(|_| needed))
        {
            is_entered[leader.index()] = true;
        }
        self.leaders.iter().flatten().for_each(|it| needed[it.index()] |= !is_entered[it.index()]);
        needed
    }

    fn rewrite(&self, work: &mut Work) -> Result<Grammar, Error> {
        let grammar = self.grammar;
        let mut groups = vec![Vec::new(); self.leaders.len()];
        for production in grammar.productions() {
            let peer = self.peers[production.lhs.index()];
            let is_idle = matches!(production.rhs, [only] if self.peers[only.index()] == peer);
            if let Some(leader) = self.leaders[production.lhs.index()].filter(|_| !is_idle) {
                groups[leader.index()].push(production);
            }
        }
        let mut draft = Draft::of(grammar, work.meter, "removing left recursion");
        draft.mark_changed();
        let mut needed = self.needed();
        for production in grammar.productions() {
            match self.leaders[production.lhs.index()] {
                None => draft.copy(grammar, production)?,
                Some(leader) if mem::take(&mut needed[production.lhs.index()]) => {
                    self.add_rules(production.lhs, &groups[leader.index()], &mut draft, work)?;
                }
                Some(_) => {}
            }
        }
        Ok(draft.finish(grammar.starts()))
    }

    /// Adds the rules `A` and `A_X` for the member `a` of the group with these `productions`.
    fn add_rules(
        &self,
        a: SymbolId,
        productions: &[Production<'_>],
        draft: &mut Draft,
        work: &mut Work,
    ) -> Result<(), Error> {
        let (climbs, openings): (Vec<&Production<'_>>, Vec<_>) =
            productions.iter().partition(|it| self.recurs(it));
        let name = self.grammar.name(a);
        work.remark(&format!("{name} is left-recursive:"));
        if climbs.is_empty() || openings.is_empty() {
            let fate =
                if openings.is_empty() { "derives no sentence" } else { "recurs only by unit productions" };
            work.detail(|| format!("It {fate}, and loses the productions that recur."));
            return openings.iter().try_for_each(|it| draft.copy_as(a, it.rhs, self.grammar, it.id));
        }
        let mut rests = IndexMap::<_, _, FxBuildHasher>::default();
        for corner in [a].into_iter().chain(productions.iter().map(|it| it.lhs)) {
            rests.entry(self.peers[corner.index()]).or_insert_with(|| names::rest_after(draft, a, corner));
        }
        let rest = |corner: SymbolId| rests[&self.peers[corner.index()]];
        for (&corner, &rest) in &rests {
            let corner = self.grammar.name(corner);
            work.detail(|| {
                format!("{} derives what completes {name} after a first {corner}.", draft.name(rest))
            });
        }
        let opened = openings.iter().map(|it| (it, a, it.rhs));
        for (it, lhs, front) in opened.chain(climbs.iter().map(|it| (it, rest(it.rhs[0]), &it.rhs[1..]))) {
            let rhs = [front, &[rest(it.lhs)]].concat();
            draft.reshape(lhs, &rhs, self.grammar, it.id)?;
            work.detail(|| format!("{}  becomes  {}", self.grammar.spell(it.id), draft.spell(lhs, [rhs])));
        }
        work.detail(|| format!("{}  ends the recursion", draft.spell(rest(a), [[]])));
        draft.add(rest(a), &[], self.grammar.symbol_span(a))
    }
}
