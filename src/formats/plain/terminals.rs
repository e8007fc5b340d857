//! What the terminals of a plain or compact file stand for: their patterns, their kinds, and the sets of them.

use indexmap::IndexMap;

use super::Notation;
use super::layout::{Declared, Layout};
use super::lexer::Token;
use super::read::{name, span};
use crate::formats::class::spelled_pattern;
use crate::formats::reader::{bare_kind, fault};
use crate::grammar::{Builder, Pattern, TerminalKind, literal_text};
use crate::{Diagnostic, Source, SymbolId};

/// Describes the terminals of `builder`, which has all the rules of `layout`.
pub(super) fn describe_terminals(
    builder: &mut Builder,
    source: &Source,
    notation: Notation,
    layout: &Layout,
) -> Result<(), Diagnostic> {
    let symbol = |builder: &mut Builder, token| Ok(builder.symbol(&name(source, token)?, span(token)));
    let mut sets = IndexMap::<SymbolId, Vec<(SymbolId, Token)>>::new();
    for line in &layout.sets {
        let symbols =
            line.iter().map(|&it| Ok((symbol(builder, it)?, it))).collect::<Result<Vec<_>, Diagnostic>>()?;
        sets.entry(symbols[0].0).or_default().extend(&symbols[1..]);
    }
    for &[terminal, pattern] in &layout.matches {
        let symbol = symbol(builder, terminal)?;
        state_pattern(builder, source, symbol, [terminal, pattern])?;
    }
    set_spelled_patterns(builder);
    for terminal in Vec::from_iter(builder.grammar().terminals()) {
        builder.set_kind(terminal, bare_kind(builder.grammar(), terminal));
    }
    for &(declared, token) in &layout.declarations {
        let Declared::Terminal(mut kind) = declared else { continue };
        let terminal = symbol(builder, token)?;
        if kind == TerminalKind::Token {
            let is_letter = notation == Notation::Compact && token.text(source.text()).chars().count() == 1;
            if is_letter || builder.grammar().kind(terminal) != Some(TerminalKind::Literal) {
                continue;
            }
            kind = builder.grammar().spelled_kind(terminal);
        }
        builder.set_kind(terminal, kind);
    }
    for (&set, members) in &sets {
        if let Some((_, token)) =
            members.iter().find(|it| sets.contains_key(&it.0) || builder.grammar().is_end(it.0))
        {
            return Err(fault(
                source,
                token.range(),
                "a set can hold neither a set nor the end of the input",
            ));
        }
        members.iter().for_each(|it| builder.use_outside(it.0));
        builder.set_members(set, members.iter().map(|it| it.0).collect());
    }
    Ok(())
}

/// What `spelling` matches, if it is a literal or a class.
pub(super) fn pattern_of(spelling: &str) -> Option<Pattern> {
    literal_text(spelling).map(Pattern::Literal).or_else(|| spelled_pattern(spelling))
}

/// Applies a `%match` line to `symbol`.
fn state_pattern(
    builder: &mut Builder,
    source: &Source,
    symbol: SymbolId,
    [terminal, pattern]: [Token; 2],
) -> Result<(), Diagnostic> {
    let spelling = name(source, pattern)?;
    let stated = pattern_of(&spelling);
    let known = builder.grammar().pattern(symbol);
    let only_adds_cases =
        known.as_ref().zip(stated.as_ref()).is_some_and(|(known, it)| it.adds_cases_to(known));
    if builder.grammar().is_nonterminal(symbol) || known.is_some() && !only_adds_cases {
        return Err(fault(source, terminal.range(), "this is a nonterminal, or matches something already"));
    }
    let stated = stated.ok_or_else(|| fault(source, pattern.range(), "expected a literal or a class"))?;
    builder.set_pattern(symbol, &stated);
    Ok(())
}

/// A terminal matches what its name spells, unless that is in backquotes and starts with an escape.
fn set_spelled_patterns(builder: &mut Builder) {
    let grammar = builder.grammar();
    let is_opaque = |symbol| grammar.symbol_location(symbol).is_some_and(|it| it.text().starts_with("`\\"));
    let spelled = grammar.terminals().filter_map(|it| Some((it, spelled_pattern(grammar.name(it))?)));
    for (symbol, pattern) in spelled.filter(|(symbol, _)| !is_opaque(*symbol)).collect::<Vec<_>>() {
        builder.set_pattern(symbol, &pattern);
    }
}
