//! Reads and writes a [`Grammar`] in any of the notations.

mod abnf;
mod antlr;
mod bnf;
mod c_standard;
mod class;
mod detect;
mod document;
mod ebnf;
mod escape;
mod fuzzer_json;
mod gbnf;
mod jflap;
mod json;
mod lark;
mod names;
mod neighbour;
mod nltk;
mod outline;
mod pgen;
mod plain;
mod reader;
mod scanner;
mod sheet;
mod supplement;
mod table;
mod tree;
mod tree_sitter;
mod unsupported;
mod writers;
mod yacc;

use std::fmt;
use std::path::Path;

pub(crate) use antlr::{Atom, Element, Sequence, sequence_at};
pub(crate) use detect::may_be_grammar;
pub(crate) use escape::quoted_end;
pub use sheet::Written;
pub(crate) use supplement::Reading;
pub use table::Format;
pub(crate) use tree::words;

use self::detect::{detect, other_kind};
use self::reader::{blame_guess, not_a_grammar};
use crate::{Diagnostic, Error, Grammar, Source};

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
        if let Some(grammar) = document::read(source, format) {
            return grammar;
        }
        if let Some(format) = format {
            return Grammar::read_as(source, format, Vec::new());
        }
        let (format, guess) = detect(source)?;
        Grammar::read_as(source, format, Vec::from_iter(guess)).map_err(|error| match error {
            Error::Grammar(_) => other_kind(source, format).unwrap_or(error),
            error => error,
        })
    }

    /// Reads `source` in `format`. The `guesses` that led to that become notes, or the help for a fault.
    fn read_as(source: &Source, format: Format, guesses: Vec<Diagnostic>) -> Result<Grammar, Error> {
        source.take_extents();
        let mut grammar = (format.entry().read)(source).map_err(|error| match error {
            Error::Grammar(fault) => Error::Grammar(blame_guess(fault, guesses.first()).with_hidden_cause()),
            error => error,
        })?;
        grammar.check_decoding().map_err(Error::Grammar)?;
        grammar.set_format_name(format.name());
        guesses.into_iter().for_each(|guess| grammar.add_note(guess));
        Ok(grammar)
    }

    /// For a file that has only a lexer, a grammar whose sentences are any of its tokens.
    pub(crate) fn from_lexer(source: &Source) -> Option<Result<Grammar, Error>> {
        antlr::read_lexer(source)
    }

    /// Reads `source`, which has no name or folder and may be a version of `other`, the grammar at `path`. It
    /// borrows that grammar's format and neighbours if it then shares more symbols with it.
    pub(crate) fn from_source_like(
        source: Source,
        format: Option<Format>,
        other: &Grammar,
        path: &Path,
    ) -> Result<Grammar, Error> {
        let shared = |grammar: &Result<Grammar, Error>| {
            let count = |it: &Grammar| it.symbols().filter(|&x| other.symbol(it.name(x)).is_some()).count();
            grammar.as_ref().map_or(0, count)
        };
        let detected = Grammar::from_source(&source, format);
        let hinted = Grammar::from_source(&source.with_path(path), other.format_name().parse().ok());
        if detected.as_ref().is_ok_and(|it| it.format_name() == other.format_name()) {
            hinted.or(detected)
        } else if shared(&hinted) > shared(&detected) {
            let message = format!("standard input is read as {}, like {}", other.format_name(), other.file());
            let mut grammar = hinted?;
            grammar.add_note(Diagnostic::note(message));
            Ok(grammar)
        } else {
            detected
        }
    }
}

/// A grammar displays in the plain notation.
impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&plain::write(self, plain::Notation::Plain, &mut sheet::Sheet::default()))
    }
}
