//! Lowers the operators of a rule to productions, in size linear in its text and without adding ambiguity.
//!
//! Each operator becomes a helper nonterminal, so nothing is multiplied out. Loops are right-recursive, so an
//! LL(1) grammar stays LL(1). A large count is built by doubling.

use rustc_hash::FxHashMap;

use super::lower::intern;
use super::{Expr, Kind, Mark};
use crate::SymbolId;
use crate::grammar::{Action, Alternative, Builder, Details, Operator, Rank, Remark};
use crate::text::Span;

/// Counts up to this one are spelled out.
const SMALL_COUNT: u32 = 16;

/// Adds the productions for `body`, which defines `owner`. `helpers` counts the helpers' names that it has used.
pub(super) fn add_productions(builder: &mut Builder, owner: SymbolId, body: &Expr<'_>, helpers: &mut u32) {
    let mut lowering = Lowering { builder, owner, helpers, made: FxHashMap::default(), waiting: Vec::new() };
    let own = lowering.sides(body).into_iter().map(|side| (owner, side));
    for (lhs, Side { symbols, occurrences, span, details }) in own.chain(lowering.waiting) {
        builder.production(
            lhs,
            &symbols,
            Alternative { details, ..Alternative::written(span, &occurrences) },
        );
    }
}

/// A right side, and how it is written.
#[derive(Default)]
struct Side {
    symbols: Vec<SymbolId>,
    occurrences: Vec<Span>,
    span: Span,
    details: Details,
}

impl Side {
    /// `symbols`, which all stand for what is at `span`.
    fn of(symbols: &[SymbolId], span: Span) -> Side {
        Side { symbols: symbols.to_vec(), occurrences: vec![span; symbols.len()], span, ..Side::default() }
    }

    fn push(&mut self, symbol: SymbolId, span: Span) {
        self.symbols.push(symbol);
        self.occurrences.push(span);
    }

    /// Records the `marks` of the expression that has given the symbols from `from` on.
    fn mark(&mut self, marks: &[Mark], from: usize) {
        let (from, to, details) = (from as u32, self.symbols.len() as u32, &mut self.details);
        for mark in marks {
            match *mark {
                Mark::Before(action) => details.actions.push(Action { position: from, ..action }),
                Mark::After(action) => details.actions.push(Action { position: to, ..action }),
                Mark::Rank(ref level, associativity) => {
                    details.ranks.push(Rank { from, to, level: level.clone(), associativity });
                }
                Mark::Priority(priority) if priority.unsigned_abs() > details.priority.unsigned_abs() => {
                    details.priority = priority;
                }
                Mark::Priority(_) | Mark::Lazy => {}
            }
        }
    }

    /// Puts the actions in the order of the source.
    fn finished(mut self) -> Side {
        self.details.actions.sort_by_key(|it| (it.position, it.span));
        self
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    /// One of the sides.
    Group,
    /// One of the sides, or nothing.
    Option,
    /// Any number of the sides.
    Loop,
}

/// What tells one operator from another: its shape, and the symbols of its sides.
type Content = (Shape, Vec<Vec<SymbolId>>);

struct Lowering<'b> {
    builder: &'b mut Builder,
    owner: SymbolId,
    helpers: &'b mut u32,
    /// An operator that a rule has twice gets one helper, so that a repeated alternative is seen to be one.
    /// The value is the place of its first production in `waiting`, with the helper.
    made: FxHashMap<Content, (usize, SymbolId)>,
    /// The helpers' productions, which come after the rule's own.
    waiting: Vec<(SymbolId, Side)>,
}

impl Lowering<'_> {
    /// A right side for each alternative of `expr`.
    fn sides(&mut self, expr: &Expr<'_>) -> Vec<Side> {
        let mut sides = Vec::new();
        self.add_sides(expr, &mut sides);
        sides.into_iter().map(Side::finished).collect()
    }

    fn add_sides(&mut self, expr: &Expr<'_>, to: &mut Vec<Side>) {
        if let Kind::Choice(alternatives) = &expr.kind {
            let first = to.len();
            alternatives.iter().for_each(|alternative| self.add_sides(alternative, to));
            return to[first..].iter_mut().for_each(|side| side.mark(&expr.marks, 0));
        }
        let mut side = Side::of(&[], expr.span);
        self.append(expr, &mut side);
        to.push(side);
    }

    fn append(&mut self, expr: &Expr<'_>, to: &mut Side) {
        let (span, from) = (expr.span, to.symbols.len());
        match &expr.kind {
            Kind::Rule(name) | Kind::Terminal(name, _) => to.push(self.builder.symbol(name, span), span),
            Kind::Sequence(items) => items.iter().for_each(|item| self.append(item, to)),
            Kind::Choice(alternatives) => {
                let sides = alternatives.iter().flat_map(|it| self.sides(it)).collect();
                to.push(self.helper(Shape::Group, Operator::Group, sides, span), span);
            }
            Kind::Repeat { max: Some(0), .. } => {
                // What `0<x>` names is still mentioned.
                intern(self.builder, expr, &mut Builder::use_outside);
            }
            Kind::Repeat { item, min: 1, max: Some(1) } => self.append(item, to),
            &Kind::Repeat { ref item, min, max } => {
                self.repeat(item, min, max, span, to);
                if expr.marks.iter().any(|it| matches!(it, Mark::Lazy)) {
                    self.builder.make_lazy(*to.symbols.last().expect("a repetition has a symbol"));
                }
            }
            Kind::Except(_) => unreachable!("exceptions are resolved first"),
        }
        to.mark(&expr.marks, from);
    }

    fn repeat(&mut self, item: &Expr<'_>, min: u32, max: Option<u32>, span: Span, to: &mut Side) {
        let sides = self.sides(item);
        let symbol = match (min, max, &sides[..]) {
            (0, Some(1), _) => {
                return to.push(self.helper(Shape::Option, Operator::Optional, sides, span), span);
            }
            (0, None, _) => return to.push(self.helper(Shape::Loop, Operator::Star, sides, span), span),
            (.., [only]) if only.symbols.len() == 1 => only.symbols[0],
            _ => self.helper(Shape::Group, Operator::Group, sides, item.span),
        };
        let from = to.symbols.len();
        self.exactly(symbol, min, span, to);
        // A lone symbol has no production of its own to hold its marks.
        if let Kind::Rule(_) | Kind::Terminal(..) = item.kind {
            to.mark(&item.marks, from);
        }
        match max {
            Some(max) => self.at_most(symbol, max - min, span, to),
            None => {
                let operator = if min == 1 { Operator::Plus } else { Operator::Repeat };
                to.push(self.helper(Shape::Loop, operator, vec![Side::of(&[symbol], span)], span), span);
            }
        }
    }

    fn pair(&mut self, item: SymbolId, span: Span) -> SymbolId {
        self.helper(Shape::Group, Operator::Repeat, vec![Side::of(&[item, item], span)], span)
    }

    fn exactly(&mut self, mut item: SymbolId, mut count: u32, span: Span, to: &mut Side) {
        while count > SMALL_COUNT {
            if count % 2 == 1 {
                to.push(item, span);
            }
            (item, count) = (self.pair(item, span), count / 2);
        }
        (0..count).for_each(|_| to.push(item, span));
    }

    /// Each number of items up to `count` has exactly one derivation.
    fn at_most(&mut self, item: SymbolId, count: u32, span: Span, to: &mut Side) {
        if count > SMALL_COUNT && count % 2 == 1 {
            let pair = self.pair(item, span);
            self.at_most(pair, count / 2, span, to);
            self.at_most(item, 1, span, to);
        } else if count > 0 {
            let mut side = Side::of(&[item], span);
            self.at_most(item, count - 1, span, &mut side);
            to.push(self.helper(Shape::Option, Operator::Repeat, vec![side], span), span);
        }
    }

    fn helper(&mut self, shape: Shape, operator: Operator, mut sides: Vec<Side>, span: Span) -> SymbolId {
        let key = (shape, sides.iter().map(|it| it.symbols.clone()).collect());
        if let Some(&(first, helper)) = self.made.get(&key) {
            for ((_, known), side) in self.waiting[first..].iter_mut().zip(sides) {
                known.details.actions.extend(side.details.actions);
            }
            self.builder.add_operator(helper, operator);
            return helper;
        }
        let helper = self.fresh(shape, span);
        self.builder.add_operator(helper, operator);
        self.made.insert(key, (self.waiting.len(), helper));
        if shape == Shape::Loop {
            self.builder.remark(Remark::Loop(helper), span);
            sides.iter_mut().for_each(|side| side.push(helper, span));
        }
        if shape != Shape::Group && sides.iter().all(|side| !side.symbols.is_empty()) {
            sides.push(Side::of(&[], span));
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
