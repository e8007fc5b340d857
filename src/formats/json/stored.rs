//! The objects of grammar JSON. `N` is a name, or a place that has no name beside it. When it is read it stays a slice
//! of the source, since that also says where it is. Fields are only ever added, and each new one is optional.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::raw::at_checkpoint;
use crate::formats::reader::bare_kind;
use crate::grammar::{
    ActionKind, Associativity, Command, Expression, Operator, ParserSettings, Rank, SentenceMode, Strategy,
    TerminalKind,
};
use crate::{Grammar, SymbolId};

/// A place: its line, its first byte, the byte after its last, and the number of its file unless that is 0.
pub(super) type StoredPlace = Vec<u32>;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The kind of a terminal that has no entry in `kinds`.
pub(super) fn default_kind(grammar: &Grammar, terminal: SymbolId) -> TerminalKind {
    match (bare_kind(grammar, terminal), grammar.name(terminal)) {
        (TerminalKind::Token, name) if name.starts_with('/') => TerminalKind::Pattern,
        (TerminalKind::Token, name) if name.starts_with(['<', '?', '~', '.']) => TerminalKind::Prose,
        (kind, _) => kind,
    }
}

#[derive(Deserialize)]
#[serde(bound = "N: Deserialize<'de>")]
#[serde(expecting = "an object with `start`, `nonterminals`, `terminals` and `productions`")]
pub(super) struct Document<N> {
    pub start: Vec<N>,
    pub nonterminals: Vec<N>,
    pub terminals: Vec<N>,
    pub productions: Vec<Rule<N>>,
    #[serde(default)]
    pub patterns: Vec<Match<N>>,
    #[serde(default)]
    pub helpers: Vec<Helper<N>>,
    #[serde(default)]
    pub used_outside: Vec<N>,
    #[serde(default)]
    pub operators: Vec<HelperOperators<N>>,
    pub sentences: Option<SentenceMode>,
    #[serde(default)]
    pub kinds: Vec<Kind<N>>,
    #[serde(default)]
    pub sets: Vec<Set<N>>,
    #[serde(default)]
    pub precedence: Vec<Level<N>>,
    #[serde(default)]
    pub settings: ParserSettings,
    #[serde(default)]
    pub annotated: bool,
    #[serde(default)]
    pub lexer: Vec<Definition<'static, N>>,
    #[serde(default)]
    pub lexer_strategy: Strategy,
    pub lexer_name: Option<String>,
    pub lexer_word: Option<String>,
    pub lexer_superclass: Option<String>,
    pub lexer_unread: Option<String>,
    pub files: Option<Vec<String>>,
    #[serde(default)]
    pub symbol_places: Vec<SymbolPlace<N>>,
    #[serde(default)]
    pub production_places: Vec<ProductionPlace>,
}

#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "N: Deserialize<'de>"), expecting = "an object with `lhs` and `rhs`")]
pub(super) struct Rule<N> {
    #[serde(deserialize_with = "at_checkpoint")]
    pub lhs: N,
    pub rhs: Vec<N>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prec: Option<N>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<Rank>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: i32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Code<N>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub repeats: Vec<Repeat<N>>,
}

/// One more alternative with the symbols of a production.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "N: Deserialize<'de>"), expecting = "an object for a repeated alternative")]
pub(super) struct Repeat<N> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prec: Option<N>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: i32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Code<N>>,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `position` and `kind`")]
pub(super) struct Code<N> {
    pub position: u32,
    pub kind: ActionKind,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mid_rule: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<N>,
}

/// What a terminal matches. With none of the three kinds, that is unknown.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `terminal` and one of `literal`, `case_blind` and `class`")]
pub(super) struct Match<N> {
    pub terminal: N,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub literal: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub case_blind: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<Vec<[u32; 2]>>,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `nonterminal` and `owner`")]
pub(super) struct Helper<N> {
    pub nonterminal: N,
    pub owner: N,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `helper` and `kinds`")]
pub(super) struct HelperOperators<N> {
    pub helper: N,
    pub kinds: Vec<Operator>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub lazy: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `terminal` and `kind`")]
pub(super) struct Kind<N> {
    pub terminal: N,
    pub kind: TerminalKind,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `terminal` and `members`")]
pub(super) struct Set<N> {
    pub terminal: N,
    pub members: Vec<N>,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `terminal`, `level` and `associativity`")]
pub(super) struct Level<N> {
    pub terminal: N,
    pub level: u32,
    pub associativity: Associativity,
}

/// A lexer rule.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "N: Deserialize<'de>"), expecting = "an object with `name` and `matches`")]
pub(super) struct Definition<'g, N> {
    pub name: N,
    pub matches: Cow<'g, Expression>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub fragment: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub immediate: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: i32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub commands: Vec<Command>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Code<N>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub code: Vec<(usize, String)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub place: StoredPlace,
}

/// Where a symbol is defined, and where each of its rules is.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "N: Deserialize<'de>"), expecting = "an object with `symbol` and `place`")]
pub(super) struct SymbolPlace<N> {
    #[serde(deserialize_with = "at_checkpoint")]
    pub symbol: N,
    pub place: StoredPlace,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<N>,
}

/// Where a production is, and where each symbol of its right side is.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `place`")]
pub(super) struct ProductionPlace {
    #[serde(default, deserialize_with = "at_checkpoint", skip_serializing_if = "Vec::is_empty")]
    pub place: StoredPlace,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbols: Option<Vec<StoredPlace>>,
}
