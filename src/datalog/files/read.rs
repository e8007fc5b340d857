//! Reads the facts of an `.input`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::Directive;
use super::lines::Facts;
use crate::budget::Meter;
use crate::datalog::tuples::{Cell, Symbols, Table, Union};
use crate::datalog::{Column, ColumnKind, Database, Program, RelationId};
use crate::text::{Diagnostic, Severity, Source, read_bytes, read_to_limit};
use crate::{Error, parallel};

/// How many bytes of a file one thread takes at a time, and how many such pieces are held.
const PIECE: usize = 64 << 10;
const PIECES: usize = 32;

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
        let streamed = path.and_then(|path| input.stream(&path, columns, self.symbols_mut(), meter));
        let facts = match streamed.transpose()? {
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
        let columns = program.info(self.relation).columns();
        let mut facts = Facts::new(self, columns, self.headers, |text: &str| symbols.intern(text));
        facts.add(source.text()).map_err(|(start, message)| {
            let end = source.text()[start..].find('\n').map_or(usize::MAX, |length| start + length);
            let error = Diagnostic::error(message).at(source.locate(start..end));
            Error::Rules(error.with_help(format!("the relation is `{}`", program.info(self.relation))))
        })?;
        Ok(Table::from_unsorted(columns.len(), facts.cells))
    }

    /// The tuples in a file of any size, a block at a time. There are none if the file has anything in it that
    /// takes decoding or a message: it must then be read whole.
    fn stream(
        &self,
        path: &Path,
        columns: &[Column],
        symbols: &mut Symbols,
        meter: Meter,
    ) -> Option<Result<Table, Error>> {
        let mut file = File::open(Some(path).filter(|it| it.is_file())?).ok()?;
        let length = usize::try_from(file.metadata().ok()?.len()).unwrap_or(usize::MAX);
        let is_shared = length > 2 * PIECE && parallel::has_idle_core();
        let size = if is_shared { PIECE * PIECES.min(length / (4 * PIECE)).max(4) } else { PIECE };
        let (mut block, mut tuples, mut is_at_header) = (Vec::new(), Union::new(columns.len()), self.headers);
        loop {
            let held = block.len();
            block.reserve(size.min(length.saturating_add(1)));
            let is_last = (&mut file).take(size as u64).read_to_end(&mut block).ok()? < size;
            let end = match memchr::memrchr(b'\n', &block[held..]) {
                _ if is_last => block.len(),
                Some(line_end) => held + line_end + 1,
                None if held < 64 * PIECE => continue,
                None => return None,
            };
            let has_header = std::mem::take(&mut is_at_header);
            if is_shared {
                tuples.add(self.read_in_pieces(&block[..end], columns, has_header, symbols)?);
            } else {
                let mut facts = Facts::new(self, columns, has_header, |text: &str| symbols.intern(text));
                facts.add(Source::verbatim(&block[..end])?).ok()?;
                tuples.add(Table::from_unsorted(columns.len(), facts.cells));
            }
            if is_last {
                return Some(Ok(tuples.take()));
            }
            if let Err(limit) = meter.check_time() {
                return Some(Err(limit.error_in(&path.display().to_string(), "reading facts")));
            }
            block.drain(..end);
        }
    }

    /// The tuples in some whole lines, read on all cores. Strings get the numbers that one thread would give them.
    fn read_in_pieces(
        &self,
        mut block: &[u8],
        columns: &[Column],
        has_header: bool,
        symbols: &mut Symbols,
    ) -> Option<Table> {
        let pieces = std::iter::from_fn(|| {
            let end = block.get(PIECE / 2..).and_then(|it| memchr::memchr(b'\n', it));
            block.split_off(..end.map_or(block.len(), |it| PIECE / 2 + it + 1)).filter(|it| !it.is_empty())
        });
        // Each piece numbers the strings that are new on its own, after the known ones.
        let known = symbols.len() as Cell;
        let read = parallel::map(pieces.enumerate(), |(number, piece)| {
            let mut new = Symbols::default();
            let intern = |text: &str| symbols.find(text).unwrap_or_else(|| known + new.intern(text));
            let mut facts = Facts::new(self, columns, has_header && number == 0, intern);
            facts.add(Source::verbatim(piece)?).ok()?;
            Some((facts.cells, new))
        });
        let read = read.into_iter().collect::<Option<Vec<_>>>()?;
        let numbers = Vec::from_iter(read.iter().map(|(_, new)| symbols.extend(new)));
        let tables = parallel::share(read.len(), 1, |parts| {
            let mut tuples = Union::new(columns.len());
            for piece in parts.flatten() {
                tuples.push_mapped(&read[piece].0, |column, cell| match cell.checked_sub(known) {
                    Some(new) if columns[column].kind == ColumnKind::Symbol => numbers[piece][new as usize],
                    _ => cell,
                });
            }
            tuples.take()
        });
        Some(Table::merge_all(columns.len(), tables))
    }
}
