//! The built-in rules, and users' rules and queries on top of them.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use super::LINT_PAGES;
use crate::datalog::{Column, DirectiveKind, Draft, Goal, Input, Library, Program, RelationInfo, rule_files};
use crate::{Diagnostic, Error, Source};

/// In the order of the catalogue.
const FILES: &[(&str, &str)] = &rule_files![
    "base",
    "useful",
    "nullable",
    "lookahead",
    "recursion",
    "de_bakker",
    "stages",
    "forms",
    "rewrites",
    "sentences",
    "structure",
    "same_trees",
    "causes",
    "crowds",
    "lints",
    "format_lints",
    "ends",
    "conflicts",
    "tokens",
    "fixes"
];

/// The public relations that the first release did not have. Every new one belongs here.
const RECENT: &[&str] = &[
    "operator",
    "terminal_kind",
    "precedence",
    "symbol_line",
    "production_line",
    "useful",
    "mentions",
    "finding_in",
    "distinguishable_nonterminal",
    "n_distinguishable",
    "redundant",
    "predict",
    "lr_item",
    "lr_goto",
    "lr_lookahead",
    "lr_conflict",
    "grammar_class",
    "lexer_rule",
    "lexer_token",
    "lexer_uses",
    "token_matches",
    "token_hides",
    "hidden_token",
    "nullable_token",
];

/// Compiled rules: the built-in ones, and perhaps a user's. They are planned once, for any number of grammars
/// and threads. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Rules {
    pub(super) program: Arc<Program>,
    /// The facts of the user's own relations.
    pub(super) inputs: Arc<[Input]>,
}

impl Rules {
    /// The built-in rules alone.
    pub fn builtin() -> Rules {
        static BUILTIN: LazyLock<Rules> =
            LazyLock::new(|| Rules::new([]).expect("the built-in rules compile"));
        BUILTIN.clone()
    }

    /// The built-in rules and those in `sources`, which share one namespace. The facts for an `.input`
    /// of a relation that is not built in are read now, from beside the rule file.
    pub fn new(sources: impl IntoIterator<Item = Source>) -> Result<Rules, Error> {
        let files = FILES.iter().map(|&(name, text)| Source::new(name, text)).collect();
        let program =
            Program::compile(Library { files, open: &["finding", "finding_in"], recent: RECENT }, sources)?;
        let own =
            program.directives(DirectiveKind::Input).filter(|it| !program.info(it.relation).is_builtin());
        let inputs = own.map(|input| program.input(input)).collect::<Result<_, _>>()?;
        Ok(Rules { program: Arc::new(program), inputs })
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    /// The relations that a query can name: the public built-in ones, then the user's.
    pub fn relations(&self) -> impl Iterator<Item = &RelationInfo> {
        self.program.visible()
    }

    /// Compiles the name of a relation, or a rule body whose variables are the columns.
    pub fn query(&self, text: &str) -> Result<Query, Error> {
        Ok(Query {
            goal: Arc::new(self.program.goal(Source::new("<query>", text))?),
            program: Arc::clone(&self.program),
        })
    }

    /// Like [`query`](Self::query), for `why`, which can also be asked about the private relations that it shows.
    pub(crate) fn fact(&self, text: &str) -> Result<Query, Error> {
        let goal = self.program.goal_to_explain(Source::new("<query>", text))?;
        Ok(Query { goal: Arc::new(goal), program: Arc::clone(&self.program) })
    }

    /// The arguments of `query` that look swapped.
    pub(crate) fn warnings(&self, query: &Query) -> Vec<Diagnostic> {
        query.goal.swaps(&self.program)
    }

    /// What had to be guessed to read the user's files, and the arguments in them that look swapped.
    pub(crate) fn notes(&self) -> impl Iterator<Item = Diagnostic> {
        self.program
            .notes()
            .chain(self.inputs.iter().filter_map(|it| it.warning.clone()))
            .chain(self.program.swaps(FILES.len()))
    }

    /// The built-in files; and the user's, with all that they include and read.
    pub(crate) fn texts(&self) -> (Vec<&Source>, Vec<&Source>) {
        let mut files = self.program.files();
        (
            files.by_ref().take(FILES.len()).collect(),
            files.chain(self.inputs.iter().map(|it| &it.text)).collect(),
        )
    }

    /// The relations that are marked `.output`, or else all of the user's own.
    pub(crate) fn outputs(&self) -> Vec<&str> {
        let marked = self.program.directives(DirectiveKind::Output).map(|it| self.program.info(it.relation));
        let mut outputs: Vec<&RelationInfo> = marked.collect();
        if outputs.is_empty() {
            outputs.extend(self.relations().filter(|it| !it.is_builtin()));
        }
        outputs.into_iter().map(RelationInfo::name).collect()
    }

    /// The built-in codes of findings, and those that the user's rules state as constants.
    pub(crate) fn codes(&self) -> Vec<&str> {
        let codes = |name| self.program.head_texts(self.program.builtin(name), 0);
        ["finding", "finding_at", "finding_in"]
            .into_iter()
            .flat_map(codes)
            .chain(LINT_PAGES.iter().map(|it| it.code))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// Whether the user's rules can give findings other codes than [`codes`](Self::codes).
    pub(crate) fn computes_codes(&self) -> bool {
        let files = |name| self.program.files_computing(self.program.builtin(name), 0);
        files("finding").chain(files("finding_in")).any(|file| file >= FILES.len())
    }

    /// What `text` is, when it is typed at a prompt.
    pub(crate) fn draft(&self, text: &str) -> Draft {
        self.program.draft(text)
    }

    /// The relations that `text` defines and that nothing declares.
    pub(crate) fn undeclared_heads(&self, text: &str) -> Vec<RelationInfo> {
        self.program.undeclared_heads(text)
    }
}

/// A question for [`Analysis::query`](crate::Analysis::query), made by [`Rules::query`]. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) program: Arc<Program>,
    pub(super) goal: Arc<Goal>,
}

impl Query {
    /// The columns of its answer.
    pub fn columns(&self) -> &[Column] {
        self.goal.columns()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_file_is_built_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules")).unwrap();
        let names = folder.map(|entry| format!("rules/{}", entry.unwrap().file_name().display()));
        let on_disk: BTreeSet<String> = names.filter(|name| name.ends_with(".dl")).collect();
        assert_eq!(on_disk, FILES.iter().map(|(name, _)| name.to_string()).collect());
        assert!(Rules::builtin().relations().all(|relation| relation.doc().ends_with('.')));
    }
}
