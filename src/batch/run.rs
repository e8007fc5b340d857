//! Brings a shard up to date: compares the corpus with the ledgers, drops what is stale, and adds what is missing.
//!
//! Each commit leaves a sound data set of fewer or more grammars, so resuming is no different from a second run.
//! Whatever has an item for each file goes through a [`Sorter`], and so takes disk space rather than memory.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use super::examine::{Examined, examine};
use super::journal::{Journal, Suspects};
use super::ledger::{Entry, Status};
use super::listing::Input;
use super::part::{Appender, Draft};
use super::quarantine::{FILES_PER_CHILD, assignment, examine_apart};
use super::sort::{Sorted, Sorter};
use super::store::{PartId, Store};
use super::{Corpus, Pool, Recipe, Stop};

/// How many rows weigh as much as a grammar without any, while they wait for their turn.
const ROWS_PER_WEIGHT: usize = 1024;

/// How to run. None of this bears on the rows.
pub(crate) struct Run<'a> {
    pub output: &'a Path,
    pub pool: Pool,
    /// The most grammars in a part.
    pub part_size: usize,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

pub(crate) enum Progress {
    /// The comparison is over, and so many files are to be examined.
    Planned(u64),
    /// So many more have been.
    Examined(u64),
}

#[derive(Default)]
pub(crate) struct Summary {
    /// The files that the shard now has.
    pub statuses: BTreeMap<Status, usize>,
    pub examined: usize,
    pub unchanged: usize,
    /// The files that it had, and that are no longer in the corpus.
    pub dropped: usize,
}

/// A place in a part's ledger.
type Place = (PartId, usize);

/// A file as the corpus has it, and as the data set has it.
type Pair = (Option<Input>, Option<(Entry, Place)>);

/// The files that have no rows.
struct Missing {
    /// Those that were in work when the last run was killed.
    suspects: Vec<Input>,
    others: Sorted<Input>,
}

impl Run<'_> {
    pub fn update(
        &self,
        recipe: &Recipe,
        corpus: impl FnOnce() -> Result<Corpus, Stop>,
    ) -> Result<Summary, Stop> {
        if let Some((folder, inputs)) = assignment()? {
            let (store, count) = (Store::open(&folder, recipe)?, inputs.len());
            self.add(&mut Appender::new(&store, usize::MAX), inputs.into_iter().map(Ok), count)?;
            return Ok(Summary::default());
        }
        let corpus = corpus()?;
        let store = Store::open(self.output, recipe)?;
        let mut summary = Summary::default();
        let recorded = recorded(&store)?;
        let listed = corpus.list(recipe.options.shard, self.output, &store.books)?;
        let (stale, missing) = self.compare(&store, listed, recorded, &mut summary)?;
        (self.progress)(Progress::Planned(summary.examined as u64));
        drop_stale(&store, stale)?;
        let mut rows = Appender::new(&store, self.part_size);
        self.add_with_care(&mut rows, missing, summary.examined)?;
        rows.statuses
            .into_iter()
            .for_each(|(status, count)| *summary.statuses.entry(status).or_default() += count);
        store.finish()?;
        Ok(summary)
    }

    /// The places whose rows are stale, and the files that then have none.
    fn compare(
        &self,
        store: &Store<'_>,
        mut listed: Sorted<Input>,
        mut recorded: Sorted<(Entry, Place)>,
        summary: &mut Summary,
    ) -> io::Result<(Sorted<Place>, Missing)> {
        let (mut stale, mut missing) = (Sorter::new(&store.books), Sorter::new(&store.books));
        let (in_work, mut suspects) = (Suspects::left_in(&store.books), Vec::new());
        let pool = if recorded.peek().is_some() { self.pool } else { Pool::SERIAL };
        let pairs = std::iter::from_fn(|| next_pair(&mut listed, &mut recorded).transpose());
        let check = |pair: io::Result<Pair>| pair.map(|pair| (standing_status(&pair, store.recipe), pair));
        let file = |checked: io::Result<(Option<Status>, Pair)>| {
            let (standing, (input, record)) = checked?;
            if let Some(status) = standing {
                summary.unchanged += 1;
                *summary.statuses.entry(status).or_default() += 1;
                return Ok(());
            }
            if let Some((_, place)) = record {
                stale.push(place)?;
            }
            match input {
                Some(input) => {
                    summary.examined += 1;
                    if in_work.include(&input) {
                        suspects.push(input);
                        return Ok(());
                    }
                    missing.push(input)
                }
                None => {
                    summary.dropped += 1;
                    Ok(())
                }
            }
        };
        pool.run(pairs, check, |_| 1, file)?;
        Ok((stale.finish()?, Missing { suspects, others: missing.finish()? }))
    }

    /// Gives the `missing` files their rows. Those that may have killed the last run are tried in a child process,
    /// and if one of them has, so are all the others: the corpus may well have more of its kind.
    fn add_with_care(&self, rows: &mut Appender<'_>, missing: Missing, count: usize) -> Result<(), Stop> {
        let Missing { suspects, mut others } = missing;
        let apart = |inputs: Vec<Input>, rows: &mut Appender<'_>| {
            let count = inputs.len() as u64;
            examine_apart(inputs, rows).inspect(|_| (self.progress)(Progress::Examined(count)))
        };
        let mut is_any_fatal = false;
        for suspect in suspects {
            is_any_fatal |= apart(vec![suspect], rows)?;
            // The next kill must not find them without rows again.
            rows.commit()?;
        }
        while is_any_fatal && others.peek().is_some() {
            apart(others.by_ref().take(FILES_PER_CHILD).collect::<io::Result<_>>()?, rows)?;
        }
        Ok(self.add(rows, others, count)?)
    }

    /// Examines `inputs`, which are at most `count`, in this process.
    fn add(
        &self,
        rows: &mut Appender<'_>,
        inputs: impl Iterator<Item = io::Result<Input>> + Send,
        count: usize,
    ) -> io::Result<()> {
        let (recipe, journal) = (rows.store.recipe, Journal::begin(&rows.store.books)?);
        let work = |input: io::Result<Input>| {
            let input = input?;
            journal.note(&input)?;
            let examined = examine(recipe, input);
            (self.progress)(Progress::Examined(1));
            Ok(examined)
        };
        let weight = |it: &io::Result<Examined>| 1 + it.as_ref().map_or(0, Examined::rows) / ROWS_PER_WEIGHT;
        let write = |examined: io::Result<Examined>| {
            let examined = examined?;
            if examined.rows() >= ROWS_PER_WEIGHT {
                journal.note(&examined.entry.input)?;
            }
            rows.add(examined)
        };
        let pool = if count > 1 { self.pool } else { Pool::SERIAL };
        pool.run(inputs, work, weight, write)?;
        rows.commit()
    }
}

/// The entries of all sound parts, by path. Other parts are cleared away.
fn recorded(store: &Store<'_>) -> io::Result<Sorted<(Entry, Place)>> {
    let mut recorded = Sorter::new(&store.books);
    let mut parts = store.parts()?;
    parts.insert(PartId::FIRST);
    for part in parts {
        let Some(ledger) = store.ledger(part)? else {
            clear(store, part)?;
            continue;
        };
        for (place, entry) in ledger.entries.into_iter().enumerate() {
            recorded.push((entry, (part, place)))?;
        }
    }
    recorded.finish()
}

/// The next file, by path, of the corpus or of the data set.
fn next_pair(listed: &mut Sorted<Input>, recorded: &mut Sorted<(Entry, Place)>) -> io::Result<Option<Pair>> {
    let record = recorded.next_if(|(entry, _)| listed.peek().is_none_or(|it| entry.input.path <= it.path))?;
    let input = listed.next_if(|it| record.as_ref().is_none_or(|(entry, _)| entry.input.path == it.path))?;
    Ok((input.is_some() || record.is_some()).then_some((input, record)))
}

/// The status that is recorded for a file, if its rows still hold.
fn standing_status((input, record): &Pair, recipe: &Recipe) -> Option<Status> {
    let (entry, _) = record.as_ref()?;
    entry.holds_for(input.as_ref()?, recipe).then_some(entry.status)
}

/// Replaces each part that has `stale` places by a copy without them.
fn drop_stale(store: &Store<'_>, mut stale: Sorted<Place>) -> io::Result<()> {
    while let Some(&(part, _)) = stale.peek() {
        let mut places = BTreeSet::new();
        while let Some((_, place)) = stale.next_if(|&(next, _)| next == part)? {
            places.insert(place);
        }
        let ledger =
            store.ledger(part)?.ok_or_else(|| io::Error::other("a part was changed during the run"))?;
        if places.len() == ledger.entries.len() {
            clear(store, part)?;
        } else {
            Draft::from_part(store, part, ledger, |place| !places.contains(&place))?.commit()?;
        }
    }
    Ok(())
}

fn clear(store: &Store<'_>, part: PartId) -> io::Result<()> {
    if part == PartId::FIRST { Draft::new(store, part)?.commit() } else { store.remove(part) }
}
