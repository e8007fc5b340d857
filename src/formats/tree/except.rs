//! `A - B`. Between sets of characters it is one more set. Anything else is not context-free in general, and
//! is read as `A`.

use rustc_hash::FxHashMap;

use super::{Document, Expr, Kind, Rule};
use crate::grammar::{CharSet, Pattern, literal_text};
use crate::text::Span;

/// How many operators and rules deep a set of characters is looked for.
const MAX_DEPTH: u32 = 64;

impl Document<'_> {
    /// Leaves no [`Kind::Except`] in the rules.
    pub(super) fn resolve_exceptions(&mut self) {
        let mut exceptions = Vec::new();
        for rule in &self.rules {
            rule.body
                .walk(&mut |expr| exceptions.extend(matches!(expr.kind, Kind::Except(_)).then_some(expr)));
        }
        if exceptions.is_empty() {
            return;
        }
        let mut sets = Sets { rules: FxHashMap::default(), known: FxHashMap::default() };
        self.rules.iter().for_each(|rule| sets.rules.entry(&rule.name).or_default().push(rule));
        let exact: FxHashMap<Span, CharSet> =
            exceptions.iter().filter_map(|it| Some((it.span, sets.of(it, 0)?))).collect();

        let mut inexact = Vec::new();
        for rule in &mut self.rules {
            rule.body.rewrite(&mut |expr| {
                if !matches!(expr.kind, Kind::Except(_)) {
                    return;
                }
                let span = expr.span;
                let Kind::Except(pair) = std::mem::replace(expr, Expr::empty(span)).kind else { return };
                let [kept, removed] = *pair;
                let location = self.builder.grammar().locate(span);
                // The rules that only an exception mentions are still in use.
                let mut keep_rules = |of: &Expr<'_>| {
                    of.walk(&mut |it| {
                        if let Kind::Rule(name) = &it.kind {
                            self.outside.push(Expr::rule(name.to_string(), it.span));
                        }
                    });
                };
                keep_rules(&removed);
                if let Some(set) = exact.get(&span) {
                    keep_rules(&kept);
                    let words = location.iter().flat_map(|it| it.text().split_whitespace());
                    *expr = Expr::class(words.collect::<Vec<_>>().join(" "), set.clone(), span);
                } else {
                    inexact.push(span);
                    *expr = kept;
                }
            });
        }
        let note = "an exception is not context-free, so this is read as its left side, which matches more";
        inexact.into_iter().for_each(|span| self.note_each(note, span));
    }
}

struct Sets<'a, 's> {
    rules: FxHashMap<&'a str, Vec<&'a Rule<'s>>>,
    known: FxHashMap<&'a str, Option<CharSet>>,
}

impl<'a, 's> Sets<'a, 's> {
    /// The characters that `expr` matches, if it always matches exactly one.
    fn of(&mut self, expr: &'a Expr<'s>, depth: u32) -> Option<CharSet> {
        match &expr.kind {
            _ if depth > MAX_DEPTH => None,
            Kind::Terminal(_, Some(pattern)) => pattern.as_class(),
            Kind::Terminal(name, None) => Pattern::Literal(literal_text(name)?).as_class(),
            Kind::Choice(alternatives) => self.union(alternatives.iter(), depth),
            Kind::Except(pair) => Some(self.of(&pair[0], depth + 1)?.without(&self.of(&pair[1], depth + 1)?)),
            Kind::Rule(name) => {
                if let Some(known) = self.known.get(&**name) {
                    return known.clone();
                }
                // A rule that leads back to itself meets this entry.
                self.known.insert(name, None);
                let rules = self.rules.get(&**name)?.clone();
                let set = self.union(rules.iter().map(|rule| &rule.body), depth);
                self.known.insert(name, set.clone());
                set
            }
            Kind::Sequence(_) | Kind::Repeat { .. } => None,
        }
    }

    fn union(&mut self, parts: impl Iterator<Item = &'a Expr<'s>>, depth: u32) -> Option<CharSet> {
        let sets: Vec<CharSet> = parts.map(|part| self.of(part, depth + 1)).collect::<Option<_>>()?;
        Some(CharSet::new(sets.iter().flat_map(|set| set.ranges().iter().cloned())))
    }
}
