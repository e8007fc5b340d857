//! Normal forms and constructions. Each builds a new grammar in a [`Draft`](crate::grammar::Draft), and asks
//! the rules for the sets that it needs.

mod chomsky;
mod closure;
mod count;
mod empty;
mod greibach;
mod left_recursion;
mod names;
mod restrict;
mod split;
mod structural;
mod units;
mod useless;
mod work;

pub(crate) use chomsky::chomsky;
pub(crate) use closure::{reverse, star};
pub use count::Count;
pub(crate) use empty::{Empty, drop_empty, remove_empty};
pub(crate) use greibach::greibach;
pub(crate) use left_recursion::remove_left_recursion;
pub(crate) use structural::{determinize, parenthesize, reduce};
pub(crate) use units::{remove_units, simplify};
pub(crate) use useless::remove_useless;
pub(crate) use work::Work;
