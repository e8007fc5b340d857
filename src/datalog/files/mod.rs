//! `.input` and `.output`, with Soufflé's file conventions: a tuple a line, and tabs between values.

mod lines;
mod read;
mod stream;
mod write;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) use read::Input;

use super::syntax::ast::{self, DirectiveKind};
use super::{Checked, Flaw, Program, RelationId, RelationInfo};
use crate::text::{Sources, Span, closest};

/// An `.input`, `.output` or `.printsize` of one relation.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Directive {
    pub kind: DirectiveKind,
    pub relation: RelationId,
    /// `None` for standard input or output.
    pub file: Option<PathBuf>,
    delimiter: String,
    headers: bool,
    /// Values are quoted as in RFC 4180.
    quoted: bool,
    /// For each column of the relation, the file's column that holds it.
    columns: Vec<usize>,
    span: Span,
}

impl Directive {
    /// The directive without parameters.
    pub fn new(kind: DirectiveKind, relation: RelationId, info: &RelationInfo) -> Directive {
        let extension = if kind == DirectiveKind::Input { "facts" } else { "csv" };
        Directive {
            kind,
            relation,
            file: Some(format!("{}.{extension}", info.name).into()),
            delimiter: "\t".to_owned(),
            headers: false,
            quoted: false,
            columns: (0..info.columns.len()).collect(),
            span: Span::default(),
        }
    }

    pub(super) fn compile(
        written: &ast::Directive,
        relation: RelationId,
        info: &RelationInfo,
    ) -> Checked<Directive> {
        let mut directive =
            Directive { span: written.relation.span, ..Directive::new(written.kind, relation, info) };
        let mut delimiter = None;
        for (key, value) in &written.parameters {
            let wrong =
                |wanted: &str| Flaw::new(key.span, format!("`{}` must be {wanted}, not `{value}`", key.text));
            let flag = || value.parse::<bool>().map_err(|_| wrong("`true` or `false`"));
            match &*key.text {
                "IO" if value == "file" => {}
                "IO" if value == "stdin" || value == "stdout" => directive.file = None,
                "IO" => return Err(wrong("`file`, `stdin` or `stdout`")),
                "filename" => directive.file = directive.file.and(Some(value.as_str().into())),
                "delimiter" if value.is_empty() => return Err(wrong("at least one character")),
                "delimiter" => delimiter = Some(value.to_string()),
                "headers" => directive.headers = flag()?,
                "rfc4180" => directive.quoted = flag()?,
                "columns" => {
                    let columns: Option<Vec<usize>> = value.split(':').map(|it| it.parse().ok()).collect();
                    let fitting = columns.filter(|it| it.len() == info.columns.len());
                    directive.columns =
                        fitting.ok_or_else(|| wrong("a number for each column, as in \"1:0\""))?;
                }
                other => {
                    let known = ["IO", "filename", "delimiter", "headers", "rfc4180", "columns"];
                    let flaw = Flaw::new(key.span, format!("the parameter `{other}` is not supported"));
                    return Err(flaw
                        .help(format!("the parameters are {}", known.join(", ")))
                        .suggesting(closest(other, known)));
                }
            }
        }
        directive.delimiter = delimiter.unwrap_or(if directive.quoted { "," } else { "\t" }.to_owned());
        Ok(directive)
    }
}

/// Whether `written` is an `.input` that has something to read: standard input, or a file beside its rule file.
pub(super) fn has_facts(written: &ast::Directive, sources: &Sources) -> bool {
    let parameter =
        |key: &str| written.parameters.iter().rfind(|it| it.0.text == key).map(|it| it.1.to_string());
    let file = parameter("filename").unwrap_or_else(|| format!("{}.facts", written.relation.text));
    let folder = sources.get(written.relation.span.source).and_then(|it| it.path()?.parent());
    written.kind == DirectiveKind::Input
        && (parameter("IO").is_some_and(|it| it == "stdin")
            || folder.unwrap_or(Path::new("")).join(file).exists())
}

impl Program {
    /// The directives of one kind, those of the library first.
    pub fn directives(&self, kind: DirectiveKind) -> impl Iterator<Item = &Directive> {
        self.directives.iter().filter(move |it| it.kind == kind)
    }
}
