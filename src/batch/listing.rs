//! From the user's folders, files and list to the files of one shard, each once.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::path::{PathText, path_from};
use super::sort::{Sorted, Sorter};
use super::walk::{Found, walk};
use super::{Shard, Stop};
use crate::Diagnostic;

/// The longest entry of a list of paths, in bytes.
const MAX_PATH_BYTES: u64 = 1 << 16;

/// Where the grammars are.
pub(crate) struct Corpus {
    paths: Vec<PathBuf>,
    list: Option<List>,
}

/// A file to examine.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Input {
    pub path: PathText,
    /// Whether the user named it, rather than its folder.
    pub named: bool,
}

impl Corpus {
    /// The files and folders in `paths`, and those in the file `list`, which may be `-`.
    pub fn open(paths: Vec<PathBuf>, list: Option<&Path>) -> Result<Corpus, Stop> {
        let refuse = |message: String| Err(Stop::Refused(Diagnostic::error(message)));
        if paths.iter().any(|path| path.as_os_str() == "-") {
            return refuse(
                "a batch is made of files; `--files-from -` reads their paths from standard input".into(),
            );
        }
        // A slip of the finger must not empty a data set.
        let mut found = paths.iter().map(|path| path.symlink_metadata());
        if let (None, Some(Err(cause))) = (list, found.next())
            && found.all(|it| it.is_err())
        {
            return refuse(format!("{}: {cause}", paths[0].display()));
        }
        Ok(Corpus { paths, list: list.map(List::open).transpose()? })
    }

    /// The files of `shard` that are not in the folder `output`, sorted by path with the help of `scratch`.
    pub(super) fn list(self, shard: Shard, output: &Path, scratch: &Path) -> Result<Sorted<Input>, Stop> {
        let output = output.canonicalize()?;
        let mut resolver = Resolver::default();
        let mut mentions = Sorter::new(scratch);
        for (order, path) in self.paths.into_iter().map(Ok).chain(self.list.into_iter().flatten()).enumerate()
        {
            let path = path?;
            let mut add = |path: &Path, named| match resolver.identity(path) {
                identity if identity.starts_with(&output) => Ok(()),
                identity => mentions.push((
                    PathText::new(&identity),
                    order,
                    Input { path: PathText::new(path), named },
                )),
            };
            if !path.is_dir() {
                add(&path, true)?;
                continue;
            }
            for found in walk(&path) {
                match &found {
                    Found::File(file) | Found::BrokenLink(file) => add(file, false)?,
                    Found::Obstacle(cause) => add(place_of(cause).unwrap_or(&path), false)?,
                }
            }
        }

        let mut mentions = mentions.finish()?;
        let mut inputs = Sorter::new(scratch);
        while let Some((identity, _, mut input)) = mentions.next().transpose()? {
            while let Some((_, _, again)) = mentions.next_if(|(next, ..)| *next == identity)? {
                input.named |= again.named;
            }
            if shard.owns(&input.path.to_path()) {
                inputs.push(input)?;
            }
        }
        Ok(inputs.finish()?)
    }
}

fn place_of(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => place_of(err),
        _ => None,
    }
}

/// Resolves folders, and remembers the last.
#[derive(Default)]
struct Resolver(Option<(PathBuf, PathBuf)>);

impl Resolver {
    /// What all spellings of a path share. A link to a file is a file of its own, with its own neighbours.
    fn identity(&mut self, path: &Path) -> PathBuf {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return path.to_owned() };
        self.0.take_if(|(last, _)| last != folder);
        let resolve = || Path::new(".").join(folder).canonicalize().unwrap_or_else(|_| folder.to_owned());
        self.0.get_or_insert_with(|| (folder.to_owned(), resolve())).1.join(name)
    }
}

/// Paths, a line each, or with a NUL after each if the first has one.
struct List {
    name: String,
    reader: Box<dyn BufRead>,
    separator: u8,
}

impl List {
    fn open(path: &Path) -> Result<List, Stop> {
        let name = path.display().to_string();
        let open = || {
            let mut reader: Box<dyn Read> =
                if name == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
            let mut start = Vec::new();
            reader.by_ref().take(MAX_PATH_BYTES).read_to_end(&mut start)?;
            let separator = if start.contains(&0) { 0 } else { b'\n' };
            let start = start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&start).to_vec();
            Ok((BufReader::new(io::Cursor::new(start).chain(reader)), separator))
        };
        let (reader, separator) = open().map_err(|cause| unreadable(&name, cause))?;
        Ok(List { name, reader: Box::new(reader), separator })
    }

    fn read_path(&mut self) -> io::Result<Option<PathBuf>> {
        let mut entry = Vec::new();
        while entry.is_empty() {
            match self.reader.by_ref().take(MAX_PATH_BYTES).read_until(self.separator, &mut entry)? as u64 {
                0 => return Ok(None),
                MAX_PATH_BYTES => return Err(io::Error::other("an entry is too long to be a path")),
                _ => {}
            }
            entry.pop_if(|last| *last == self.separator);
            entry.pop_if(|last| *last == b'\r' && self.separator == b'\n');
        }
        Ok(Some(path_from(entry)))
    }
}

impl Iterator for List {
    type Item = Result<PathBuf, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_path().map_err(|cause| unreadable(&self.name, cause)).transpose()
    }
}

fn unreadable(list: &str, cause: io::Error) -> Stop {
    Stop::Refused(Diagnostic::error(format!("cannot read the list of paths `{list}`: {cause}")))
}
