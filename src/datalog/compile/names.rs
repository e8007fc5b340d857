//! Declarations, and which relation a name stands for.
//!
//! A user's declaration never clashes with the library's. If it repeats a public relation's signature and
//! adds no rule that the library would refuse, it is that relation, so a file written for Soufflé, which
//! must declare what it reads, works as it is. Any other declaration is a new relation that hides the old.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::types::Types;
use crate::datalog::program::Relation;
use crate::datalog::syntax::ast::{Name, RelationDecl, Unit};
use crate::datalog::tuples::MAX_WIDTH;
use crate::datalog::{Checked, Column, Flaw, RelationId, RelationInfo};
use crate::text::closest;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Namespace {
    relations: IndexMap<SmolStr, RelationId, FxBuildHasher>,
    pub(super) types: Types,
    has_library: bool,
}

impl Namespace {
    pub(super) fn of_library(unit: &Unit, relations: &mut Vec<Relation>) -> Checked<Namespace> {
        let mut names = Namespace::default();
        names.declare_all(unit, true, relations, |_, _| false)?;
        Ok(names)
    }

    /// The public names of this library, with the declarations of the user's `unit` over them.
    pub(super) fn for_user(
        &self,
        unit: &Unit,
        open: &[&str],
        with_facts: &[String],
        relations: &mut Vec<Relation>,
    ) -> Checked<Namespace> {
        let public = self.relations.iter().filter(|(_, id)| relations[id.0].info.doc.is_some());
        let mut names = Namespace {
            relations: public.map(|(name, &id)| (name.clone(), id)).collect(),
            types: self.types.clone(),
            has_library: !self.relations.is_empty(),
        };
        let heads = unit.clauses.iter().flat_map(|clause| &clause.heads);
        let defined: FxHashSet<&str> =
            heads.map(|head| &*head.relation.text).chain(with_facts.iter().map(String::as_str)).collect();
        names.declare_all(unit, false, relations, |new, public| {
            let same_kinds = new.types.iter().map(|it| it.kind).eq(public.types.iter().map(|it| it.kind));
            same_kinds && (open.contains(&new.info.name()) || !defined.contains(new.info.name()))
        })?;
        Ok(names)
    }

    fn declare_all(
        &mut self,
        unit: &Unit,
        builtin: bool,
        relations: &mut Vec<Relation>,
        restates: impl Fn(&Relation, &Relation) -> bool,
    ) -> Checked<()> {
        self.types.declare(&unit.types, builtin)?;
        let mut declared = FxHashSet::with_capacity_and_hasher(unit.relations.len(), FxBuildHasher);
        self.relations.reserve(unit.relations.len());
        relations.reserve(unit.relations.len());
        for declaration in &unit.relations {
            let name = &declaration.name;
            if !declared.insert(&name.text) {
                return Err(Flaw::new(name.span, format!("the relation `{}` is declared twice", name.text)));
            }
            let new = self.new_relation(declaration, builtin)?;
            if self.relation(&name.text).is_none_or(|old| !restates(&new, &relations[old.0])) {
                self.relations.shift_remove(&name.text);
                self.relations.insert(name.text.clone(), RelationId(relations.len()));
                relations.push(new);
            }
        }
        Ok(())
    }

    fn new_relation(&self, declaration: &RelationDecl, builtin: bool) -> Checked<Relation> {
        let RelationDecl { name, columns, choice_domains, merged, splitting, graph, doc } = declaration;
        if columns.len() > MAX_WIDTH {
            return Err(Flaw::new(name.span, format!("a relation can have at most {MAX_WIDTH} columns")));
        }
        let position = |wanted: &Name| {
            let names = columns.iter().map(|(column, _)| &*column.text);
            names.clone().position(|it| it == wanted.text).ok_or_else(|| {
                Flaw::new(wanted.span, format!("`{}` has no column `{}`", name.text, wanted.text))
                    .suggesting(closest(&wanted.text, names))
            })
        };
        let mut info =
            RelationInfo { name: name.text.clone(), columns: Vec::new(), doc: doc.clone(), builtin };
        let mut types = Vec::new();
        for (index, (column, type_name)) in columns.iter().enumerate() {
            if position(column)? != index {
                return Err(Flaw::new(
                    column.span,
                    format!("`{}` has two columns `{}`", name.text, column.text),
                ));
            }
            types.push(self.types.resolve(type_name)?);
            info.columns.push(Column { name: column.text.clone(), kind: types[index].kind });
        }
        let choice_domains =
            choice_domains.iter().map(|it| it.iter().map(position).collect()).collect::<Checked<_>>()?;
        let mut relation = Relation::new(info, types, choice_domains);
        relation.roles = columns.iter().map(|(_, type_name)| self.types.role(type_name)).collect();
        let of_sets = |column: &Name, qualifier: &str, effect: &str| {
            let at = position(column)?;
            if !relation.types[at].kind.is_set() {
                let flaw =
                    Flaw::new(column.span, format!("`{}` holds no sets, so it cannot {effect}", column.text));
                return Err(
                    flaw.help(format!("a `{qualifier}` column is a `set<symbol>` or a `set<number>`"))
                );
            }
            Ok(at)
        };
        (relation.merged, relation.splitting) = (
            merged.as_ref().map(|it| of_sets(it, "merge", "be merged")).transpose()?,
            splitting.as_ref().map(|it| of_sets(it, "splits", "split anything")).transpose()?,
        );
        relation.is_subsumptive = merged.is_some();
        if let Some(edges) = graph {
            if !matches!(&relation.types[..], [.., node, leader] if node.kind == leader.kind) {
                let flaw =
                    Flaw::new(edges.span, format!("`{}` must end with two columns of one type", name.text));
                return Err(flaw.help("they hold a node of the graph, and the leader of its component"));
            }
            relation.is_components = true;
        }
        if [merged.is_some(), splitting.is_some(), graph.is_some(), !relation.choice_domains.is_empty()]
            .into_iter()
            .filter(|&it| it)
            .count()
            > 1
        {
            return Err(Flaw::new(
                name.span,
                "a relation can have only one of `merge`, `splits`, `components` and `choice-domain`",
            ));
        }
        Ok(relation)
    }

    pub fn relation(&self, name: &str) -> Option<RelationId> {
        self.relations.get(name).copied()
    }

    pub fn relations(&self) -> impl Iterator<Item = RelationId> {
        self.relations.values().copied()
    }

    pub(in crate::datalog) fn resolve(&self, name: &Name) -> Checked<RelationId> {
        self.relation(&name.text).ok_or_else(|| {
            Flaw::new(name.span, format!("there is no relation `{}`", name.text))
                .help(match self.has_library {
                    true => "`grammalog relations` lists the built-in ones; a rule file declares its own with `.decl`",
                    false => "declare it with `.decl`; only files given with `--rules` have the built-in relations",
                })
                .suggesting(closest(&name.text, self.relations.keys().map(SmolStr::as_str)))
        })
    }
}
