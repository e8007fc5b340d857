//! Follows `import` and `tokenVocab` to the files beside a grammar.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::Name;
use super::lexer_rule::Token;
use super::parser::{File, Role, parse};
use crate::formats::escape::quoted_name;
use crate::formats::reader::fault;
use crate::formats::tree::{Document, Kind};
use crate::text::{Location, Span};
use crate::{Diagnostic, Error, Source};

/// How many other files one grammar may draw on.
const MAX_FILES: usize = 256;

/// How long a chain of imports may be.
const MAX_DEPTH: usize = 32;

/// Keeps the imported texts, from which the rules borrow.
pub(super) struct Shelf(Vec<OnceCell<Source>>);

impl Shelf {
    pub fn new() -> Shelf {
        Shelf(vec![OnceCell::new(); MAX_FILES])
    }
}

/// A file that is named, and not there.
pub(super) struct Missing<'s> {
    pub name: &'s str,
    pub place: Location,
    /// What it must hold; `Combined` if that could be either kind of rule.
    pub role: Role,
}

/// The files of one grammar. Of two definitions of a name, the one in the earlier file counts.
pub(super) struct Files<'s> {
    pub found: Vec<File<'s>>,
    /// How many of those are the grammar and its imports. The others only lend it their tokens.
    pub own: usize,
    pub missing: Vec<Missing<'s>>,
}

/// `root` and its imports, depth first, and then likewise its vocabulary, of which only the tokens are kept.
pub(super) fn load<'s>(
    root: &'s Source,
    shelf: &'s Shelf,
    document: &mut Document<'s>,
) -> Result<Files<'s>, Error> {
    let file = parse(root, 0).map_err(Error::Grammar)?;
    let vocabulary = file.vocabulary;
    let mut loader = Loader {
        root,
        slots: shelf.0.iter(),
        seen: root.path().and_then(|path| path.canonicalize().ok()).into_iter().collect(),
        document,
        files: Files { found: Vec::new(), own: 0, missing: Vec::new() },
    };
    loader.add(root, file, 0)?;
    let own = loader.files.found.len();
    loader.files.own = own;
    if let Some(name) = vocabulary {
        loader.vocabulary(name.text, root.locate(name.span.range()))?;
        for File { rules, lent, .. } in &mut loader.files.found[own..] {
            for mut rule in rules.drain(..) {
                rule.body.rewrite(&mut |expr| {
                    if let Kind::Terminal(name, _) = &expr.kind {
                        lent.push((name.clone(), expr.span));
                    }
                });
            }
        }
    }
    // An imported rule follows the options of the grammar that imports it.
    let (own, vocabulary) = loader.files.found.split_at_mut(own);
    for files in [own, vocabulary] {
        let is_case_blind = files.first().is_some_and(|it| it.is_case_blind);
        files.iter_mut().for_each(|file| file.is_case_blind = is_case_blind);
    }
    Ok(loader.files)
}

struct Loader<'s, 'd> {
    root: &'s Source,
    slots: std::slice::Iter<'s, OnceCell<Source>>,
    /// Each file is read once, so a cycle does no harm.
    seen: FxHashSet<PathBuf>,
    document: &'d mut Document<'s>,
    files: Files<'s>,
}

impl<'s> Loader<'s, '_> {
    fn add(&mut self, source: &'s Source, file: File<'s>, depth: usize) -> Result<(), Error> {
        let (role, imports) = (file.role, file.imports.clone());
        self.files.found.push(file);
        for name in imports {
            let place = source.locate(name.span.range());
            if depth == MAX_DEPTH {
                let message = format!("imports are nested more than {MAX_DEPTH} deep");
                return Err(Error::Grammar(Diagnostic::error(message).at(place)));
            }
            match self.find(name.text, "g4").or_else(|| self.find(name.text, "g")) {
                Some(path) => self.grammar(&path, place, depth + 1)?,
                None => self.files.missing.push(Missing { name: name.text, place, role }),
            }
        }
        Ok(())
    }

    fn grammar(&mut self, path: &Path, place: Location, depth: usize) -> Result<(), Error> {
        let Some((source, number)) = self.open(path, place)? else { return Ok(()) };
        self.add(source, parse(source, number).map_err(Error::Grammar)?, depth)
    }

    /// The vocabulary `XLexer` comes from `XLexer.g4`, the combined `X.g4`, or the generated `XLexer.tokens`.
    fn vocabulary(&mut self, name: &'s str, place: Location) -> Result<(), Error> {
        let is_other = |path: &PathBuf| path.file_name() != self.root.path().and_then(Path::file_name);
        let combined = || self.find(name.strip_suffix("Lexer")?, "g4").filter(is_other);
        if let Some(path) = self.find(name, "g4").or_else(combined) {
            return self.grammar(&path, place, 0);
        }
        let Some(path) = self.find(name, "tokens") else {
            self.files.missing.push(Missing { name, place, role: Role::Lexer });
            return Ok(());
        };
        if let Some((source, number)) = self.open(&path, place)? {
            self.files.found.push(token_list(source, number).map_err(Error::Grammar)?);
        }
        Ok(())
    }

    /// The regular file `name.extension` beside the root. A link counts if it leads to the root's folder.
    fn find(&self, name: &str, extension: &str) -> Option<PathBuf> {
        let root =
            self.root.path().filter(|_| name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)))?;
        let path = root.with_file_name(format!("{name}.{extension}"));
        self.root.depends_on(&path);
        let is_beside = path.symlink_metadata().ok()?.is_file()
            || path.is_file() && path.canonicalize().ok()?.parent() == root.canonicalize().ok()?.parent();
        is_beside.then_some(path)
    }

    /// The text of the file that is named at `place`, with its source number, unless it has been read.
    fn open(&mut self, path: &Path, place: Location) -> Result<Option<(&'s Source, u32)>, Error> {
        if !self.seen.insert(path.canonicalize().map_err(|cause| Error::io(path, cause))?) {
            return Ok(None);
        }
        let refuse = |message: String| Error::Grammar(Diagnostic::error(message).at(place.clone()));
        let too_many = || refuse(format!("the grammar imports more than {MAX_FILES} files"));
        let slot = self.slots.next().ok_or_else(too_many)?;
        let source = self.root.open(path).map_err(|error| refuse(format!("cannot read {error}")))?;
        let source = slot.get_or_init(|| source);
        Ok(Some((source, self.document.add_source(source))))
    }
}

/// Reads a `.tokens` file, whose lines are `NAME=7` and `'text'=7`. It does not say which tokens are skipped.
fn token_list(source: &Source, number: u32) -> Result<File<'_>, Diagnostic> {
    let (mut names, mut literals) = (Vec::new(), FxHashMap::default());
    let mut end = 0;
    for line in source.text().split_inclusive('\n') {
        let start = end + line.len() - line.trim_start().len();
        end += line.len();
        if line.trim().is_empty() {
            continue;
        }
        let malformed = || fault(source, start..end, "expected `NAME=number` or `'text'=number`");
        let (left, kind) = line.trim().rsplit_once('=').ok_or_else(malformed)?;
        let (text, kind) = (left.trim_end(), kind.trim().parse::<u32>().map_err(|_| malformed())?);
        let name = Name { text, span: Span::new(number, start..start + text.len()) };
        if name.is_token() {
            names.push((name, kind));
        } else if text.len() > 2 && text.starts_with('\'') && text.ends_with('\'') {
            literals.insert(kind, (text, quoted_name(source, name.span.range()).unwrap_or(text.into())));
        } else {
            return Err(malformed());
        }
    }
    let token = |(name, kind)| Token {
        name,
        is_sent: false,
        alias: literals.get(&kind).map(|it| it.0),
        literal: literals.remove(&kind).map(|it| it.1),
        arguments: Vec::new(),
        rule: None,
        is_case_blind: None,
    };
    Ok(File { lexer_rules: names.into_iter().map(token).collect(), ..File::default() })
}
