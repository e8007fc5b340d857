//! Rewrites recursive lists in the shape that EBNF's `x (',' x)*` is lowered to, so that the two can be matched.

use std::collections::BTreeSet;

use crate::budget::Meter;
use crate::grammar::Draft;
use crate::{Error, Grammar, SymbolId};

/// `N → β L` for each of `heads`, and `L → α L | ε` for each of `rounds`.
struct List<'g> {
    heads: Vec<&'g [SymbolId]>,
    rounds: Vec<Vec<SymbolId>>,
}

/// A grammar in which each nonterminal has the language that it had.
pub(super) fn with_loops(grammar: &Grammar, meter: Meter) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, meter, "rewriting lists as loops");
    for (symbol, ids) in grammar.symbols().zip(grammar.alternatives()) {
        let sides = Vec::from_iter(ids.iter().map(|&id| grammar.production(id).rhs));
        let Some(List { heads, rounds }) = leftwards(symbol, &sides).or_else(|| rightwards(symbol, &sides))
        else {
            ids.iter().try_for_each(|&id| draft.copy(grammar, grammar.production(id)))?;
            continue;
        };
        let (tail, span) =
            (draft.fresh(&format!("{}*", grammar.name(symbol)), symbol), grammar.symbol_span(symbol));
        heads.iter().try_for_each(|head| draft.add(symbol, &[head, &[tail][..]].concat(), span))?;
        rounds.iter().try_for_each(|round| draft.add(tail, &[round, &[tail][..]].concat(), span))?;
        draft.add(tail, &[], span)?;
    }
    Ok(draft.finish(grammar.starts()))
}

/// `N → N α | β`.
fn leftwards<'g>(symbol: SymbolId, sides: &[&'g [SymbolId]]) -> Option<List<'g>> {
    let (recursive, heads): (Vec<_>, Vec<_>) = sides.iter().partition(|it| it.first() == Some(&symbol));
    let rounds = Vec::from_iter(recursive.iter().map(|it: &&[SymbolId]| it[1..].to_vec()));
    (!rounds.is_empty()).then_some(List { heads, rounds })
}

/// `N → β γ N | β`, with each separator γ after each β.
fn rightwards<'g>(symbol: SymbolId, sides: &[&'g [SymbolId]]) -> Option<List<'g>> {
    let (recursive, heads): (Vec<&[SymbolId]>, Vec<_>) =
        sides.iter().partition(|it| it.last() == Some(&symbol));
    let fronts = BTreeSet::from_iter(recursive.iter().map(|it| it[..it.len() - 1].to_vec()));
    let longest = heads.iter().max_by_key(|it| it.len()).filter(|it| !it.is_empty())?;
    let separators = Vec::from_iter(fronts.iter().filter_map(|it| it.strip_prefix(*longest)));
    if fronts.is_empty() || heads.len() * separators.len() != fronts.len() {
        return None;
    }
    let pairs = || heads.iter().flat_map(|&head| separators.iter().map(move |&separator| (head, separator)));
    let rounds = pairs().map(|(head, separator)| [separator, head].concat()).collect();
    let is_list = fronts == pairs().map(|(head, separator)| [head, separator].concat()).collect();
    is_list.then_some(List { heads, rounds })
}
