//! What a part was made from, so that a later run can tell what still holds.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Recipe;
use super::hex;
use super::listing::Input;
use super::path::PathText;
use crate::text::{MAX_FILE_BYTES, read_expecting};
use crate::{Budget, Error};

/// A longer file is hashed a piece at a time, so that one which is too large for the memory can be.
const PIECE_BYTES: u64 = 1 << 20;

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
    /// The budget that ran out, if one did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exhausted: Option<Limits>,
}

/// A [`Budget`], as it is stored.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Limits {
    timeout: Duration,
    max_size: Option<usize>,
    max_memory: usize,
}

impl Limits {
    pub fn of(budget: Budget) -> Limits {
        let (timeout, max_size) = budget.limits();
        Limits { timeout, max_size, max_memory: budget.max_memory() }
    }

    fn allow_more_than(&self, other: &Limits) -> bool {
        self.timeout > other.timeout
            || Budget::is_size_larger(self.max_size, other.max_size)
            || self.max_memory > other.max_memory
    }
}

impl Entry {
    /// Whether examining `input` by `recipe` could do no better than this entry.
    pub fn holds_for(&self, input: &Input, recipe: &Recipe) -> bool {
        let is_final = |failed: &Limits| !Limits::of(recipe.options.budget).allow_more_than(failed);
        let is_same = |path: &PathText, content: &Content| Content::at(&path.to_path()) == *content;
        self.input == *input
            && self.edition == recipe.edition
            && (!self.status.is_out_of_budget() || self.exhausted.as_ref().is_some_and(is_final))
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
    pub(super) fn is_out_of_budget(self) -> bool {
        matches!(self, Status::Timeout | Status::Limit)
    }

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
        let hash_in_pieces = |file| {
            let (mut reader, mut hash) =
                (BufReader::with_capacity(PIECE_BYTES as usize, file), Sha256::new());
            while let piece @ [_, ..] = reader.fill_buf()? {
                hash.update(piece);
                reader.consume(reader.buffer().len());
            }
            Ok(Content::Sha256(hex(&hash.finalize())))
        };
        match open_regular(path) {
            Ok((file, PIECE_BYTES..=MAX_FILE_BYTES)) => {
                hash_in_pieces(file).unwrap_or_else(|cause| Content::of(&Err(Error::io(path, cause))))
            }
            opened => Content::of(&opened.and_then(|(file, length)| read_expecting(path, file, length))),
        }
    }

    pub fn of(read: &Result<Vec<u8>, Error>) -> Content {
        match read {
            Ok(bytes) => Content::Sha256(hex(&Sha256::digest(bytes))),
            Err(error) => Content::Unreadable(error.to_string()),
        }
    }
}

pub(super) fn read_regular(path: &Path) -> Result<Vec<u8>, Error> {
    open_regular(path).and_then(|(file, length)| read_expecting(path, file, length))
}

/// A file and its length. A pipe or a device is refused, since it could block for ever.
fn open_regular(path: &Path) -> Result<(File, u64), Error> {
    let cause = match path.metadata() {
        Ok(file) if file.is_file() => match File::open(path) {
            Ok(opened) => return Ok((opened, file.len())),
            Err(cause) => cause,
        },
        Ok(file) if file.is_dir() => {
            fs::read_dir(path).err().unwrap_or_else(|| io::Error::other("the folder cannot be searched"))
        }
        Ok(_) => io::Error::other("this is not a regular file"),
        Err(cause) => cause,
    };
    Err(Error::io(path, cause))
}
