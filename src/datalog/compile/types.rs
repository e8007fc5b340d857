//! Declared types: `symbol`, `number`, sets of either, their subtypes, and unions and aliases of those.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::datalog::precompiled::StoredKind;
use crate::datalog::syntax::ast::{Name, TypeDecl};
use crate::datalog::{Checked, ColumnKind, Flaw};
use crate::text::closest;

/// A union of base types of one kind. A base type is a primitive one or a declared subtype.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Type {
    #[serde(with = "StoredKind")]
    pub kind: ColumnKind,
    /// Indices into [`Types::bases`], ascending.
    bases: Arc<[usize]>,
}

/// The types of one namespace.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Types {
    named: IndexMap<SmolStr, Type, FxBuildHasher>,
    /// The name of each base type, and its supertype.
    bases: Vec<(String, Option<usize>)>,
    /// The library's types, as far as the user has not taken their names.
    roles: Vec<SmolStr>,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types { named: IndexMap::default(), bases: Vec::new(), roles: Vec::new() };
        for kind in [ColumnKind::Symbol, ColumnKind::Number, ColumnKind::SymbolSet, ColumnKind::NumberSet] {
            types.add_base(&kind.to_string(), kind, None);
        }
        types
    }
}

/// The `T` of `set<T>`.
fn member_of(name: &str) -> Option<&str> {
    name.strip_prefix("set<")?.strip_suffix('>')
}

impl Types {
    /// Adds `declarations`, which may refer to each other in any order. A user's hide the library's.
    pub fn declare(&mut self, declarations: &[TypeDecl], builtin: bool) -> Checked<()> {
        let names = || declarations.iter().map(|it| &it.name.text);
        for hidden in self.roles.extract_if(.., |role| names().any(|name| name == role)) {
            self.named.shift_remove(&hidden);
        }
        self.roles.extend(names().filter(|_| builtin).cloned());
        let mut uses = DiGraph::<&TypeDecl, ()>::new();
        let mut nodes = IndexMap::<&str, NodeIndex>::new();
        for declaration in declarations {
            let name = &declaration.name;
            if nodes.insert(&name.text, uses.add_node(declaration)).is_some()
                || self.named.contains_key(&name.text)
            {
                return Err(Flaw::new(name.span, format!("the type `{}` is declared twice", name.text)));
            }
        }
        for (declaration, &node) in declarations.iter().zip(nodes.values()) {
            let names = declaration.members.iter().map(|it| member_of(&it.text).unwrap_or(&it.text));
            for &member in names.filter_map(|name| nodes.get(name)) {
                uses.add_edge(member, node, ());
            }
        }
        let order = toposort(&uses, None).map_err(|cycle| {
            let name = &uses[cycle.node_id()].name;
            Flaw::new(name.span, format!("the type `{}` is defined in terms of itself", name.text))
        })?;
        order.into_iter().try_for_each(|node| self.define(uses[node]))
    }

    fn define(&mut self, TypeDecl { name, members, is_subtype }: &TypeDecl) -> Checked<()> {
        let kind = self.resolve(&members[0])?.kind;
        let mut bases = BTreeSet::new();
        for member in members {
            let next = self.resolve(member)?;
            if next.kind != kind {
                let mixed = if kind.is_set() == next.kind.is_set() {
                    "symbols and numbers"
                } else {
                    "sets and single values"
                };
                return Err(Flaw::new(member.span, format!("the union `{}` mixes {mixed}", name.text)));
            }
            bases.extend(next.bases.iter().copied());
        }
        let union = Type { kind, bases: bases.into_iter().collect() };
        match (is_subtype, &union.bases[..]) {
            (true, &[parent]) => self.add_base(&name.text, union.kind, Some(parent)),
            (true, _) => return Err(Flaw::new(members[0].span, "a union cannot have subtypes")),
            (false, _) => drop(self.named.insert(name.text.clone(), union)),
        }
        Ok(())
    }

    fn add_base(&mut self, name: &str, kind: ColumnKind, parent: Option<usize>) {
        self.named.insert(name.into(), Type { kind, bases: [self.bases.len()].into() });
        self.bases.push((name.to_owned(), parent));
    }

    pub fn resolve(&self, name: &Name) -> Checked<Type> {
        if let Some(member) = member_of(&name.text) {
            let kind = self.resolve(&Name { text: member.into(), span: name.span })?.kind;
            if kind.is_set() {
                return Err(Flaw::new(name.span, "a set holds symbols or numbers, and cannot hold sets"));
            }
            return Ok(self.named[&*kind.set().to_string()].clone());
        }
        self.named.get(&name.text).cloned().ok_or_else(|| match &*name.text {
            "float" => Flaw::left_out(name.span, "floats"),
            "unsigned" => Flaw::left_out(name.span, "unsigned numbers"),
            text => Flaw::new(name.span, format!("there is no type `{text}`"))
                .help("use `symbol` or `number`, or declare it with `.type`")
                .suggesting(closest(text, self.named.keys().map(SmolStr::as_str))),
        })
    }

    /// What the values of the type `name` stand for, if it is one of the library's.
    pub fn role(&self, name: &Name) -> Option<SmolStr> {
        self.roles.iter().find(|&role| *role == name.text).cloned()
    }

    fn holds_base(&self, outer: &Type, base: usize) -> bool {
        std::iter::successors(Some(base), |&it| self.bases[it].1).any(|it| outer.bases.contains(&it))
    }

    /// Whether every value of `inner` is one of `outer`.
    pub fn holds(&self, outer: &Type, inner: &Type) -> bool {
        inner.bases.iter().all(|&base| self.holds_base(outer, base))
    }

    /// The values that are of both types, if there can be any.
    pub fn meet(&self, a: &Type, b: &Type) -> Option<Type> {
        if a == b {
            return Some(a.clone());
        }
        let mut bases = BTreeSet::<usize>::new();
        for (inner, outer) in [(a, b), (b, a)] {
            bases.extend(inner.bases.iter().filter(|&&base| self.holds_base(outer, base)));
        }
        (!bases.is_empty()).then(|| Type { kind: a.kind, bases: bases.into_iter().collect() })
    }

    /// A type as a user would write it.
    pub fn spell(&self, of: &Type) -> String {
        of.bases.iter().map(|&base| &*self.bases[base].0).collect::<Vec<_>>().join(" | ")
    }
}
