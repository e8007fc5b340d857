//! A compiled program: its relations, their rules, and the order in which to evaluate them.

use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::compile::{Namespace, Type};
use super::ir::{Rule, TermKind};
use super::plan::StratumPlan;
use super::precompiled::StoredRule;
use super::profile::Profile;
use super::syntax::check_decoding;
use super::{Directive, Symbols};
use crate::text::{Diagnostic, Location, Source, Sources};

/// What the values of a column are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnKind {
    /// Strings.
    Symbol,
    /// Signed integers of 32 bits.
    Number,
    /// Sets of strings.
    SymbolSet,
    /// Sets of integers.
    NumberSet,
}

impl ColumnKind {
    /// The kind of the members, if it is a kind of sets.
    pub(crate) const fn member(self) -> Option<ColumnKind> {
        match self {
            ColumnKind::SymbolSet => Some(ColumnKind::Symbol),
            ColumnKind::NumberSet => Some(ColumnKind::Number),
            ColumnKind::Symbol | ColumnKind::Number => None,
        }
    }

    pub(crate) const fn is_set(self) -> bool {
        self.member().is_some()
    }

    /// The kind of the sets of such values. There are no sets of sets, so a kind of sets stays as it is.
    pub(crate) const fn set(self) -> ColumnKind {
        match self {
            ColumnKind::Symbol | ColumnKind::SymbolSet => ColumnKind::SymbolSet,
            ColumnKind::Number | ColumnKind::NumberSet => ColumnKind::NumberSet,
        }
    }
}

impl fmt::Display for ColumnKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ColumnKind::Symbol => "symbol",
            ColumnKind::Number => "number",
            ColumnKind::SymbolSet => "set<symbol>",
            ColumnKind::NumberSet => "set<number>",
        })
    }
}

/// A column of a relation or of a query. It displays as `name: kind`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub(super) name: SmolStr,
    pub(super) kind: ColumnKind,
}

impl Column {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its values are.
    pub fn kind(&self) -> ColumnKind {
        self.kind
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.kind)
    }
}

/// A relation's entry in the catalogue. It displays as its declaration: `first(a: symbol, t: symbol)`.
#[derive(Clone, Debug)]
pub struct RelationInfo {
    pub(super) name: SmolStr,
    pub(super) columns: Vec<Column>,
    pub(super) doc: Option<String>,
    pub(super) builtin: bool,
}

impl RelationInfo {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its columns.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// What a tuple means: its `///` comment, or nothing.
    pub fn doc(&self) -> &str {
        self.doc.as_deref().unwrap_or_default()
    }

    /// Whether it comes with Grammalog.
    pub fn is_builtin(&self) -> bool {
        self.builtin
    }
}

impl fmt::Display for RelationInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<String> = self.columns.iter().map(Column::to_string).collect();
        write!(f, "{}({})", self.name, columns.join(", "))
    }
}

/// A relation of one [`Program`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct RelationId(pub(super) usize);

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub(super) struct Relation {
    #[serde(with = "super::precompiled::stored_info")]
    pub info: RelationInfo,
    pub types: Vec<Type>,
    /// For each column that is declared with one of the library's types, the name of that.
    pub roles: Vec<Option<SmolStr>>,
    /// Sets of columns on which no two tuples may agree.
    pub choice_domains: Vec<Vec<usize>>,
    /// The `merge` column, in which the sets of tuples that agree elsewhere are united.
    pub merged: Option<usize>,
    /// The `splits` column. A tuple is kept only if its set tells two values apart for the first time.
    pub splitting: Option<usize>,
    /// Its one rule gives the edges of a graph, and its tuples are that graph's strongly connected components.
    pub is_components: bool,
    rules: Vec<StoredRule>,
    /// Whether a tuple can give way to another, by a subsumption or by merging.
    pub is_subsumptive: bool,
    /// Its place in [`Program::strata`].
    pub stratum: usize,
}

/// How the values that are derived for one key become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lattice {
    Union,
    Least,
    Greatest,
}

impl Relation {
    pub fn new(info: RelationInfo, types: Vec<Type>, choice_domains: Vec<Vec<usize>>) -> Relation {
        Relation {
            info,
            types,
            roles: Vec::new(),
            choice_domains,
            merged: None,
            splitting: None,
            is_components: false,
            rules: Vec::new(),
            is_subsumptive: false,
            stratum: 0,
        }
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = &Rule> + Clone {
        self.rules.iter().map(|rule| &**rule)
    }

    pub fn rule(&self, number: usize) -> &Rule {
        &self.rules[number]
    }

    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    pub fn add_rule(&mut self, rule: Rule) {
        self.rules.push(rule.into());
    }

    pub fn arity(&self) -> usize {
        self.types.len()
    }

    /// If it has one tuple for each key: the column that is no part of the key, and how its values are merged.
    pub fn lattice(&self) -> Option<(usize, Lattice)> {
        let mut subsumptions = self.is_subsumptive.then(|| self.rules().filter(|rule| rule.subsumes))?;
        match (subsumptions.next(), subsumptions.next()) {
            (None, _) => self.merged.map(|column| (column, Lattice::Union)),
            (Some(rule), other) => rule.keeps_extreme().filter(|_| other.is_none()),
        }
    }

    /// A relation of the same name and columns.
    pub fn without_rules(&self) -> Relation {
        Relation::new(self.info.clone(), self.types.clone(), Vec::new())
    }
}

/// Relations that depend on each other, and so are evaluated together.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Stratum {
    pub relations: Vec<RelationId>,
    /// The earlier strata that its rules read.
    pub needs: Vec<usize>,
    /// Made when the stratum is first evaluated, and kept for every later database.
    #[serde(with = "super::precompiled::stored_plan")]
    pub plan: OnceLock<StratumPlan>,
}

/// Checked and stratified rules.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub(crate) struct Program {
    #[serde(skip)]
    pub(super) sources: Sources,
    pub(super) relations: Vec<Relation>,
    /// In an order of evaluation.
    pub(super) strata: Vec<Stratum>,
    /// The names in the library's files, private ones included.
    pub(super) library: Namespace,
    /// The names in the user's files and in queries.
    pub(super) user: Namespace,
    #[serde(skip)]
    pub(super) profile: Arc<Profile>,
    pub(super) directives: Vec<Directive>,
    /// Every string constant of the rules.
    #[serde(with = "super::precompiled::stored_texts")]
    pub(super) texts: Symbols,
}

impl Program {
    /// What had to be guessed to read the files.
    pub fn notes(&self) -> impl Iterator<Item = Diagnostic> {
        self.sources.iter().filter_map(|file| check_decoding(file).ok()?)
    }

    /// The library's files, and then the user's with those that they include.
    pub fn files(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter()
    }

    pub(super) fn relation(&self, id: RelationId) -> &Relation {
        &self.relations[id.0]
    }

    pub fn info(&self, id: RelationId) -> &RelationInfo {
        &self.relation(id).info
    }

    /// The library's relation `name`, public or not, whatever the user has called by that name.
    pub fn builtin(&self, name: &str) -> RelationId {
        self.library.relation(name).unwrap_or_else(|| panic!("`{name}` is declared under rules/"))
    }

    /// The relation that a user means by `name`.
    pub fn visible_relation(&self, name: &str) -> Option<RelationId> {
        self.user.relation(name)
    }

    /// The relations that a user can name: the library's public ones, then the user's own.
    pub fn visible(&self) -> impl Iterator<Item = &RelationInfo> {
        self.user.relations().map(|id| &self.relation(id).info)
    }

    /// The string constants that the heads of a relation's rules put in one column.
    pub fn head_texts(&self, relation: RelationId, column: usize) -> impl Iterator<Item = &str> {
        self.relation(relation).rules().filter_map(move |rule| match &rule.head.terms[column].kind {
            TermKind::Text(text) => Some(&**text),
            _ => None,
        })
    }

    /// The number of the file of each rule for `relation` whose head has no string constant in `column`.
    pub fn files_computing(&self, relation: RelationId, column: usize) -> impl Iterator<Item = usize> {
        let rules = self.relation(relation).rules();
        let computing = rules.filter(move |rule| !matches!(rule.head.terms[column].kind, TermKind::Text(_)));
        computing.map(|rule| rule.span.source as usize)
    }

    /// The place of the first rule for `relation` that has the string constant `text`.
    pub fn rule_with_text(&self, relation: RelationId, text: &str) -> Option<Location> {
        let mut spans = Vec::new();
        for rule in self.relation(relation).rules() {
            rule.each_text(|it| spans.extend((it == text).then_some(rule.span)));
        }
        self.sources.locate(*spans.first()?)
    }

    /// Whether some rule has the string constant `text`.
    pub fn has_text(&self, text: &str) -> bool {
        self.texts.find(text).is_some()
    }
}
