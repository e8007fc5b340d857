//! How a command ends: exit statuses, and the failures that cut it short.

use std::io;
use std::process::ExitCode;

use super::console;
use crate::{Diagnostic, Error};

/// What a command returns.
pub(super) type Outcome = Result<Status, Failure>;

/// An exit status. They are in order of precedence: that of several grammars is the greatest of theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Yes,
    No,
    OutOfBudget,
    BadInput,
}

impl Status {
    /// The status for a verdict.
    pub fn of(holds: bool) -> Status {
        if holds { Status::Yes } else { Status::No }
    }

    /// The status for an error.
    pub fn of_error(error: &Error) -> Status {
        if matches!(error, Error::Budget(_)) { Status::OutOfBudget } else { Status::BadInput }
    }

    /// Whether everything that was asked got an answer.
    pub fn is_answer(self) -> bool {
        self <= Status::No
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(match status {
            Status::Yes => 0,
            Status::No => 1,
            Status::BadInput => 2,
            Status::OutOfBudget => 3,
        })
    }
}

/// Why a command stopped.
#[derive(Debug)]
pub(super) enum Failure {
    /// There is no answer for the input.
    Input(Error),
    /// The arguments make no sense.
    Usage(Diagnostic),
    /// The results cannot be written to the place that is named.
    Write(String, io::Error),
    /// The reader of the results has seen enough, as `head` does.
    ClosedPipe,
}

impl Failure {
    /// What it means that a write to `place` has failed.
    pub fn write(place: impl ToString, cause: io::Error) -> Failure {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Write(place.to_string(), cause),
        }
    }

    /// Tells the user, and gives the status to exit with.
    pub fn report(self) -> Status {
        let (diagnostic, status) = match self {
            Failure::Input(error) => (error.diagnostic(), Status::of_error(&error)),
            Failure::Usage(diagnostic) => (diagnostic, Status::BadInput),
            Failure::Write(place, cause) => {
                (Diagnostic::error(format!("cannot write to {place}: {cause}")), Status::BadInput)
            }
            Failure::ClosedPipe => return Status::Yes,
        };
        console::report(&diagnostic);
        status
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Input(error)
    }
}
