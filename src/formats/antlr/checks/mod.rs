//! What ANTLR refuses or warns of in a grammar that can be read all the same, each with ANTLR's own number.
//!
//! The parsers record what they see in one place. The checks here need more of the grammar, and those that need a
//! fixpoint are in `rules/format_lints.dl` and `rules/tokens.dl`.

mod alternatives;
mod attributes;
mod labels;
mod lexer_rules;
mod tokens;

use std::path::Path;

use rustc_hash::FxHashSet;

pub(super) use self::alternatives::{check_left_recursion, is_set};
pub(super) use self::attributes::references;
pub(super) use self::labels::{Label, Outline, Scope};
pub(super) use self::lexer_rules::{WITH_ARGUMENT, check_range, fault_in_command, fault_in_set, has_overlap};
use super::imports::Files;
use super::parser::{File, Role};
use crate::grammar::Builder;
use crate::text::Span;

/// The names that ANTLR's runtime has taken.
const RESERVED: [&str; 8] = [
    "DEFAULT_MODE",
    "DEFAULT_TOKEN_CHANNEL",
    "EOF",
    "HIDDEN",
    "MAX_CHAR_VALUE",
    "MIN_CHAR_VALUE",
    "MORE",
    "SKIP",
];

/// ANTLR's errors and warnings, each with its place and its number.
#[derive(Default)]
pub(super) struct Objections(Vec<(Span, u32, String)>);

impl Objections {
    pub fn add(&mut self, span: Span, number: u32, message: impl Into<String>) {
        self.0.push((span, number, message.into()));
    }

    /// Forgets those within any of `rules`, which are in the order of the file.
    pub fn forget(&mut self, rules: &[Span]) {
        self.0.retain(|(span, ..)| {
            let next = rules.partition_point(|it| it.end < span.start);
            rules.get(next).is_none_or(|it| span.start < it.start)
        });
    }

    fn report(&self, builder: &mut Builder) {
        for (span, number, message) in &self.0 {
            let code = match number {
                83 | 84 | 108 | 131 | 157 | 158 | 178..=180 | 185 | 187 => {
                    builder.warn(*span, format!("{message}: ANTLR's warning {number}"));
                    continue;
                }
                51 => "redefined",
                119 | 147 | 169 => "left-recursion",
                126 => "undefined-token",
                _ => "refused",
            };
            builder.refuse_as(code, *span, format!("{message}: ANTLR's error {number}"));
        }
    }
}

/// Gives `builder` all that ANTLR has against `files`, the first of which is at `path`.
pub(super) fn check(files: &Files<'_>, path: Option<&Path>, builder: &mut Builder) {
    let mut objections = Objections::default();
    let (own, vocabulary) = files.found.split_at(files.own);
    check_file_name(&own[0], path, &mut objections);
    check_imports(own, &mut objections);
    check_imports(vocabulary, &mut objections);
    labels::check(own, &mut objections);
    tokens::check(files, &mut objections);
    objections.report(builder);
    files.found.iter().for_each(|file| file.context.objections.report(builder));
}

fn check_file_name(file: &File<'_>, path: Option<&Path>, objections: &mut Objections) {
    // Under any other extension the text is a copy, which ANTLR is never given.
    let stem = path.filter(|it| it.extension().is_some_and(|it| it == "g4")).and_then(Path::file_stem);
    if stem.is_some_and(|it| it != file.name.text) {
        let message = format!("the grammar `{0}` must be in the file `{0}.g4`", file.name.text);
        objections.add(file.name.span, 8, message);
    }
}

/// `files` are a grammar and all that it imports.
fn check_imports(files: &[File<'_>], objections: &mut Objections) {
    let Some((root, imported)) = files.split_first() else { return };
    let is_combined = root.role == Role::Combined;
    let direct = FxHashSet::from_iter(root.imports.iter().map(|it| it.text));
    for file in imported.iter().filter(|it| direct.contains(it.name.text)) {
        let name = file.name.text;
        let span = root.imports.iter().find(|it| it.text == name).map_or(root.name.span, |it| it.span);
        if !is_combined && file.role != root.role {
            objections.add(
                span,
                111,
                format!("only a combined grammar can import `{name}`, which is of another kind"),
            );
        }
        if is_combined && matches!(name.strip_prefix(root.name.text), Some("Lexer" | "Parser")) {
            objections.add(span, 113, format!("`{name}` is also the name of a class of this grammar"));
        }
    }
}
