//! `grammalog.toml`: finding the one for a grammar, and what it says about that grammar.

mod file;

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::levels::Levels;
use super::options::is_dash;
use crate::cells::locked;
use crate::formats::Reading;
use crate::{Diagnostic, Error, Location};
use file::{Config, Section};

const NAME: &str = "grammalog.toml";

/// A configuration file that may not exist, or why it cannot be read.
type Found = Result<Option<Arc<Config>>, Diagnostic>;

/// The options that say which configuration file applies.
#[derive(clap::Args)]
pub(super) struct ConfigOptions {
    /// Use this configuration file [default: the nearest grammalog.toml, from the grammar's folder upwards]
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    config: Option<PathBuf>,

    /// Use no configuration file
    #[arg(long, conflicts_with = "config", help_heading = "Input")]
    no_config: bool,

    /// The answer for each folder that has been asked about.
    #[arg(skip)]
    found: Mutex<FxHashMap<PathBuf, Found>>,
}

impl ConfigOptions {
    /// The settings for a grammar's file, for a folder, or for standard input.
    pub fn settings(&self, path: &Path) -> Result<Settings, Error> {
        if self.no_config {
            return Ok(Settings { config: None, path: None });
        }
        let (path, folder) = match path.file_name().filter(|_| !path.is_dir()) {
            _ if is_dash(path) => (None, absolute(Path::new(""))),
            Some(name) => {
                let folder = absolute(path.parent().unwrap_or(Path::new("")));
                (Some(folder.join(name)), folder)
            }
            None => (Some(absolute(path)), absolute(path)),
        };
        let mut found = locked(&self.found);
        let config = match &self.config {
            Some(named) => found.entry(PathBuf::new()).or_insert_with(|| read(named)).clone(),
            None => search(&folder, &mut found),
        };
        Ok(Settings { config: config.map_err(Error::Grammar)?, path })
    }
}

fn read(file: &Path) -> Found {
    Config::read(file).map(|it| Some(Arc::new(it)))
}

/// The nearest configuration file in the absolute `folder` or above it.
fn search(folder: &Path, found: &mut FxHashMap<PathBuf, Found>) -> Found {
    let mut config = Ok(None);
    for above in folder.ancestors() {
        if let Some(known) = found.get(above) {
            config = known.clone();
            break;
        } else if above.join(NAME).is_file() {
            config = read(&relative(&above.join(NAME)));
            found.insert(above.to_owned(), config.clone());
            break;
        }
    }
    found.insert(folder.to_owned(), config.clone());
    config
}

/// The absolute path of a `folder`, without `.`, `..` and links, so that each spelling of it is the same.
fn absolute(folder: &Path) -> PathBuf {
    let folder = Path::new(".").join(folder);
    folder.canonicalize().or_else(|_| std::path::absolute(&folder)).unwrap_or(folder)
}

/// The absolute `path` as seen from the current folder, if that is above or below it. Messages and SARIF then name
/// the files of a configuration as the user would.
fn relative(path: &Path) -> PathBuf {
    let here = absolute(Path::new(""));
    let from = |(steps, above): (usize, &Path)| {
        let rest = path.strip_prefix(above).ok().filter(|it| steps == 0 || *it == Path::new(NAME))?;
        Some(PathBuf::from_iter(std::iter::repeat_n(Component::ParentDir, steps)).join(rest))
    };
    here.ancestors().enumerate().find_map(from).unwrap_or_else(|| path.to_owned())
}

/// What a configuration file says about one path.
pub(super) struct Settings {
    config: Option<Arc<Config>>,
    /// It is absolute. Standard input has none, and so matches no glob.
    path: Option<PathBuf>,
}

impl Settings {
    /// The sections that apply, from the weakest to the strongest.
    fn sections(&self) -> impl Iterator<Item = &Section> {
        self.config.iter().flat_map(|it| it.sections_for(self.path.as_deref()))
    }

    fn all_sections(&self) -> impl Iterator<Item = &Section> {
        self.config.iter().flat_map(|it| &it.sections)
    }

    /// How to read the grammar, given the `flags`. Standard input is often another command's output, and so is
    /// read by the flags alone.
    pub fn reading(&self, flags: Reading) -> Reading {
        let sections = self.sections().filter(|_| self.path.is_some()).map(|it| it.reading.clone());
        sections.chain([flags]).fold(Reading::default(), |weaker, stronger| Reading {
            from: stronger.from.or(weaker.from),
            start: if stronger.start.is_empty() { weaker.start } else { stronger.start },
            with: [stronger.with, weaker.with].concat(),
            tokens: [stronger.tokens, weaker.tokens].concat(),
        })
    }

    /// Whether a glob gives the file a format, which makes it a grammar whatever its extension.
    pub fn names_format(&self) -> bool {
        self.path.as_ref().is_some_and(|it| !it.ends_with(NAME))
            && self.sections().any(|it| it.glob.is_some() && it.reading.from.is_some())
    }

    pub fn rule_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.sections().flat_map(|it| &it.rules)
    }

    /// For each section of the whole file, its rule files after those at the top.
    pub fn all_rule_files(&self) -> impl Iterator<Item = Vec<&PathBuf>> {
        let top = || self.all_sections().take(1).flat_map(|it| &it.rules);
        self.all_sections().filter(|it| !it.rules.is_empty()).map(move |it| top().chain(&it.rules).collect())
    }

    /// Each code that the whole file names, with its place.
    pub fn all_codes(&self) -> impl Iterator<Item = &(String, Location)> {
        self.all_sections().flat_map(|it| &it.codes)
    }

    pub fn levels(&self) -> impl Iterator<Item = &Levels> {
        self.sections().map(|it| &it.levels)
    }
}
