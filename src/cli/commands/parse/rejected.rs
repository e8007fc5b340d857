//! Where and why an input is not a sentence.

use std::path::Path;

use serde_json::{Value, json};

use crate::cli::console::abridged;
use crate::cli::sentences::mode_words;
use crate::grammar::literal_name;
use crate::sentences::{Cause, Mode, Parser, Rejection};
use crate::{Diagnostic, Location, Source};

/// How many expected terminals a message lists. JSON has them all.
const MOST_LISTED: usize = 12;

/// How many characters of what was found a message shows.
const MOST_SHOWN: usize = 60;

fn shortened(text: &str) -> String {
    text.char_indices().nth(MOST_SHOWN).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

pub(super) struct Rejected<'a> {
    rejection: &'a Rejection,
    typed: &'a str,
    place: Location,
    /// What stands at the place, unless that is the end.
    found: Option<&'a str>,
    expected: Vec<&'a str>,
    suggestion: Option<String>,
    has_lexer: bool,
}

impl<'a> Rejected<'a> {
    /// The `rejection` of the text `typed`, which came from the file `name`.
    pub fn new(parser: &'a Parser<'_>, rejection: &'a Rejection, name: &str, typed: &'a str) -> Rejected<'a> {
        let span = &rejection.span;
        // A source has other line ends, and so other offsets.
        let offset = |at: usize| Source::new(name, &typed[..at]).text().len();
        let found = Some(&typed[span.clone()]).filter(|it| !it.is_empty());
        Rejected {
            rejection,
            typed,
            place: Source::new(name, typed).locate(offset(span.start)..offset(span.end)),
            found,
            has_lexer: parser.has_lexer(),
            expected: rejection.expected.iter().map(|&it| parser.grammar().shown_name(it)).collect(),
            suggestion: found
                .filter(|_| rejection.cause == Cause::UnknownWord)
                .and_then(|it| parser.suggestion(it, rejection)),
        }
    }

    pub fn to_json(&self) -> Value {
        json!({
            "accepted": false, "mode": mode_words(self.rejection.mode).0,
            "offset": self.rejection.span.start, "line": self.place.line(), "column": self.place.column(),
            "found": self.found, "expected": self.expected, "could_end": self.rejection.could_end,
            "suggestion": self.suggestion, "by_precedence": self.rejection.cause == Cause::Precedence,
        "token": self.token(),
        })
    }

    /// With `is_form`, the input could also have had nonterminals.
    pub fn to_diagnostic(&self, is_form: bool) -> Diagnostic {
        let (whole, part) = if is_form { ("sentential form", "symbol") } else { ("sentence", "terminal") };
        let problem = match (self.found.map(shortened), &self.rejection.cause) {
            (None, _) => "the input ends too soon".to_owned(),
            (Some(word), Cause::UnknownWord) => format!("`{word}` is not a {part} of the grammar"),
            (Some(text), Cause::NoToken) => format!("no token matches {}", literal_name(&text)),
            (Some(text), Cause::Token(name)) if !name.starts_with('\'') => {
                format!("unexpected {}, which is the token {name}", literal_name(&text))
            }
            (Some(text), _) if self.rejection.mode == Mode::Text => {
                format!("unexpected {}", literal_name(&text))
            }
            (Some(word), _) => format!("unexpected `{word}`"),
        };
        let message = match self.choices() {
            _ if self.rejection.cause == Cause::Precedence => {
                format!("not a {whole}: {problem}, by the precedence of the operators")
            }
            Some(choices) => format!("not a {whole}: {problem}; expected {choices}"),
            None => "not a sentence: the language is empty".to_owned(),
        };
        let error = Diagnostic::error(message).at(self.place.clone());
        match self.advice() {
            Some(advice) => error.with_help(advice),
            None => error.suggesting(self.suggestion.as_deref()),
        }
    }

    /// The token that the lexer has made of what was found.
    fn token(&self) -> Option<&str> {
        if let Cause::Token(name) = &self.rejection.cause { Some(name) } else { None }
    }

    /// What was expected: `a`, `a or b`, `a, b or the end`.
    fn choices(&self) -> Option<String> {
        let mut items = abridged(self.expected.iter(), MOST_LISTED);
        items.extend(self.rejection.could_end.then(|| "the end".to_owned()));
        let last = items.pop()?;
        Some(if items.is_empty() { last } else { format!("{} or {last}", items.join(", ")) })
    }

    /// The mend, if the input seems to be of another kind than was wanted.
    fn advice(&self) -> Option<&'static str> {
        let is_stranger = self.rejection.cause == Cause::UnknownWord && self.suggestion.is_none();
        match self.rejection.mode {
            _ if self.rejection.cause == Cause::Precedence => {
                Some("the productions alone derive it; `--ignore-precedence` shows how")
            }
            _ if Path::new(self.typed).is_file() => Some("`--file` reads the sentence from a file"),
            Mode::Text if self.found == Some(" ") && !self.has_lexer => {
                Some("the input was read as text; with `--tokens`, white space only separates")
            }
            Mode::Tokens if is_stranger && self.has_lexer => {
                Some("the input was read as tokens, which are typed by name; `--text` runs the lexer")
            }
            Mode::Tokens if is_stranger => {
                Some("the grammar has no lexer, so a named token is typed as its name")
            }
            _ => None,
        }
    }
}
