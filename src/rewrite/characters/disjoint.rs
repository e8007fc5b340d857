//! Splits the terminals of a grammar over characters, so that a lexer never has a choice.

use rustc_hash::FxHashMap;

use super::lower::Lowering;
use crate::budget::Meter;
use crate::grammar::{CharSet, Operator, Pattern};
use crate::sentences::places;
use crate::{Error, Grammar, SymbolId};

/// If two terminals can start with the same character, a grammar with the same texts whose terminals are single
/// characters and classes that do not overlap.
pub(crate) fn with_disjoint_terminals(grammar: &Grammar, meter: Meter) -> Result<Option<Grammar>, Error> {
    let used = grammar.used_symbols();
    let terminals = Vec::from_iter(grammar.terminals().filter(|it| used[it.index()]));
    let spelling = |&it: &SymbolId| match grammar.pattern(it) {
        None if !grammar.is_bare_literal(it) => Vec::new(),
        pattern => places(pattern, grammar.name(it)),
    };
    let spellings = Vec::from_iter(terminals.iter().map(spelling));
    let mut firsts = Vec::from_iter(spellings.iter().filter_map(|it| it.first()).flat_map(CharSet::ranges));
    firsts.sort_unstable_by_key(|it| it.start());
    if firsts.is_sorted_by(|a, b| a.end() < b.start()) {
        return Ok(None);
    }
    let (blocks, mut lowering) =
        (CharSet::partition(spellings.iter().flatten()), Lowering::new(grammar, meter));
    let (mut forms, mut unions) = (Vec::new(), FxHashMap::default());
    for (&terminal, sets) in terminals.iter().zip(&spellings) {
        let mut form = Vec::from_iter(sets.is_empty().then(|| lowering.as_written(terminal)));
        for set in sets {
            if !unions.contains_key(set) {
                let inside = blocks.iter().filter(|it| it.plainest().is_some_and(|c| set.contains(c)));
                let sides =
                    Vec::from_iter(inside.map(|it| vec![lowering.terminal(&Pattern::Class(it.clone()))]));
                let union = match &sides[..] {
                    [only] => only[0],
                    _ => lowering.helper(lowering.start(), Operator::Group, sides)?,
                };
                unions.insert(set, union);
            }
            form.push(unions[set]);
        }
        forms.push((terminal, form));
    }
    Ok(Some(lowering.finish(forms, None)))
}
