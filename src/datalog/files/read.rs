//! Reads the facts of an `.input`.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::Directive;
use crate::Error;
use crate::datalog::tuples::{Cell, Symbols, Table, Union};
use crate::datalog::{Column, ColumnKind, Database, Program, RelationId};
use crate::text::{Diagnostic, Severity, Source, read_bytes, read_to_limit};

/// How many bytes of a file are held at a time.
const BLOCK: u64 = 64 << 10;

/// The facts of an `.input`, read once for any number of databases.
#[derive(Debug)]
pub(crate) struct Input {
    pub text: Source,
    /// How the text differs from the bytes of the file.
    pub warning: Option<Diagnostic>,
    relation: RelationId,
    tuples: Table,
    symbols: Symbols,
}

impl Database<'_> {
    /// Gives a relation the facts of its `input`, whose file is in `folder`.
    pub fn read(&mut self, input: &Directive, folder: &Path) -> Result<(), Error> {
        let program = self.shared_program();
        let path = program.input_path(input, Some(folder));
        let facts = match path.and_then(|path| Facts::new(input, &program, self.symbols_mut()).stream(&path))
        {
            Some(facts) => facts,
            None => {
                let (text, warning) = program.input_text(input, Some(folder))?;
                warning.iter().for_each(|it| self.warn(it));
                input.read(&program, &text, self.symbols_mut())?
            }
        };
        self.insert(input.relation, facts);
        Ok(())
    }

    pub fn add(&mut self, Input { relation, tuples, symbols, .. }: &Input) {
        let own = self.symbols_mut().extend(symbols);
        let columns = self.program().info(*relation).columns();
        let mut facts = Union::new(tuples.arity());
        facts.push_mapped(tuples.cells(), |column, cell| match columns[column].kind {
            ColumnKind::Symbol => own[cell as usize],
            _ => cell,
        });
        self.insert(*relation, facts.take());
    }
}

impl Program {
    /// Reads an `.input` from beside its rule file.
    pub fn input(&self, input: &Directive) -> Result<Input, Error> {
        let ((text, warning), mut symbols) = (self.input_text(input, None)?, Symbols::default());
        Ok(Input {
            tuples: input.read(self, &text, &mut symbols)?,
            text,
            warning,
            relation: input.relation,
            symbols,
        })
    }

    /// The file of an `.input`, which is in `folder` or else beside the rule file.
    fn input_path(&self, input: &Directive, folder: Option<&Path>) -> Option<PathBuf> {
        let beside = || self.sources.get(input.span.source)?.path()?.parent();
        Some(folder.or_else(beside).unwrap_or(Path::new("")).join(input.file.as_ref()?))
    }

    /// The text that an `.input` reads, and a warning if decoding may have split or merged tuples.
    fn input_text(
        &self,
        input: &Directive,
        folder: Option<&Path>,
    ) -> Result<(Source, Option<Diagnostic>), Error> {
        let decode = |name: &str, bytes: Vec<u8>| {
            let has_lone_cr = !bytes.contains(&0)
                && memchr::memchr_iter(b'\r', &bytes).any(|at| bytes.get(at + 1) != Some(&b'\n'));
            let text = Source::from_bytes(name, bytes)?;
            let causes = [
                (has_lone_cr, "a carriage return without a line feed ends a tuple"),
                (
                    text.is_in_doubt(),
                    "bytes that are not UTF-8 are decoded by a guess or replaced, so tuples may merge",
                ),
            ];
            let causes = Vec::from_iter(causes.iter().filter(|it| it.0).map(|it| it.1)).join("; ");
            let warning =
                (!causes.is_empty()).then(|| Diagnostic::new(Severity::Warning, causes).in_file(name));
            Ok((text, warning))
        };
        let Some(path) = self.input_path(input, folder) else {
            return decode("<stdin>", read_to_limit(Path::new("<stdin>"), std::io::stdin().lock())?);
        };
        let read = read_bytes(&path).and_then(|bytes| decode(&path.display().to_string(), bytes));
        read.map(|(text, warning)| (text.with_path(&path), warning)).map_err(|error| match error {
            Error::Io { cause, .. } => {
                let message = format!("cannot read the facts in {}: {cause}", path.display());
                Error::Rules(Diagnostic::error(message).at(self.sources.locate(input.span)))
            }
            other => other,
        })
    }
}

impl Directive {
    /// The tuples in `source`.
    fn read(&self, program: &Program, source: &Source, symbols: &mut Symbols) -> Result<Table, Error> {
        let mut facts = Facts::new(self, program, symbols);
        facts.add(source.text()).map_err(|(start, message)| {
            let end = source.text()[start..].find('\n').map_or(usize::MAX, |length| start + length);
            let error = Diagnostic::error(message).at(source.locate(start..end));
            Error::Rules(error.with_help(format!("the relation is `{}`", program.info(self.relation))))
        })?;
        Ok(facts.tuples.take())
    }

    /// Puts the values of the first line of `text` in `fields`, and returns the other lines.
    fn split<'t>(&self, text: &'t str, fields: &mut Vec<Cow<'t, str>>) -> Option<&'t str> {
        fields.clear();
        let (mut line, mut rest) = text.split_once('\n').unwrap_or((text, ""));
        loop {
            let mut value = Cow::Borrowed("");
            // A quoted value may have delimiters and line ends in it, and a doubled quote stands for one.
            while self.quoted && line.starts_with('"') {
                let inside = &text[line.as_ptr().addr() - text.as_ptr().addr() + 1..];
                let (piece, after) = inside.split_once('"')?;
                value += piece;
                value += if after.starts_with('"') { "\"" } else { "" };
                (line, rest) = match line.get(piece.len() + 2..) {
                    Some(same_line) => (same_line, rest),
                    None => after.split_once('\n').unwrap_or((after, "")),
                };
            }
            let Some((field, others)) = line.split_once(&self.delimiter) else {
                fields.push(value + line);
                return Some(rest);
            };
            fields.push(value + field);
            line = others;
        }
    }
}

/// The tuples of an input, while its lines come in.
struct Facts<'a> {
    input: &'a Directive,
    columns: &'a [Column],
    symbols: &'a mut Symbols,
    tuples: Union,
    is_at_header: bool,
}

impl<'a> Facts<'a> {
    fn new(input: &'a Directive, program: &'a Program, symbols: &'a mut Symbols) -> Facts<'a> {
        let columns = program.info(input.relation).columns();
        Facts { input, columns, symbols, tuples: Union::new(columns.len()), is_at_header: input.headers }
    }

    /// The tuples in a file of any size, a block at a time. There are none if the file has anything in it that
    /// takes decoding or a message: it must then be read whole.
    fn stream(mut self, path: &Path) -> Option<Table> {
        let mut file = File::open(Some(path).filter(|it| it.is_file())?).ok()?;
        let mut block = Vec::new();
        loop {
            let held = block.len();
            block.reserve(BLOCK as usize);
            let is_last = (&mut file).take(BLOCK).read_to_end(&mut block).ok()? < BLOCK as usize;
            let end = match memchr::memrchr(b'\n', &block[held..]) {
                _ if is_last => block.len(),
                Some(line_end) => held + line_end + 1,
                None if held < 64 * BLOCK as usize => continue,
                None => return None,
            };
            self.add(Source::verbatim(&block[..end])?).ok()?;
            if is_last {
                return Some(self.tuples.take());
            }
            block.drain(..end);
        }
    }

    /// Adds the lines of `text`. An error has the start of its line.
    fn add(&mut self, text: &str) -> Result<(), (usize, String)> {
        let (mut rest, mut fields, mut row) = (text, Vec::new(), Vec::new());
        let is_in_order = self.input.columns.iter().copied().eq(0..self.columns.len());
        let simple = match *self.input.delimiter.as_bytes() {
            [byte] if is_in_order && !self.input.quoted && !byte.is_ascii_digit() && byte != b'\n' => {
                Some(byte)
            }
            _ => None,
        };
        while !rest.is_empty() {
            if let Some(delimiter) = simple.filter(|_| !self.is_at_header)
                && let Some(others) = self.simple_line(rest, delimiter, &mut row)
            {
                self.tuples.push_row(row.drain(..));
                rest = others;
                continue;
            }
            row.clear();
            let start = text.len() - rest.len();
            let unclosed = || (start, "a quote is never closed".to_owned());
            rest = self.input.split(rest, &mut fields).ok_or_else(unclosed)?;
            if std::mem::take(&mut self.is_at_header) {
                continue;
            }
            for (column, &at) in self.columns.iter().zip(&self.input.columns) {
                let field = fields.get(at).map(|it| &**it);
                let cell = field.and_then(|field| match column.kind {
                    ColumnKind::Symbol => Some(self.symbols.intern(field)),
                    _ => field.trim_ascii().parse::<i32>().ok().map(|number| number as Cell),
                });
                row.push(cell.ok_or_else(|| (start, self.complaint(column, field)))?);
            }
            self.tuples.push_row(row.drain(..));
        }
        Ok(())
    }

    /// Puts the first line of `text` in `row` and returns the other lines, if it has just the values, in order, and
    /// its numbers are a few digits. Most lines do, and this is several times as fast as splitting them.
    #[inline]
    fn simple_line<'t>(&mut self, mut text: &'t str, delimiter: u8, row: &mut Vec<Cell>) -> Option<&'t str> {
        for (column, left) in self.columns.iter().zip((0..self.columns.len()).rev()) {
            let bytes = text.as_bytes();
            let (length, number) = match column.kind {
                ColumnKind::Symbol => (memchr::memchr2(delimiter, b'\n', bytes)?, None),
                _ => {
                    let digits = bytes.iter().take(9).take_while(|byte| byte.is_ascii_digit());
                    let (length, sum) =
                        digits.fold((0, 0), |(n, sum), it| (n + 1, 10 * sum + Cell::from(it - b'0')));
                    (length, Some((length > 0).then_some(sum)?))
                }
            };
            if *bytes.get(length)? != if left == 0 { b'\n' } else { delimiter } {
                return None;
            }
            row.push(number.unwrap_or_else(|| self.symbols.intern(&text[..length])));
            text = &text[length + 1..];
        }
        Some(text).filter(|_| !row.is_empty())
    }

    #[cold]
    fn complaint(&self, Column { name, .. }: &Column, field: Option<&str>) -> String {
        let delimiter = &self.input.delimiter;
        match field {
            Some(field) => format!("`{field}` is not a number of 32 bits, as `{name}` must be"),
            None => format!("this line has no value for `{name}`; values are separated by {delimiter:?}"),
        }
    }
}
