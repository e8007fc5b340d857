//! Removes unit productions, alone or as the last of the three simplifications.

use super::empty::remove_empty;
use super::{Empty, Work, remove_useless};
use crate::grammar::Draft;
use crate::{Error, Grammar, Production};

/// Gives each nonterminal the other productions of those that it derives by unit productions.
pub(super) fn remove_units(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let result = inherit(grammar, vec![true; grammar.symbols().len()], work)?;
    Ok(work.show("Without unit productions", result))
}

/// The same for a grammar without useless symbols. The result has none either: a nonterminal that only unit
/// productions led to is never built.
pub(super) fn remove_units_of_useful(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let mut wanted = vec![false; grammar.symbols().len()];
    let others = grammar.productions().filter(|it| !is_unit(grammar, it)).flat_map(|it| it.rhs);
    others.chain(grammar.starts()).for_each(|symbol| wanted[symbol.index()] = true);
    let result = inherit(grammar, wanted, work)?.without_spare_symbols();
    Ok(work.show("Without unit productions, and what only they reached", result))
}

/// A grammar without empty productions, unit productions and useless symbols.
pub(crate) fn simplify(grammar: &Grammar, empty: Empty, work: &mut Work) -> Result<Grammar, Error> {
    remove_units_of_useful(&positive(grammar, empty, work)?, work)
}

/// A grammar without empty productions and useless symbols.
pub(super) fn positive(grammar: &Grammar, empty: Empty, work: &mut Work) -> Result<Grammar, Error> {
    // A right side that is useless must not cost the start symbol its name.
    let grammar = remove_empty(&remove_useless(grammar, work)?, empty, work)?;
    remove_useless(&grammar, work)
}

fn is_unit(grammar: &Grammar, production: &Production<'_>) -> bool {
    matches!(production.rhs, &[only] if grammar.is_nonterminal(only))
}

/// The rules of the `wanted` nonterminals, each with its own productions before those that it inherits.
fn inherit(grammar: &Grammar, mut wanted: Vec<bool>, work: &mut Work) -> Result<Grammar, Error> {
    let has_units = grammar.productions().any(|it| is_unit(grammar, &it));
    if has_units {
        work.show_unit_closures(grammar)?;
    }
    let sources = work.analyse(grammar).lists("unit_source")?;
    let mut alternatives = grammar.alternatives();
    alternatives.iter_mut().for_each(|ids| ids.retain(|&id| !is_unit(grammar, &grammar.production(id))));
    let mut draft = Draft::of(grammar, work.meter, "removing unit productions");
    grammar.productions().filter(|it| is_unit(grammar, it)).for_each(|it| draft.leave_out(grammar, it.id));
    work.remark(if has_units {
        "In the place of the unit productions:"
    } else {
        "There is no unit production."
    });
    for lhs in grammar.productions().map(|it| it.lhs) {
        if std::mem::take(&mut wanted[lhs.index()]) {
            let others = sources[lhs.index()].iter().filter(|&&source| source != lhs);
            for source in others.clone().filter(|source| !alternatives[source.index()].is_empty()) {
                let sides = alternatives[source.index()].iter().map(|&id| grammar.production(id).rhs);
                work.detail(|| format!("{}  comes from {}", draft.spell(lhs, sides), grammar.name(*source)));
            }
            for &id in [&lhs].into_iter().chain(others).flat_map(|source| &alternatives[source.index()]) {
                draft.copy_as(lhs, grammar.production(id).rhs, grammar, id)?;
            }
        }
    }
    Ok(draft.finish(grammar.starts()))
}
