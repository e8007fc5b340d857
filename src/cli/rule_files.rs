//! The user's rules: the files of `--rules` and of `grammalog.toml`, and the codes that they give to findings.

use std::path::PathBuf;
use std::sync::Mutex;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::config::Settings;
use super::console;
use super::options::read_source;
use crate::analysis::{WARNINGS, unknown_code};
use crate::cells::locked;
use crate::{Diagnostic, Error, Rules, Source};

/// The option of every command that can use the user's own rules.
#[derive(clap::Args)]
pub(super) struct RuleOptions {
    /// Add the Datalog rules in this file to the built-in ones (repeatable)
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,

    /// What came of each list of files.
    #[arg(skip)]
    compiled: Mutex<IndexMap<Vec<PathBuf>, Result<Rules, Diagnostic>>>,

    /// The text of each file. Standard input can be read only once.
    #[arg(skip)]
    texts: Mutex<IndexMap<PathBuf, Source>>,

    /// The rules whose notes have been shown.
    #[arg(skip)]
    shown: Mutex<Vec<Rules>>,
}

impl RuleOptions {
    /// The rules of `--rules`, and those that any of the `settings` name.
    pub fn load(&self, settings: &[Settings]) -> Result<Rules, Error> {
        self.compile(settings.iter().flat_map(Settings::rule_files)).inspect(|it| _ = self.show_notes(it))
    }

    /// Shows the notes on `rules`, and says whether this is the first time that they are asked for.
    pub fn show_notes(&self, rules: &Rules) -> bool {
        let mut shown = locked(&self.shown);
        let is_new = !shown.iter().any(|it| std::ptr::eq(it.program(), rules.program()));
        if is_new {
            rules.notes().for_each(|note| console::report(&note));
            shown.push(rules.clone());
        }
        is_new
    }

    /// The texts of the files that [`load`](Self::load) compiles, as they are now.
    pub fn sources(&self, settings: &Settings) -> Result<Vec<Source>, Error> {
        self.paths(settings.rule_files()).iter().map(|path| read_source(path)).collect()
    }

    /// The rules for one grammar, after a check of the codes that its configuration file names. Nothing is printed.
    pub fn load_for_findings(&self, settings: &Settings) -> Result<Rules, Error> {
        let rules = self.compile(settings.rule_files())?;
        for (code, place) in settings.all_codes() {
            self.check_code(code, &rules, settings).map_err(|it| Error::Grammar(it.at(place.clone())))?;
        }
        Ok(rules)
    }

    /// Fails unless `rules`, or those of any section of the configuration file, can give a finding this `code`.
    pub fn check_code(&self, code: &str, rules: &Rules, settings: &Settings) -> Result<(), Diagnostic> {
        let knows = |rules: &Rules| rules.codes().contains(&code) || rules.computes_codes();
        let mut others = settings.all_rule_files().filter_map(|it| self.compile(it.into_iter()).ok());
        if code == WARNINGS || knows(rules) || others.any(|it| knows(&it)) {
            return Ok(());
        }
        Err(unknown_code(code, rules.codes().into_iter().chain([WARNINGS])))
    }

    /// Each file once, however it is spelled.
    fn paths<'a>(&'a self, configured: impl Iterator<Item = &'a PathBuf>) -> Vec<PathBuf> {
        let mut seen = FxHashSet::from_iter(self.rules.iter().filter_map(|it| it.canonicalize().ok()));
        let configured = configured.filter(|it| it.canonicalize().map_or(true, |it| seen.insert(it)));
        configured.chain(&self.rules).cloned().collect()
    }

    fn compile<'a>(&'a self, configured: impl Iterator<Item = &'a PathBuf>) -> Result<Rules, Error> {
        let mut compiled = locked(&self.compiled);
        let rules = compiled.entry(self.paths(configured)).or_insert_with_key(|paths| {
            let sources = paths.iter().map(|it| self.text(it)).collect::<Result<Vec<_>, _>>();
            let rules = if paths.is_empty() { Ok(Rules::builtin()) } else { sources.and_then(Rules::new) };
            rules.map_err(|error| error.diagnostic())
        });
        rules.clone().map_err(Error::Rules)
    }

    fn text(&self, path: &PathBuf) -> Result<Source, Error> {
        let mut texts = locked(&self.texts);
        if !texts.contains_key(path) {
            texts.insert(path.clone(), read_source(path)?);
        }
        Ok(texts[path].clone())
    }
}
