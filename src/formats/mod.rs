//! The notations of grammars: the table of formats, and how a file's format is found.

mod abnf;
mod antlr;
mod bnf;
mod class;
mod ebnf;
mod escape;
mod gbnf;
mod jflap;
mod json;
mod lark;
mod names;
mod nltk;
mod outline;
mod plain;
mod scanner;
mod tree;
mod tree_sitter;
mod writers;
mod yacc;

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;

use crate::text::{closest, is_too_large};
use crate::{Diagnostic, Error, Grammar, Source};

/// A notation for grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Symbols with spaces between them: `expr -> expr '+' term | term`.
    Plain,
    /// The textbook form, a character to a symbol: `S -> aSb | ε`.
    Compact,
    /// An object with `start`, `nonterminals`, `terminals` and `productions`.
    Json,
    /// POSIX Yacc and its dialects: Bison, goyacc and grmtools.
    Yacc,
    /// ANTLR 4: a combined or a parser grammar, with the files that it imports.
    Antlr,
    /// EBNF, in whichever of the next three dialects its content suggests.
    Ebnf,
    /// The EBNF of the XML specification: `list ::= [a-z] (',' list)?`.
    W3cEbnf,
    /// The EBNF of ISO 14977: `name list = name, {',', name};`.
    IsoEbnf,
    /// Wirth's EBNF: `list = name {"," name} .`.
    WirthEbnf,
    /// ABNF, as in RFC 5234 and RFC 7405.
    Abnf,
    /// BNF: `<list> ::= <name> | <name> "," <list>`.
    Bnf,
    /// The grammars of the Python library Lark: `list: "[" item* "]"`.
    Lark,
    /// llama.cpp's notation: `root ::= [a-z]+ "."`.
    Gbnf,
    /// tree-sitter's `grammar.json`.
    TreeSitter,
    /// JFLAP's XML.
    Jflap,
    /// NLTK's notation, in which every terminal is quoted: `NP -> Det N | 'she'`.
    Nltk,
}

/// All that is known of one format.
struct Entry {
    format: Format,
    name: &'static str,
    /// Extensions, in lower case, that settle the format.
    extensions: &'static [&'static str],
    /// Extensions that other kinds of file have too, so that the content decides.
    shared_extensions: &'static [&'static str],
    sniff: fn(&Source) -> Sniff,
    read: fn(&Source) -> Result<Grammar, Error>,
    write: Option<Writer>,
}

type Writer = fn(&Grammar) -> Result<String, Error>;

/// Whether a text looks like a format. A malformed grammar still does, so that its reader can say what is wrong.
enum Sniff {
    No,
    Yes,
    /// Probably; the note tells the user of the other reading.
    Guess(Diagnostic),
}

impl From<bool> for Sniff {
    fn from(looks_like_it: bool) -> Sniff {
        if looks_like_it { Sniff::Yes } else { Sniff::No }
    }
}

/// The formats, from the loosest syntax to the most distinctive. Content is sniffed from the last to the first.
static FORMATS: &[Entry] = &[
    Entry {
        format: Format::Plain,
        name: "plain",
        extensions: &["plain"],
        shared_extensions: &["grammar", "gram", "grm", "gr", "g", "cfg", "txt"],
        sniff: |source| nltk::with_doubt(plain::sniff(source, plain::Notation::Plain), source),
        read: |source| plain::read(source, plain::Notation::Plain),
        write: Some(|grammar| Ok(plain::write(grammar, plain::Notation::Plain))),
    },
    Entry {
        format: Format::Compact,
        name: "compact",
        extensions: &["compact"],
        shared_extensions: &[],
        sniff: |source| plain::sniff(source, plain::Notation::Compact),
        read: |source| plain::read(source, plain::Notation::Compact),
        write: Some(|grammar| Ok(plain::write(grammar, plain::Notation::Compact))),
    },
    Entry {
        format: Format::Ebnf,
        name: "ebnf",
        extensions: &["ebnf"],
        shared_extensions: &[],
        sniff: ebnf::sniff,
        read: |source| ebnf::read(source, None),
        write: Some(|grammar| Ok(writers::bnf::write_ebnf(grammar))),
    },
    Entry {
        format: Format::W3cEbnf,
        name: "w3c-ebnf",
        extensions: &[],
        shared_extensions: &[],
        sniff: |_| Sniff::No,
        read: |source| ebnf::read(source, Some(ebnf::Dialect::W3c)),
        write: Some(|grammar| Ok(writers::bnf::write_ebnf(grammar))),
    },
    Entry {
        format: Format::IsoEbnf,
        name: "iso-ebnf",
        extensions: &[],
        shared_extensions: &[],
        sniff: |_| Sniff::No,
        read: |source| ebnf::read(source, Some(ebnf::Dialect::Iso)),
        write: None,
    },
    Entry {
        format: Format::WirthEbnf,
        name: "wirth-ebnf",
        extensions: &[],
        shared_extensions: &[],
        sniff: |_| Sniff::No,
        read: |source| ebnf::read(source, Some(ebnf::Dialect::Wirth)),
        write: None,
    },
    Entry {
        format: Format::Abnf,
        name: "abnf",
        extensions: &["abnf"],
        shared_extensions: &[],
        sniff: |source| abnf::sniff(source).into(),
        read: abnf::read,
        write: None,
    },
    Entry {
        format: Format::Bnf,
        name: "bnf",
        extensions: &["bnf"],
        shared_extensions: &[],
        sniff: |source| bnf::sniff(source.text()).into(),
        read: bnf::read,
        write: Some(|grammar| Ok(writers::bnf::write_bnf(grammar))),
    },
    Entry {
        format: Format::Lark,
        name: "lark",
        extensions: &["lark"],
        shared_extensions: &[],
        sniff: |source| lark::sniff(source).into(),
        read: lark::read,
        write: Some(|grammar| Ok(writers::lark::write(grammar))),
    },
    Entry {
        format: Format::Gbnf,
        name: "gbnf",
        extensions: &["gbnf"],
        shared_extensions: &[],
        sniff: |source| gbnf::sniff(source).into(),
        read: gbnf::read,
        write: None,
    },
    Entry {
        format: Format::Json,
        name: "json",
        extensions: &[],
        shared_extensions: &["json"],
        sniff: |source| json::sniff(source.text()).into(),
        read: json::read,
        write: Some(|grammar| Ok(json::write(grammar))),
    },
    Entry {
        format: Format::Yacc,
        name: "yacc",
        extensions: &["y", "yy", "ypp", "yxx", "y++", "yacc", "bison"],
        shared_extensions: &[],
        sniff: |source| yacc::sniff(source.text()).into(),
        read: yacc::read,
        write: Some(|grammar| Ok(yacc::write(grammar))),
    },
    Entry {
        format: Format::Antlr,
        name: "antlr",
        extensions: &["g4"],
        shared_extensions: &[],
        sniff: |source| antlr::sniff(source).into(),
        read: antlr::read,
        write: Some(|grammar| Ok(writers::antlr::write(grammar))),
    },
    Entry {
        format: Format::TreeSitter,
        name: "tree-sitter",
        extensions: &[],
        shared_extensions: &["json"],
        sniff: |source| tree_sitter::sniff(source.text()).into(),
        read: tree_sitter::read,
        write: None,
    },
    Entry {
        format: Format::Jflap,
        name: "jflap",
        extensions: &["jff"],
        shared_extensions: &[],
        sniff: |source| jflap::sniff(source.text()).into(),
        read: jflap::read,
        write: None,
    },
    Entry {
        format: Format::Nltk,
        name: "nltk",
        extensions: &["pcfg", "fcfg"],
        shared_extensions: &["cfg"],
        sniff: nltk::sniff,
        read: nltk::read,
        write: Some(|grammar| Ok(writers::nltk::write(grammar))),
    },
];

impl Format {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Format> {
        FORMATS.iter().map(|entry| entry.format)
    }

    /// The name that `--from` and `--to` take.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// Whether [`Grammar::to_text`] can write it.
    pub fn is_writable(self) -> bool {
        self.entry().write.is_some()
    }

    /// The format that `source` is taken to be in, well formed or not.
    pub(crate) fn of(source: &Source) -> Option<Format> {
        detect(source).ok().map(|(entry, _)| entry.format)
    }

    fn entry(self) -> &'static Entry {
        FORMATS.iter().find(|entry| entry.format == self).expect("every format has an entry")
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format, Error> {
        Format::all().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let by_extension = FORMATS.iter().find(|entry| entry.extensions.contains(&name));
            let near =
                by_extension.map(|it| it.name).or_else(|| closest(name, Format::all().map(Format::name)));
            let message = format!("there is no format `{name}`; the formats are {}", format_names());
            Error::Unrecognised(Diagnostic::error(message).suggesting(near))
        })
    }
}

impl Grammar {
    /// Reads the grammar in a file, whose format is found from its extension or else its content.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Grammar, Error> {
        Grammar::from_source(&Source::from_file(path)?, None)
    }

    /// Reads the grammar in a string.
    ///
    /// ```
    /// use grammalog::{Format, Grammar};
    ///
    /// let grammar = Grammar::from_text("S -> aSb | ε", Format::Compact)?;
    /// assert_eq!(grammar.to_string(), "S -> a S b | ε\n");
    /// # Ok::<(), grammalog::Error>(())
    /// ```
    pub fn from_text(text: &str, format: Format) -> Result<Grammar, Error> {
        Grammar::from_source(&Source::new("<text>", text), Some(format))
    }

    /// Reads a grammar. With no `format`, the extension of the source's name decides, or else its content.
    ///
    /// What is no grammar at all gives [`Error::Unrecognised`]; a malformed one gives [`Error::Grammar`].
    pub fn from_source(source: &Source, format: Option<Format>) -> Result<Grammar, Error> {
        if source.text().trim_start().is_empty() {
            return Err(not_a_grammar(source, "the file is empty"));
        }
        let (entry, guess) = match format {
            Some(format) => (format.entry(), None),
            None => detect(source)?,
        };
        let mut grammar = (entry.read)(source).map_err(|error| match (error, &guess) {
            (Error::Grammar(fault), Some(guess)) if fault.help().is_none() => {
                Error::Grammar(fault.with_help(guess.message()).with_hidden_cause())
            }
            (Error::Grammar(fault), _) => Error::Grammar(fault.with_hidden_cause()),
            (error, _) => error,
        })?;
        grammar.check_decoding().map_err(Error::Grammar)?;
        grammar.set_format_name(entry.name);
        if let Some(guess) = guess {
            grammar.add_note(guess);
        }
        Ok(grammar)
    }

    /// The grammar in the notation `format`.
    pub fn to_text(&self, format: Format) -> Result<String, Error> {
        let write = format.entry().write.ok_or_else(|| {
            Error::Grammar(Diagnostic::error(format!("the format `{format}` can be read but not written")))
        })?;
        write(self)
    }
}

/// A grammar displays in the plain notation.
impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&plain::write(self, plain::Notation::Plain))
    }
}

/// Whether a file that was met in a folder is worth opening. A huge `.json` or `.txt` is taken for data.
pub(crate) fn may_be_grammar(path: &Path) -> bool {
    FORMATS.iter().any(|it| has_extension(path, it.extensions))
        || FORMATS.iter().any(|it| has_extension(path, it.shared_extensions)) && !is_too_large(path)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// The format of `source`, with a note if that is a guess.
fn detect(source: &Source) -> Result<(&'static Entry, Option<Diagnostic>), Error> {
    let path = source.path().unwrap_or(Path::new(source.name()));
    if let Some(entry) = FORMATS.iter().find(|entry| has_extension(path, entry.extensions)) {
        let neighbour = ebnf::neighbour(source, entry.format);
        return Ok(neighbour.map_or((entry, None), |(format, note)| (format.entry(), Some(note))));
    }
    for entry in FORMATS.iter().rev() {
        match (entry.sniff)(source) {
            Sniff::No => {}
            Sniff::Yes => return Ok((entry, None)),
            Sniff::Guess(note) => return Ok((entry, Some(note))),
        }
    }
    let message = format!("this is not a grammar in any known format ({})", format_names());
    let help = match source.is_in_doubt() {
        true => "if it is meant to be one, save it as UTF-8, which it is not",
        false => "if it is meant to be one, name its format with `--from` to see what is wrong",
    };
    Err(Error::Unrecognised(Diagnostic::error(message).in_file(source.name()).with_help(help)))
}

fn format_names() -> String {
    Format::all().map(Format::name).collect::<Vec<_>>().join(", ")
}

fn not_a_grammar(source: &Source, message: impl Into<String>) -> Error {
    Error::Unrecognised(Diagnostic::error(message).in_file(source.name()))
}

/// What is wrong with the bytes `range` of a grammar.
fn fault(source: &Source, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(message).at(source.locate(range))
}
