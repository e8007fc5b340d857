//! The library's error type.

use std::io;
use std::path::PathBuf;

use crate::Diagnostic;

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        #[source]
        cause: io::Error,
    },
    /// The input is in no format that Grammalog reads: it is binary, empty, or some other kind of file.
    /// The message has a place if the file comes close, as an ANTLR lexer grammar does.
    #[error("{0}")]
    Unrecognised(Diagnostic),
    /// A grammar is malformed, or cannot be given what was asked of it.
    #[error("{0}")]
    Grammar(Diagnostic),
    /// A rule, a query or a file of facts is malformed.
    #[error("{0}")]
    Rules(Diagnostic),
    /// The [`Budget`](crate::Budget) ran out.
    #[error("{0}")]
    Budget(Diagnostic),
}

impl Error {
    pub(crate) fn io(path: impl Into<PathBuf>, cause: io::Error) -> Error {
        Error::Io { path: path.into(), cause }
    }

    /// The error as a message with its place.
    pub fn diagnostic(&self) -> Diagnostic {
        match self {
            Error::Io { .. } => Diagnostic::error(self.to_string()),
            Error::Unrecognised(it) | Error::Grammar(it) | Error::Rules(it) | Error::Budget(it) => it.clone(),
        }
    }
}
