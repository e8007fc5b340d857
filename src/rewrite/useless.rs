//! Removes useless symbols: first the unproductive ones, then those that are left unreachable.

use super::Work;
use crate::budget::Meter;
use crate::grammar::Draft;
use crate::{Error, Grammar};

/// The grammar of the productions that are in a complete tree from a start symbol. The empty language keeps
/// its first start symbol, with no production.
pub(crate) fn remove_useless(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let analysis = work.analyse(grammar);
    let useful = analysis.members("useful")?;
    if grammar.symbols().all(|symbol| useful[symbol.index()]) {
        work.remark("No symbol is useless.");
        return Ok(grammar.clone());
    }
    if work.is_shown() {
        let halfway = remove_unproductive(grammar, work)?;
        work.show_stages("Reachable", &halfway, "reached_stage")?;
    }
    Ok(work.show("Without useless symbols", keep_only(grammar, &useful, work.meter)?))
}

/// The grammar of the productions whose nonterminals all derive a sentence.
pub(super) fn remove_unproductive(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    work.show_stages("Productive", grammar, "productive_stage")?;
    keep_nonterminals(grammar, "productive", work).map(|it| work.show("Without unproductive symbols", it))
}

/// The grammar of the productions of the nonterminals that are in some sentential form.
pub(super) fn remove_unreachable(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    work.show_stages("Reachable", grammar, "reached_stage")?;
    keep_nonterminals(grammar, "reachable", work).map(|it| work.show("Without unreachable symbols", it))
}

fn keep_nonterminals(grammar: &Grammar, relation: &str, work: &Work) -> Result<Grammar, Error> {
    let mut kept = work.analyse(grammar).members(relation)?;
    grammar.terminals().for_each(|terminal| kept[terminal.index()] = true);
    keep_only(grammar, &kept, work.meter)
}

/// The grammar of the productions that have `kept` symbols only.
pub(crate) fn keep_only(grammar: &Grammar, kept: &[bool], meter: Meter) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, meter, "removing useless symbols");
    for production in grammar.productions() {
        if kept[production.lhs.index()] && production.rhs.iter().all(|symbol| kept[symbol.index()]) {
            draft.copy(grammar, production)?;
        }
    }
    let starts: Vec<_> = grammar.starts().iter().copied().filter(|start| kept[start.index()]).collect();
    let starts = if starts.is_empty() { &grammar.starts()[..1] } else { &starts };
    Ok(draft.finish(starts).without_spare_symbols())
}
