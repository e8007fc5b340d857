//! What decides among a sentence's trees: precedence, mid-rule actions, priorities and weights.
//!
//! The serde names here are those of grammar JSON, and must not change.

use serde::{Deserialize, Serialize};

use super::{Grammar, Production, ProductionId, SymbolId};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Associativity {
    Left,
    Right,
    /// Two operators of the level in a row are an error.
    Nonassoc,
    /// The level says nothing about two of its own operators.
    None,
}

impl Associativity {
    pub fn name(self) -> &'static str {
        match self {
            Associativity::Left => "left",
            Associativity::Right => "right",
            Associativity::Nonassoc => "nonassoc",
            Associativity::None => "none",
        }
    }
}

/// The precedence of a terminal. Levels count from 1, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Precedence {
    pub level: u32,
    pub associativity: Associativity,
}

/// The precedence that a production gives to its own symbols from `from` up to `to`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Rank {
    pub from: u32,
    pub to: u32,
    pub level: Level,
    pub associativity: Associativity,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Level {
    /// Its place among the alternatives of a left-recursive rule, from 1 for the last, as in ANTLR.
    Alternative(u32),
    /// A number; the higher binds tighter.
    Number(i32),
    /// A name in one of [`ParserSettings::precedence_orders`].
    Name(String),
}

/// Code in a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Action {
    /// How many symbols are before it.
    pub position: u32,
    pub span: Span,
    pub kind: ActionKind,
    /// An LR parser reduces an empty rule to run it, which can cause conflicts.
    pub is_mid_rule: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ActionKind {
    Code,
    /// Braces with nothing between them.
    Empty,
    /// Code that decides whether the alternative applies.
    Predicate,
}

impl ActionKind {
    /// What is within the braces of `code`, less the blanks that mean nothing. An action keeps its indentation, which
    /// counts in Python.
    pub fn trimmed(self, code: &str) -> String {
        let inside = code.split_once('{').and_then(|it| it.1.rsplit_once('}')).map_or(code, |it| it.0);
        let trim = if self == ActionKind::Predicate { str::trim } else { str::trim_end };
        Vec::from_iter(inside.trim().lines().map(trim).filter(|it| !it.is_empty())).join("\n")
    }
}

impl Action {
    /// The action `code`, with its braces, before any symbol.
    pub fn new(code: &str, is_predicate: bool, span: Span) -> Action {
        let kind = match code.bytes().all(|byte| byte.is_ascii_whitespace() || b"{}".contains(&byte)) {
            _ if is_predicate => ActionKind::Predicate,
            true => ActionKind::Empty,
            false => ActionKind::Code,
        };
        Action { position: 0, span, kind, is_mid_rule: false }
    }
}

/// What an alternative has besides its symbols.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Details {
    /// The terminal whose precedence it takes, as after Yacc's `%prec`.
    pub prec: Option<SymbolId>,
    /// Inner ones come first.
    pub ranks: Vec<Rank>,
    /// Among several trees, a general parser takes the one with the higher priority.
    pub priority: i32,
    /// Its probability, relative to those of the other productions of its left side.
    pub weight: Option<f64>,
    /// In the order of the source.
    pub actions: Vec<Action>,
    /// The details of each further alternative with the same symbols, which an LR parser tells from this one.
    pub repeats: Vec<Details>,
}

impl Details {
    pub const NONE: &'static Details = &Details {
        prec: None,
        ranks: Vec::new(),
        priority: 0,
        weight: None,
        actions: Vec::new(),
        repeats: Vec::new(),
    };

    /// These details, and those of the repeats.
    pub fn all(&self) -> impl Iterator<Item = &Details> {
        std::iter::once(self).chain(&self.repeats)
    }

    /// The positions of the mid-rule actions.
    pub fn markers(&self) -> impl Iterator<Item = u32> {
        self.actions.iter().filter(|it| it.is_mid_rule).map(|it| it.position)
    }

    /// Calls `change` on these details and on those of the repeats.
    pub(super) fn change_all(&mut self, mut change: impl FnMut(&mut Details)) {
        change(self);
        self.repeats.iter_mut().for_each(change);
    }
}

/// What a grammar tells its parser generator about conflicts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ParserSettings {
    /// The number of shift/reduce conflicts that are known, and that of reduce/reduce conflicts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expect: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expect_rr: Option<u32>,
    /// The parser follows both sides of a conflict.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub glr: bool,
    /// How the tables are built, unless that is left to the tool.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lr_type: Option<LrType>,
    /// The tool splits a state of LALR(1) only to avoid a conflict, so that method will do where it adds none.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub merges_states: bool,
    /// The conflicts of states that precedence has cut off still count.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keep_unreachable_states: bool,
    /// A production does not take the precedence of its last terminal.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_default_prec: bool,
    /// Lists of named levels and rules, each from the tightest to the loosest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub precedence_orders: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tiebreaks: Vec<Tiebreak>,
}

/// A way in which a tool settles by precedence what Yacc leaves as a conflict. The numbers are those of
/// `rules/lr/settle.dl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Tiebreak {
    /// Of two reductions that both have a level, the tighter one wins.
    HigherReduction = 1,
    /// A token without a level is looser than any production that has one.
    UnrankedTokenLowest = 2,
    /// A production without a level is looser than any token that has one.
    UnrankedProductionLowest = 3,
    /// A production of level 1 loses to anything else, as with Happy's `%shift`.
    FirstLevelYields = 4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LrType {
    Lalr,
    Ielr,
    CanonicalLr,
}

impl LrType {
    pub const ALL: [LrType; 3] = [LrType::Lalr, LrType::Ielr, LrType::CanonicalLr];

    pub fn name(self) -> &'static str {
        match self {
            LrType::Lalr => "lalr",
            LrType::Ielr => "ielr",
            LrType::CanonicalLr => "canonical-lr",
        }
    }
}

impl Grammar {
    pub(crate) fn settings(&self) -> &ParserSettings {
        &self.settings
    }

    pub(crate) fn precedence(&self, terminal: SymbolId) -> Option<Precedence> {
        self.symbols[terminal.index()].precedence
    }

    pub(crate) fn details(&self, id: ProductionId) -> &Details {
        self.productions[id.index()].details.as_deref().unwrap_or(Details::NONE)
    }

    /// The details of the productions that have any, and of their repeats.
    pub(crate) fn all_details(&self) -> impl Iterator<Item = &Details> {
        self.productions.iter().filter_map(|it| it.details.as_deref()).flat_map(Details::all)
    }

    /// The probability of each production, given its left side. One without a weight has none, unless no
    /// production of its left side has any; then all are equally likely.
    pub(crate) fn probabilities(&self) -> Vec<f64> {
        let weight = |id| self.details(id).weight.unwrap_or(0.0);
        let mut totals = vec![(0.0, 0.0); self.symbols.len()];
        for production in self.productions() {
            let (sum, count) = &mut totals[production.lhs.index()];
            (*sum, *count) = (*sum + weight(production.id), *count + 1.0);
        }
        let probability = |production: Production<'_>| match totals[production.lhs.index()] {
            (0.0, count) => 1.0 / count,
            (sum, _) if f64::abs(sum - 1.0) < 1e-9 => weight(production.id),
            (sum, _) => weight(production.id) / sum,
        };
        self.productions().map(probability).collect()
    }

    /// Whether a production has a precedence: its own, or that of its last terminal.
    pub(super) fn has_precedence(&self, id: ProductionId) -> bool {
        let last = self.production(id).rhs.iter().rfind(|&&it| !self.is_nonterminal(it));
        last.is_some_and(|&it| self.precedence(it).is_some())
            || self.details(id).all().any(|it| it.prec.is_some() || !it.ranks.is_empty())
    }
}
