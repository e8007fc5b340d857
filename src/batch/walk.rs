//! Searches a folder for the files that may be grammars and are neither hidden nor ignored.

use std::path::{Path, PathBuf};

use ignore::{DirEntry, WalkBuilder};

use super::BOOKS;
use crate::formats::may_be_grammar;

/// What a search comes across.
pub(crate) enum Found {
    File(PathBuf),
    /// A link with a grammar's name that leads nowhere, or in a circle.
    BrokenLink(PathBuf),
    /// A folder that cannot be searched.
    Obstacle(ignore::Error),
}

/// What is under `folder`, in no order, and in memory that does not grow with the number of files.
pub(super) fn walk(folder: &Path) -> impl Iterator<Item = Found> + use<> {
    search(folder).build().filter_map(|it| classify(it, may_be_grammar))
}

/// What is under `folder`, in sorted order. A file that `is_wanted` is found whatever its extension.
pub(crate) fn walk_sorted<F: Fn(&Path) -> bool>(
    folder: &Path,
    is_wanted: F,
) -> impl Iterator<Item = Found> + use<F> {
    let entries = search(folder).sort_by_file_name(Ord::cmp).build();
    entries.filter_map(move |it| classify(it, |path| may_be_grammar(path) || is_wanted(path)))
}

fn search(folder: &Path) -> WalkBuilder {
    // A `.gitignore` counts outside a repository too, but one above a repository does not reach into it.
    let in_repository =
        folder.canonicalize().is_ok_and(|folder| folder.ancestors().any(|it| it.join(".git").exists()));
    let mut search = WalkBuilder::new(folder);
    search.require_git(in_repository).filter_entry(|entry| entry.file_name() != BOOKS);
    search
}

fn classify(entry: Result<DirEntry, ignore::Error>, is_wanted: impl Fn(&Path) -> bool) -> Option<Found> {
    let entry = match entry {
        Ok(entry) => Some(entry).filter(|it| is_wanted(it.path()))?,
        Err(cause) => return Some(Found::Obstacle(cause)),
    };
    if !entry.path_is_symlink() {
        return entry.file_type()?.is_file().then(|| Found::File(entry.into_path()));
    }
    match entry.path().metadata() {
        Ok(target) => target.is_file().then(|| Found::File(entry.into_path())),
        Err(_) => Some(Found::BrokenLink(entry.into_path())),
    }
}
