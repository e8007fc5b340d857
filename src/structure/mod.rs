//! A grammar's trees, with the names of nonterminals erased, after McNaughton (1967) and Taniguchi and Kasami
//! (1970): what [`Analysis::fingerprint`] and [`Analysis::tree_missing_from`] give.
//!
//! [`Analysis::fingerprint`]: crate::Analysis::fingerprint
//! [`Analysis::tree_missing_from`]: crate::Analysis::tree_missing_from

// Each arrow with a name is a rule file under rules/automata/.
//
// Trie ─ subsets.dl ─▶ Subsets ─ reduced.dl ─▶ Reduced ─ matrix.dl ─▶ Matrix
//   └─ inclusion.dl ─▶ Witness                    └─▶ Fingerprint, the grammar of `reduce`
//
// | To get | Call |
// |---|---|
// | The useful productions, which all else starts from | `Analysis::trie` |
// | A smallest tree that A has and B lacks, and where they part | `missing_tree` on two tries |
// | The minimal `Automaton`, the classes of each nonterminal, a smallest tree of each class | `Reduced::new` |
// | The rows as bit sets, each with a context | `Matrix::new` |
// | The nonterminals of one grammar that derive the same trees | `Subsets::alike` |
//
// The backwards-deterministic grammar has a production for each path of an automaton, millions for an SQL
// grammar, so only `to_grammar` spells them out. The automaton reads the children of one node, from the
// state `START`: a step is on a terminal or on the class of a subtree, and the state after the last child
// yields the class of the node. A missing step means that no tree of the grammar has such a node.
//
// Structurally equivalent grammars have the same `Reduced` automaton and `Matrix`, number for number, so
// their classes can be matched by id. Terminals are matched by `Terminal::key`.
//
// The rules over a grammar take some relations from here, so this module cannot ask them anything: what needs both, as
// comparing and minimising do, belongs above `analysis`.

mod automaton;
mod determinize;
mod fingerprint;
mod inclusion;
mod matrix;
mod notation;
mod productions;
mod reduced;
mod redundant;
mod sets;
mod terminal;
mod textual;
mod trie;
mod witness;

pub(crate) use automaton::{Automaton, ClassId, Label, StateId};
pub(crate) use determinize::Subsets;
pub use fingerprint::Fingerprint;
pub(crate) use inclusion::missing_tree;
pub(crate) use matrix::Matrix;
pub(crate) use notation::Notation;
pub(crate) use reduced::Reduced;
pub(crate) use redundant::redundant;
pub(crate) use sets::is_subset;
pub(crate) use terminal::Terminal;
pub(crate) use textual::{is_part_of, unshared};
pub(crate) use trie::Trie;
pub use witness::Witness;
