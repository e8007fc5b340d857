//! Source texts, and places in them.

use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::doubt::Doubt;
use super::extents::SharedExtents;
use super::read_bytes;
use crate::Error;

/// A named text: a grammar, a rule file or a query. Cloning is cheap.
#[derive(Clone)]
pub struct Source {
    path: Option<Arc<PathBuf>>,
    doubt: Option<Doubt>,
    watcher: Option<Arc<Watcher>>,
    /// A folder of copies, and what messages call it, for the files that are read on this text's behalf.
    copies: Option<Arc<(PathBuf, String)>>,
    /// A search came upon the file, and nobody named it.
    is_found: bool,
    /// The bytes of the file, unless they are just those of the text.
    bytes: Option<Arc<Vec<u8>>>,
    extents: Option<SharedExtents>,
    content: Arc<Content>,
}

type Watcher = dyn Fn(&Path) + Send + Sync + RefUnwindSafe;

/// The bytes in a block of the text.
const BLOCK: usize = 1024;

struct Content {
    name: String,
    text: String,
    /// The document that the text is an excerpt of. Each of its bytes has the same offset.
    document: Option<Source>,
    line_starts: OnceLock<Vec<usize>>,
    /// How many characters come before each block, so that a column on a long line is quick to find.
    block_starts: OnceLock<Vec<usize>>,
}

impl Content {
    fn new(name: String, text: String, document: Option<Source>) -> Arc<Content> {
        Arc::new(Content {
            name,
            text,
            document,
            line_starts: OnceLock::new(),
            block_starts: OnceLock::new(),
        })
    }
}

impl Source {
    /// A text that messages will call `name`. A byte-order mark is dropped, and CRLF and CR become LF.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let content = Content::new(name.into(), text, None);
        let (path, doubt, watcher, copies, is_found, bytes, extents) = Default::default();
        Source { path, doubt, watcher, copies, is_found, bytes, extents, content }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.content.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.content.text
    }

    /// The file that the text came from, beside which its imports are looked for.
    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref().map(PathBuf::as_path)
    }

    pub(crate) fn with_path(self, path: &Path) -> Source {
        Source { path: Some(Arc::new(path.to_owned())), ..self }
    }

    /// Has `watcher` told of each file that a reader looks for on this text's behalf.
    pub(crate) fn watched_by(
        self,
        watcher: impl Fn(&Path) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Source {
        Source { watcher: Some(Arc::new(watcher)), ..self }
    }

    /// A reader must call this before it looks for another file, or `batch` misses a change to that file.
    pub(crate) fn depends_on(&self, path: &Path) {
        self.watcher.iter().for_each(|watcher| watcher(path));
    }

    /// Has messages say `prefix` in place of `folder`, in the names of the files that it [opens](Self::open).
    pub(crate) fn with_copies(self, folder: &Path, prefix: String) -> Source {
        Source { copies: Some(Arc::new((folder.to_owned(), prefix))), ..self }
    }

    /// Reads another file on this text's behalf.
    pub(crate) fn open(&self, path: &Path) -> Result<Source, Error> {
        let copy = self.copies.as_deref().and_then(|(folder, prefix)| {
            Some(format!("{prefix}{}", path.strip_prefix(folder).ok()?.display()))
        });
        let name = copy.unwrap_or_else(|| path.display().to_string());
        let source = Source::from_bytes(&name, read_bytes(path)?)?.with_path(path);
        Ok(Source { watcher: self.watcher.clone(), copies: self.copies.clone(), ..source })
    }

    /// Says what the text was decoded from, and how sure that is.
    pub(super) fn decoded_from(self, bytes: Option<Vec<u8>>, doubt: Option<Doubt>) -> Source {
        Source { bytes: bytes.map(Arc::new), doubt, ..self }
    }

    /// The bytes of the file.
    pub(crate) fn bytes(&self) -> &[u8] {
        self.bytes.as_deref().map_or(self.text().as_bytes(), Vec::as_slice)
    }

    /// The same file with other bytes.
    pub(super) fn with_bytes(&self, bytes: Vec<u8>) -> Result<Source, Error> {
        Ok(Source { path: self.path.clone(), ..Source::from_bytes(self.name(), bytes)? })
    }

    /// A copy that keeps the [`Extents`](super::Extents) which its reader reports.
    pub(crate) fn keeping_extents(&self) -> Source {
        Source { extents: Some(SharedExtents::default()), ..self.clone() }
    }

    pub(super) fn shared_extents(&self) -> Option<&SharedExtents> {
        self.extents.as_ref()
    }

    /// Whether some of its characters were guessed or are damaged.
    pub(crate) fn is_in_doubt(&self) -> bool {
        self.doubt.is_some()
    }

    /// The same file with another text.
    pub(crate) fn with_text(&self, text: String) -> Source {
        Source { content: Source::new(self.name(), text).content, ..self.clone() }
    }

    /// This document with only its grammar, in a `text` of the same length and with the same lines. Messages
    /// still show the document.
    pub(crate) fn excerpt(&self, text: String) -> Source {
        let (name, document) = (self.name().to_owned(), Some(self.clone()));
        Source { content: Content::new(name, text, document), ..self.clone() }
    }

    pub(crate) fn is_excerpt(&self) -> bool {
        self.content.document.is_some()
    }

    /// The text that the user sees.
    fn shown(&self) -> &str {
        self.content.document.as_ref().unwrap_or(self).text()
    }

    /// Says whether a search came upon the file. A document that nobody named must clearly hold a grammar.
    pub(crate) fn found(self, is_found: bool) -> Source {
        Source { is_found, ..self }
    }

    pub(crate) fn is_found(&self) -> bool {
        self.is_found
    }

    /// The place of the bytes `range`, cut back to the text and to whole characters.
    pub(crate) fn locate(&self, range: Range<usize>) -> Location {
        let text = self.text();
        let floor = |at: usize| {
            (0..=at.min(text.len()))
                .rfind(|&at| text.is_char_boundary(at) && self.shown().is_char_boundary(at))
                .unwrap_or(0)
        };
        let start = floor(range.start);
        Location { source: self.clone(), range: start..floor(range.end).max(start) }
    }

    /// The number, from 1, and the first byte of the line that holds the byte `offset`.
    pub(super) fn line_at(&self, offset: usize) -> (usize, usize) {
        let line = self.line_starts().partition_point(|&start| start <= offset);
        (line, self.line_starts()[line - 1])
    }

    fn line_starts(&self) -> &[usize] {
        self.content.line_starts.get_or_init(|| {
            std::iter::once(0)
                .chain(memchr::memchr_iter(b'\n', self.text().as_bytes()).map(|at| at + 1))
                .collect()
        })
    }

    /// How many characters the user sees in the bytes `range`.
    fn characters_in(&self, range: Range<usize>) -> usize {
        let bytes = self.shown().as_bytes();
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        if range.len() <= BLOCK {
            return count(&bytes[range]);
        }
        let starts = self.content.block_starts.get_or_init(|| {
            let ends = bytes.chunks(BLOCK).scan(0, |total, block| {
                *total += count(block);
                Some(*total)
            });
            std::iter::once(0).chain(ends).collect()
        });
        let before = |at: usize| starts[at / BLOCK] + count(&bytes[at - at % BLOCK..at]);
        before(range.end) - before(range.start)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name()).finish()
    }
}

/// A stretch of a [`Source`]. It displays as `file:line:column`.
#[derive(Clone, Debug)]
pub struct Location {
    source: Source,
    range: Range<usize>,
}

impl Location {
    /// The name of the source.
    pub fn file(&self) -> &str {
        self.source.name()
    }

    /// The line on which the stretch starts, from 1.
    pub fn line(&self) -> usize {
        self.source.line_at(self.range.start).0
    }

    /// The character of that line at which it starts, from 1.
    pub fn column(&self) -> usize {
        let (_, line_start) = self.source.line_at(self.range.start);
        self.source.characters_in(line_start..self.range.start) + 1
    }

    /// The byte at which it starts.
    pub(crate) fn offset(&self) -> usize {
        self.range.start
    }

    /// The text of the stretch.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range.clone()]
    }

    /// The line and the column just past the stretch.
    pub(crate) fn end(&self) -> (usize, usize) {
        let end = self.source.locate(self.range.end..self.range.end);
        (end.line(), end.column())
    }

    /// The first and the last line that the stretch has text on.
    pub(crate) fn lines(&self) -> RangeInclusive<usize> {
        self.line()..=self.source.line_at(self.range.start + self.text().trim_end().len()).0
    }

    pub(super) fn doubt(&self) -> Option<Doubt> {
        self.source.doubt
    }

    /// The line on which the stretch starts, and the part of that line that it covers.
    pub(super) fn first_line(&self) -> (&str, Range<usize>) {
        let ((number, start), shown) = (self.source.line_at(self.range.start), self.source.shown());
        let line = &shown[start..self.source.line_starts().get(number).map_or(shown.len(), |next| next - 1)];
        (line, self.range.start - start..(self.range.end - start).min(line.len()))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}
