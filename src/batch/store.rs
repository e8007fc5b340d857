//! The folder of a data set, as one shard's writer sees it: settings, the lock, commits and recovery.
//!
//! A part is written in `draft/`. Renaming that to `commit-N/` is the commit. The files then move to their
//! places, the ledger last. So recovery deletes a draft, and finishes the moves of a commit. Conversely the
//! ledger is the first to go when a part is removed, and a part without a ledger is never trusted.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::ledger::Ledger;
use super::table::Table;
use super::{BOOKS, Recipe, Stop};
use crate::Diagnostic;

/// How the names of the folders begin that child processes write to.
pub(super) const QUARANTINE: &str = "quarantine-";

/// A part of one shard.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct PartId(u64);

impl PartId {
    /// The part that is kept even when it is empty, so that each table always has its columns.
    pub const FIRST: PartId = PartId(0);

    pub fn next(self) -> PartId {
        PartId(self.0 + 1)
    }
}

/// The sole right to write a shard.
pub(super) struct Store<'a> {
    pub recipe: &'a Recipe,
    root: &'a Path,
    /// The shard's own folder.
    pub books: PathBuf,
    _lock: File,
}

impl<'a> Store<'a> {
    /// Begins a data set in `root` or joins the one that is there, and recovers from a run that was cut short.
    pub fn open(root: &'a Path, recipe: &'a Recipe) -> Result<Store<'a>, Stop> {
        agree_on_settings(root, recipe)?;
        let shard = recipe.options.shard;
        let books = root.join(BOOKS).join(format!("shard-{:05}", shard.index));
        fs::create_dir_all(&books)?;
        let lock = lock_file(&books)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::Error(cause) => Stop::Io(cause),
            TryLockError::WouldBlock => {
                let what = format!("another process is writing shard {}/{} of", shard.index, shard.count);
                let error = Diagnostic::error(format!("{what} `{}`", root.display()));
                Stop::Refused(error.with_help("wait for it, or end it: the lock ends with its process"))
            }
        })?;
        let store = Store { recipe, root, books, _lock: lock };
        if_present(fs::remove_file(store.books.join("done")))?;
        recipe.tables.iter().try_for_each(|table| fs::create_dir_all(root.join(&table.name)))?;
        if_present(fs::remove_dir_all(store.draft_folder()))?;
        for entry in fs::read_dir(&store.books)?.flatten() {
            if entry.file_name().to_string_lossy().starts_with(QUARANTINE) {
                // If the child of a killed run is still writing there, a later run will succeed.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        numbered(&store.books, "commit-", "")?.into_iter().try_for_each(|part| store.publish(part))?;
        Ok(store)
    }

    /// The parts of which there is any trace.
    pub fn parts(&self) -> io::Result<BTreeSet<PartId>> {
        let mut parts = numbered(&self.books, "", ".ledger")?;
        let (prefix, suffix) = self.affixes();
        for table in &self.recipe.tables {
            parts.extend(numbered(&self.root.join(&table.name), &prefix, &suffix)?);
        }
        Ok(parts)
    }

    /// The ledger of `part`, unless that or one of the part's files is missing or damaged.
    pub fn ledger(&self, part: PartId) -> io::Result<Option<Ledger>> {
        let text = if_present(fs::read(self.ledger_path(part)))?.unwrap_or_default();
        let Ok(ledger) = serde_json::from_slice::<Ledger>(&text) else { return Ok(None) };
        let mut lengths = Vec::new();
        for table in &self.recipe.tables {
            lengths.extend(if_present(self.path(table, part).metadata())?.map(|file| file.len()));
        }
        let is_whole = |counts: &[u64]| counts.len() == self.recipe.tables.len();
        let is_sound = is_whole(&lengths) && ledger.entries.iter().all(|it| is_whole(&it.extents));
        Ok((is_sound && lengths == ledger.lengths).then_some(ledger))
    }

    pub fn path(&self, table: &Table, part: PartId) -> PathBuf {
        let (prefix, suffix) = self.affixes();
        self.root.join(&table.name).join(format!("{prefix}{:06}{suffix}", part.0))
    }

    /// Makes a file for each table, which no reader sees before [`commit`](Self::commit).
    pub fn draft(&self) -> io::Result<Vec<File>> {
        let folder = self.draft_folder();
        fs::create_dir(&folder)?;
        self.recipe.tables.iter().map(|table| File::create_new(folder.join(draft_name(table)))).collect()
    }

    /// Makes the finished `files` of the draft the part `part`, in place of any that was.
    pub fn commit(&self, part: PartId, files: Vec<File>, mut ledger: Ledger) -> io::Result<()> {
        ledger.lengths.clear();
        for file in files {
            file.sync_all()?;
            ledger.lengths.push(file.metadata()?.len());
        }
        let draft = self.draft_folder();
        write_durably(&draft.join("ledger"), &serde_json::to_vec(&ledger)?)?;
        sync_folder(&draft)?;
        fs::rename(draft, self.commit_folder(part))?;
        sync_folder(&self.books)?;
        self.publish(part)
    }

    fn publish(&self, part: PartId) -> io::Result<()> {
        let commit = self.commit_folder(part);
        for table in &self.recipe.tables {
            if_present(fs::rename(commit.join(draft_name(table)), self.path(table, part)))?;
            sync_folder(&self.root.join(&table.name))?;
        }
        if_present(fs::rename(commit.join("ledger"), self.ledger_path(part)))?;
        fs::remove_dir(commit)
    }

    pub fn remove(&self, part: PartId) -> io::Result<()> {
        let files = self.recipe.tables.iter().rev().map(|table| self.path(table, part));
        let mut paths = [self.ledger_path(part)].into_iter().chain(files);
        paths.try_for_each(|path| if_present(fs::remove_file(path)).map(drop))
    }

    /// Marks the shard as complete.
    pub fn finish(&self) -> io::Result<()> {
        File::create(self.books.join("done")).map(drop)
    }

    fn affixes(&self) -> (String, String) {
        let options = &self.recipe.options;
        (format!("part-{:05}-", options.shard.index), format!(".{}", options.format.extension()))
    }

    fn ledger_path(&self, part: PartId) -> PathBuf {
        self.books.join(format!("{:06}.ledger", part.0))
    }

    fn draft_folder(&self) -> PathBuf {
        self.books.join("draft")
    }

    fn commit_folder(&self, part: PartId) -> PathBuf {
        self.books.join(format!("commit-{}", part.0))
    }
}

impl Drop for Store<'_> {
    /// Gives a full disk its space back. What is left, the next run removes.
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(self.draft_folder());
    }
}

const SETTINGS: &str = "settings.json";

/// How many columns the data set in `root` has in a `table`, if there is such a data set and such a table.
pub(super) fn stored_columns(root: &Path, table: &str) -> Option<usize> {
    let settings: serde_json::Value =
        serde_json::from_slice(&fs::read(root.join(BOOKS).join(SETTINGS)).ok()?).ok()?;
    settings["columns"][table].as_array().map(Vec::len)
}

/// Writes the settings of a new data set, or checks them against those of an existing one.
fn agree_on_settings(root: &Path, recipe: &Recipe) -> Result<(), Stop> {
    let refuse = |cause: String| {
        let error = Diagnostic::error(format!("`{}` {cause}", root.display()));
        Err(Stop::Refused(error.with_help("name a new or an empty folder with `-o`")))
    };
    let books = root.join(BOOKS);
    let path = books.join(SETTINGS);
    fs::create_dir_all(root)?;
    // In this order: another shard makes no table before it has written the settings.
    let is_used = fs::read_dir(root)?.any(|entry| !entry.is_ok_and(|it| it.file_name() == BOOKS));
    if is_used && !path.try_exists()? {
        return refuse("is not empty, and is not the output of a batch".to_owned());
    }
    fs::create_dir_all(&books)?;
    let lock = lock_file(&books)?;
    lock.lock()?;
    let Some(stored) = if_present(fs::read(&path))? else {
        let draft = books.join("settings.draft");
        write_durably(&draft, format!("{:#}\n", recipe.settings()).as_bytes())?;
        fs::rename(draft, path)?;
        return Ok(sync_folder(&books)?);
    };
    match serde_json::from_slice(&stored).map(|stored| recipe.difference(&stored)) {
        Ok(None) => Ok(()),
        Ok(Some(difference)) => refuse(format!("was made with {difference}")),
        Err(cause) => refuse(format!("has a damaged `{BOOKS}/{SETTINGS}`: {cause}")),
    }
}

fn lock_file(folder: &Path) -> io::Result<File> {
    File::options().create(true).append(true).open(folder.join("lock"))
}

/// Its extension keeps it out of a glob for `**/*.parquet`.
fn draft_name(table: &Table) -> String {
    format!("{}.rows", table.name)
}

/// The numbers that stand between `prefix` and `suffix` in the names in `folder`.
fn numbered(folder: &Path, prefix: &str, suffix: &str) -> io::Result<BTreeSet<PartId>> {
    let number = |name: &str| name.strip_prefix(prefix)?.strip_suffix(suffix)?.parse::<u32>().ok();
    let mut parts = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        parts.extend(entry?.file_name().to_str().and_then(number).map(|it| PartId(it.into())));
    }
    Ok(parts)
}

fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

fn write_durably(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

/// Makes the names in `folder` outlast a power cut, where the system offers that.
fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(cause)
            if !cfg!(unix) || matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) =>
        {
            Ok(())
        }
        synced => synced,
    }
}
