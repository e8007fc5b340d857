//! Greibach normal form by the textbooks' substitutions, which can take exponential time.
//!
//! The nonterminals of the Chomsky normal form are put in an order V1, V2, …. In that order, each Vk has the earlier
//! ones substituted where they stand first, and then loses its own left recursion to a new nonterminal Xk. Now the last
//! one starts with terminals only, and substituting backwards does the same for the others, and at last for each Xk.

use indexmap::{IndexMap, IndexSet};

use super::chomsky::chomsky;
use super::{Empty, Work, remove_useless};
use crate::grammar::Draft;
use crate::{Error, Grammar, SymbolId};

type Sides = IndexSet<Vec<SymbolId>>;

/// A grammar of productions `A -> a B₁ … Bₙ`.
pub(super) fn by_substitution(grammar: &Grammar, empty: Empty, work: &mut Work) -> Result<Grammar, Error> {
    let grammar = chomsky(grammar, empty, work)?;
    let mut draft = Draft::of(&grammar, work.meter, DOING);
    let mut rules = IndexMap::<SymbolId, Sides>::new();
    for production in grammar.productions() {
        rules.entry(production.lhs).or_default().insert(production.rhs.to_vec());
        draft.reshape_elsewhere(&grammar, production.id);
    }
    let size = (grammar.productions().len(), grammar.productions().map(|it| it.rhs.len()).sum());
    let (count, mut state) = (rules.len(), Substitution { grammar: &grammar, draft, rules, size, work });
    let order = (1..).zip(state.rules.keys()).map(|(k, &a)| format!("V{k} = {}", grammar.name(a)));
    state.work.remark(&format!("The order of the nonterminals: {}", Vec::from_iter(order).join(", ")));

    state.work.remark("Forwards, until each Vk starts with a terminal or a later nonterminal:");
    for k in 0..count {
        state.substitute(k, |j| j < k)?;
        state.remove_recursion(k)?;
    }
    state.work.remark("Backwards, until each Vk starts with a terminal:");
    (0..count).rev().try_for_each(|k| state.substitute(k, |_| true))?;
    if count < state.rules.len() {
        state.work.remark("The same for each Xk:");
    }
    (count..state.rules.len()).try_for_each(|k| state.substitute(k, |_| true))?;

    let Substitution { mut draft, rules, work, .. } = state;
    for (&lhs, sides) in &rules {
        sides.iter().try_for_each(|rhs| draft.add(lhs, rhs, grammar.symbol_span(grammar.starts()[0])))?;
    }
    let result = remove_useless(&draft.finish(grammar.starts()), &mut Work::new(work.meter))?;
    Ok(work.show("By substitution, without the rules that are no longer reached", result))
}

const DOING: &str = "building the GNF by substitution";

struct Substitution<'a> {
    grammar: &'a Grammar,
    draft: Draft,
    /// Each Vk, and then each Xk.
    rules: IndexMap<SymbolId, Sides>,
    /// How many productions have been made, and how many symbols their right sides have.
    size: (usize, usize),
    work: &'a mut Work,
}

impl Substitution<'_> {
    /// Substitutes in rule `k` for each first symbol whose place in the order `is_due`, the earliest first.
    fn substitute(&mut self, k: usize, is_due: impl Fn(usize) -> bool) -> Result<(), Error> {
        loop {
            let first = |rhs: &Vec<SymbolId>| self.rules.get_index_of(rhs.first()?);
            let Some(j) = self.rules[k].iter().filter_map(first).filter(|&j| is_due(j)).min() else {
                return Ok(());
            };
            let (old, mut sides) = (std::mem::take(&mut self.rules[k]), Sides::new());
            for rhs in old {
                if rhs.first() != Some(&self.lhs(j)) {
                    sides.insert(rhs);
                    continue;
                }
                for at in 0..self.rules[j].len() {
                    sides.insert(self.counted([&self.rules[j][at][..], &rhs[1..]].concat())?);
                }
            }
            self.rules[k] = sides;
            let (lhs, inner, Substitution { draft, rules, .. }) = (self.lhs(k), self.lhs(j), &*self);
            let line = self
                .work
                .is_shown()
                .then(|| format!("Substitute {}:  {}", draft.name(inner), draft.spell(lhs, &rules[k])));
            self.work.detail(|| line.unwrap_or_default());
        }
    }

    /// `V -> V α | β` becomes `V -> β | β X` and `X -> α | α X`.
    fn remove_recursion(&mut self, k: usize) -> Result<(), Error> {
        let lhs = self.lhs(k);
        let (recursive, others): (Vec<_>, Vec<_>) =
            self.rules[k].iter().cloned().partition(|it| it.first() == Some(&lhs));
        if recursive.is_empty() {
            return Ok(());
        }
        let x = self.draft.fresh(&format!("X{}", k + 1), lhs);
        for (a, fronts) in [(lhs, others), (x, recursive.iter().map(|it| it[1..].to_vec()).collect())] {
            let longer = fronts
                .iter()
                .map(|it| self.counted([&it[..], &[x]].concat()))
                .collect::<Result<Vec<_>, _>>()?;
            self.rules.insert(a, fronts.into_iter().chain(longer).collect());
        }
        let Substitution { draft, rules, work, .. } = self;
        let spell = |a| draft.spell(a, &rules[&a]);
        work.detail(|| {
            format!("Remove the left recursion of {}:  {}  and  {}", draft.name(lhs), spell(lhs), spell(x))
        });
        Ok(())
    }

    fn lhs(&self, k: usize) -> SymbolId {
        self.rules.keys()[k]
    }

    /// Counts a new right side against the budget, and hands it on.
    fn counted(&mut self, rhs: Vec<SymbolId>) -> Result<Vec<SymbolId>, Error> {
        self.size = (self.size.0 + 1, self.size.1 + rhs.len());
        let meter = self.work.meter;
        let within = meter.check_productions(self.size.0, self.size.1).and_then(|()| meter.check_time());
        within.map(|()| rhs).map_err(|limit| limit.error_in(self.grammar.file(), DOING))
    }
}
