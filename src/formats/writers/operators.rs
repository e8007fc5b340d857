//! Writes helpers as the operators that they stand for, so that the tool builds the trees and the tables that it
//! would from the source. The productions decide which operator a helper is; its marks only make it a candidate.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use super::draft::Draft;
use crate::formats::names::Names;
use crate::grammar::Operator;
use crate::{Grammar, SymbolId};

/// A helper with several uses stays a rule if their copies would have more symbols than this.
const MAX_COPIED_SYMBOLS: usize = 2000;

/// A helper stays a rule if operators would be nested deeper than this.
const MAX_DEPTH: usize = 64;

/// An operator, with the right sides within its brackets.
struct Inlined<'g> {
    suffix: Suffix,
    sides: Vec<&'g [SymbolId]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Suffix {
    None,
    Optional,
    Star,
}

/// How a notation writes its operators.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Greedy,
    /// It also has `x*?`.
    Lazy,
    /// `*x`, `[x]` and `x / y`.
    Abnf,
}

/// What it costs to write a symbol out.
#[derive(Clone, Copy)]
struct Cost {
    symbols: usize,
    depth: usize,
    /// The alternatives that it gives, if groups and options are multiplied out.
    variants: usize,
}

const LEAF: Cost = Cost { symbols: 1, depth: 0, variants: 1 };

pub(super) struct Operators<'g> {
    grammar: &'g Grammar,
    /// For each symbol that needs no rule, what is written in its place.
    inlined: Vec<Option<Inlined<'g>>>,
    style: Style,
}

impl<'g> Operators<'g> {
    /// For a tool that multiplies groups and options out, `max_variants` bounds what one alternative may become.
    pub fn new(draft: &Draft<'g>, style: Style, max_variants: usize) -> Operators<'g> {
        let grammar = draft.grammar;
        let mut inlined = Vec::from_iter(grammar.symbols().map(|it| shape(draft, it)));
        grammar.starts().iter().for_each(|it| inlined[it.index()] = None);
        // Brackets around a mere sequence would vanish from the tree, unless a `+` follows them.
        let loops = grammar.nonterminals().filter(|&it| grammar.operators(it).contains(Operator::Plus));
        let repeated =
            FxHashSet::from_iter(loops.flat_map(|it| inlined[it.index()].as_ref().map(|it| it.sides[0])));
        for symbol in grammar.nonterminals().filter(|&it| !repeated.contains(&[it][..])) {
            inlined[symbol.index()].take_if(|it| it.suffix == Suffix::None && it.sides.len() == 1);
        }
        let sides_of = |symbol: SymbolId, inlined: &[Option<Inlined<'g>>]| match &inlined[symbol.index()] {
            Some(operator) => operator.sides.clone(),
            None => draft.outline.alternatives[symbol.index()]
                .iter()
                .map(|&id| grammar.production(id).rhs)
                .collect(),
        };
        let mut uses = DiGraph::<(), ()>::new();
        grammar.symbols().for_each(|_| _ = uses.add_node(()));
        let mut counts = vec![0; inlined.len()];
        for user in grammar.nonterminals() {
            for used in
                sides_of(user, &inlined).into_iter().flatten().filter(|it| inlined[it.index()].is_some())
            {
                uses.add_edge(user.0.into(), used.0.into(), ());
                counts[used.index()] += 1;
            }
        }
        // Each component comes after those that it uses.
        let mut costs = vec![LEAF; inlined.len()];
        for component in kosaraju_scc(&uses) {
            let is_cyclic = component.len() > 1 || uses.contains_edge(component[0], component[0]);
            for symbol in component.into_iter().map(|node| SymbolId(node.index() as u32)) {
                let mut total = Cost { symbols: 0, depth: 1, variants: 1 };
                for side in sides_of(symbol, &inlined) {
                    let product =
                        side.iter().fold(1, |n: usize, it| n.saturating_mul(costs[it.index()].variants));
                    for part in side.iter().map(|it| it.index()) {
                        if product > max_variants {
                            (inlined[part], costs[part]) = (None, LEAF);
                        }
                        total.symbols = total.symbols.saturating_add(costs[part].symbols);
                        total.depth = total.depth.max(costs[part].depth + 1);
                    }
                    total.variants =
                        total.variants.saturating_add(if product > max_variants { 1 } else { product });
                }
                let count: usize = counts[symbol.index()];
                let is_dear = count > 1 && total.symbols.saturating_mul(count) > MAX_COPIED_SYMBOLS;
                inlined[symbol.index()]
                    .take_if(|_| is_cyclic || count == 0 || is_dear || total.depth > MAX_DEPTH);
                costs[symbol.index()] = match inlined[symbol.index()].as_ref().map(|it| it.suffix) {
                    None => LEAF,
                    Some(Suffix::None) => Cost { variants: total.variants - 1, ..total },
                    Some(Suffix::Optional) => total,
                    Some(Suffix::Star) => Cost { variants: 2, ..total },
                };
            }
        }
        Operators { grammar, inlined, style }
    }

    /// Whether `symbol` is written as an operator wherever it is used, and so needs no rule.
    pub fn is_inlined(&self, symbol: SymbolId) -> bool {
        self.inlined[symbol.index()].is_some()
    }

    /// `rhs`, with an operator for each helper that needs no rule.
    pub fn side(&self, rhs: &[SymbolId], names: &Names) -> String {
        let mut items = Vec::new();
        let mut rest = rhs;
        while let [first, after @ ..] = rest {
            let is_plus = |next: &&SymbolId| {
                self.grammar.operators(**next).contains(Operator::Plus)
                    && self.inlined[next.index()]
                        .as_ref()
                        .is_some_and(|it| it.suffix == Suffix::Star && it.sides == [[*first]])
            };
            let plus = after.first().filter(is_plus);
            items.push(self.item(*plus.unwrap_or(first), plus.is_some(), names));
            rest = &after[plus.iter().len()..];
        }
        items.join(" ")
    }

    fn item(&self, symbol: SymbolId, is_plus: bool, names: &Names) -> String {
        let Some(Inlined { suffix, sides }) = &self.inlined[symbol.index()] else {
            return names.of(symbol).to_owned();
        };
        let is_abnf = self.style == Style::Abnf;
        let side = |side: &&[SymbolId]| {
            if is_abnf && side.is_empty() { "\"\"".to_owned() } else { self.side(side, names) }
        };
        let inside = Vec::from_iter(sides.iter().map(side)).join(if is_abnf { " / " } else { " | " });
        if is_abnf && *suffix == Suffix::Optional {
            return format!("[{inside}]");
        }
        let has_suffix =
            |it: &SymbolId| self.inlined[it.index()].as_ref().is_some_and(|it| it.suffix != Suffix::None);
        let atom =
            if matches!(sides[..], [[only]] if !has_suffix(only)) { inside } else { format!("({inside})") };
        let lazy = if self.style == Style::Lazy && self.grammar.operators(symbol).is_lazy { "?" } else { "" };
        match suffix {
            Suffix::None => atom,
            Suffix::Optional => format!("{atom}?{lazy}"),
            Suffix::Star if is_abnf => format!("{}*{atom}", if is_plus { "1" } else { "" }),
            Suffix::Star => format!("{atom}{}{lazy}", if is_plus { '+' } else { '*' }),
        }
    }
}

/// The operator that has the productions of `helper`, if there is one.
fn shape<'g>(draft: &Draft<'g>, helper: SymbolId) -> Option<Inlined<'g>> {
    let marks = draft.grammar.operators(helper);
    marks.iter().next()?;
    let ids = &draft.outline.alternatives[helper.index()];
    let sides = Vec::from_iter(ids.iter().map(|&id| draft.grammar.production(id).rhs));
    let round = |side: &&'g [SymbolId]| side.strip_suffix(&[helper]).filter(|it| !it.is_empty());
    match &sides[..] {
        [] | [[]] => None,
        [others @ .., []] if !marks.contains(Operator::Group) => {
            Some(match others.iter().map(round).collect() {
                Some(sides) => Inlined { suffix: Suffix::Star, sides },
                None => Inlined { suffix: Suffix::Optional, sides: others.to_vec() },
            })
        }
        // The pairs of a large count would double the text again and again.
        _ => marks.contains(Operator::Group).then_some(Inlined { suffix: Suffix::None, sides }),
    }
}
