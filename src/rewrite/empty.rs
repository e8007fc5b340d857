//! Removes empty productions.

use indexmap::IndexSet;

use super::split::split;
use super::{Work, names};
use crate::grammar::Draft;
use crate::{Error, Grammar, SymbolId};

/// A production with more nullable symbols than this is split first, since each subset of them gives a variant.
const MOST_NULLABLE: usize = 6;

/// What becomes of the empty sentence when the empty productions go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Empty {
    /// It stays, on a start symbol that no right side has.
    Keep,
    Drop,
}

/// Replaces each production by its variants with some nullable symbols left out, but not all its symbols.
pub(super) fn remove_empty(grammar: &Grammar, empty: Empty, work: &mut Work) -> Result<Grammar, Error> {
    if grammar.productions().all(|production| !production.rhs.is_empty()) {
        work.remark("No production is empty.");
        return Ok(grammar.clone());
    }
    let nullable = work.analyse(grammar).members("nullable")?;
    if let Some(split) = split(grammar, MOST_NULLABLE, |symbol| nullable[symbol.index()], "_", work.meter)? {
        let split = work.show("With productions of many nullable symbols split", split);
        return remove_empty(&split, empty, work);
    }
    work.show_stages("Nullable", grammar, "nullable_stage")?;

    let mut draft = Draft::of(grammar, work.meter, "removing empty productions");
    let mut starts = grammar.starts().to_vec();
    // The start symbols that keep ε themselves.
    let mut keeps_empty = vec![false; nullable.len()];
    let used = grammar.used_symbols();
    work.remark("With nullable symbols left out:");
    for start in starts.iter_mut().filter(|start| empty == Empty::Keep && nullable[start.index()]) {
        if used[start.index()] {
            let (above, span) = (names::start_above(&mut draft, *start), grammar.symbol_span(*start));
            draft.add(above, &[*start], span)?;
            draft.add(above, &[], span)?;
            work.detail(|| {
                format!("{}  is new, and keeps ε in the language", draft.spell(above, [&[*start][..], &[]]))
            });
            *start = above;
        } else {
            keeps_empty[start.index()] = true;
        }
    }
    for production in grammar.productions() {
        let (lhs, id) = (production.lhs, production.id);
        let kept = IndexSet::<_>::from_iter(
            variants(production.rhs, &nullable).filter(|it| !it.is_empty() || keeps_empty[lhs.index()]),
        );
        kept.iter().try_for_each(|variant| draft.shorten(variant, grammar, id))?;
        if kept.is_empty() {
            draft.leave_out(grammar, id);
            work.detail(|| format!("{}  goes", grammar.spell(id)));
        } else if kept.len() > 1 {
            work.detail(|| format!("{}  gives  {}", grammar.spell(id), draft.spell(lhs, &kept)));
        }
    }
    Ok(work.show("Without empty productions", draft.finish(&starts)))
}

/// A grammar for L − {ε}, which is the same grammar if ε is no sentence.
pub(super) fn drop_empty(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let nullable = work.analyse(grammar).members("nullable")?;
    if grammar.starts().iter().any(|start| nullable[start.index()]) {
        return remove_empty(grammar, Empty::Drop, work);
    }
    work.remark("ε is not a sentence.");
    Ok(grammar.clone())
}

/// `rhs` without each subset of its nullable symbols, the whole of it first.
fn variants(rhs: &[SymbolId], nullable: &[bool]) -> impl Iterator<Item = Vec<SymbolId>> {
    let count = rhs.iter().filter(|symbol| nullable[symbol.index()]).count();
    (0..1_u32 << count).map(move |left_out| {
        let mut bit = 1 << count;
        let mut stays = || {
            bit >>= 1;
            left_out & bit == 0
        };
        rhs.iter().copied().filter(|symbol| !nullable[symbol.index()] || stays()).collect()
    })
}
