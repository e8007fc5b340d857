//! Lowers a [`Document`] to productions, in size linear in its text and without adding ambiguity.
//!
//! Each operator becomes a helper nonterminal, so nothing is multiplied out. Loops are right-recursive, so an
//! LL(1) grammar stays LL(1). A large count is built by doubling.

use rustc_hash::FxHashMap;

use super::{Document, Expr, Kind, Rule, Start, start};
use crate::formats::reader::finish;
use crate::grammar::{Builder, Remark};
use crate::text::Span;
use crate::{Diagnostic, Error, Grammar, Source, SymbolId};

/// Counts up to this one are spelled out.
const SMALL_COUNT: u32 = 16;

impl Document<'_> {
    /// The grammar of the document, which was read from `source`.
    pub fn lower(mut self, source: &Source) -> Result<Grammar, Error> {
        self.resolve_exceptions();
        let Document { mut builder, tallies, rules, tokens, outside, start } = self;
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
        if let Start::Named(names) = &start {
            for (name, span) in names {
                let symbol = builder.symbol(name, *span);
                builder.start(symbol);
            }
        }
        let mut counts = vec![0; builder.grammar().symbols().len()];
        for rule in &rules {
            let owner = builder.symbol(&rule.name, rule.span);
            let helpers = &mut counts[owner.index()];
            Lowering {
                builder: &mut builder,
                owner,
                helpers,
                made: FxHashMap::default(),
                waiting: Vec::new(),
            }
            .rule(rule);
        }
        let starts = match start {
            Start::First => defined.iter().copied().take(1).collect(),
            Start::Named(_) => Vec::new(),
            Start::Widest { end } => start::declared(builder.grammar(), source.text()).unwrap_or_else(|| {
                start::widest(builder.grammar(), &defined, end.and_then(|it| builder.grammar().symbol(it)))
            }),
        };
        starts.into_iter().for_each(|symbol| builder.start(symbol));
        finish(builder, source)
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
fn intern(builder: &mut Builder, expr: &Expr<'_>, then: &mut impl FnMut(&mut Builder, SymbolId)) {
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

/// A right side, and where it is written.
type Side = (Vec<SymbolId>, Span);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    /// One of the sides.
    Group,
    /// One of the sides, or nothing.
    Option,
    /// Any number of the sides.
    Loop,
}

struct Lowering<'b> {
    builder: &'b mut Builder,
    owner: SymbolId,
    /// How many helpers' names the owner has used.
    helpers: &'b mut u32,
    /// An operator that a rule has twice gets one helper, so that a repeated alternative is seen to be one.
    made: FxHashMap<(Shape, Vec<Vec<SymbolId>>), SymbolId>,
    /// The helpers' productions, which come after the rule's own.
    waiting: Vec<(SymbolId, Side)>,
}

impl Lowering<'_> {
    fn rule(mut self, rule: &Rule<'_>) {
        let own = self.sides(&rule.body).into_iter().map(|side| (self.owner, side));
        for (lhs, (rhs, span)) in own.chain(self.waiting) {
            self.builder.production(lhs, &rhs, span);
        }
    }

    /// A right side for each alternative of `expr`.
    fn sides(&mut self, expr: &Expr<'_>) -> Vec<Side> {
        let mut sides = Vec::new();
        self.add_sides(expr, &mut sides);
        sides
    }

    fn add_sides(&mut self, expr: &Expr<'_>, to: &mut Vec<Side>) {
        if let Kind::Choice(alternatives) = &expr.kind {
            return alternatives.iter().for_each(|alternative| self.add_sides(alternative, to));
        }
        let mut symbols = Vec::new();
        self.append(expr, &mut symbols);
        to.push((symbols, expr.span));
    }

    fn append(&mut self, expr: &Expr<'_>, to: &mut Vec<SymbolId>) {
        let span = expr.span;
        match &expr.kind {
            Kind::Rule(name) | Kind::Terminal(name, _) => to.push(self.builder.symbol(name, span)),
            Kind::Sequence(items) => items.iter().for_each(|item| self.append(item, to)),
            Kind::Choice(_) => {
                let sides = self.sides(expr);
                to.push(self.helper(Shape::Group, sides, span));
            }
            Kind::Repeat { max: Some(0), .. } => {
                // What `0<x>` names is still mentioned.
                intern(self.builder, expr, &mut Builder::use_outside);
            }
            Kind::Repeat { item, min: 1, max: Some(1) } => self.append(item, to),
            &Kind::Repeat { ref item, min, max } => {
                let sides = self.sides(item);
                match (min, max) {
                    (0, Some(1)) => to.push(self.helper(Shape::Option, sides, span)),
                    (0, None) => to.push(self.helper(Shape::Loop, sides, span)),
                    _ => {
                        let item = match &sides[..] {
                            [(symbols, _)] if symbols.len() == 1 => symbols[0],
                            _ => self.helper(Shape::Group, sides, item.span),
                        };
                        self.exactly(item, min, span, to);
                        match max {
                            Some(max) => self.at_most(item, max - min, span, to),
                            None => to.push(self.helper(Shape::Loop, vec![(vec![item], span)], span)),
                        }
                    }
                }
            }
            Kind::Except(_) => unreachable!("exceptions are resolved first"),
        }
    }

    fn pair(&mut self, item: SymbolId, span: Span) -> SymbolId {
        self.helper(Shape::Group, vec![(vec![item, item], span)], span)
    }

    fn exactly(&mut self, mut item: SymbolId, mut count: u32, span: Span, to: &mut Vec<SymbolId>) {
        while count > SMALL_COUNT {
            to.extend((count % 2 == 1).then_some(item));
            (item, count) = (self.pair(item, span), count / 2);
        }
        to.extend(std::iter::repeat_n(item, count as usize));
    }

    /// Each number of items up to `count` has exactly one derivation.
    fn at_most(&mut self, item: SymbolId, count: u32, span: Span, to: &mut Vec<SymbolId>) {
        if count > SMALL_COUNT && count % 2 == 1 {
            let pair = self.pair(item, span);
            self.at_most(pair, count / 2, span, to);
            self.at_most(item, 1, span, to);
        } else if count > 0 {
            let mut side = vec![item];
            self.at_most(item, count - 1, span, &mut side);
            to.push(self.helper(Shape::Option, vec![(side, span)], span));
        }
    }

    fn helper(&mut self, shape: Shape, mut sides: Vec<Side>, span: Span) -> SymbolId {
        let key = (shape, sides.iter().map(|(symbols, _)| symbols.clone()).collect());
        if let Some(&made) = self.made.get(&key) {
            return made;
        }
        let helper = self.fresh(shape, span);
        self.made.insert(key, helper);
        if shape == Shape::Loop {
            self.builder.remark(Remark::Loop(helper), span);
            sides.iter_mut().for_each(|(symbols, _)| symbols.push(helper));
        }
        if shape != Shape::Group && sides.iter().all(|(symbols, _)| !symbols.is_empty()) {
            sides.push((Vec::new(), span));
        }
        self.waiting.extend(sides.into_iter().map(|side| (helper, side)));
        helper
    }

    /// A new helper of the owner, such as `args.loop2`.
    fn fresh(&mut self, shape: Shape, span: Span) -> SymbolId {
        let word = match shape {
            Shape::Group => ".group",
            Shape::Option => ".opt",
            Shape::Loop => ".loop",
        };
        // A very long name, copied for each operator, would make the size quadratic.
        let owner = self.builder.grammar().name(self.owner);
        let stem_len = owner.char_indices().nth(100).map_or(owner.len(), |(at, _)| at);
        loop {
            *self.helpers += 1;
            let stem = &self.builder.grammar().name(self.owner)[..stem_len];
            let name = [stem, word, itoa::Buffer::new().format(*self.helpers)].concat();
            if self.builder.grammar().symbol(&name).is_none() {
                let helper = self.builder.symbol(&name, span);
                self.builder.make_helper(helper, self.owner);
                return helper;
            }
            *self.helpers = (*self.helpers).max(self.builder.grammar().symbols().len() as u32);
        }
    }
}
