//! Compact places in a list of sources.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Location, Source};
use crate::budget::checkpoint;

/// A compact [`Location`]: bytes of one of a list of [`Sources`]. The default one is nowhere.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub(crate) struct Span {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Bytes of the source with the number `source`. Every reader makes these as it goes, so each is a
    /// [`checkpoint`].
    pub fn new(source: u32, range: Range<usize>) -> Span {
        checkpoint();
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { source, start: narrow(range.start), end: narrow(range.end) }
    }

    /// From the start of this span to the end of `last`, if that is in the same source.
    pub fn to(self, last: Span) -> Span {
        if last.source == self.source { Span { end: last.end.max(self.end), ..self } } else { self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where an author wrote something. Unlike a [`Span`] it needs no text, so it can be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    /// Its number among the [`written_files`](Sources::written_files).
    pub file: u32,
    pub line: u32,
    /// Bytes of the decoded text.
    pub start: u32,
    pub end: u32,
}

/// The sources that some [`Span`]s point into.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    /// Each source, with its number among the written files unless it was made from other files.
    sources: Vec<(Source, Option<u32>)>,
    written_files: Vec<String>,
    /// For the spans of a source that was made from other files, the places in those.
    origins: Arc<FxHashMap<Span, Place>>,
}

impl Sources {
    /// Adds a source, and returns the number that its spans carry. The first is 0.
    pub fn add(&mut self, source: Source) -> u32 {
        let name = Path::new(source.name()).file_name().unwrap_or_default();
        self.written_files.push(name.to_string_lossy().into_owned());
        self.sources.push((source, Some(self.written_files.len() as u32 - 1)));
        self.sources.len() as u32 - 1
    }

    /// Adds all of `other`, and returns what must be added to the source numbers of its spans.
    pub fn append(&mut self, other: &Sources) -> u32 {
        let (first, first_file) = (self.sources.len() as u32, self.written_files.len() as u32);
        self.sources
            .extend(other.sources.iter().map(|(it, file)| (it.clone(), file.map(|it| it + first_file))));
        self.written_files.extend_from_slice(&other.written_files);
        Arc::make_mut(&mut self.origins).extend(other.origins.iter().map(|(&span, &place)| {
            (Span { source: first + span.source, ..span }, Place { file: first_file + place.file, ..place })
        }));
        first
    }

    /// Says that the only source was made from `files`, in which its spans have the places `origins`.
    pub fn set_origins(&mut self, files: Vec<String>, origins: FxHashMap<Span, Place>) {
        (self.sources[0].1, self.written_files, self.origins) = (None, files, Arc::new(origins));
    }

    pub fn get(&self, number: u32) -> Option<&Source> {
        self.sources.get(number as usize).map(|it| &it.0)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter().map(|it| &it.0)
    }

    /// The names, without their folders, of the files that [`Place`]s are in.
    pub fn written_files(&self) -> &[String] {
        &self.written_files
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        self.get(span.source).map(|source| source.locate(span.range()))
    }

    pub fn place(&self, span: Span) -> Option<Place> {
        match self.sources.get(span.source as usize).filter(|_| span != Span::default())? {
            (_, None) => self.origins.get(&span).copied(),
            &(ref source, Some(file)) => {
                let (line, _) = source.line_at(span.start as usize);
                Some(Place { file, line: line as u32, start: span.start, end: span.end })
            }
        }
    }
}
