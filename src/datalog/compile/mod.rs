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
use super::{Checked, Directive, Flaw, Program, Symbols};
use crate::Error;
use crate::text::{Source, Sources, Span};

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
        let mut sources = Sources::default();
        let library_unit = parse_files(library.files, &mut sources)?;
        let user_unit = parse_files(files, &mut sources)?;
        let inputs = user_unit.directives.iter().filter(|it| library.recent.contains(&&*it.relation.text));
        let own = Vec::from_iter(
            inputs.filter(|it| has_facts(it, &sources)).map(|it| it.relation.text.to_string()),
        );
        link(library_unit, library.open, user_unit, &own, sources.clone())
            .map_err(|flaw| flaw.located(&sources))
    }
}

/// The user has facts for the relations in `own`.
fn link(
    library_unit: Unit,
    open: &[&str],
    user_unit: Unit,
    own: &[String],
    sources: Sources,
) -> Checked<Program> {
    let mut relations = Vec::new();
    let library = Namespace::of_library(&library_unit, &mut relations)?;
    let user = library.for_user(&user_unit, open, own, &mut relations)?;
    let mut texts = Symbols::default();
    let mut directives = Vec::new();
    for (unit, names, is_user) in [(library_unit, &library, false), (user_unit, &user, true)] {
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
                if is_user && info.builtin && (!open.contains(&info.name()) || clause.dominating.is_some()) {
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
                if relation.is_components && !relation.rules.is_empty() {
                    let flaw = Flaw::new(
                        clause.span,
                        format!("`{}` holds components, and cannot have rules of its own", info.name),
                    );
                    return Err(flaw.help("add the rule to the relation that has the edges"));
                }
                let scope = Scope { names, relations: &relations };
                let parts = Parts {
                    head: Head::Atom(head),
                    dominating: clause.dominating.as_ref(),
                    span: clause.span,
                };
                for rule in scope.rules(parts, &clause.body)? {
                    rule.each_text(|text| _ = texts.intern(text));
                    relations[id.0].is_subsumptive |= rule.subsumes;
                    relations[id.0].rules.push(rule);
                }
            }
        }
    }
    let strata = stratify(&mut relations)?;
    monotone::check(&relations)?;
    Ok(Program { sources, relations, strata, library, user, directives, texts, profile: Default::default() })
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
