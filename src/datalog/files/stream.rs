//! Reads a file of facts of any size, a block at a time and on all cores.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use super::Directive;
use super::lines::Facts;
use crate::budget::Meter;
use crate::datalog::tuples::{Cell, Symbols, Table, Union};
use crate::datalog::{Column, ColumnKind};
use crate::text::Source;
use crate::{Error, parallel};

/// How many bytes of a file a thread holds at a time.
const BLOCK: usize = 64 << 10;

/// The fewest bytes that are worth giving to another thread.
const SHARE: usize = 48 << 10;

pub(super) struct Stream<'a> {
    pub input: &'a Directive,
    pub columns: &'a [Column],
    pub path: &'a Path,
    pub meter: Meter,
}

impl Stream<'_> {
    /// The tuples. There are none if the file has anything in it that takes decoding or a message: it must then
    /// be read whole.
    pub fn read(&self, symbols: &mut Symbols) -> Option<Result<Table, Error>> {
        let length = self.path.metadata().ok().filter(|it| it.is_file())?.len();
        // A line end may lie within a quoted value.
        let is_shared = length >= 4 * SHARE as u64
            && !self.input.quoted
            && parallel::can_share((length / SHARE as u64) as usize);
        let tuples = match usize::try_from(length).ok().filter(|_| is_shared) {
            Some(length) => self.read_shared(length, symbols),
            None => self.read_lines(File::open(self.path).ok()?, true, &mut |text| symbols.intern(text)),
        };
        let in_time = || {
            self.meter
                .check_time()
                .map_err(|it| it.error_in(&self.path.display().to_string(), "reading facts"))
        };
        tuples.map(Ok).or_else(|| in_time().err().map(Err))
    }

    /// The strings get the numbers that one thread would give them. Each part of the file first numbers those that are
    /// new on its own, after the known ones.
    fn read_shared(&self, length: usize, symbols: &mut Symbols) -> Option<Table> {
        let (known, arity) = (symbols.len() as Cell, self.columns.len());
        let read = |part: Range<usize>| {
            let (mut file, mut new) = (File::open(self.path).ok()?, Symbols::default());
            let (end, start) = (line_start(&mut file, part.end)?, line_start(&mut file, part.start)?);
            file.seek(SeekFrom::Start(start)).ok()?;
            let mut intern = |text: &str| symbols.find(text).unwrap_or_else(|| known + new.intern(text));
            let tuples = self.read_lines(file.take(end.checked_sub(start)?), start == 0, &mut intern)?;
            Some((part.start, tuples, new))
        };
        let shares = parallel::share(length, SHARE, |parts| parts.map(read).collect::<Option<Vec<_>>>());
        let mut parts = Vec::from_iter(shares.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten());
        parts.sort_unstable_by_key(|part| part.0);
        let parts = parts.into_iter().map(|(_, tuples, new)| (tuples, symbols.extend(&new)));
        let tables = parallel::map(parts, |(tuples, numbers)| {
            if numbers.iter().copied().eq(known..known + numbers.len() as Cell) {
                return tuples;
            }
            let mut renumbered = Union::new(arity);
            renumbered.push_mapped(tuples.cells(), |column, cell| match cell.checked_sub(known) {
                Some(new) if self.columns[column].kind == ColumnKind::Symbol => numbers[new as usize],
                _ => cell,
            });
            renumbered.take()
        });
        Some(Table::merge_all(arity, tables))
    }

    /// The tuples in some whole lines of the file, which may be its first.
    fn read_lines(
        &self,
        mut file: impl Read,
        is_first: bool,
        intern: &mut impl FnMut(&str) -> Cell,
    ) -> Option<Table> {
        let mut facts = Facts::new(self.input, self.columns, is_first && self.input.headers, intern);
        let mut block = Vec::new();
        loop {
            let held = block.len();
            block.reserve(BLOCK);
            let is_last = (&mut file).take(BLOCK as u64).read_to_end(&mut block).ok()? < BLOCK;
            let end = match memchr::memrchr(b'\n', &block[held..]) {
                _ if is_last => block.len(),
                Some(line_end) => held + line_end + 1,
                None if held < 64 * BLOCK => continue,
                None => return None,
            };
            facts.add(Source::verbatim(&block[..end])?).ok()?;
            if is_last {
                return Some(facts.tuples.take());
            }
            self.meter.check_time().ok()?;
            block.drain(..end);
        }
    }
}

/// Where the first line starts that does not start before `offset`.
fn line_start(file: &mut File, offset: usize) -> Option<u64> {
    let Some(before) = (offset as u64).checked_sub(1) else { return Some(0) };
    file.seek(SeekFrom::Start(before)).ok()?;
    Some(before + BufReader::with_capacity(256, file).skip_until(b'\n').ok()? as u64)
}
