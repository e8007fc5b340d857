//! The table of formats: the name, the extensions, the reader and the writer of each.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::reader::Sniff;
use super::sheet::Sheet;
use super::{
    abnf, antlr, bnf, c_standard, ebnf, fuzzer_json, gbnf, jflap, json, lark, nltk, pgen, plain, tree_sitter,
    writers, yacc,
};
use crate::text::closest;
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
    /// Menhir and ocamlyacc, for OCaml.
    Menhir,
    /// Lemon, SQLite's parser generator.
    Lemon,
    /// Happy, for Haskell, also in literate files.
    Happy,
    /// Racc, for Ruby.
    Racc,
    /// Jison, for JavaScript.
    Jison,
    /// CUP, for Java.
    Cup,
    /// PLY, whose rules are the docstrings of Python functions.
    Ply,
    /// LALRPOP, for Rust.
    Lalrpop,
    /// The layout of the C and C++ standards: `name:`, and then one alternative on each line.
    CStandard,
    /// pgen, whose notation Python's `Grammar.txt` is in: `sum: term ('+' term)*`.
    Pgen,
    /// The JSON of grammar fuzzers: `{"<start>": [["go ", "<way>"]]}`.
    FuzzerJson,
}

/// All that is known of one format.
pub(super) struct Entry {
    pub format: Format,
    name: &'static str,
    /// Extensions, in lower case, that settle the format.
    pub extensions: &'static [&'static str],
    /// Extensions that other kinds of file have too, so that the content decides.
    pub shared_extensions: &'static [&'static str],
    pub sniff: fn(&Source) -> Sniff,
    pub read: fn(&Source) -> Result<Grammar, Error>,
    pub write: Option<fn(&Grammar, &mut Sheet) -> String>,
}

/// The formats, from the loosest syntax to the most distinctive. Content is sniffed from the last to the first.
pub(super) static FORMATS: &[Entry] = &[
    Entry {
        format: Format::Plain,
        name: "plain",
        extensions: &["plain"],
        shared_extensions: &["grammar", "gram", "grm", "gr", "g", "cfg", "txt"],
        sniff: |source| nltk::with_doubt(plain::sniff(source, plain::Notation::Plain), source),
        read: |source| plain::read(source, plain::Notation::Plain),
        write: Some(|grammar, sheet| plain::write(grammar, plain::Notation::Plain, sheet)),
    },
    Entry {
        format: Format::Compact,
        name: "compact",
        extensions: &["compact"],
        shared_extensions: &[],
        sniff: |source| plain::sniff(source, plain::Notation::Compact),
        read: |source| plain::read(source, plain::Notation::Compact),
        write: Some(|grammar, sheet| plain::write(grammar, plain::Notation::Compact, sheet)),
    },
    Entry {
        format: Format::CStandard,
        name: "c-standard",
        extensions: &[],
        shared_extensions: &["txt"],
        sniff: |source| c_standard::sniff(source).into(),
        read: c_standard::read,
        write: None,
    },
    Entry {
        format: Format::Pgen,
        name: "pgen",
        extensions: &[],
        shared_extensions: &["txt", "pgen"],
        sniff: |source| pgen::sniff(source).into(),
        read: pgen::read,
        write: None,
    },
    Entry {
        format: Format::Ebnf,
        name: "ebnf",
        extensions: &["ebnf"],
        shared_extensions: &[],
        sniff: ebnf::sniff,
        read: |source| ebnf::read(source, None),
        write: Some(writers::bnf::write_ebnf),
    },
    Entry {
        format: Format::W3cEbnf,
        name: "w3c-ebnf",
        extensions: &[],
        shared_extensions: &[],
        sniff: |_| Sniff::No,
        read: |source| ebnf::read(source, Some(ebnf::Dialect::W3c)),
        write: Some(writers::bnf::write_ebnf),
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
        write: Some(writers::abnf::write),
    },
    Entry {
        format: Format::Bnf,
        name: "bnf",
        extensions: &["bnf"],
        shared_extensions: &[],
        sniff: |source| bnf::sniff(source.text()).into(),
        read: bnf::read,
        write: Some(writers::bnf::write_bnf),
    },
    Entry {
        format: Format::Lark,
        name: "lark",
        extensions: &["lark"],
        shared_extensions: &[],
        sniff: |source| lark::sniff(source).into(),
        read: lark::read,
        write: Some(writers::lark::write),
    },
    Entry {
        format: Format::Gbnf,
        name: "gbnf",
        extensions: &["gbnf"],
        shared_extensions: &[],
        sniff: |source| gbnf::sniff(source).into(),
        read: gbnf::read,
        write: Some(writers::gbnf::write),
    },
    Entry {
        format: Format::FuzzerJson,
        name: "fuzzer-json",
        extensions: &[],
        shared_extensions: &["json"],
        sniff: |source| fuzzer_json::sniff(source.text()).into(),
        read: fuzzer_json::read,
        write: None,
    },
    Entry {
        format: Format::Json,
        name: "json",
        extensions: &[],
        shared_extensions: &["json"],
        sniff: |source| json::sniff(source.text()).into(),
        read: json::read,
        write: Some(json::write),
    },
    Entry {
        format: Format::Yacc,
        name: "yacc",
        extensions: &["y", "yy", "ypp", "yxx", "y++", "yacc", "bison"],
        shared_extensions: &[],
        sniff: |source| yacc::bison::sniff(source.text()).into(),
        read: yacc::bison::read,
        write: Some(yacc::bison::write),
    },
    Entry {
        format: Format::Antlr,
        name: "antlr",
        extensions: &["g4"],
        shared_extensions: &[],
        sniff: |source| antlr::sniff(source).into(),
        read: antlr::read,
        write: Some(writers::antlr::write),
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
        write: Some(writers::nltk::write),
    },
    yacc_relative(Format::Menhir, "menhir", [&["mly"], &[]], yacc::menhir::read),
    yacc_relative(Format::Lemon, "lemon", [&[], &["lemon", "lem"]], yacc::lemon::read),
    yacc_relative(Format::Happy, "happy", [&[], &["ly"]], yacc::happy::read),
    yacc_relative(Format::Racc, "racc", [&[], &["racc", "ry"]], yacc::racc::read),
    yacc_relative(Format::Jison, "jison", [&["jison"], &[]], yacc::jison::read),
    yacc_relative(Format::Cup, "cup", [&[], &["cup"]], yacc::cup::read),
    yacc_relative(Format::Ply, "ply", [&[], &["py"]], yacc::ply::read),
    yacc_relative(Format::Lalrpop, "lalrpop", [&["lalrpop"], &[]], yacc::lalrpop::read),
];

/// A format of the Yacc family, with its own extensions and its shared ones. [`yacc::relative`] sniffs them all at once.
const fn yacc_relative(
    format: Format,
    name: &'static str,
    [extensions, shared_extensions]: [&'static [&'static str]; 2],
    read: fn(&Source) -> Result<Grammar, Error>,
) -> Entry {
    Entry { format, name, extensions, shared_extensions, sniff: |_| Sniff::No, read, write: None }
}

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

    /// Whether the account of a rewrite can stand above the grammar, in comments that start with `#`.
    pub(crate) fn holds_account(self) -> bool {
        matches!(self, Format::Plain | Format::Compact)
    }

    /// Whether its reader says where the parts of a file end, which an edit needs.
    pub(crate) fn reports_extents(self) -> bool {
        use Format::{CStandard, FuzzerJson, Jflap, Json, Nltk, Pgen, TreeSitter};
        !matches!(self, Json | TreeSitter | Jflap | Nltk | CStandard | Pgen | FuzzerJson)
    }

    /// The format that the name of a file that is to be written stands for, if it stands for one.
    pub(crate) fn promised_by(path: &Path) -> Option<Format> {
        let is_json = path.extension().is_some_and(|it| it == "json");
        is_json.then_some(Format::Json).or_else(|| Format::of(&Source::new(path.display().to_string(), "")))
    }

    pub(super) fn entry(self) -> &'static Entry {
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

pub(super) fn format_names() -> String {
    Format::all().map(Format::name).collect::<Vec<_>>().join(", ")
}
