//! `.input` and `.output`, with Soufflé's file conventions: a tuple a line, and tabs between values.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::eval::{Cell, Symbols, Table};
use super::syntax::ast::{self, DirectiveKind};
use super::{Checked, Flaw, Kind, Program, RelationId, RelationInfo, Rows, Value};
use crate::Error;
use crate::text::{Diagnostic, Source, Span, closest};

/// How many bytes of an output are held at a time.
const PIECE: usize = 64 << 10;

/// An `.input`, `.output` or `.printsize` of one relation.
#[derive(Debug)]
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
                "filename" => directive.file = directive.file.and(Some(value.into())),
                "delimiter" if value.is_empty() => return Err(wrong("at least one character")),
                "delimiter" => delimiter = Some(value.clone()),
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

    /// The tuples in `source`.
    pub fn read(&self, program: &Program, source: &Source, symbols: &mut Symbols) -> Result<Table, Error> {
        let info = program.info(self.relation);
        let mut cells: Vec<Cell> = Vec::new();
        let mut count = 0;
        let mut rest = source.text();
        let mut fields = Vec::new();
        let mut is_header = self.headers;
        while !rest.is_empty() {
            let start = source.text().len() - rest.len();
            let wrong = |message: String| {
                let line =
                    start..source.text()[start..].find('\n').map_or(usize::MAX, |length| start + length);
                Error::Rules(
                    Diagnostic::error(message)
                        .at(source.locate(line))
                        .with_help(format!("the relation is `{info}`")),
                )
            };
            rest =
                self.split(rest, &mut fields).ok_or_else(|| wrong("a quote is never closed".to_owned()))?;
            if std::mem::take(&mut is_header) {
                continue;
            }
            for (column, &at) in info.columns.iter().zip(&self.columns) {
                let missing = || {
                    wrong(format!(
                        "this line has no value for `{}`; values are separated by {:?}",
                        column.name, self.delimiter
                    ))
                };
                let field = fields.get(at).ok_or_else(missing)?;
                cells.push(match column.kind {
                    Kind::Symbol => symbols.intern(field),
                    Kind::Number => {
                        let not_a_number = |_| {
                            wrong(format!(
                                "`{field}` is not a number of 32 bits, as `{}` must be",
                                column.name
                            ))
                        };
                        field.trim_ascii().parse::<i32>().map_err(not_a_number)? as Cell
                    }
                });
            }
            count += 1;
        }
        let arity = info.columns.len();
        Ok(Table::collect(arity, (0..count).map(|row| &cells[row * arity..][..arity])))
    }

    /// Puts the values of the first line of `text` in `fields`, and returns the other lines.
    fn split<'t>(&self, text: &'t str, fields: &mut Vec<Cow<'t, str>>) -> Option<&'t str> {
        fields.clear();
        if let (&[delimiter], false) = (self.delimiter.as_bytes(), self.quoted) {
            let mut start = 0;
            for (at, byte) in text.bytes().enumerate().filter(|&(_, byte)| byte == delimiter || byte == b'\n')
            {
                fields.push(Cow::Borrowed(&text[start..at]));
                start = at + 1;
                if byte == b'\n' {
                    return Some(&text[start..]);
                }
            }
            fields.push(Cow::Borrowed(&text[start..]));
            return Some("");
        }
        let (mut line, mut rest) = text.split_once('\n').unwrap_or((text, ""));
        loop {
            let mut value = Cow::Borrowed("");
            // A quoted value may have delimiters and line ends in it, and a doubled quote stands for one.
            while self.quoted && line.starts_with('"') {
                let inside = &text[line.as_ptr().addr() - text.as_ptr().addr() + 1..];
                let (piece, after) = inside.split_once('"')?;
                value += piece;
                value += if after.starts_with('"') { "\"" } else { "" };
                (line, rest) = after.split_once('\n').unwrap_or((after, ""));
            }
            let Some((field, others)) = line.split_once(&self.delimiter) else {
                fields.push(value + line);
                return Some(rest);
            };
            fields.push(value + field);
            line = others;
        }
    }

    /// `rows` as the text of a file, in pieces. `shown` is applied to each symbol.
    pub fn write(&self, rows: &Rows, shown: fn(&str) -> Cow<'_, str>) -> impl Iterator<Item = String> {
        let names = rows.columns().iter().map(|it| it.name());
        let header = self.headers.then(|| Vec::from_iter(names).join(&self.delimiter) + "\n");
        let line_end = if rows.columns().is_empty() { "()\n" } else { "\n" };
        let (mut rows, mut digits) = (rows.iter(), itoa::Buffer::new());
        let piece = move || {
            let mut text = String::with_capacity(PIECE + PIECE / 8);
            while let Some(row) = (text.len() < PIECE).then(|| rows.next()).flatten() {
                for (at, value) in row.values().enumerate() {
                    if at > 0 {
                        text += &self.delimiter;
                    }
                    match value {
                        Value::Symbol(symbol) if self.quoted => {
                            text.extend(["\"", &shown(symbol).replace('"', "\"\""), "\""])
                        }
                        Value::Symbol(symbol) => text += &shown(symbol),
                        Value::Number(number) => text += digits.format(number),
                    }
                }
                text += line_end;
            }
            Some(text).filter(|text| !text.is_empty())
        };
        header.into_iter().chain(std::iter::from_fn(piece))
    }
}

impl Program {
    /// The directives of one kind, those of the library first.
    pub fn directives(&self, kind: DirectiveKind) -> impl Iterator<Item = &Directive> {
        self.directives.iter().filter(move |it| it.kind == kind)
    }

    /// The text that an `.input` reads. Its file is in `folder`, or else beside the rule file.
    pub fn input_text(&self, input: &Directive, folder: Option<&Path>) -> Result<Source, Error> {
        let Some(file) = &input.file else { return Source::from_reader("<stdin>", std::io::stdin().lock()) };
        let beside = || self.sources.get(input.span.source)?.path()?.parent();
        let path = folder.or_else(beside).unwrap_or(Path::new("")).join(file);
        Source::from_file(&path).map_err(|error| match error {
            Error::Io { cause, .. } => {
                let message = format!("cannot read the facts in {}: {cause}", path.display());
                Error::Rules(Diagnostic::error(message).at(self.sources.locate(input.span)))
            }
            other => other,
        })
    }
}
