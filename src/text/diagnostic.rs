//! Messages about a place in a source, and their rendering in rustc's style.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Location, printable};

/// How serious a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing; nothing is wrong.
    Note,
    /// Legal, but probably not meant.
    Warning,
    /// Wrong.
    Error,
}

impl Severity {
    /// `note`, `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Severity> {
        [Severity::Note, Severity::Warning, Severity::Error].into_iter().find(|it| it.name() == name)
    }
}

/// A message with its place and, where there is one, the mend. It displays on one line.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    severity: Severity,
    code: Option<String>,
    message: String,
    file: Option<String>,
    location: Option<Location>,
    help: Option<String>,
    /// The notation of the file, if that is recognised and not read.
    notation: Option<&'static str>,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic(Box::new(Parts {
            severity,
            code: None,
            message,
            file: None,
            location: None,
            help: None,
            notation: None,
        }))
    }

    pub(crate) fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    pub(crate) fn note(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Note, message)
    }

    /// The same message, for something that did not keep a command from answering.
    pub(crate) fn into_note(mut self) -> Diagnostic {
        self.0.severity = Severity::Note;
        self
    }

    pub(crate) fn at(mut self, location: impl Into<Option<Location>>) -> Diagnostic {
        self.0.location = location.into();
        self
    }

    /// Names the file of a message that is about no one place in it.
    pub(crate) fn in_file(mut self, name: impl Into<String>) -> Diagnostic {
        self.0.file = Some(name.into());
        self
    }

    pub(crate) fn with_code(mut self, code: impl Into<String>) -> Diagnostic {
        self.0.code = Some(code.into());
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Says that the file is a grammar in the notation `name`, which is not read.
    pub(crate) fn about_notation(mut self, name: &'static str) -> Diagnostic {
        self.0.notation = Some(name);
        self
    }

    pub(crate) fn notation(&self) -> Option<&'static str> {
        self.0.notation
    }

    /// Adds "did you mean" if there is a suggestion.
    pub(crate) fn suggesting(self, name: Option<&str>) -> Diagnostic {
        match name {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// How serious it is.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place, unless the message is about a whole file.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The name of the file that it is about.
    pub(crate) fn file(&self) -> Option<&str> {
        self.location().map(Location::file).or(self.0.file.as_deref())
    }

    /// How to mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The message above its source line, in ANSI colours if `colour`.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.0.severity {
            Severity::Note => Level::NOTE,
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mut title = level.primary_title(printable(&self.0.message));
        if let Some(code) = &self.0.code {
            title = title.id(printable(code));
        }
        let mut group = Group::with_title(title);
        if let Some(location) = self.location() {
            let (line, marked) = shown_line(location);
            let snippet = Snippet::source(line).line_start(location.line()).path(printable(location.file()));
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
        } else if let Some(file) = &self.0.file {
            group = group.element(Origin::path(printable(file)));
        }
        if let Some(help) = self.help() {
            group = group.element(Level::HELP.message(printable(help)));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.render(&[group]);
        match self.location().filter(|location| location.column() > MOST_SHOWN) {
            // The renderer has counted the column from where the line is cut.
            Some(location) => {
                let ending = |column| format!(":{}:{column}\n", location.line());
                text.replacen(&ending(MOST_SHOWN + 1), &ending(location.column()), 1)
            }
            None => text,
        }
    }
}

/// How many characters are shown before the mark, inside it, and after it.
const MOST_SHOWN: usize = 200;

/// The line to show, and the part of it to underline. Control characters are replaced one for one, so
/// that columns stay true, and what lies far from the mark is dropped.
pub(crate) fn shown_line(location: &Location) -> (String, Range<usize>) {
    let (line, marked) = location.first_line();
    let harmless = |text: &str| -> String {
        let replaced = text.chars().map(|c| if c.is_control() && c != '\t' { '\u{fffd}' } else { c });
        replaced.take(MOST_SHOWN).collect()
    };
    let from = line[..marked.start].char_indices().nth_back(MOST_SHOWN - 1).map_or(0, |(at, _)| at);
    let before = harmless(&line[from..marked.start]);
    let inside = harmless(&line[marked.clone()]);
    let range = before.len()..before.len() + inside.len();
    let whole = inside.chars().count() < MOST_SHOWN;
    (before + &inside + &harmless(if whole { &line[marked.end..] } else { "" }), range)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.location().map(Location::to_string).as_ref().or(self.0.file.as_ref()) {
            write!(f, "{}: ", printable(place))?;
        }
        f.write_str(&printable(&self.0.message))?;
        match self.help() {
            Some(help) => write!(f, " ({})", printable(help)),
            None => Ok(()),
        }
    }
}
