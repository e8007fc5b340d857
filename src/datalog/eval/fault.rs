//! Why a plan stops, before that is tied to a rule or a query.

use crate::Error;
use crate::budget::Exhausted;
use crate::datalog::tuples::MAX_WIDTH;
use crate::text::{Diagnostic, Location};

#[derive(Clone, Debug)]
pub enum Fault {
    Exhausted(Exhausted),
    /// An operation has no result.
    Undefined(String),
    /// It was on trial, and has taken more work than it was allowed.
    Abandoned,
}

/// What becomes of an operation that has no result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnUndefined {
    Stop,
    /// It gives 0. This is for matches that were found once without a fault: a guard must then reject the binding,
    /// though in this plan it comes later.
    GoOn,
}

impl From<Exhausted> for Fault {
    fn from(exhausted: Exhausted) -> Fault {
        Fault::Exhausted(exhausted)
    }
}

impl Fault {
    pub(super) fn too_wide() -> Fault {
        Fault::Undefined(format!("it needs more than {MAX_WIDTH} values at once"))
    }

    /// The error for this fault in `what`, which is a rule or a query.
    pub fn into_error(self, what: &str, location: Option<Location>) -> Error {
        match self {
            Fault::Exhausted(limit) => {
                Error::Budget(limit.diagnostic(&format!("evaluating {what}")).at(location))
            }
            Fault::Undefined(cause) => {
                Error::Rules(Diagnostic::error(format!("{what} fails: {cause}")).at(location))
            }
            Fault::Abandoned => unreachable!("another plan takes over"),
        }
    }
}
