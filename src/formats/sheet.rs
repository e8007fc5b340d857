//! Writing a grammar, with an account of all that the text lacks.

use std::collections::BTreeSet;
use std::path::Path;

use super::Format;
use crate::grammar::{Feature, Loss};
use crate::{Diagnostic, Error, Grammar};

/// A grammar as text, from [`Grammar::write`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The grammar.
    pub text: String,
    /// A note for each thing that the grammar's file had and the text lacks, whether a rewrite or the notation
    /// has dropped it.
    pub losses: Vec<Diagnostic>,
    /// A second file that must lie beside the first.
    pub(crate) companion: Option<Companion>,
}

#[derive(Clone, Debug)]
pub(crate) struct Companion {
    pub name: String,
    pub text: String,
}

impl Companion {
    /// Whether `existing` is such a file too, and so may be replaced: its first line is the same.
    pub fn may_replace(&self, existing: &str) -> bool {
        existing.lines().next() == self.text.lines().next()
    }
}

/// What a writer is told besides the grammar, and what it reports. Every feature is lost unless it is kept, so a
/// writer that does not know of one cannot drop it silently.
#[derive(Default)]
pub(super) struct Sheet {
    /// The name, without its extension, of the file that is being written.
    pub stem: Option<String>,
    pub companion: Option<Companion>,
    lost: BTreeSet<Feature>,
    /// Other things that the notation does, each as the end of a sentence.
    notes: Vec<String>,
}

impl Sheet {
    pub fn keep(&mut self, features: &[Feature]) {
        self.lost.retain(|it| !features.contains(it));
    }

    pub fn keep_all(&mut self) {
        self.lost.clear();
    }

    pub fn lose(&mut self, feature: Feature) {
        self.lost.insert(feature);
    }

    pub fn note(&mut self, predicate: String) {
        self.notes.push(predicate);
    }
}

impl Grammar {
    /// Writes `rewritten`, which stands for this grammar and differs from it as the `notes` say, for the file at `path`.
    pub(crate) fn write_as(
        &self,
        rewritten: &Grammar,
        notes: Vec<String>,
        format: Format,
        path: Option<&Path>,
    ) -> Result<Written, Error> {
        let write = format.entry().write.ok_or_else(|| {
            Error::Grammar(Diagnostic::error(format!("the format `{format}` can be read but not written")))
        })?;
        let stem = path.and_then(Path::file_stem).map(|it| it.to_string_lossy().into_owned());
        let mut sheet = Sheet { stem, lost: self.features(), notes, ..Sheet::default() };
        let text = write(rewritten, &mut sheet);

        let Sheet { companion, mut lost, notes, .. } = sheet;
        let mut losses = Vec::new();
        let has_precedence = !lost.contains(&Feature::Precedence);
        for &Loss { feature, step } in self.losses() {
            lost.remove(&feature);
            if has_precedence || feature != Feature::EffectOfPrecedence {
                losses.push(format!("`{}` {}", step.unwrap_or("transform"), feature.loss()));
            }
        }
        let own = lost.iter().map(|it| it.loss().to_owned()).chain(notes);
        losses.extend(own.map(|predicate| format!("the format `{format}` {predicate}")));
        Ok(Written { text, losses: losses.into_iter().map(Diagnostic::note).collect(), companion })
    }
}
