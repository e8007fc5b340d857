//! Turns a [`Document`] into a grammar: its symbols, their kinds, the productions of each rule, and the start.

use rustc_hash::FxHashMap;

use super::operators::add_productions;
use super::{Document, Expr, Kind, Rule, Start, start};
use crate::formats::reader::finish;
use crate::grammar::{Builder, Remark, SentenceMode};
use crate::{Diagnostic, Error, Grammar, Source, SymbolId};

impl Document<'_> {
    /// The grammar of the document, which was read from `source`. `mode` says what its sentences are made of.
    pub fn lower(mut self, source: &Source, mode: fn(&Grammar) -> SentenceMode) -> Result<Grammar, Error> {
        if source.is_excerpt() {
            self.drop_repeats(Some(source.text()));
        }
        self.resolve_exceptions();
        let Document { mut builder, tallies, rules, tokens, outside, kinds, sets, start } = self;
        for (message, span, count) in tallies {
            let others = if count > 1 { format!(" (the first of {count})") } else { String::new() };
            builder.note(Diagnostic::note(format!("{message}{others}")).at(builder.grammar().locate(span)));
        }
        // The user's names come first, so that helpers' names can keep clear of them.
        for token in &tokens {
            intern(&mut builder, token, &mut |builder, symbol| builder.define(symbol, token.span));
        }
        let defined = define(&mut builder, &rules);
        for expr in &outside {
            intern(&mut builder, expr, &mut Builder::use_outside);
        }
        let terminal = |builder: &Builder, name: &str| {
            builder.grammar().symbol(name).filter(|&it| !builder.grammar().is_nonterminal(it))
        };
        for (name, kind) in kinds {
            terminal(&builder, &name).inspect(|&it| builder.set_kind(it, kind));
        }
        for (name, members) in sets {
            let members = members.iter().filter_map(|it| terminal(&builder, it)).collect();
            terminal(&builder, &name).inspect(|&it| builder.set_members(it, members));
        }
        if let Start::Named(names) = &start {
            for (name, span) in names {
                let symbol = builder.symbol(name, *span);
                builder.start(symbol);
            }
        }
        let mut counts = vec![0; builder.grammar().symbols().len()];
        for rule in &rules {
            let owner = builder.symbol(&rule.name, rule.span);
            builder.rule_span(owner, rule.span.to(rule.body.span));
            add_productions(&mut builder, owner, &rule.body, &mut counts[owner.index()]);
        }
        let starts = match start {
            Start::First => defined.iter().copied().take(1).collect(),
            Start::Named(_) => Vec::new(),
            Start::Widest { end } => start::declared(builder.grammar(), source.text()).unwrap_or_else(|| {
                builder.guess_starts();
                start::guess(builder.grammar(), &defined, end)
            }),
        };
        starts.into_iter().for_each(|symbol| builder.start(symbol));
        finish(builder, source, mode)
    }
}

/// Interns the symbols of `rules`, and returns those that they define, each once.
fn define(builder: &mut Builder, rules: &[Rule<'_>]) -> Vec<SymbolId> {
    let mut defined = Vec::new();
    // For each name with a rule: whether one of its rules claims to be the whole definition.
    let mut is_claimed = FxHashMap::default();
    for rule in rules {
        let symbol = builder.symbol(&rule.name, rule.span);
        builder.make_nonterminal(symbol);
        builder.define(symbol, rule.span);
        let claimed = is_claimed.entry(symbol).or_insert_with(|| {
            defined.push(symbol);
            false
        });
        if !rule.extends && std::mem::replace(claimed, true) {
            builder.remark(Remark::Redefined(symbol), rule.span);
        }
        intern(builder, &rule.body, &mut |_, _| {});
    }
    defined
}

/// Interns each symbol of `expr`, and passes it to `then`.
pub(super) fn intern(builder: &mut Builder, expr: &Expr<'_>, then: &mut impl FnMut(&mut Builder, SymbolId)) {
    expr.walk(&mut |leaf| {
        let (Kind::Rule(name) | Kind::Terminal(name, _)) = &leaf.kind else { return };
        let symbol = builder.symbol(name, leaf.span);
        match &leaf.kind {
            Kind::Terminal(_, Some(pattern)) => builder.set_pattern(symbol, pattern),
            Kind::Rule(_) => builder.make_nonterminal(symbol),
            _ => {}
        }
        then(builder, symbol);
    });
}
