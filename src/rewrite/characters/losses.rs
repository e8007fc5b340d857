//! What a lexer decides, and rules over characters leave open.

use fixedbitset::FixedBitSet;

use super::gaps::Gaps;
use crate::budget::Meter;
use crate::grammar::{Strategy, literal_name};
use crate::lexing::{Edges, RuleId, Tokenizer};
use crate::text::printable;
use crate::{Analysis, Error, Grammar};

/// The losses in words, and whether there can be no others.
pub(super) fn find(
    grammar: &Grammar,
    tokenizer: &Tokenizer,
    edges: &[Edges],
    gaps: &Gaps<'_>,
    meter: Meter,
) -> Result<(Vec<String>, bool), Error> {
    let (rules, adjacent) = (&tokenizer.rules, Analysis::within(grammar, meter).lists("adjacent")?);
    let name = |rule: RuleId| printable(rules.name(rule)).into_owned();
    let sent = Vec::from_iter(rules.ids().filter(|&it| rules[it].is_used));
    let in_use = Vec::from_iter(sent.iter().chain(rules.unseen()).copied());
    let can_join =
        |rule: RuleId, next: RuleId| !edges[rule.index()].onward.is_disjoint(&edges[next.index()].first);
    let mut joins = Vec::new();
    for &rule in &sent {
        let terminals = rules[rule].terminal.iter().flat_map(|it| &adjacent[it.index()]);
        let mut next = terminals.flat_map(|&it| rules.senders(it)).copied().chain(rules.skipped());
        joins.extend(next.find(|&it| can_join(rule, it)).map(|it| (rule, it)));
    }
    for rule in rules.skipped() {
        joins.extend(
            sent.iter().find(|&&it| gaps.allows(rule, it) && can_join(rule, it)).map(|&it| (rule, it)),
        );
    }
    let others = |count: usize| match count {
        0 | 1 => String::new(),
        2 => " (and likewise for 1 more token)".to_owned(),
        _ => format!(" (and likewise for {} more tokens)", count - 1),
    };
    let mut losses = Vec::from_iter(joins.first().map(|&(rule, next)| {
        let (rule, next, others) = (name(rule), name(next), others(joins.len()));
        format!(
            "cannot keep the longest match, so it may accept more: `{rule}` can end right before `{next}`, \
             where the lexer reads on{others}"
        )
    }));
    let lost = Vec::from_iter(in_use.iter().filter_map(|&it| Some((it, edges[it.index()].lost.as_ref()?))));
    losses.extend(lost.first().map(|&(rule, (text, winner))| {
        let (rule, text, winner, others) =
            (name(rule), literal_name(text), name(*winner), others(lost.len()));
        format!(
            "cannot keep the order of the lexer's rules, so it may accept more: `{rule}` matches {text}, \
             which the lexer gives to `{winner}`{others}"
        )
    }));
    let at_end = Vec::from_iter(in_use.iter().filter(|it| edges[it.index()].sees_end));
    losses.extend(at_end.first().map(|&&rule| {
        format!(
            "drops the ways in which `{}` matches the end of the input{}",
            name(rule),
            others(at_end.len())
        )
    }));
    if rules.strategy == Strategy::Expected {
        losses.push(
            "cannot keep tree-sitter's choice among the tokens that match, so it may accept more".to_owned(),
        );
    }
    // In ANTLR, blanks can also be the start of a token that is never sent to the parser.
    let mut starts = FixedBitSet::new();
    rules
        .active()
        .iter()
        .filter(|it| !rules.unseen().contains(it))
        .for_each(|it| starts.union_with(&edges[it.index()].first));
    let is_proved = gaps.are_exact()
        && !grammar.lexer().has_modes()
        && grammar.lexer().superclass.is_none()
        && rules.unseen().iter().all(|it| edges[it.index()].first.is_disjoint(&starts))
        && rules.unseen().len() == rules.skipped().count()
        && rules.ids().all(|it| !rules[it].has_code && !rules[it].ends_input && !edges[it.index()].is_deep)
        && rules.active().into_iter().all(|it| !edges[it.index()].is_nullable);
    Ok((losses, is_proved))
}
