//! A part that is being written.

use std::fs::File;
use std::io;
use std::time::{Duration, Instant};

use super::examine::Examined;
use super::ledger::Ledger;
use super::store::{PartId, Store};
use super::table::{Stretch, Writer};
use crate::Value;

/// The work that a kill may cost, besides that on the grammars in hand.
const MAX_AGE: Duration = Duration::from_secs(30);

/// A part ends with the grammar that takes it past this many new rows, so that it stays quick to replace.
const MAX_ROWS: usize = 4_000_000;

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
        for (number, (writer, table)) in draft.writers.iter_mut().zip(&store.recipe.tables).enumerate() {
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
        draft.ledger.entries.extend(kept.map(|(_, entry)| entry));
        Ok(draft)
    }

    pub fn add(&mut self, mut examined: Examined) -> io::Result<()> {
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
    pub fn is_due(&self, size: usize) -> bool {
        self.ledger.entries.len() >= size || self.rows >= MAX_ROWS || self.begun.elapsed() >= MAX_AGE
    }

    pub fn commit(self) -> io::Result<()> {
        let files = self.writers.into_iter().map(Writer::finish).collect::<io::Result<_>>()?;
        self.store.commit(self.part, files, self.ledger)
    }
}
