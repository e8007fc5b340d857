//! One `grammalog.toml`: its syntax, and which of its sections apply to a path.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};
use toml::Spanned;

use super::absolute;
use crate::cli::levels::Levels;
use crate::formats::Reading;
use crate::text::closest;
use crate::{Diagnostic, Error, Format, Location, Source};

/// A configuration file.
pub(super) struct Config {
    /// The absolute path of its folder, where its globs start.
    folder: PathBuf,
    /// The keys at the top, and then each glob's, in the order of the file.
    pub sections: Vec<Section>,
}

/// What the file says about the grammars that one glob matches, or about all.
pub(super) struct Section {
    pub glob: Option<GlobMatcher>,
    pub reading: Reading,
    pub rules: Vec<PathBuf>,
    pub levels: Levels,
    /// Each code of a finding that it names, with the place.
    pub codes: Vec<(String, Location)>,
}

const KEYS: [&str; 9] = ["files", "format", "start", "with", "tokens", "rules", "allow", "deny", "allow-for"];

#[derive(Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a table of settings")]
struct Keys {
    files: BTreeMap<Spanned<String>, Keys>,
    format: Option<Spanned<String>>,
    start: List,
    with: List,
    tokens: List,
    rules: List,
    allow: List,
    deny: List,
    allow_for: BTreeMap<Spanned<String>, List>,
}

/// A list of strings. A single string may be written without brackets, and then has no place of its own.
type List = Option<Spanned<Strings>>;

enum Strings {
    One(String),
    Many(Vec<Spanned<String>>),
}

impl<'de> Deserialize<'de> for Strings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Strings, D::Error> {
        deserializer.deserialize_any(StringsVisitor)
    }
}

struct StringsVisitor;

impl<'de> Visitor<'de> for StringsVisitor {
    type Value = Strings;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string or a list of strings")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Strings, E> {
        Ok(Strings::One(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Strings, A::Error> {
        Deserialize::deserialize(de::value::SeqAccessDeserializer::new(items)).map(Strings::Many)
    }
}

fn items(list: List) -> Vec<Spanned<String>> {
    match list.map(|it| (it.span(), it.into_inner())) {
        None => Vec::new(),
        Some((span, Strings::One(text))) => vec![Spanned::new(span, text)],
        Some((_, Strings::Many(items))) => items,
    }
}

fn texts(list: List) -> Vec<String> {
    items(list).into_iter().map(Spanned::into_inner).collect()
}

impl Config {
    pub fn read(path: &Path) -> Result<Config, Diagnostic> {
        let source = Source::from_file(path).map_err(|error| error.diagnostic())?;
        let reader = Reader { source: &source, folder: path.parent().unwrap_or(Path::new("")) };
        let mut top: Keys = toml::from_str(source.text()).map_err(|error| reader.syntax_error(&error))?;
        let mut globs = Vec::from_iter(std::mem::take(&mut top.files));
        globs.sort_by_key(|(glob, _)| glob.span().start);
        let mut sections = vec![reader.section(None, top)?];
        for (glob, keys) in globs {
            sections.push(reader.section(Some(reader.glob(&glob)?), keys)?);
        }
        Ok(Config { folder: absolute(reader.folder), sections })
    }

    /// The sections that apply to the absolute `path`. A glob that matches a folder applies to all that is in it.
    pub fn sections_for<'a>(&'a self, path: Option<&'a Path>) -> impl Iterator<Item = &'a Section> {
        let inside = path.and_then(|it| it.strip_prefix(&self.folder).ok());
        let matches = move |glob: &GlobMatcher| {
            inside.is_some_and(|it| it.ancestors().any(|it| !it.as_os_str().is_empty() && glob.is_match(it)))
        };
        self.sections.iter().filter(move |it| it.glob.as_ref().is_none_or(matches))
    }
}

struct Reader<'a> {
    source: &'a Source,
    /// The folder of the file, as messages spell it.
    folder: &'a Path,
}

impl Reader<'_> {
    fn section(&self, glob: Option<GlobMatcher>, keys: Keys) -> Result<Section, Diagnostic> {
        if let Some(inner) = keys.files.keys().next() {
            return Err(self.fault(inner, "a section for a glob cannot have sections of its own"));
        }
        let format = |name: Spanned<String>| {
            name.get_ref()
                .parse()
                .map_err(|error: Error| error.diagnostic().at(self.source.locate(name.span())))
        };
        let from: Option<Format> = keys.format.map(format).transpose()?;
        let reading = Reading {
            from,
            with: self.paths(keys.with)?,
            tokens: texts(keys.tokens),
            start: texts(keys.start),
        };

        let (allow, deny) = (items(keys.allow), items(keys.deny));
        if let Some(code) = deny.iter().find(|it| allow.contains(it)) {
            return Err(self.fault(code, format!("`{}` is both allowed and denied", code.get_ref())));
        }
        let codes = allow.iter().chain(&deny).chain(keys.allow_for.keys());
        let codes = codes.map(|it| (it.get_ref().clone(), self.source.locate(it.span()))).collect();
        let [allow, deny] = [allow, deny].map(|it| it.into_iter().map(Spanned::into_inner).collect());
        let allow_for =
            keys.allow_for.into_iter().map(|(code, symbols)| (code.into_inner(), texts(symbols))).collect();
        let levels = Levels { allow, deny, allow_for };
        Ok(Section { glob, reading, rules: self.paths(keys.rules)?, levels, codes })
    }

    /// As in `.gitignore`, a glob without a `/` before its end matches in any folder.
    fn glob(&self, written: &Spanned<String>) -> Result<GlobMatcher, Diagnostic> {
        let text = written.get_ref().trim_end_matches('/');
        let glob = match text.contains('/') {
            true => text.trim_start_matches("./").trim_start_matches('/').to_owned(),
            false => format!("**/{text}"),
        };
        if glob.split('/').any(|it| it == "..") {
            return Err(self.fault(written, "a glob can only match files in this file's folder, or below it"));
        }
        let glob = GlobBuilder::new(&glob).literal_separator(true).build();
        Ok(glob
            .map_err(|error| self.fault(written, format!("this is no glob: {}", error.kind())))?
            .compile_matcher())
    }

    fn paths(&self, list: List) -> Result<Vec<PathBuf>, Diagnostic> {
        let path = |name: &Spanned<String>| match self.folder.join(name.get_ref()) {
            path if path.is_file() => Ok(path),
            path => Err(self
                .fault(name, format!("there is no file {}", path.display()))
                .with_help("a path starts at the folder of this file")),
        };
        items(list).iter().map(path).collect()
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Diagnostic {
        let place = error.span().map(|it| self.source.locate(it));
        let fault = match place.as_ref().filter(|_| error.message().starts_with("unknown field")) {
            Some(key) => Diagnostic::error(format!("there is no key `{}`", key.text()))
                .with_help(format!(
                    "the keys are {}; a glob's section starts with [files.\"GLOB\"]",
                    KEYS.join(", ")
                ))
                .suggesting(closest(key.text(), KEYS).or((key.text() == "from").then_some("format"))),
            None => Diagnostic::error(error.message().trim()),
        };
        fault.in_file(self.source.name()).at(place)
    }

    fn fault(&self, at: &Spanned<String>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source.locate(at.span()))
    }
}
