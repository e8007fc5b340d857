//! Which files are in work, so that the run after one that was killed knows whom to suspect.
//!
//! Each thread has eight bytes of one file, and overwrites them with the hash of each path that it takes up. That is
//! one system call for a grammar. Nothing is synced, since what is written outlasts the process anyway.

use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::listing::Input;

const NAME: &str = "in-work";

/// The record of a run that is under way. Only a run that is killed leaves it behind.
pub(super) struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    /// Begins a journal in a shard's `folder`, in place of any that was.
    pub fn begin(folder: &Path) -> io::Result<Journal> {
        let path = folder.join(NAME);
        Ok(Journal { file: File::create(&path)?, path })
    }

    /// Records that this thread now works on `input`.
    pub fn note(&self, input: &Input) -> io::Result<()> {
        static THREADS: AtomicU64 = AtomicU64::new(0);
        thread_local!(static OFFSET: u64 = 8 * THREADS.fetch_add(1, Ordering::Relaxed));
        let (bytes, offset) = (hash(input), OFFSET.with(|it| *it));
        #[cfg(unix)]
        return std::os::unix::fs::FileExt::write_all_at(&self.file, &bytes, offset);
        #[cfg(windows)]
        return std::os::windows::fs::FileExt::seek_write(&self.file, &bytes, offset).map(drop);
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        // One that stays only has the next run try a few files with more care.
        let _ = fs::remove_file(&self.path);
    }
}

/// The files that were in work when a run was killed.
pub(super) struct Suspects(FxHashSet<[u8; 8]>);

impl Suspects {
    /// Those of the journal that was left in a shard's `folder`, if one was.
    pub fn left_in(folder: &Path) -> Suspects {
        Suspects(fs::read(folder.join(NAME)).unwrap_or_default().as_chunks().0.iter().copied().collect())
    }

    pub fn include(&self, input: &Input) -> bool {
        !self.0.is_empty() && self.0.contains(&hash(input))
    }
}

fn hash(input: &Input) -> [u8; 8] {
    FxBuildHasher.hash_one(&input.path).to_le_bytes()
}
