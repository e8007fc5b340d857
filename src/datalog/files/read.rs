//! Reads the facts of an `.input`.

use std::path::{Path, PathBuf};

use super::Directive;
use super::lines::Facts;
use super::stream::Stream;
use crate::Error;
use crate::datalog::tuples::{Symbols, Table, Union};
use crate::datalog::{ColumnKind, Database, Program, RelationId};
use crate::text::{Diagnostic, Severity, Source, read_bytes, read_to_limit};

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
        let (columns, meter) = (program.info(input.relation).columns(), self.meter());
        let streamed =
            path.and_then(|path| Stream { input, columns, path: &path, meter }.read(self.symbols_mut()));
        let facts = match streamed.transpose()? {
            Some(facts) => facts,
            None => {
                let (text, warning) = program.input_text(input, Some(folder))?;
                warning.iter().for_each(|it| self.warn(it));
                meter
                    .watch(text.name(), "reading facts", || input.read(&program, &text, self.symbols_mut()))?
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
        let columns = program.info(self.relation).columns();
        let mut facts = Facts::new(self, columns, self.headers, |text: &str| symbols.intern(text));
        facts.add(source.text()).map_err(|(start, message)| {
            let end = source.text()[start..].find('\n').map_or(usize::MAX, |length| start + length);
            let error = Diagnostic::error(message).at(source.locate(start..end));
            Error::Rules(error.with_help(format!("the relation is `{}`", program.info(self.relation))))
        })?;
        Ok(facts.tuples.take())
    }
}
