//! Lark's error "Rules defined twice".
//!
//! Lark multiplies out a rule's options and groups, and merges the alternatives that come out the same. It cannot merge
//! two that have the same symbols but build different trees: those with other aliases, or with the `None` for an absent
//! `[ ]` in other places.

use rustc_hash::FxHashMap;

use super::syntax::{Node, Shape};
use crate::text::Span;

/// How many symbols may be spelled out for one rule, and for a grammar. Past either, a collision is not seen.
const RULE_BUDGET: usize = 100_000;
const GRAMMAR_BUDGET: usize = 4_000_000;

/// From this count on, Lark makes rules for `~` and does not spell it out.
const LARGE_COUNT: u32 = 50;

/// Stands for the `None` of an absent `[ ]`.
const ABSENT: u32 = 0;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Expansion<'m> {
    symbols: Vec<u32>,
    alias: Option<&'m str>,
}

#[derive(PartialEq, Eq, Hash)]
enum Symbol<'m> {
    Named(&'m str),
    Loop(Vec<Expansion<'m>>),
    /// Something that is taken to differ from all else.
    Other(Span),
}

pub(super) struct Collisions<'m> {
    /// The named terminal that each anonymous one is.
    terminals: FxHashMap<&'m str, &'m str>,
    numbers: FxHashMap<Symbol<'m>, u32>,
    /// The rule has a `!`.
    keeps_tokens: bool,
    collides: bool,
    spent: usize,
    limit: usize,
}

impl<'m> Collisions<'m> {
    pub fn new(terminals: FxHashMap<&'m str, &'m str>) -> Self {
        Collisions {
            terminals,
            numbers: FxHashMap::default(),
            keeps_tokens: false,
            collides: false,
            spent: 0,
            limit: 0,
        }
    }

    /// Whether Lark refuses the rule that has these `bodies`.
    pub fn has_any(&mut self, bodies: &[&'m Node], keeps_tokens: bool) -> bool {
        if bodies.iter().all(|body| body.find(&|it| it.is_bracketed || it.alias.is_some()).is_none()) {
            return false;
        }
        (self.keeps_tokens, self.collides) = (keeps_tokens, false);
        self.limit = GRAMMAR_BUDGET.min(self.spent + RULE_BUDGET);
        let all = self.either(bodies.iter().copied());
        self.collides || all.is_some_and(|it| collide(&it, false))
    }

    fn either(&mut self, nodes: impl Iterator<Item = &'m Node>) -> Option<Vec<Expansion<'m>>> {
        nodes.map(|it| self.expand(it)).collect::<Option<Vec<_>>>().map(|it| it.concat())
    }

    /// The alternatives that `node` is multiplied out to, unless the budget runs out.
    fn expand(&mut self, node: &'m Node) -> Option<Vec<Expansion<'m>>> {
        let mut all = match &node.shape {
            Shape::Choice => self.either(node.children.iter())?,
            Shape::Sequence => {
                node.children.iter().try_fold(vec![Expansion::default()], |before, child| {
                    let after = self.expand(child)?;
                    self.product(&before, &after)
                })?
            }
            &Shape::Repeat(min, max) => self.repeat(node, min, max)?,
            Shape::Name(name) if node.children.is_empty() => self.only(Symbol::Named(name)),
            Shape::Anonymous(_) => {
                let name = node.anonymous_name()?;
                self.only(Symbol::Named(self.terminals.get(name).copied().unwrap_or(name)))
            }
            Shape::Name(_) | Shape::Opaque(_) => self.only(Symbol::Other(node.span)),
        };
        if let Some(alias) = &node.alias {
            all.iter_mut().for_each(|it| it.alias = Some(&alias.text));
        }
        Some(all)
    }

    fn repeat(&mut self, node: &'m Node, min: u32, max: Option<u32>) -> Option<Vec<Expansion<'m>>> {
        let item = self.expand(&node.children[0])?;
        let width = if node.is_bracketed { self.width(node) } else { 0 };
        let absent = Expansion { symbols: vec![ABSENT; width], alias: None };
        let mut all = Vec::from_iter((min == 0).then_some(absent));
        match max {
            None => {
                self.collides |= collide(&item, true);
                all.extend(self.only(Symbol::Loop(item)));
            }
            Some(LARGE_COUNT..) => return Some(self.only(Symbol::Other(node.span))),
            Some(max) => {
                let mut power = vec![Expansion::default()];
                for count in 1..=max {
                    power = self.product(&power, &item)?;
                    all.extend(power.iter().filter(|_| count >= min).cloned());
                }
            }
        }
        Some(all)
    }

    /// The most children that `node` gives to a tree. A loop is inlined, and so gives none.
    fn width(&self, node: &Node) -> usize {
        let widths = node.children.iter().map(|it| self.width(it));
        match &node.shape {
            Shape::Choice => widths.max().unwrap_or(0),
            Shape::Sequence => widths.fold(0, usize::saturating_add),
            Shape::Repeat(_, None | Some(LARGE_COUNT..)) => 0,
            Shape::Repeat(_, Some(max)) => widths.sum::<usize>().saturating_mul(*max as usize),
            Shape::Name(name) => {
                usize::from(!name.starts_with('_') || self.keeps_tokens && super::link::names_terminal(name))
            }
            _ => usize::from(
                self.keeps_tokens || node.anonymous_name().is_some_and(|it| !it.starts_with('\'')),
            ),
        }
    }

    fn only(&mut self, symbol: Symbol<'m>) -> Vec<Expansion<'m>> {
        let next = self.numbers.len() as u32 + 1;
        vec![Expansion { symbols: vec![*self.numbers.entry(symbol).or_insert(next)], alias: None }]
    }

    fn product(&mut self, before: &[Expansion<'m>], after: &[Expansion<'m>]) -> Option<Vec<Expansion<'m>>> {
        let pairs = before
            .iter()
            .flat_map(|first| after.iter().map(move |second| [&*first.symbols, &*second.symbols]));
        let joined = pairs.map(|pair| {
            self.spent += 1 + pair[0].len() + pair[1].len();
            (self.spent <= self.limit).then(|| Expansion { symbols: pair.concat(), alias: None })
        });
        joined.collect()
    }
}

/// Empty alternatives may collide, except `in_loop`, where each also comes after the loop itself.
fn collide(all: &[Expansion<'_>], in_loop: bool) -> bool {
    let mut seen = FxHashMap::default();
    all.iter().any(|expansion| {
        let symbols = Vec::from_iter(expansion.symbols.iter().filter(|&&it| it != ABSENT));
        (in_loop || !symbols.is_empty()) && *seen.entry(symbols).or_insert(expansion) != expansion
    })
}
