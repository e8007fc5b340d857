//! What a path that is to be written leads to, and the draft that replaces a file in one step.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// How many symbolic links in a row are followed: Linux's own limit.
const MAX_LINKS: usize = 40;

pub(super) enum Destination {
    /// A device, a pipe or an open descriptor: something that cannot be replaced.
    Stream(File),
    /// A regular file, which need not exist yet.
    File(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Destination> {
        let target = follow_links(path);
        // Opening what is there also refuses a folder, a read-only file and a loop of links.
        match File::options().append(true).open(path) {
            Ok(file) if is_descriptor(&target) || !target.is_file() => Ok(Destination::Stream(file)),
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
            _ => Ok(Destination::File(target)),
        }
    }
}

/// A hidden file beside `target`, with its permissions.
pub(super) fn draft_of(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(Path::new("."));
    // Made with `File`, the draft has the permissions of any new file, not a temporary file's.
    let draft = tempfile::Builder::new().prefix(".grammalog").make_in(folder, |it| File::create_new(it))?;
    if let Ok(existing) = target.metadata() {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    Ok(draft)
}

/// The file, existing or not, or the descriptor that `path` leads to.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path.set_file_name(next),
            _ => break,
        }
    }
    path
}

/// Whether `path` names a file that a process has open, as those behind `/dev/stderr` and `>(…)` do.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}
