//! What the text of a rule says besides its productions: actions, labels and types.
//!
//! Each such text becomes a terminal at the end of its production. Two grammars then have the same trees only if they
//! also run the same code for each tree, and the rules about trees decide that as they are.

use std::collections::BTreeSet;
use std::ops::Range;

use super::code::normalised;
use super::places::{EntryId, contains};
use super::version::Version;
use crate::grammar::{Alternative, Builder, Operator};
use crate::lr::rank_of;
use crate::text::{ListKind, Span};
use crate::{Grammar, Production, ProductionId, SymbolId};

/// The signs of groups and repetitions, whose whole meaning the productions show.
const OPERATORS: &str = "()[]{}|/?*+,#0123456789 \n\t";

/// The signs that open and close the body of a rule.
const PUNCTUATION: &str = ":=;.,>-→/|{} \n\t";

impl Version {
    /// The text at `range` without the parts that are `skipped`, with `spell`'s word for each symbol, and whether it has
    /// more than symbols and operators.
    pub fn wording(
        &self,
        range: Range<usize>,
        skipped: &[Range<usize>],
        spell: impl Fn(SymbolId) -> Option<usize>,
    ) -> (String, bool) {
        // An instance of a template stays as it is written, since templates with the same trees may have other actions.
        let is_leaf = |x| !self.grammar.is_nonterminal(x) || !self.places.definitions(x).is_empty();
        let leaves = self.places.mentions_in(range.clone()).iter().filter(|it| is_leaf(it.1));
        let first = skipped.partition_point(|it| it.start < range.start);
        let gaps = skipped[first..].iter().take_while(|it| it.start < range.end);
        let gaps = gaps.filter(|it| it.end - it.start < range.end - range.start);
        let mut cuts = Vec::from_iter(
            leaves.map(|it| (it.0.range(), Some(it.1))).chain(gaps.map(|it| (it.clone(), None))),
        );
        cuts.sort_by_key(|it| (it.0.start, it.1.is_some()));
        let (mut words, mut between, mut at, mut has_more) =
            (String::new(), String::new(), range.start, false);
        let mut close = |between: &mut String, words: &mut String| {
            let code = normalised(&std::mem::take(between).replace("%empty", ""));
            has_more |= code.contains(|c| !OPERATORS.contains(c));
            *words += &code;
        };
        for (cut, symbol) in cuts.into_iter().filter(|it| contains(&range, &it.0)) {
            if cut.start < at {
                continue;
            }
            between += &self.text()[at..cut.start];
            at = cut.end;
            let Some(symbol) = symbol else { continue };
            close(&mut between, &mut words);
            let keeps_spelling = self.places.habits.spelling_counts && !self.grammar.is_nonterminal(symbol);
            words += &match spell(symbol) {
                _ if keeps_spelling => format!("\0{}\0", &self.text()[cut]),
                Some(number) => format!("\0{number}\0"),
                None => "\0".to_owned(),
            };
        }
        between += &self.text()[at..range.end];
        close(&mut between, &mut words);
        (words, has_more || self.places.habits.spelling_counts)
    }

    /// What an alternative says besides its productions, with the code of `actions` that stand apart from it.
    pub fn annotation(&self, entry: Option<EntryId>, actions: &[Span], skipped: &[Range<usize>]) -> String {
        let range = entry.map(|it| self.places.text(it));
        let (words, has_more) =
            range.clone().map(|it| self.wording(it, skipped, |_| None)).unwrap_or_default();
        // `ε` and its like are the whole of an empty alternative.
        let is_empty = !self.places.habits.order_counts && !words.contains('\0');
        let is_apart =
            |it: &&Span| it.source != 0 || range.as_ref().is_none_or(|own| !contains(own, &it.range()));
        let apart = actions.iter().filter(is_apart).filter_map(|&it| self.grammar.locate(it));
        let own = if has_more && !is_empty || !actions.is_empty() { words } else { String::new() };
        apart.fold(own, |all, it| all + it.text().trim())
    }

    /// The types of a rule, and all else that holds of each of its alternatives.
    pub fn signature(&self, rule: SymbolId) -> String {
        let mut parts = BTreeSet::new();
        for entry in self.places.declarations(rule) {
            if let ListKind::Attribute(text) = self.places.kind(entry) {
                parts.insert(normalised(text));
            }
        }
        for &definition in self.places.definitions(rule) {
            let (whole, body) = (self.places.text(definition), self.places.body(definition));
            let (Some(&first), Some(&last)) = (body.first(), body.last()) else { continue };
            let head = self.wording(whole.start..self.places.text(first).start, &[], |_| None).0;
            // The W3C numbers its rules.
            let head = head.split_once('\0').filter(|it| it.0.starts_with('[')).map_or(&*head, |it| it.1);
            let tail = normalised(&self.text()[self.places.text(last).end..whole.end]);
            parts.extend(
                head.split('\0')
                    .chain([&*tail])
                    .map(|it| it.trim_matches(|c| PUNCTUATION.contains(c)).to_owned()),
            );
        }
        // Lark leaves such a rule's node out of its trees.
        if self.places.habits.spelling_counts && self.grammar.name(rule).starts_with('_') {
            parts.insert("_".to_owned());
        }
        parts.remove("");
        Vec::from_iter(parts).join("\0")
    }

    /// The alternative of its own rule in which a production is written.
    pub fn written_alternative(&self, production: Production<'_>, span: Span) -> Option<EntryId> {
        let inner = self.places.alternative_at(span, production.rhs.is_empty())?;
        self.places.outermost_alternative(inner).filter(|&it| self.places.owner(it) == Some(production.lhs))
    }

    /// The grammar with its annotations as terminals, as if the text lacked the parts that are `skipped`. Each symbol
    /// keeps its number. A new start symbol leads to each of the `roots` by its name, and a name without rules is a token.
    pub fn annotated(&self, roots: &[SymbolId], skipped: &[Range<usize>]) -> Grammar {
        let grammar = self.grammar.with_sets_as_rules();
        let (mut builder, alternatives) = (Builder::new(&self.source), grammar.alternatives());
        for symbol in grammar.symbols() {
            builder.symbol(grammar.name(symbol), grammar.symbol_span(symbol));
            grammar.owner(symbol).inspect(|&it| builder.make_helper(symbol, it));
            if let Some(pattern) = grammar.pattern(symbol).filter(|_| !grammar.is_nonterminal(symbol)) {
                builder.set_pattern(symbol, &pattern);
            }
        }
        let mut add = |lhs: Option<SymbolId>, mut rhs: Vec<SymbolId>, annotation: String| {
            let mut made = |name: &str| builder.symbol(&format!("\0{name}"), Span::default());
            rhs.extend((!annotation.is_empty()).then(|| made(&annotation)));
            let lhs = lhs.unwrap_or_else(|| made(""));
            builder.production(lhs, &rhs, Alternative::at(Span::default()));
        };
        // The first production gives the start symbol.
        roots.iter().for_each(|&root| add(None, vec![root], format!("root {}", grammar.name(root))));
        for rule in grammar.nonterminals().filter(|it| !alternatives[it.index()].is_empty()) {
            let own = Vec::from_iter(alternatives[rule.index()].iter().map(|&it| grammar.production(it)));
            let entries =
                Vec::from_iter(own.iter().map(|&it| self.written_alternative(it, grammar.span(it.id))));
            let mut shared = self.signature(rule) + if grammar.operators(rule).is_lazy { "lazy" } else { "" };
            // A copy of a production can have code of its own.
            let (known, mut copies) = (BTreeSet::from_iter(entries.iter().flatten()), BTreeSet::new());
            for entry in self.places.alternatives(rule).iter().filter(|it| !known.contains(it)) {
                copies.insert(self.wording(self.places.text(*entry), skipped, |_| None).0);
            }
            if !copies.is_empty() {
                known.iter().for_each(|&&it| {
                    _ = copies.remove(&self.wording(self.places.text(it), skipped, |_| None).0)
                });
                shared.extend(
                    copies.into_iter().filter(|it| it.contains(|c| c != '\0' && !OPERATORS.contains(c))),
                );
            }
            for (production, entry) in own.into_iter().zip(entries) {
                let is_own = grammar.owner(rule).is_none();
                let actions = Vec::from_iter(
                    grammar.details(production.id).actions.iter().filter(|_| is_own).map(|it| it.span),
                );
                let rank = rank_of(grammar, production.id).map_or("", |it| it.1.name());
                let rhs = without_lone_groups(grammar, &alternatives, production.rhs);
                add(Some(rule), rhs, [&*shared, rank, &self.annotation(entry, &actions, skipped)].concat());
            }
        }
        builder.finish().expect("there is a root")
    }
}

/// `(a | a)` has a helper and `(a)` has none, so a helper with one production gives way to its right side.
fn without_lone_groups(
    grammar: &Grammar,
    alternatives: &[Vec<ProductionId>],
    rhs: &[SymbolId],
) -> Vec<SymbolId> {
    let expand = |&x: &SymbolId| match alternatives[x.index()][..] {
        [only] if grammar.operators(x).iter().eq([Operator::Group]) => {
            without_lone_groups(grammar, alternatives, grammar.production(only).rhs)
        }
        _ => vec![x],
    };
    rhs.iter().flat_map(expand).collect()
}
