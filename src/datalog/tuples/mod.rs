//! Sets of tuples, kept as sorted vectors. This part knows nothing of rules.
//!
//! Arities are known only at run time, so the loops are instantiated for a few fixed widths, and the tuples are
//! stored with their width erased.

mod index;
mod merge;
mod order;
mod search;
mod sets;
mod sort;
mod symbols;
mod table;
mod tuple;
mod union;

pub(super) use index::Index;
pub(super) use order::{Columns, Directory, Order};
pub(super) use search::{BLOCK, Stretch, gallop};
pub(super) use sets::{Lists, Sets};
pub(crate) use symbols::Symbols;
pub(super) use symbols::Texts;
pub(crate) use table::Table;
pub(super) use tuple::{Cell, MAX_WIDTH, Tuple, width, with_width};
pub(super) use union::Union;
