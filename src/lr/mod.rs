//! LR automata and their conflicts: the facts for the rules under `rules/lr/`, and their results.
//!
//! [`Augmented`] is the grammar as a parser generator sees it. [`Tables`] runs the rules of one [`Method`] on that,
//! and gives the [`Conflict`]s and, for those who walk it, the [`Automaton`].

mod augmented;
mod automaton;
mod precedence;
mod tables;

pub(crate) use augmented::{Augmented, Item, Origin, Reading, Rule};
pub(crate) use automaton::{Automaton, State};
pub(crate) use precedence::{has_operator_order, has_precedence, has_ranks, rank_of};
pub(crate) use tables::{Conflict, Firsts, Method, Tables, class_of};
