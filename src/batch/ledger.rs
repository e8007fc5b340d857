//! What a part was made from, so that a later run can tell what still holds.

use std::path::Path;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::hex;
use super::listing::Input;
use super::path::PathText;
use crate::Error;
use crate::text::read_bytes;

/// The record of one part.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Ledger {
    /// The length of its file in each table, in bytes.
    pub lengths: Vec<u64>,
    /// Its grammars, in the order of their rows.
    pub entries: Vec<Entry>,
}

/// The record of one grammar.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Entry {
    pub input: Input,
    /// The [edition](super::Recipe::edition) that made its rows.
    pub edition: String,
    pub content: Content,
    /// The files that its reader looked for, found or not.
    pub imports: Vec<(PathText, Content)>,
    pub status: Status,
    /// How much of each table's file it takes, in the unit of that file's writer.
    pub extents: Vec<u64>,
}

impl Entry {
    /// Whether examining `input` in `edition` would do just what was done for this entry.
    pub fn holds_for(&self, input: &Input, edition: &str) -> bool {
        let is_same = |path: &PathText, content: &Content| Content::at(&path.to_path()) == *content;
        self.input == *input
            && self.edition == edition
            && is_same(&input.path, &self.content)
            && self.imports.iter().all(|(path, content)| is_same(path, content))
    }
}

/// How the work on a grammar ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Ok,
    Skipped,
    Unsupported,
    Error,
    Timeout,
    Limit,
    Panic,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Status::Ok => "ok",
            Status::Skipped => "skipped",
            Status::Unsupported => "unsupported",
            Status::Error => "error",
            Status::Timeout => "timeout",
            Status::Limit => "limit",
            Status::Panic => "panic",
        }
    }
}

/// What reading a file gave. Times of change are not trusted: copying a corpus alters them, and an edit may not.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Content {
    Sha256(String),
    Unreadable(String),
}

impl Content {
    pub fn at(path: &Path) -> Content {
        Content::of(&read_regular(path))
    }

    pub fn of(read: &Result<Vec<u8>, Error>) -> Content {
        match read {
            Ok(bytes) => Content::Sha256(hex(&Sha256::digest(bytes))),
            Err(error) => Content::Unreadable(error.to_string()),
        }
    }
}

/// The bytes of a file. A pipe or a device is refused, since it could block for ever.
pub(super) fn read_regular(path: &Path) -> Result<Vec<u8>, Error> {
    let cause = match path.metadata() {
        Ok(file) if file.is_file() => return read_bytes(path),
        Ok(file) if file.is_dir() => {
            fs::read_dir(path).err().unwrap_or_else(|| io::Error::other("the folder cannot be searched"))
        }
        Ok(_) => io::Error::other("this is not a regular file"),
        Err(cause) => cause,
    };
    Err(Error::io(path, cause))
}
