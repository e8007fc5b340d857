//! Normal forms and constructions: what [`Grammar::transform`] and [`Grammar::restrict`] take.
//!
//! [`Grammar::transform`]: crate::Grammar::transform
//! [`Grammar::restrict`]: crate::Grammar::restrict

// Each rewrite builds a new grammar in a `Draft`, and asks the rules for the sets that it needs.

mod characters;
mod chomsky;
mod closure;
mod count;
mod empty;
mod ends;
mod greibach;
mod left_factor;
mod left_recursion;
mod names;
mod restrict;
mod split;
mod structural;
mod substitution;
mod transform;
mod units;
mod useless;
mod work;
mod writing;

pub(crate) use characters::{Characters, as_characters};
pub use count::Count;
pub(crate) use empty::Empty;
pub(crate) use ends::without_ends;
pub use transform::Step;
pub(crate) use units::simplify;
pub(crate) use useless::{keep_only, remove_useless};
pub(crate) use work::Work;
