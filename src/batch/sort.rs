//! Sorts any number of records in a fixed amount of memory, with nameless files that die with the process.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// How many records are sorted in memory.
const RUN: usize = if cfg!(test) { 4 } else { 2048 };

/// How many runs of one length are merged into a longer one.
const FAN_IN: usize = 16;

pub(super) trait Record: Ord + Serialize + DeserializeOwned {}

impl<T: Ord + Serialize + DeserializeOwned> Record for T {}

pub(super) struct Sorter<'a, T> {
    folder: &'a Path,
    fresh: Vec<T>,
    /// Sorted runs, as JSON Lines. Those of a level have been through that many merges.
    levels: Vec<Vec<File>>,
}

impl<'a, T: Record> Sorter<'a, T> {
    /// A sorter that takes its disk space in `folder`.
    pub fn new(folder: &'a Path) -> Self {
        Sorter { folder, fresh: Vec::new(), levels: Vec::new() }
    }

    pub fn push(&mut self, record: T) -> io::Result<()> {
        self.fresh.push(record);
        if self.fresh.len() < RUN { Ok(()) } else { self.spill() }
    }

    pub fn finish(mut self) -> io::Result<Sorted<T>> {
        self.spill()?;
        Sorted::merge(self.levels.into_iter().flatten())
    }

    fn spill(&mut self) -> io::Result<()> {
        self.fresh.sort_unstable();
        let mut run = write_run(self.folder, self.fresh.drain(..).map(Ok))?;
        for level in &mut self.levels {
            level.push(run);
            if level.len() < FAN_IN {
                return Ok(());
            }
            run = write_run(self.folder, Sorted::<T>::merge(level.drain(..))?)?;
        }
        self.levels.push(vec![run]);
        Ok(())
    }
}

fn write_run<T: Record>(folder: &Path, records: impl Iterator<Item = io::Result<T>>) -> io::Result<File> {
    let mut run = BufWriter::new(tempfile::tempfile_in(folder)?);
    for record in records {
        serde_json::to_writer(&mut run, &record?)?;
        run.write_all(b"\n")?;
    }
    run.rewind()?;
    Ok(run.into_inner()?)
}

/// Records in ascending order.
pub(super) struct Sorted<T> {
    runs: Vec<BufReader<File>>,
    /// The next record of each run that has one.
    heads: BinaryHeap<Reverse<(T, usize)>>,
    line: String,
}

impl<T: Record> Sorted<T> {
    fn merge(runs: impl Iterator<Item = File>) -> io::Result<Self> {
        let runs = runs.map(BufReader::new).collect();
        let mut sorted = Sorted { runs, heads: BinaryHeap::new(), line: String::new() };
        (0..sorted.runs.len()).try_for_each(|run| sorted.advance(run))?;
        Ok(sorted)
    }

    fn advance(&mut self, run: usize) -> io::Result<()> {
        self.line.clear();
        if self.runs[run].read_line(&mut self.line)? > 0 {
            self.heads.push(Reverse((serde_json::from_str(&self.line)?, run)));
        }
        Ok(())
    }

    pub fn peek(&self) -> Option<&T> {
        self.heads.peek().map(|Reverse((record, _))| record)
    }

    /// Takes the next record if it is `wanted`.
    pub fn next_if(&mut self, wanted: impl FnOnce(&T) -> bool) -> io::Result<Option<T>> {
        if self.peek().is_some_and(wanted) { self.next().transpose() } else { Ok(None) }
    }
}

impl<T: Record> Iterator for Sorted<T> {
    type Item = io::Result<T>;

    fn next(&mut self) -> Option<io::Result<T>> {
        let Reverse((record, run)) = self.heads.pop()?;
        Some(self.advance(run).map(|()| record))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_sorting_in_memory() {
        let folder = tempfile::tempdir().unwrap();
        for length in [0, 1, RUN, RUN * FAN_IN, RUN * FAN_IN * FAN_IN + 70] {
            let mut random = fastrand::Rng::with_seed(length as u64);
            let mut records: Vec<String> = (0..length).map(|_| format!("\n{}", random.u8(..))).collect();
            let mut sorter = Sorter::new(folder.path());
            records.iter().for_each(|record| sorter.push(record.clone()).unwrap());
            records.sort();
            assert_eq!(sorter.finish().unwrap().collect::<io::Result<Vec<_>>>().unwrap(), records);
        }
    }
}
