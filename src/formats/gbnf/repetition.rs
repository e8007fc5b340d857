//! The operators of repetition, and those among them that llama.cpp refuses.

use super::Tool;
use super::parser::Parser;
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Expr, Kind};

/// llama.cpp spells out a repetition, and stops at so many copies.
const MOST_COPIES: u64 = 2000;

pub(super) const EMPTY_LOOP: &str =
    "this loop is over something with an empty alternative, which llama.cpp takes for left recursion";

impl<'s> Parser<'s> {
    /// An atom with its operators, and whether llama.cpp keeps nothing of it.
    pub fn item(&mut self, nested: bool) -> Scanned<(Expr<'s>, bool)> {
        let (start, made_before) = (self.scanner.at, self.made_rules);
        let is_group = self.scanner.peek() == Some('(');
        let (mut item, mut has_empty) = if is_group { self.group("(")? } else { (self.atom()?, false) };
        let mut vanishes = !is_group && matches!(&item.kind, Kind::Sequence(items) if items.is_empty());
        let mut copies = (self.made_rules - made_before).max(1);
        let atom_end = self.scanner.at;
        while self.blanks_before(nested, |_, ahead| ahead.rest().starts_with(['*', '+', '?', '{'])) {
            let is_first = self.scanner.since(atom_end).trim().is_empty();
            let (min, max) = match self.scanner.bump() {
                Some('*') => (0, None),
                Some('+') => (1, None),
                Some('?') => (0, Some(1)),
                _ => self.counts(nested)?,
            };
            self.scanner.check_counts(min, max, start)?;
            if self.tool == Tool::Llama {
                let span = self.scanner.span(start);
                if vanishes {
                    self.refuse(start, "llama.cpp has nothing to repeat here");
                } else if max.is_none() && has_empty {
                    self.document.builder.refuse_as("empty-loop", span, EMPTY_LOOP);
                } else if max.is_none() && !is_group && matches!(item.kind, Kind::Rule(_)) {
                    self.loops.push((&self.scanner.source.text()[item.span.range()], span));
                }
                self.count_copies(&mut copies, min, max, start);
            } else if !is_first {
                self.refuse(start, "xgrammar wants `( )` around an item with two operators");
            }
            (vanishes, has_empty) = (vanishes || max == Some(0), has_empty || min == 0);
            item = self.scanner.repeat(item, min, max, start)?;
        }
        Ok((item, vanishes))
    }

    /// Multiplies `copies` by those that llama.cpp makes for the repetition that began at `start`.
    fn count_copies(&mut self, copies: &mut u64, min: u32, max: Option<u32>, start: usize) {
        let (min, bound) = (u64::from(min), max.map(u64::from).filter(|&it| it <= MOST_COPIES));
        *copies *= bound.unwrap_or(min).max(1);
        self.made_rules += bound.map_or(1, |max| max - min);
        if *copies >= MOST_COPIES {
            *copies = 1;
            self.refuse(
                start,
                format!("llama.cpp would make {MOST_COPIES} copies or more for this repetition"),
            );
        } else if max.is_some() && bound.is_none() {
            self.warn(start, "recent releases of llama.cpp drop so high a bound, and earlier ones refuse it");
        }
    }

    /// The rest of `{m}`, `{m,}` or `{m,n}`. In xgrammar `{m,-1}` has no bound either.
    fn counts(&mut self, nested: bool) -> Scanned<(u32, Option<u32>)> {
        let min = self.count(nested)?.ok_or_else(|| self.scanner.expected("a count"))?;
        let max = if self.scanner.eat(",") { self.count(nested)? } else { Some(min) };
        if self.tool == Tool::Xgrammar && max.is_none() && self.scanner.eat("-1") {
            self.has_own_syntax = true;
            self.blanks(nested);
        }
        self.scanner.expect("}")?;
        Ok((min, max))
    }

    fn count(&mut self, nested: bool) -> Scanned<Option<u32>> {
        self.blanks(nested);
        self.scanner.count().inspect(|_| self.blanks(nested))
    }
}
