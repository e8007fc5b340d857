//! Left factoring: `A -> α β | α γ` becomes `A -> α A'` and `A' -> β | γ`.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Work;
use crate::grammar::Draft;
use crate::{Error, Grammar, ProductionId, SymbolId};

/// What is left of a production after the prefixes that were taken out.
type Rest<'g> = (ProductionId, &'g [SymbolId]);

/// A grammar in which no two productions of a nonterminal start with the same symbol.
pub(super) fn left_factor(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, work.meter, "left factoring");
    let mut alternatives = grammar.alternatives();
    let mut has_factored = false;
    for a in grammar.productions().map(|it| it.lhs) {
        let own = std::mem::take(&mut alternatives[a.index()])
            .into_iter()
            .map(|id| (id, grammar.production(id).rhs));
        let mut waiting = VecDeque::from([(a, Vec::from_iter(own))]);
        while let Some((lhs, rests)) = waiting.pop_front() {
            let mut by_first = IndexMap::<_, Vec<Rest<'_>>, FxBuildHasher>::default();
            rests.into_iter().for_each(|rest| by_first.entry(rest.1.first()).or_default().push(rest));
            for alike in by_first.into_values() {
                let (id, first) = alike[0];
                if alike.len() == 1 {
                    draft.reshape(lhs, first, grammar, id)?;
                    continue;
                }
                let is_shared = |&at: &usize| alike.iter().all(|it| it.1.get(at) == Some(&first[at]));
                let length = (0..first.len()).take_while(is_shared).count();
                let link = draft.fresh(&format!("{}'", grammar.name(a)), a);
                let factored = [&first[..length], &[link]].concat();
                draft.reshape(lhs, &factored, grammar, id)?;
                let rests = Vec::from_iter(alike.iter().map(|&(id, rest)| (id, &rest[length..])));
                if !std::mem::replace(&mut has_factored, true) {
                    work.remark("Common prefixes:");
                }
                work.detail(|| {
                    let [old, new] = [(lhs, &alike), (link, &rests)]
                        .map(|(lhs, it)| draft.spell(lhs, it.iter().map(|it| it.1)));
                    format!("{old}  becomes  {}  and  {new}", draft.spell(lhs, [&factored]))
                });
                waiting.push_back((link, rests));
            }
        }
    }
    if !has_factored {
        work.remark("No two productions of a nonterminal start with the same symbol.");
        return Ok(grammar.clone());
    }
    Ok(work.show("Left-factored", draft.finish(grammar.starts())))
}
