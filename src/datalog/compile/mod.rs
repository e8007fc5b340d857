//! From syntax trees to a checked [`Program`].

mod lower;
mod monotone;
mod names;
mod normal_form;
mod safety;
mod strata;
mod types;
mod typing;

pub(super) use names::Namespace;
pub(super) use strata::stratify;
pub(super) use types::Type;

use super::files::has_facts;
use super::ir::Rule;
use super::program::Relation;
use super::syntax::ast::{Atom, DirectiveKind, Formula, Unit};
use super::syntax::parse_files;
use super::{Checked, Directive, Flaw, Program};
use crate::Error;
use crate::text::{Source, Span};

/// Rules that a user's rules build on. Its relations are private unless they have a `///` comment.
#[derive(Default)]
pub(crate) struct Library {
    pub files: Vec<Source>,
    /// The relations to which users' rules may add.
    pub open: &'static [&'static str],
    /// The relations that users' files may have had first. Such a file's `.input` keeps reading its own facts.
    pub recent: &'static [&'static str],
}

impl Program {
    /// Compiles the user's `files` on top of `library`.
    pub fn compile(library: Library, files: impl IntoIterator<Item = Source>) -> Result<Program, Error> {
        let mut program = match Program::precompiled(&library.files) {
            Some(program) => program,
            None => Program::of_library(library.files)?,
        };
        let mut files = files.into_iter().peekable();
        if files.peek().is_none() {
            return Ok(program);
        }
        let unit = parse_files(files, &mut program.sources)?;
        let inputs = unit.directives.iter().filter(|it| library.recent.contains(&&*it.relation.text));
        let own = Vec::from_iter(
            inputs.filter(|it| has_facts(it, &program.sources)).map(|it| it.relation.text.to_string()),
        );
        let linked =
            program.library.for_user(&unit, library.open, &own, &mut program.relations).and_then(|names| {
                program.user = names;
                program.link(unit, Some(library.open))
            });
        linked.map_err(|flaw| flaw.located(&program.sources)).map(|()| program)
    }

    /// Compiles a library's `files` alone.
    pub(super) fn of_library(files: Vec<Source>) -> Result<Program, Error> {
        let mut program = Program::default();
        let unit = parse_files(files, &mut program.sources)?;
        let linked = Namespace::of_library(&unit, &mut program.relations).and_then(|names| {
            program.user = names.for_user(&Unit::default(), &[], &[], &mut program.relations)?;
            program.library = names;
            program.link(unit, None)
        });
        linked.map_err(|flaw| flaw.located(&program.sources)).map(|()| program)
    }

    /// Adds the directives and the rules of `unit`, whose relations are declared. If it is the user's, it may add to
    /// those of the library that are `open`.
    fn link(&mut self, unit: Unit, open: Option<&[&str]>) -> Checked<()> {
        let Program { relations, directives, texts, .. } = self;
        let names = if open.is_some() { &self.user } else { &self.library };
        for directive in &unit.directives {
            let id = names.resolve(&directive.relation)?;
            let Relation { info, is_components, .. } = &relations[id.0];
            let has_sets = info.columns.iter().any(|column| column.kind.is_set());
            if directive.kind == DirectiveKind::Input && (has_sets || *is_components) {
                let what = if has_sets { "has a column of sets" } else { "holds components" };
                let flaw = Flaw::new(
                    directive.relation.span,
                    format!("`{}` {what}, and cannot be read from a file", info.name),
                );
                return Err(flaw.help("read plain values into another relation, and derive this one from it"));
            }
            directives.push(Directive::compile(directive, id, &relations[id.0].info)?);
        }
        // Each clause is dropped at once, so that the rules take over its memory.
        for clause in unit.clauses {
            for head in &clause.heads {
                let id = names.resolve(&head.relation)?;
                let info = &relations[id.0].info;
                if info.builtin
                    && open.is_some_and(|open| !open.contains(&info.name()) || clause.dominating.is_some())
                {
                    let flaw = Flaw::new(
                        head.relation.span,
                        format!("`{}` is built in, and closed to this rule", info.name),
                    );
                    return Err(flaw.help("declare a relation of your own with `.decl`"));
                }
                let relation = &relations[id.0];
                if relation.merged.is_some() && clause.dominating.is_some() {
                    let message =
                        format!("`{}` has a `merge` column, and cannot have a subsumption too", info.name);
                    return Err(Flaw::new(clause.span, message));
                }
                if relation.is_components && relation.has_rules() {
                    let flaw = Flaw::new(
                        clause.span,
                        format!("`{}` holds components, and cannot have rules of its own", info.name),
                    );
                    return Err(flaw.help("add the rule to the relation that has the edges"));
                }
                let scope = Scope { names, relations };
                let parts = Parts {
                    head: Head::Atom(head),
                    dominating: clause.dominating.as_ref(),
                    span: clause.span,
                };
                for rule in scope.rules(parts, &clause.body)? {
                    rule.each_text(|text| _ = texts.intern(text));
                    relations[id.0].is_subsumptive |= rule.subsumes;
                    relations[id.0].add_rule(rule);
                }
            }
        }
        self.strata = stratify(relations)?;
        monotone::check(relations)
    }
}

/// What the names in a clause can refer to.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub names: &'a Namespace,
    pub relations: &'a [Relation],
}

/// What a rule derives.
#[derive(Clone, Copy)]
pub(super) enum Head<'a> {
    Atom(&'a Atom),
    /// A query's answer: the values of these variables. The rule's head names no real relation.
    Variables(&'a [(&'a str, Span)]),
}

/// A clause without its body.
#[derive(Clone, Copy)]
pub(super) struct Parts<'a> {
    pub head: Head<'a>,
    pub dominating: Option<&'a Atom>,
    pub span: Span,
}

impl Scope<'_> {
    /// A checked rule for each alternative of `body`.
    pub fn rules(self, parts: Parts<'_>, body: &Formula) -> Checked<Vec<Rule>> {
        let rule = |conjunction: &Vec<_>| {
            let mut rule = lower::lower(self, parts, conjunction)?;
            safety::check(&rule)?;
            typing::check(self, &mut rule, matches!(parts.head, Head::Atom(_)))?;
            Ok(rule)
        };
        normal_form::alternatives(body, parts.span)?.iter().map(rule).collect()
    }
}
