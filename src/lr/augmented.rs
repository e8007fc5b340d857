//! The grammar as an LR parser generator sees it, and its items.

use crate::datalog::Table;
use crate::grammar::{Details, SentenceMode};
use crate::{Grammar, ProductionId, SymbolId};

/// How much of a grammar counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// The productions alone.
    Productions,
    /// Also the mid-rule actions and the alternatives that are written twice. With a lexer, each start symbol is an
    /// entry of its own.
    Actions,
    /// Also the precedence.
    Whole,
    /// The productions, each with an action at its start. An LR parser must then choose as early as an LL parser does.
    Predictive,
}

/// A production of an [`Augmented`] grammar with a dot in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Item(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// `$accept -> S $end`.
    Accept,
    Written(ProductionId),
    /// The empty production that stands for an action in the middle of this one.
    Action(ProductionId),
}

impl Origin {
    pub fn production(self) -> Option<ProductionId> {
        match self {
            Origin::Accept => None,
            Origin::Written(id) | Origin::Action(id) => Some(id),
        }
    }
}

pub(crate) struct Rule<'g> {
    pub lhs: SymbolId,
    pub rhs: Vec<SymbolId>,
    pub origin: Origin,
    pub details: &'g Details,
    /// The item that has the dot at the start.
    pub first: Item,
}

impl Rule<'_> {
    pub fn last(&self) -> Item {
        Item(self.first.0 + self.rhs.len() as u32)
    }
}

/// The useful productions below `$accept`. The symbols that it adds are numbered after the grammar's own.
pub(crate) struct Augmented<'g> {
    /// It has a rule for each set of tokens.
    pub grammar: &'g Grammar,
    pub reading: Reading,
    pub rules: Vec<Rule<'g>>,
    /// The end of the input.
    pub end: SymbolId,
    /// The name of each added symbol, and whether it is a terminal.
    added: Vec<(String, bool)>,
    /// The place in `rules` of each item's production.
    owners: Vec<u32>,
}

impl<'g> Augmented<'g> {
    /// `grammar` has no sets of tokens, and `useful` says which of its symbols are in a complete tree.
    pub fn new(grammar: &'g Grammar, useful: &[bool], reading: Reading) -> Augmented<'g> {
        let mut all = Augmented {
            grammar,
            reading,
            rules: Vec::new(),
            end: SymbolId(0),
            added: Vec::new(),
            owners: Vec::new(),
        };
        all.end = grammar
            .terminals()
            .find(|&it| grammar.is_end(it))
            .unwrap_or_else(|| all.add_symbol("$end".to_owned(), true));
        let accept = all.add_symbol("$accept".to_owned(), false);
        let has_actions = matches!(reading, Reading::Actions | Reading::Whole);
        let has_entries =
            has_actions && grammar.starts().len() > 1 && grammar.sentence_mode() == SentenceMode::Lexed;
        for &start in grammar.starts() {
            let entry = has_entries.then(|| all.add_symbol(format!("$start_{}", grammar.name(start)), true));
            all.add_rule(
                accept,
                entry.into_iter().chain([start, all.end]).collect(),
                Origin::Accept,
                Details::NONE,
            );
        }
        let mut actions = 0;
        for production in
            grammar.productions().filter(|it| it.rhs.iter().chain([&it.lhs]).all(|it| useful[it.index()]))
        {
            for details in grammar.details(production.id).all().take(if has_actions { usize::MAX } else { 1 })
            {
                let first = (reading == Reading::Predictive).then_some(0);
                let mut markers = details.markers().filter(|_| has_actions).chain(first).peekable();
                let mut rhs = Vec::new();
                for (at, symbol) in (0..).zip(production.rhs.iter().map(Some).chain([None])) {
                    while markers.next_if(|&position| position <= at).is_some() {
                        actions += 1;
                        let marker = all.add_symbol(format!("$@{actions}"), false);
                        all.add_rule(marker, Vec::new(), Origin::Action(production.id), Details::NONE);
                        rhs.push(marker);
                    }
                    rhs.extend(symbol.map(|&it| if grammar.is_end(it) { all.end } else { it }));
                }
                all.add_rule(production.lhs, rhs, Origin::Written(production.id), details);
            }
        }
        all
    }

    fn add_symbol(&mut self, name: String, is_terminal: bool) -> SymbolId {
        self.added.push((name, is_terminal));
        SymbolId(self.symbol_count() as u32 - 1)
    }

    fn add_rule(&mut self, lhs: SymbolId, rhs: Vec<SymbolId>, origin: Origin, details: &'g Details) {
        let first = Item(self.owners.len() as u32);
        self.owners.resize(self.owners.len() + rhs.len() + 1, self.rules.len() as u32);
        self.rules.push(Rule { lhs, rhs, origin, details, first });
    }

    pub fn symbol_count(&self) -> usize {
        self.grammar.symbols().len() + self.added.len()
    }

    pub(super) fn item_count(&self) -> usize {
        self.owners.len()
    }

    /// Whether the grammar itself has `symbol`.
    pub fn is_written(&self, symbol: SymbolId) -> bool {
        symbol.index() < self.grammar.symbols().len()
    }

    fn added(&self, symbol: SymbolId) -> Option<&(String, bool)> {
        self.added.get(symbol.index().checked_sub(self.grammar.symbols().len())?)
    }

    pub fn name(&self, symbol: SymbolId) -> &str {
        self.added(symbol).map_or_else(|| self.grammar.name(symbol), |it| &it.0)
    }

    pub fn is_terminal(&self, symbol: SymbolId) -> bool {
        self.added(symbol).map_or_else(|| !self.grammar.is_nonterminal(symbol), |it| it.1)
    }

    /// The place of the item's production in [`rules`](Self::rules).
    pub fn number(&self, item: Item) -> usize {
        self.owners[item.0 as usize] as usize
    }

    pub fn rule(&self, item: Item) -> &Rule<'g> {
        &self.rules[self.number(item)]
    }

    /// The symbols before the dot, and those after it.
    pub fn sides(&self, item: Item) -> (&[SymbolId], &[SymbolId]) {
        let rule = self.rule(item);
        rule.rhs.split_at((item.0 - rule.first.0) as usize)
    }

    /// `e -> e • '+' e`.
    pub fn spell(&self, item: Item) -> String {
        let (before, after) = self.sides(item);
        let names = |symbols: &[SymbolId]| Vec::from_iter(symbols.iter().map(|&it| self.name(it)));
        [vec![self.name(self.rule(item).lhs), "->"], names(before), vec!["•"], names(after)]
            .concat()
            .join(" ")
    }

    /// The facts of `rules/lr/items.dl`.
    pub(super) fn facts(&self) -> Vec<(&'static str, Table)> {
        let rules = || self.rules.iter();
        let symbols = rules().flat_map(|it| &it.rhs);
        vec![
            (
                "before",
                Table::collect(2, rules().flat_map(|it| (it.first.0..).zip(&it.rhs).map(|(i, x)| [i, x.0]))),
            ),
            ("opens", Table::collect(2, rules().map(|it| [it.lhs.0, it.first.0]))),
            ("complete", Table::collect(2, rules().map(|it| [it.last().0, it.lhs.0]))),
            ("terminal", Table::collect(1, symbols.filter(|&&it| self.is_terminal(it)).map(|it| [it.0]))),
            (
                "initial",
                Table::collect(1, rules().filter(|it| it.origin == Origin::Accept).map(|it| [it.first.0])),
            ),
        ]
    }
}
