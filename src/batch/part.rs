//! The parts that are being written.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::time::{Duration, Instant};

use super::examine::Examined;
use super::ledger::{Ledger, Status};
use super::store::{PartId, Store};
use super::table::{Stretch, Writer};
use crate::Value;

/// The work that a kill may cost, besides that on the grammars in hand.
const MAX_AGE: Duration = Duration::from_secs(30);

/// A part ends with the grammar that takes it past this many new rows, so that it stays quick to replace.
const MAX_ROWS: usize = 4_000_000;

/// A last part of fewer bytes than this takes in new grammars, so that many small runs leave few parts.
const SMALL_PART_BYTES: u64 = 4 << 20;

/// Adds grammars to the end of a shard, and commits each part when it is due.
pub(super) struct Appender<'a> {
    pub store: &'a Store<'a>,
    /// The most grammars in a part.
    part_size: usize,
    /// The last part that has been begun, once that is known.
    last: Option<PartId>,
    draft: Option<Draft<'a>>,
    /// How many grammars it has added.
    pub statuses: BTreeMap<Status, usize>,
}

impl<'a> Appender<'a> {
    pub fn new(store: &'a Store<'a>, part_size: usize) -> Appender<'a> {
        Appender { store, part_size, last: None, draft: None, statuses: BTreeMap::new() }
    }

    pub fn add(&mut self, examined: Examined) -> io::Result<()> {
        *self.statuses.entry(examined.entry.status).or_default() += 1;
        self.draft()?.add(examined)?;
        self.commit_if_due()
    }

    /// Adds all the grammars of an `other` data set that has the same recipe.
    pub fn copy_all(&mut self, other: &Store<'_>) -> io::Result<()> {
        for part in other.parts()? {
            let mut next = 0;
            loop {
                let ledger = other.ledger(part)?.ok_or_else(|| io::Error::other("a part is damaged"))?;
                if next == ledger.entries.len() {
                    break;
                }
                let room = self.part_size - self.draft()?.ledger.entries.len();
                let places = next..ledger.entries.len().min(next.saturating_add(room));
                ledger.entries[places.clone()]
                    .iter()
                    .for_each(|it| *self.statuses.entry(it.status).or_default() += 1);
                self.draft()?.copy(other, part, ledger, |place| places.contains(&place))?;
                self.commit_if_due()?;
                next = places.end;
            }
        }
        Ok(())
    }

    /// Commits what has been added. More can follow.
    pub fn commit(&mut self) -> io::Result<()> {
        self.last = None;
        self.draft.take().map_or(Ok(()), Draft::commit)
    }

    fn commit_if_due(&mut self) -> io::Result<()> {
        self.draft.take_if(|it| it.is_due(self.part_size)).map_or(Ok(()), Draft::commit)
    }

    fn draft(&mut self) -> io::Result<&mut Draft<'a>> {
        if self.draft.is_none() {
            let draft = match self.last {
                Some(last) => Draft::new(self.store, last.next())?,
                None => self.first_draft()?,
            };
            (self.last, self.draft) = (Some(draft.part), Some(draft));
        }
        Ok(self.draft.as_mut().expect("there is one now"))
    }

    fn first_draft(&self) -> io::Result<Draft<'a>> {
        let last = self.store.parts()?.pop_last().unwrap_or(PartId::FIRST);
        let is_small = |it: &Ledger| {
            it.entries.len() < self.part_size && it.lengths.iter().sum::<u64>() < SMALL_PART_BYTES
        };
        match self.store.ledger(last)?.filter(is_small) {
            Some(ledger) => Draft::from_part(self.store, last, ledger, |_| true),
            None => Draft::new(self.store, last.next()),
        }
    }
}

/// One part, until it is committed.
pub(super) struct Draft<'a> {
    store: &'a Store<'a>,
    part: PartId,
    writers: Vec<Box<dyn Writer>>,
    ledger: Ledger,
    rows: usize,
    begun: Instant,
}

impl<'a> Draft<'a> {
    pub fn new(store: &'a Store<'a>, part: PartId) -> io::Result<Draft<'a>> {
        let options = &store.recipe.options;
        let files = store.draft()?.into_iter().zip(&store.recipe.tables);
        let writers = files.map(|(file, table)| options.format.writer(file, table, options.raw));
        let writers = writers.collect::<io::Result<_>>()?;
        Ok(Draft { store, part, writers, ledger: Ledger::default(), rows: 0, begun: Instant::now() })
    }

    /// Begins with the grammars of the present `part` whose place in its `ledger` is to be kept.
    pub fn from_part(
        store: &'a Store<'a>,
        part: PartId,
        ledger: Ledger,
        keep: impl Fn(usize) -> bool,
    ) -> io::Result<Draft<'a>> {
        let mut draft = Draft::new(store, part)?;
        draft.copy(store, part, ledger, keep).map(|()| draft)
    }

    /// Adds those grammars of any `store`'s `part` whose place in its `ledger` is to be kept.
    fn copy(
        &mut self,
        store: &Store<'_>,
        part: PartId,
        ledger: Ledger,
        keep: impl Fn(usize) -> bool,
    ) -> io::Result<()> {
        for (number, (writer, table)) in self.writers.iter_mut().zip(&store.recipe.tables).enumerate() {
            let entries = ledger.entries.iter().enumerate();
            let stretches: Vec<Stretch> = entries
                .map(|(place, it)| Stretch { extent: it.extents[number], is_kept: keep(place) })
                .collect();
            let path = store.path(table, part);
            File::open(&path).and_then(|file| writer.copy(file, &stretches)).map_err(|cause| {
                io::Error::new(cause.kind(), format!("copying rows from {}: {cause}", path.display()))
            })?;
        }
        let kept = ledger.entries.into_iter().enumerate().filter(|&(place, _)| keep(place));
        self.ledger.entries.extend(kept.map(|(_, entry)| entry));
        Ok(())
    }

    fn add(&mut self, mut examined: Examined) -> io::Result<()> {
        let before: Vec<u64> = self.writers.iter().map(|writer| writer.position()).collect();
        let (grammars, relations) = self.writers.split_last_mut().expect("`grammars` is the last table");
        let name = Value::Symbol(&examined.profile.name);
        for (table, (writer, rows)) in relations.iter_mut().zip(&examined.relations).enumerate() {
            let places = if self.store.recipe.findings == Some(table) { &examined.places[..] } else { &[] };
            for (at, row) in rows.iter().enumerate() {
                let place = places.get(at).into_iter().flatten().map(|it| it.map(Value::Number));
                writer.row(&mut [name].into_iter().chain(row.values()).map(Some).chain(place))?;
            }
        }
        grammars.row(&mut examined.profile.row(&examined.entry))?;
        self.rows += examined.rows();
        examined.entry.extents =
            self.writers.iter().zip(before).map(|(it, was)| it.position() - was).collect();
        self.ledger.entries.push(examined.entry);
        Ok(())
    }

    /// Whether it is time to commit, if a part is to have at most `size` grammars.
    fn is_due(&self, size: usize) -> bool {
        self.ledger.entries.len() >= size || self.rows >= MAX_ROWS || self.begun.elapsed() >= MAX_AGE
    }

    pub fn commit(self) -> io::Result<()> {
        let files = self.writers.into_iter().map(Writer::finish).collect::<io::Result<_>>()?;
        self.store.commit(self.part, files, self.ledger)
    }
}
