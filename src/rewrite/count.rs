//! How often a symbol is to occur in a tree.

use indexmap::IndexMap;

use crate::text::closest;
use crate::{Diagnostic, Error, Grammar, SymbolId};

/// The largest count. Two of them must add up within a number of the rules.
const LARGEST: u32 = 1_000_000_000;

/// How often a terminal or a nonterminal is to occur in a tree, for [`Grammar::restrict`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Count {
    symbol: String,
    bounds: Bounds,
}

/// A range of counts, which may have no end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Bounds {
    pub least: u32,
    pub most: Option<u32>,
}

impl Count {
    /// The symbol spelled `symbol` occurs exactly `times` times.
    pub fn exactly(symbol: impl Into<String>, times: u32) -> Count {
        Count { symbol: symbol.into(), bounds: Bounds { least: times, most: Some(times) } }
    }

    /// It occurs `times` times or more.
    pub fn at_least(symbol: impl Into<String>, times: u32) -> Count {
        Count { symbol: symbol.into(), bounds: Bounds { least: times, most: None } }
    }

    /// It occurs `times` times or fewer.
    pub fn at_most(symbol: impl Into<String>, times: u32) -> Count {
        Count { symbol: symbol.into(), bounds: Bounds { least: 0, most: Some(times) } }
    }
}

/// What all the `counts` together allow of each symbol that they name.
pub(super) fn resolve(counts: &[Count], grammar: &Grammar) -> Result<IndexMap<SymbolId, Bounds>, Error> {
    let refuse = |problem: Diagnostic| Error::Grammar(problem.in_file(grammar.file()));
    let mut resolved = IndexMap::<_, Bounds>::new();
    for Count { symbol: name, bounds: Bounds { least, most } } in counts {
        let symbol = grammar.symbol(name).ok_or_else(|| {
            let near = closest(name, grammar.symbols().map(|it| grammar.name(it)));
            refuse(Diagnostic::error(format!("the grammar has no symbol `{name}`")).suggesting(near))
        })?;
        if most.unwrap_or(*least) > LARGEST {
            return Err(refuse(Diagnostic::error(format!("the count of `{name}` is above {LARGEST}"))));
        }
        let bounds = resolved.entry(symbol).or_default();
        bounds.least = bounds.least.max(*least);
        bounds.most = bounds.most.into_iter().chain(*most).min();
    }
    Ok(resolved)
}
