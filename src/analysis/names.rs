//! What the spelling of a name suggests, for the lints that tell a slip or a custom from a fault.

use super::comments::commented;
use crate::datalog::{Database, Table};
use crate::formats::words;
use crate::text::closest;
use crate::{Grammar, SymbolId};

/// The relations that are computed only when a question depends on them.
pub(super) const SUPPLIED: [&str; 3] = ["name_slip", "name_word", "commented"];

/// Each name is compared with all the others, so only this many are.
const MOST_SLIPS: usize = 50;

pub(super) fn supply(grammar: &Grammar, relation: &str, database: &Database) -> Table {
    match relation {
        "name_slip" => Table::collect(2, slips(grammar)),
        "name_word" => {
            let is_used = grammar.used_symbols();
            let rows = grammar.symbols().filter(|it| !is_used[it.index()]).flat_map(|x| {
                (0..)
                    .zip(words(grammar.name(x)).into_iter().rev())
                    .map(move |(n, word)| [x.0, n, database.intern(&word)])
            });
            Table::collect(3, rows)
        }
        "commented" => {
            Table::collect(2, commented(grammar).iter().map(|(code, x)| [database.intern(code), x.0]))
        }
        other => unreachable!("`{other}` is not supplied"),
    }
}

fn slips(grammar: &Grammar) -> Vec<[u32; 2]> {
    let alternatives = grammar.alternatives();
    let names = grammar.symbols().filter(|&it| grammar.owner(it).is_none());
    let undefined =
        names.clone().filter(|&it| grammar.is_nonterminal(it) && alternatives[it.index()].is_empty());
    let defined = names.filter(|&it| match grammar.is_nonterminal(it) {
        true => !alternatives[it.index()].is_empty(),
        false => grammar.is_declared(it),
    });
    let slip = |symbol: SymbolId| {
        let name = grammar.name(symbol);
        let like = closest(name, defined.clone().map(|it| grammar.name(it)))?;
        // A family of names, such as `tff_term` and `thf_term`, differs by more than typing does.
        let distance = strsim::osa_distance(&name.to_lowercase(), &like.to_lowercase());
        let is_near = name.len() > 3 && distance <= 1 + usize::from(name.len() > 8);
        // `equal = EQUALS` and `items = item items` mean another symbol than their own.
        let stem = |it: &str| it.to_lowercase().trim_end_matches(['e', 's']).to_owned();
        let mut own = alternatives[grammar.symbol(like)?.index()].iter().map(|&it| grammar.production(it));
        let is_meant = stem(name) == stem(like) && own.any(|it| it.rhs.contains(&symbol));
        (is_near && !is_meant).then_some([symbol.0, grammar.symbol(like)?.0])
    };
    undefined.take(MOST_SLIPS).filter_map(slip).collect()
}
